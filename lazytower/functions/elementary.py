"""Exponentials, logarithms, powers, and the circular and hyperbolic functions."""

import math
from fractions import Fraction
from operator import add, truediv
from typing import Any

import numpy as np
from flint import arb

from ..engine.evaluate.flint.truncated import TruncatedSeries
from ..errors import SingularityError
from ..function import constant_like
from ..lifting import Declared, Minus, cycle
from ..numbers.arithmetic import Number
from ..numbers.exact import Rational, check_power, is_rational
from ..numbers.kinds import arithmetic_of, calculate, is_complex
from ..numbers.nested import Lifted
from .at_zero import like_power
from .plain import plain, rational_log, rational_root, real_only


def _by_flint(method: str) -> Any:
    return lambda u, y: u.flint(method)


def _normalised(u: TruncatedSeries) -> TruncatedSeries:
    """u/u0. Its logarithm and roots have no branch to choose, and are rational if u is."""
    return (u / u.value).with_value(1)


def _is_unit(u: Number) -> bool:
    return arithmetic_of(u).is_unit(u)


# Cyclic lists

(exp,) = cycle(
    plain("exp", "The exponential.", (1.0, 2.718282), exact={0: 1}),
    series=[_by_flint("exp")],
)

_sin = plain("sin", "The sine.", (1.0, 0.540302), exact={0: 0})
_cos = plain("cos", "The cosine.", (1.0, -0.841471), exact={0: 1})
sin, cos = cycle(_sin, _cos, Minus(_sin), Minus(_cos), series=[_by_flint("sin"), _by_flint("cos")])

sinh, cosh = cycle(
    plain("sinh", "The hyperbolic sine.", (1.0, 1.543081), exact={0: 0}),
    plain("cosh", "The hyperbolic cosine.", (1.0, 1.175201), exact={0: 1}),
    series=[
        lambda u, y: (u.flint("exp") - (-u).flint("exp")) / 2,
        lambda u, y: (u.flint("exp") + (-u).flint("exp")) / 2,
    ],
)

# Exponentials and logarithms

expm1 = Declared(
    plain(
        "expm1",
        "exp(x) - 1, accurate near 0.",
        (1.0, 2.718282),
        exact={0: 0},
        symbolic=lambda sympy, x: sympy.exp(x) - 1,
        code={"fortran": "2*exp({0}/2)*sinh({0}/2)"},
    ),
    lambda u, y: exp(u),
)

exp2 = Declared(
    plain(
        "exp2",
        "2 to the power x.",
        (0.0, 0.693147),
        exact=lambda x: _rational_power(2, x),
        ball=lambda x: 2**x,
        symbolic=lambda sympy, x: 2**x,
        code={"fortran": "2**{0}"},
    ),
    lambda u, y: y * ln(constant_like(u, 2)),
)

ln: Declared = Declared(plain("log", exact={1: 0}), lambda u, y: 1 / u)

log1p = Declared(
    plain(
        "log1p",
        "log(1 + x), accurate near 0.",
        (1.0, 0.5),
        exact={0: 0},
        symbolic=lambda sympy, x: sympy.log(1 + x),
        code={"fortran": "merge(2*atanh({0}/(2 + {0})), log(1 + {0}), abs({0}) < 0.5d0)"},
    ),
    lambda u, y: 1 / (1 + u),
)


def _log_to_base(base: int, slope_at_one: float, **versions: Any) -> Declared:
    values = plain(
        f"log{base}",
        f"The logarithm to base {base}.",
        (1.0, slope_at_one),
        exact=lambda x: rational_log(x, base),
        ball=lambda x: x.log() / arb(base).log(),
        symbolic=lambda sympy, x: sympy.log(x, base),
        **versions,
    )
    return Declared(values, lambda u, y: 1 / (u * ln(constant_like(u, base))))


log2 = _log_to_base(2, 1.442695, code={"fortran": "log({0})/log(2d0)"})
log10 = _log_to_base(10, 0.434294)


def log(x: Any, base: Any = None) -> Any:
    """The natural logarithm, or that to the given base.

    >>> lt.derivatives(lt.log, 1, 4), lt.log(8, 2)
    ([0, 1, -1, 2, -6], 3)
    """
    if base is None:
        return ln(x)
    if is_rational(x) and is_rational(base) and (whole := rational_log(x, base)) is not None:
        return whole
    # A plain logarithm is taken in the other's arithmetic, so that it is as precise.
    if isinstance(x, list | tuple | np.ndarray):
        return ln(x) / ln(base)
    if is_rational(base):
        base = constant_like(x, base)
    elif is_rational(x):
        x = constant_like(base, x)
    return calculate(truediv, ln(x), ln(base))


# Powers

sqrt = Declared(
    plain("sqrt", "The square root.", (4.0, 0.25), exact=lambda x: rational_root(x, 2)),
    lambda u, y: y / (u + u),
    series=lambda u, y: _normalised(u).flint("sqrt") * y,
    at_zero=like_power(Fraction(1, 2)),
)


def _ball_cbrt(x: Any) -> Any:
    if x == 0:
        return x
    return -(-x).root(3) if type(x) is arb and x < 0 else x.root(3)


cbrt = Declared(
    plain(
        "cbrt",
        "The cube root: the real one of a real number.",
        (8.0, 0.083333),
        exact=lambda x: rational_root(x, 3),
        ball=_ball_cbrt,
        symbolic=lambda sympy, x: sympy.real_root(x, 3) if x.is_negative else sympy.cbrt(x),
        code={"fortran": "sign(abs({0})**(1d0/3), {0})"},
    ),
    lambda u, y: y / (3 * u),
    series=lambda u, y: (_normalised(u).flint("log") / 3).flint("exp") * y,
    at_zero=like_power(Fraction(1, 3), odd=True),
)


