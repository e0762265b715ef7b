"""Exponentials, logarithms, powers, and the circular and hyperbolic functions."""

import math
from fractions import Fraction
from functools import partial
from numbers import Real
from operator import add, truediv
from typing import Any, overload

import numpy as np

from ..engine.graph.realness import any_complex
from ..errors import SingularityError
from ..numbers.arithmetic import Constant, Number
from ..numbers.constants import exactly
from ..numbers.exact import is_rational
from ..numbers.kinds import arithmetic_of, calculate, innermost, is_complex
from ..numbers.nested import Lifted
from ..numbers.spellings.in_rationals import whole_log
from ..operators import constant_like
from ..signatures import D, LiftedFunction, Scalar
from .at_zero import along_the_cut, like_length, like_power
from .banks import SMALL, agreeing, sign_of_bank
from .declaring import entire, function
from .near import (
    LOGARITHM,
    Obstacle,
    asymptotically,
    by_leading_power,
    exponent,
    exponential,
    is_at_an_odd,
    is_infinite,
    is_zero_or_infinite,
    logarithmic,
    near,
    raised,
    require_one_side,
    sign_near,
    tends_to,
    whole_limit,
)
from .piecewise import step

exp = entire(lambda u, y: y, name="exp")
expm1 = function(lambda u, y: exp(u))
exp2 = function(lambda u, y: ln(exactly(2)) * y)
ln: LiftedFunction = function(lambda u, y: 1 / u, name="log")
log1p = function(lambda u, y: 1 / (1 + u))
log2 = function(lambda u, y: 1 / (ln(exactly(2)) * u))
log10 = function(lambda u, y: 1 / (ln(exactly(10)) * u))

sqrt = function(lambda u, y: y / (u + u), at_zero=like_power(Fraction(1, 2)))
cbrt = function(lambda u, y: y / (3 * u), at_zero=like_power(Fraction(1, 3), odd=True))
power: LiftedFunction = function(
    lambda u, p, y: p * y / u if _can_divide_by(u) else p * power(u, p - 1),
    lambda u, p, y: y if _is_zero_to_positive(u, p) else y * ln(_complex_if(y, u)),
    at_zero=like_power(),
    absorbs_zero=True,
)
hypot = function(
    lambda a, b, r: a / _radius(r),
    lambda a, b, r: b / _radius(r),
    at_zero=like_length,
    vanishing=2,
    lipschitz=True,
)

sin: LiftedFunction = entire(lambda u, y: cos(u))
cos: LiftedFunction = entire(lambda u, y: -sin(u))
tan = function(lambda u, y: 1 + y * y, poles=True)
sinh: LiftedFunction = entire(lambda u, y: cosh(u))
cosh: LiftedFunction = entire(lambda u, y: sinh(u))
tanh: LiftedFunction = function(lambda u, y: sech(u) ** 2)  # 1 - y² is 0 in floats from 19 on
sech: LiftedFunction = function(lambda u, y: -y * tanh(u))

_ending_at_one = partial(function, breaks_at_wholes=True)
# On a branch cut a square root may take the other side than the value did, so for complex numbers
# the slope of an inverse function is written through the value.
asin = _ending_at_one(lambda u, y: 1 / (cos(y) if is_complex(y) else sqrt((1 - u) * (1 + u))))
acos = _ending_at_one(lambda u, y: -1 / (sin(y) if is_complex(y) else sqrt((1 - u) * (1 + u))))
atan = function(lambda u, y: 1 / (1 + u * u), name="atan")
atan2 = function(
    lambda y, x, angle: _off_the_cut(_over_r2(x, x, y), x, y),
    lambda y, x, angle: _over_r2(-y, x, y),
    at_zero=along_the_cut,
    jumps=True,
)
asinh = function(lambda u, y: 1 / (cosh(y) if is_complex(y) else hypot(u, 1)))
acosh = _ending_at_one(lambda u, y: 1 / (sinh(y) if is_complex(y) else sqrt(u - 1) * sqrt(u + 1)))
atanh = function(lambda u, y: 1 / ((1 - u) * (1 + u)))

# These are computed now, which is why exp and atan cannot wait for their names.
pi: float = 4 * atan(exactly(1))
e: float = exp(exactly(1))
I, _HALF = exactly(1j), Fraction(1, 2)  # noqa: E741

