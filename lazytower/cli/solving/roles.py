"""Decides which letter is the variable and which the unknown function."""

from collections.abc import Sequence

from ..reading.syntax import InputError, Symbol, Tree, symbols
from ..reading.vocabulary import CONSTANTS


def _first_uses(trees: Sequence[Tree]) -> dict[str, Symbol]:
    """Each letter that is not a constant, and where it first appears."""
    uses: dict[str, Symbol] = {}
    for symbol in symbols(*trees):
        if symbol.letter not in CONSTANTS or symbol.primes or symbol.of:
            uses.setdefault(symbol.letter, symbol)
        if symbol.of:
            uses.setdefault(symbol.of, symbol)
    return uses


def variable_of(trees: Sequence[Tree], unknown: str | None = None) -> str:
    for symbol in symbols(*trees):
        if symbol.letter != unknown and symbol.of:
            message = f"{symbol.letter} is not a known function; for a product, write *"
            raise InputError(message, symbol.place)
        if symbol.letter != unknown and symbol.primes:
            message = "a derivative belongs in an equation for one function, such as y' = x*y"
            raise InputError(message, symbol.place)
    uses = _first_uses(trees)
    letters = [letter for letter in uses if letter != unknown]
    if len(letters) > 1:
        first, second, *_ = letters
        raise InputError(
            f"ambiguous: {first} and {second} could both be the variable; "
            "put a number in place of one",
            uses[second].place,
        )
    return letters[0] if letters else "t" if unknown == "x" else "x"


def lone_letter(side: Tree, other: Tree) -> str | None:
    """The letter that is all of one side of an equation, and is absent from the other."""
    if not isinstance(side, Symbol) or side.primes or side.letter not in _first_uses([side]):
        return None
    return None if any(s.letter == side.letter for s in symbols(other)) else side.letter


def unknown_of(left: Tree, right: Tree, has_start: bool) -> str:
    everywhere = list(symbols(left, right))
    for symbol in [s for s in everywhere if s.primes] or [s for s in everywhere if s.of]:
        return symbol.letter
    uses = _first_uses([left, right])
    named = lone_letter(left, right)
    if named and not has_start and not (named == "x" and "y" in uses):
        return named
    if "y" in uses:
        return "y"
    if len(uses) < 2:
        raise InputError("an equation needs a variable and an unknown, as in y*exp(y) = x")
    for variable in ("x", "t", lone_letter(right, left), named):
        if variable in uses:
            return next(letter for letter in uses if letter != variable)
    first, second, *_ = uses
    raise InputError(
        f"ambiguous: is {first} or {second} the unknown? Call it y, or write {first}({second})",
        uses[second].place,
    )
