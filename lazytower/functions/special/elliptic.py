"""Elliptic integrals, of the parameter m = k², and the arithmetic-geometric mean."""

from fractions import Fraction
from typing import Any

from ...numbers.arithmetic import Number
from ...signatures import LiftedFunction
from ..analytic import analytic, by_derivatives, differentiated, unless
from ..composing import public
from ..declaring import function
from ..elementary import pi, sin, sqrt
from .hypergeometric import hyp2f1

_HALF = Fraction(1, 2)

ellipk = by_derivatives(
    lambda K, n, m: pi / 2 * differentiated(hyp2f1, 0, 0, 0, n)(_HALF, _HALF, 1, m),
    lambda m, y, dy, ddy: 4 * m * (1 - m) * ddy + 4 * (1 - 2 * m) * dy - y,
)
_ellipe = by_derivatives(
    lambda E, n, m: pi / 2 * differentiated(hyp2f1, 0, 0, 0, n)(-_HALF, _HALF, 1, m),
    lambda m, y, dy, ddy: 4 * m * (1 - m) * ddy + 4 * (1 - m) * dy + y,
)


def _delta(phi: Number, m: Number) -> Number:
    return sqrt(1 - m * sin(phi) ** 2)


def _is_zero_over_zero(phi: complex, m: complex) -> bool:
    """Or nearly so, and clear of the branch point at m·sin²φ = 1."""
    return abs(phi.imag) < 1 and (
        abs(m) < 0.01 or (abs(phi) < 1.5 and min(abs(1 - m), abs(m * phi)) < 1e-3)
    )


ellipf: LiftedFunction = analytic(
    lambda phi, m, F: 1 / _delta(phi, m),
    unless(
        _is_zero_over_zero,
        lambda phi, m, F: (
            (_ellipeinc(phi, m) / m - sin(2 * phi) / 2 / _delta(phi, m)) / (2 - 2 * m) - F / (2 * m)
        ),
    ),
)
_ellipeinc: LiftedFunction = analytic(
    lambda phi, m, E: _delta(phi, m),
    unless(_is_zero_over_zero, lambda phi, m, E: (E - ellipf(phi, m)) / (2 * m)),
)


@public
def ellipe(*args: Any) -> Any:
    if len(args) not in (1, 2):
        raise TypeError(f"ellipe takes m, or phi and m, and not {len(args)} arguments")
    return _ellipe(*args) if len(args) == 1 else _ellipeinc(*args)


def _slope_of_mean(a: Number, b: Number, y: Number) -> Number:
    """From y = (a + b)/(2·2F1(1/2, 1/2; 1; k²)), in a form that is finite at k = 1."""
    k = (a - b) / (a + b)
    return y / (a + b) * (1 - k * y * hyp2f1(_HALF, _HALF, 2, k * k) / (2 * a))


_agm = function(_slope_of_mean, lambda a, b, y: _slope_of_mean(b, a, y))


@public
def agm(a: Any, b: Any = 1) -> Any:
    return _agm(a, b)