near("sqrt", is_zero_or_infinite, partial(by_leading_power, sqrt, Fraction(1, 2)))
near("cbrt", is_zero_or_infinite, partial(by_leading_power, cbrt, Fraction(1, 3)))
near("power", lambda u, p: is_infinite(p), lambda u, p: exp(p * ln(u)))
near("power", lambda u, p: is_zero_or_infinite(u) and p._varies(), lambda u, p: _varying(u, p))
near(
    "power",
    lambda u, p: is_zero_or_infinite(u),
    lambda u, p: by_leading_power(power, exponent(p), u, p),
)
near("tan", lambda u: not is_infinite(u) and tends_to(cos(u), 0), lambda u: sin(u) / cos(u))
near("tanh", lambda u: is_at_an_odd(u, I * pi / 2), lambda u: sinh(u) / cosh(u))
near("sech", lambda u: is_at_an_odd(u, I * pi / 2), lambda u: 1 / cosh(u))
near("acos", lambda u: tends_to(u, 1), lambda u: _either_sign(acos, u, 1, 0, short_arc(1 - u)))
near("acos", lambda u: tends_to(u, -1), lambda u: _either_sign(acos, u, -1, pi, -short_arc(1 + u)))
near(
    "asin", lambda u: tends_to(u, 1), lambda u: _either_sign(asin, u, 1, pi / 2, -short_arc(1 - u))
)
near(
    "asin",
    lambda u: tends_to(u, -1),
    lambda u: _either_sign(asin, u, -1, -pi / 2, short_arc(1 + u)),
)
near("acosh", lambda u: tends_to(u, 1), lambda u: _either_sign(acosh, u, 1, 0, _area(u - 1)))
near("acosh", lambda u: tends_to(u, -1), lambda u: _acosh_at_minus_one(u))
near("asinh", lambda u: is_at_an_odd(u, I), lambda u: _asinh_at_i(u))
near("atan", is_infinite, lambda u: quarter_turn(atan, u, 1 / SMALL) - atan(1 / u))
near("atanh", is_infinite, lambda u: imaginary_quarter_turn(atanh, u) + atanh(1 / u))
near("hypot", lambda a, b: _is_off_scale(a, b), lambda a, b: _rescaled(hypot, 1, a, b))
near("atan2", lambda y, x: _is_off_scale(y, x), lambda y, x: _rescaled(atan2, 0, y, x))
near(
    "atan2",
    lambda y, x: tends_to(y, 0) and not is_zero_or_infinite(x) and sign_near(x) < 0,
    lambda y, x: (sign_near(y) or 1) * pi + atan(y / x),
)
near("hypot", lambda a, b: _is_isotropic(a, b), lambda a, b: sqrt(a * a + b * b))
logarithmic("log", is_zero_or_infinite)
logarithmic("log2", is_zero_or_infinite, lambda u: log(u, 2))
logarithmic("log10", is_zero_or_infinite, lambda u: log(u, 10))
logarithmic("log1p", lambda u: is_zero_or_infinite(1 + u), lambda u: ln(1 + u))
logarithmic("asin", is_infinite, lambda u: atan(u / sqrt(1 - u * u)))
logarithmic("acos", is_infinite, lambda u: pi / 2 - asin(u))
logarithmic("asinh", is_infinite, lambda u: sign_near(u) * ln(abs(u) + sqrt(u * u + 1)))
logarithmic("acosh", is_infinite, lambda u: ln(u + sqrt(u - 1) * sqrt(u + 1)))
logarithmic("atan", lambda u: abs(whole_limit(u, I) or 0) == 1)
logarithmic("atanh", lambda u: tends_to(u, 1) or tends_to(u, -1), lambda u: _atanh(u))
exponential("exp sin cos")
exponential("expm1", lambda u: exp(u) - 1)
exponential("exp2", lambda u: 2**u)
exponential("tan", lambda u: sin(u) / cos(u))
exponential("sinh", lambda u: (exp(u) - exp(-u)) / 2)
exponential("cosh", lambda u: (exp(u) + exp(-u)) / 2)
exponential("tanh", lambda u: 1 - 2 / (exp(2 * u) + 1))
exponential("sech", lambda u: 1 / cosh(u))
asymptotically("hypot", lambda a, b: _is_off_scale(a, b), lambda a, b: sqrt(a * a + b * b))
asymptotically("atan2", lambda y, x: _is_off_scale(y, x), lambda y, x: _angle(y, x))


@overload
def log(x: D, base: D | Scalar | None = None) -> D: ...
@overload
def log(x: float, base: float | None = None) -> float: ...
@overload
def log(x: Any, base: Any = None) -> Any: ...
def log(x: Any, base: Any = None) -> Any:
    """The natural logarithm, or that to the given base.

    >>> lt.derivatives(lt.log, 1, 4), lt.log(8, 2)
    ([0, 1, -1, 2, -6], 3)
    """
    if base is None:
        return ln(x)
    if is_rational(x) and is_rational(base) and (whole := whole_log(x, base)) is not None:
        return whole
    if isinstance(x, list | tuple | np.ndarray):
        return ln(x) / ln(base)
    # A plain logarithm is taken in the other's arithmetic, so that it is as precise.
    if is_rational(base):
        base = constant_like(x, base)
    elif is_rational(x):
        x = constant_like(base, x)
    top, bottom = ln(x), ln(base)
    return top / bottom if isinstance(top, Constant) else calculate(truediv, top, bottom)


