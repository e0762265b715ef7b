"""Airy's functions."""

from fractions import Fraction

from ...signatures import LiftedFunction
from ..declaring import function
from ..elementary import pi, sqrt
from ..near import Series, exponential, sign_near, slope_of
from .bessel import besseli, besselj, besselk

# y'' = u·y
airyai: LiftedFunction = function(lambda u, y: _airyaiprime(u))
airybi: LiftedFunction = function(lambda u, y: _airybiprime(u))
_airyaiprime: LiftedFunction = function(lambda u, y: u * airyai(u))
_airybiprime: LiftedFunction = function(lambda u, y: u * airybi(u))

_THIRD = Fraction(1, 3)


def _zeta(u: Series) -> Series:
    return 2 * abs(u) ** Fraction(3, 2) / 3


def _ai_at_infinity(u: Series) -> Series:
    if sign_near(u) > 0:
        return sqrt(u / 3) * besselk(_THIRD, _zeta(u)) / pi
    return sqrt(-u) * (besselj(-_THIRD, _zeta(u)) + besselj(_THIRD, _zeta(u))) / 3


def _bi_at_infinity(u: Series) -> Series:
    bessel, sign = (besseli, 1) if sign_near(u) > 0 else (besselj, -1)
    return sqrt(abs(u) / 3) * (bessel(-_THIRD, _zeta(u)) + sign * bessel(_THIRD, _zeta(u)))


exponential("airyai", _ai_at_infinity)
exponential("airybi", _bi_at_infinity)
exponential("airyaiprime", lambda u: slope_of(u, airyai))
exponential("airybiprime", lambda u: slope_of(u, airybi))
