"""The zeta functions of Riemann and Hurwitz, and the polylogarithm."""

import math
from collections.abc import Callable
from typing import Any, cast

from flint import acb, arb, fmpz

from ...engine.evaluate.flint.spellings import TAYLOR_IN_ARGUMENT
from ...numbers.arithmetic import Number
from ...numbers.spellings.special_in_balls import entire_zeta_terms
from ...signatures import LiftedFunction
from ..analytic import by_derivatives, by_values, total, vanishes
from ..composing import whole
from ..declaring import Builtin, family, function
from ..elementary import power
from ..near import (
    count,
    exponential,
    fraction,
    is_at_a_pole,
    near,
    raised,
    slope_of,
    tends_to,
    whole_limit,
)
from .gamma import rf


class _Zeta(Builtin):
    has_poles = True

    def __call__(self, s: Any, a: Any = 1) -> Any:
        return super().__call__(s) if whole(a) == 1 else _hurwitz_zeta(s, a)


zeta = cast(LiftedFunction, _Zeta("", [lambda u, y: _zeta_derivative(1)(u)]))
_zeta_derivative: Callable[[int], Any] = family(
    "zeta_derivative",
    lambda m, u, y: _zeta_derivative(m + 1)(u),
    "the derivative of order {} of zeta".format,
)

# It only lends its values to the formula below.
_lerch = function(by_values, by_values, by_values)  # Σ z^k/(k + a)^s, of s, a and z


def _hurwitz_derivative(F: Callable[..., Number], m: int, s: Number, a: Number) -> Number:
    """(-1)^m·s···(s + m - 1)·zeta(s + m, a), whose last factor cancels the pole."""
    return 0 if vanishes(factor := (-1) ** m * rf(s, m - 1)) else factor * _entire_zeta(s + m, a)


_hurwitz_zeta = by_derivatives(_hurwitz_derivative)
_entire_zeta: LiftedFunction = by_derivatives(  # (s - 1)·zeta(s, a)
    lambda F, m, s, a: (s - 1) * (-1) ** m * rf(s, m - 1) * F(s + m, a)
)
TAYLOR_IN_ARGUMENT["entire_zeta", 0] = entire_zeta_terms


def _hurwitz_at_pole(s: Number, a: Number) -> Number:
    """The terms of its sum up to the infinite one, and the rest."""
    n = -whole_limit(a)
    first = sum((a + k) ** -s for k in range(n)) + raised(a + n, fraction(-s))
    return first + _hurwitz_zeta(s, a + (n + 1))


near("zeta", lambda s: tends_to(s, 1), lambda s: _entire_zeta(s, 1) / (s - 1))
near("zeta_derivative", lambda m, s: tends_to(s, 1), lambda m, s: slope_of(zeta(s), s, m))
near(
    "hurwitz_zeta",
    lambda s, a: is_at_a_pole(a) and a._varies() and count(-s) is None,
    _hurwitz_at_pole,
)
near("hurwitz_zeta", lambda s, a: tends_to(s, 1), lambda s, a: _entire_zeta(s, a) / (s - 1))
exponential("zeta zeta_derivative")


def _polylog_derivative(F: Callable[..., Number], m: int, s: Number, z: Number) -> Number:
    """z·d/dz lowers s by one, and Stirling's numbers turn its powers into z^m·(d/dz)^m."""
    if vanishes(z):
        return math.factorial(m) * power(m, -s)
    weights = [(j, int(fmpz.stirling_s1(m, j))) for j in range(1, m + 1)]
    if isinstance(z, arb | acb) and abs(z) < 0.01:  # without the first m terms, which would cancel
        return total([weight * _lerch(s - j, m, z) for j, weight in weights])
    return total([weight * F(s - j, z) for j, weight in weights]) / z**m


polylog = by_derivatives(_polylog_derivative)
