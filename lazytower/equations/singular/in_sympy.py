"""Algebraic numbers in SymPy: the roots of a polynomial, and a form that does not grow."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from ...numbers.arithmetic import Number
from ...numbers.symbolic import SYMBOLIC, sympy, with_roots_as_floats


@lru_cache(maxsize=4096)
def reduced(number: Number) -> Number:
    """Multiplied out, with no square root or `CRootOf` left in a divisor."""
    if number.is_Atom:
        return number
    if len(roots := number.atoms(sympy.CRootOf)) == 1:
        (root,), t = roots, sympy.Dummy()
        top, bottom = sympy.fraction(sympy.together(number.xreplace({root: t})))
        with suppress(sympy.polys.polyerrors.BasePolynomialError):
            parts = (top, bottom, root.poly.as_expr(t))
            (top, bottom, minimal), _ = sympy.parallel_poly_from_expr(parts, t, extension=True)
            number = (top * bottom.invert(minimal)).rem(minimal).as_expr(root)
    divisors = [p for p in number.atoms(sympy.Pow) if p.base.is_Add and p.exp.is_negative]
    plain = {p: _rationalised(p) for p in divisors if _has_few_square_roots(p.base)}
    # Any other stays a factor of its own, which `expand` would multiply into the rest.
    names = {p: sympy.Dummy() for p in divisors if p not in plain}
    expanded = sympy.expand(number.xreplace(plain | names))
    return expanded.xreplace({name: p for p, name in names.items()})


def _has_few_square_roots(number: Number) -> bool:
    """But for a common factor. `radsimp` may take minutes over any other."""
    sums = sympy.factor_terms(number, radical=True).atoms(sympy.Add)
    roots = [p for p in sympy.Tuple(*sums).atoms(sympy.Pow) if not p.exp.is_Integer]
    are_plain = all(p.base.is_Rational and (2 * p.exp).is_Integer for p in roots)
    return are_plain and len(roots) < 4 and not number.has(sympy.CRootOf) and number.is_number


def _rationalised(power: Number) -> Number:
    whole = sympy.ceiling(-power.exp)
    inverse = sympy.radsimp(1 / sympy.factor_terms(power.base, radical=True))
    return inverse**whole * power.base ** (power.exp + whole)


def _roots(monic: Sequence[Number]) -> list[Number]:
    """Cardano's formulas are not used, since it takes SymPy minutes to find zeros in them."""
    if (n := math.gcd(*(j for j, c in enumerate(monic) if c != 0))) > 1:
        # As powers of -1, roots of unity stay single factors in every product.
        turns = [sympy.S.NegativeOne ** sympy.Rational(2 * k, n) for k in range(n)]
        turns = list(map(sympy.expand_complex, turns)) if n in (3, 6) else turns
        return [_nth_root(r, n) * turn for r in _roots(monic[::n]) for turn in turns]
    polynomial = sympy.Poly(monic[::-1], t := sympy.Dummy("c"))
    roots = sympy.roots(polynomial, multiple=True, cubics=False, quartics=False)
    if len(roots) < polynomial.degree():
        with suppress(NotImplementedError, sympy.polys.polyerrors.BasePolynomialError):
            roots = sympy.Poly(polynomial.as_expr(), t, extension=True).all_roots()
    if len(roots) < polynomial.degree():
        raise ValueError(
            f"SymPy has no plain form for the roots of {polynomial.as_expr(sympy.Symbol('c'))}, "
            "which the branches need; without SymPy's numbers they come as floats"
        )
    return list(roots)


def _nth_root(number: Number, n: int) -> Number:
    if n % 2 and number.is_negative:
        return -sympy.root(-number, n)
    return sympy.root(number, n)


def symbolic_roots(coefficients: Sequence[Number]) -> list[Number]:
    """Each once."""
    roots = _roots([reduced(c / coefficients[-1]) for c in coefficients])
    distinct: list[Number] = []
    for root in dict.fromkeys(map(reduced, roots)):
        if not any(SYMBOLIC.is_zero(root - other) for other in distinct):
            distinct.append(root)
    return distinct


def sample(number: Number) -> complex:
    """Its value, with 1 for every symbol, by which roots are put in order."""
    with suppress(TypeError):
        return complex(
            with_roots_as_floats(number).evalf(20, subs=dict.fromkeys(number.free_symbols, 1))
        )
    return 0j