def _rational_power(x: Rational, p: Rational) -> Rational | None:
    if (x < 0 and p.denominator > 1) or (x == 0 and p < 0):
        return None
    root = rational_root(x, p.denominator)
    if root is None:
        return None
    check_power(root, p.numerator)
    return Fraction(root) ** p.numerator


def _power_series(u: TruncatedSeries, p: TruncatedSeries, y: Number) -> TruncatedSeries:
    exponent = p * _normalised(u).flint("log")
    if p.poly.length() > 1:
        exponent += p.with_value(0) * ln(u.with_poly(u.poly.truncate(1)))
    return exponent.with_value(0).flint("exp") * y


def _power_by_base(u: Number, p: Number, y: Number) -> Number:
    if isinstance(u, np.ndarray) or not _is_unit(u):
        return p * power(u, p - 1)
    return p * y / u


def _power_by_exponent(u: Number, p: Number, y: Number) -> Number:
    if not isinstance(u, Lifted) and not _is_unit(u) and p > 0:
        return y
    return y * ln(calculate(add, u, 0j) if is_complex(y) and not is_complex(u) else u)


power = Declared(
    plain(
        "power",
        exact=_rational_power,
        real=lambda x, p: float(x) ** float(p),
        complex=pow,
        ball=pow,
        symbolic=lambda sympy, x, p: x**p,
        code={"python": "pow({0}, {1})", "c": "pow({0}, {1})", "fortran": "{0}**{1}"},
    ),
    _power_by_base,
    _power_by_exponent,
    series=_power_series,
    at_zero=like_power(),
)


def _off_the_origin(r: Number) -> Number:
    if not _is_unit(r) and r == 0:
        raise SingularityError("there is no direction at the origin")
    return r


hypot = Declared(
    plain(
        "hypot",
        "The length of the vector (x, y).",
        (3.0, 0.6, "hypot(x, 4)"),
        exact=lambda x, y: rational_root(x * x + y * y, 2),
        ball=lambda x, y: (x * x + y * y).sqrt(),
        symbolic=lambda sympy, x, y: sympy.sqrt(x * x + y * y),
    ),
    lambda a, b, r: a / _off_the_origin(r),
    lambda a, b, r: b / _off_the_origin(r),
    series=lambda a, b, r: _normalised(a * a + b * b).flint("sqrt") * r,
    is_lipschitz=True,
)

# Circular and hyperbolic functions

tan = Declared(
    plain("tan", "The tangent.", (1.0, 3.425519), exact={0: 0}),
    lambda u, y: 1 + y * y,
    series=_by_flint("tan"),
)


# 1 - tanh² is 0 in floats from 19 on, and cosh overflows from 711 on.
_sech = Declared(
    plain(
        "sech",
        exact={0: 1},
        real=lambda x: 2 * math.exp(-abs(x)) / (1 + math.exp(-2 * abs(x))),
        array=lambda x: 1 / np.cosh(x),
        code=dict.fromkeys(("python", "c", "fortran"), "1/cosh({0})"),
    ),
    lambda u, y: -y * tanh(u),
    series=lambda u, y: 2 / (u.flint("exp") + (-u).flint("exp")),
)

tanh: Declared = Declared(
    plain("tanh", "The hyperbolic tangent.", (1.0, 0.419974), exact={0: 0}),
    lambda u, y: _sech(u) ** 2,
    series=lambda u, y: -2 / ((2 * u).flint("exp") + 1),
)

# On a branch cut a square root may take the other side than the value did, so for complex numbers
# the slope of an inverse function is written through the value.

asin = Declared(
    plain("asin", "The inverse sine.", (0.6, 1.25), exact={0: 0}),
    lambda u, y: 1 / (cos(y) if is_complex(y) else sqrt((1 - u) * (1 + u))),
)

acos = Declared(
    plain("acos", "The inverse cosine.", (0.6, -1.25), exact={1: 0}),
    lambda u, y: -1 / (sin(y) if is_complex(y) else sqrt((1 - u) * (1 + u))),
)

atan = Declared(
    plain("atan", "The inverse tangent.", (1.0, 0.5), exact={0: 0}),
    lambda u, y: 1 / (1 + u * u),
)


def _over_radius_squared(top: Number, x: Number, y: Number) -> Number:
    """x² + y² would overflow and underflow long before the quotient does."""
    r = _off_the_origin(hypot(x, y))
    return top / r / r


atan2 = Declared(
    plain(
        "atan2",
        "The angle of the point (x, y), given as atan2(y, x).",
        (1.0, 0.5, "atan2(x, 1)"),
        exact=lambda y, x: 0 if y == 0 and x >= 0 else None,
        ball=real_only("atan2", arb.atan2),
    ),
    lambda y, x, angle: _over_radius_squared(x, x, y),
    lambda y, x, angle: _over_radius_squared(-y, x, y),
)

asinh = Declared(
    plain("asinh", "The inverse hyperbolic sine.", (0.75, 0.8), exact={0: 0}),
    lambda u, y: 1 / (cosh(y) if is_complex(y) else hypot(u, 1)),
)

acosh = Declared(
    plain("acosh", "The inverse hyperbolic cosine.", (1.25, 1.333333), exact={1: 0}),
    lambda u, y: 1 / (sinh(y) if is_complex(y) else sqrt(u - 1) * sqrt(u + 1)),
)

atanh = Declared(
    plain("atanh", "The inverse hyperbolic tangent.", (0.5, 1.333333), exact={0: 0}),
    lambda u, y: 1 / ((1 - u) * (1 + u)),
)
