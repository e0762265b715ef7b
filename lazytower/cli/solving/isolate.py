"""Solves a differential equation for its highest derivative, where that appears linearly."""

from fractions import Fraction

from ..reading.syntax import InputError, Literal, Product, Sum, Symbol, Tree, symbols


def isolate(left: Tree, right: Tree, highest: Symbol) -> Tree:
    """What `highest` equals."""
    if isinstance(left, Symbol) and _uses(left, highest) and not _uses(right, highest):
        return right
    factor, rest = _split(Sum(left.place, (("+", left), ("-", right))), highest)
    rest = rest or Literal(left.place, Fraction(0))
    return Product(left.place, (("*", Sum(rest.place, (("-", rest),))), ("/", factor)))


def _uses(tree: Tree, highest: Symbol) -> bool:
    return any((s.letter, s.primes) == (highest.letter, highest.primes) for s in symbols(tree))


def _split(tree: Tree, highest: Symbol) -> tuple[Tree, Tree | None]:
    """The a and b, if any, of a tree that is a·highest + b."""
    place = tree.place
    match tree:
        case Symbol():
            return Literal(place, Fraction(1)), None
        case Sum(_, terms):
            factors, rests = [], []
            for sign, term in terms:
                factor, rest = _split(term, highest) if _uses(term, highest) else (None, term)
                factors += [] if factor is None else [(sign, factor)]
                rests += [] if rest is None else [(sign, rest)]
            return Sum(place, tuple(factors)), Sum(place, tuple(rests)) if rests else None
        case Product(_, parts):
            at, *again = (i for i, (_, part) in enumerate(parts) if _uses(part, highest))
            if not again and parts[at][0] == "*":

                def replaced(part: Tree) -> Tree:
                    return Product(place, (*parts[:at], ("*", part), *parts[at + 1 :]))

                factor, rest = _split(parts[at][1], highest)
                return replaced(factor), None if rest is None else replaced(rest)
    name = highest.letter + "'" * min(highest.primes, 20)
    raise InputError(
        f"cannot solve for {name}, which does not appear linearly; write {name} = ...", place
    )
