"""Elliptic integrals, of the parameter m = k², and the arithmetic-geometric mean."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

from ...numbers.arithmetic import Number
from ...signatures import LiftedFunction
from ..analytic import analytic, by_derivatives, differentiated, unless
from ..composing import public
from ..declaring import function
from ..elementary import atanh, cos, pi, short_arc, sin, sqrt
from ..near import (
    LOGARITHM,
    Obstacle,
    Series,
    are_finite,
    asymptotically,
    is_at_an_odd,
    is_infinite,
    is_zero_or_infinite,
    logarithm_times,
    logarithmic,
    near,
    positive,
    sign_near,
    tends_to,
    whole_limit,
)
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


def _is_at_branch_point(phi: Series, m: Series) -> bool:
    return are_finite(phi, m) and tends_to(m * sin(phi) ** 2, 1)


def _by_reciprocal(is_first_kind: bool, phi: Series, m: Series) -> Series:
    """With the parameter 1/m, the amplitude is next to π/2, where nothing is singular."""
    if tends_to(m, 1):
        if is_first_kind:
            raise Obstacle(LOGARITHM)
        n = whole_limit(phi, pi / 2)
        at_one = n + sign_near(t := phi - n * pi / 2) * (1 - cos(t))  # the integral of |cos|
        if found := (m - 1)._split():
            raise Obstacle(LOGARITHM, found[0], before=at_one)
        return at_one
    turns = round(complex(phi[0]).real / math.pi)
    k = sqrt(m)
    sine = k * sin(phi) * (-1) ** abs(turns)
    sign = 1 if tends_to(sine, 1) else -1
    amplitude = sign * (pi / 2 - short_arc(1 - sign * sine))
    F = ellipf(amplitude, 1 / m) / k
    within = F if is_first_kind else k * _ellipeinc(amplitude, 1 / m) - (m - 1) * F
    return within + 2 * turns * (ellipk if is_first_kind else _ellipe)(m) if turns else within


def _mean_off_scale(a: Series, b: Series) -> Series:
    """It is homogeneous, and agm(1, t) goes as 1/log t."""
    if not (first := a._split()) or not (second := b._split()):
        return 0
    if first[0] == second[0]:
        return _agm(first[1], second[1]).shift(first[0])
    raise Obstacle(LOGARITHM, Fraction(1, (a + b)._resolved().grid))


def _either_off_scale(a: Series, b: Series) -> bool:
    return is_zero_or_infinite(a) or is_zero_or_infinite(b)


def _is_complete(phi: Series, m: Series) -> bool:
    return not phi._varies() and is_at_an_odd(phi, pi / 2)


def _by_gauss(a: Fraction, m: Series) -> Series:
    return pi / 2 * hyp2f1(a, _HALF, 1, m)


logarithmic("ellipk", lambda m: is_zero_or_infinite(1 - m), partial(_by_gauss, _HALF))
logarithmic("ellipe", is_infinite)
asymptotically("ellipe", lambda m: is_zero_or_infinite(1 - m), partial(_by_gauss, -_HALF))
asymptotically("ellipf", _is_complete, lambda phi, m: 2 / pi * phi * ellipk(m))
asymptotically("ellipeinc", _is_complete, lambda phi, m: 2 / pi * phi * _ellipe(m))
asymptotically(
    "ellipf",
    lambda phi, m: not m._varies() and m == 1 and abs(phi) < pi / 2,
    lambda phi, m: atanh(sin(phi)),
)
asymptotically(
    "agm",
    _either_off_scale,
    lambda a, b: pi / 2 * a / ellipk(1 - positive(b / a) ** 2) if a and b else 0,
)
near("ellipe", lambda m: tends_to(m, 1), lambda m: logarithm_times(1 - m, 1))
near("ellipf", _is_at_branch_point, partial(_by_reciprocal, True))
near("ellipeinc", _is_at_branch_point, partial(_by_reciprocal, False))
near("agm", _either_off_scale, _mean_off_scale)