def _atanh(u: Number) -> Number:
    return (ln(1 + u) - ln(1 - u)) / 2


def _angle(y: Number, x: Number) -> Number:
    if x > 0:
        return atan(y / x)
    return sign_near(y) * pi / 2 - atan(x / y) if y else pi * (x < 0)


def _varying(u: Number, p: Number) -> Number:
    """u^p = u^n·(1 + (p - n)·log u + ...)"""
    if (n := whole_limit(p)) is None or not (base := u._split()) or not (rest := (p - n)._split()):
        return None
    raise Obstacle(LOGARITHM, n * base[0] + rest[0], before=u**n + 0 * p)


def short_arc(t: Number) -> Number:
    """acos(1 - t), for a series that tends to 0."""
    return 2 * asin(raised(t / 2, _HALF))


def _area(t: Number) -> Number:
    """acosh(1 + t)"""
    return 2 * asinh(raised(t / 2, _HALF))


def _either_sign(f: Any, u: Number, limit: Number, value: Number, root: Number) -> Number:
    return agreeing(f, u, limit, value + root, value - root)


def _acosh_at_minus_one(u: Number) -> Number:
    _require_complex(acosh, u)
    arc = short_arc(1 + u)
    return agreeing(acosh, u, -1, *(I * k * (pi + j * arc) for k in (1, -1) for j in (-1, 1)))


def _asinh_at_i(u: Number) -> Number:
    if abs(k := whole_limit(u, I)) > 1:
        return None
    return _either_sign(asinh, u, k * I, k * I * pi / 2, -k * I * short_arc(1 + k * I * u))


def quarter_turn(f: Any, u: Number, scale: float) -> Number:
    """±π/2, whichever f is next to where u has that size."""
    return (sign_of_bank(f, u, scale) or sign_near(u)) * pi / 2


def imaginary_quarter_turn(f: Any, u: Number) -> Number:
    """±iπ/2, on the side of the real axis where f is as u goes to infinity."""
    _require_complex(f, u)
    return I * quarter_turn(lambda x: -1j * f(x), u, 1 / SMALL)


def _require_complex(f: Any, u: Number) -> None:
    """For a function that is complex left of -1, in those types of number that allow it."""
    try:
        if not any_complex(u):
            f(0 * innermost(u._split()[1][0]) - 2)
    except ValueError:
        raise Obstacle("is not real here; take a complex point", 0, ValueError) from None


def _is_isotropic(a: Number, b: Number) -> bool:
    return any_complex(a, b) and tends_to(a * a + b * b, 0)


def _is_off_scale(a: Number, b: Number) -> bool:
    return is_infinite(a) or is_infinite(b) or (tends_to(a, 0) and tends_to(b, 0))


def _rescaled(f: LiftedFunction, degree: int, a: Number, b: Number) -> Number:
    """For a function with f(z^v·a, z^v·b) = z^(v·degree)·f(a, b)."""
    if (twice_v := (a * a + b * b).valuation) == math.inf:
        return None
    require_one_side(v := Fraction(twice_v, 2), is_finite=twice_v > 0)
    return f(a.shift(-v), b.shift(-v)).shift(v * degree)


def _is_unit(u: Number) -> bool:
    return arithmetic_of(u).is_unit(u)


def _can_divide_by(u: Number) -> bool:
    return not isinstance(u, np.ndarray) and _is_unit(u)


def _is_zero_to_positive(u: Number, p: Number) -> bool:
    return not isinstance(u, Lifted) and not _is_unit(u) and p > 0


def _complex_if(y: Number, u: Number) -> Number:
    return calculate(add, u, 0j) if is_complex(y) and not is_complex(u) else u


def _radius(r: Number) -> Number:
    if not _is_unit(r) and r == 0:
        raise SingularityError("there is no direction at the origin")
    return r


def _off_the_cut(slope: Number, x: Number, y: Number) -> Number:
    """The angle jumps where y crosses 0 left of the origin."""
    if isinstance(value := innermost(x), Real) and not value <= 0:
        return slope
    return slope * step(hypot(y, hypot(x, y) + x))


def _over_r2(top: Number, x: Number, y: Number) -> Number:
    """top/(x² + y²), whose divisor would overflow and underflow long before the quotient does."""
    r = _radius(hypot(x, y))
    return top / r / r
