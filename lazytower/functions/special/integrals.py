"""The exponential, trigonometric and Fresnel integrals."""

from fractions import Fraction

from ..analytic import by_derivatives
from ..declaring import function
from ..elementary import cos, cosh, exp, ln
from ..near import (
    Series,
    exponent,
    exponential,
    is_last_at_zero,
    is_zero_or_infinite,
    logarithm_times,
    logarithmic,
    near,
    raised,
    tends_to,
)
from ..reciprocal import cospi, sinpi
from .bessel import sinc
from .gamma import gamma
from .hypergeometric import hyp0f1, hyp1f1

ei = function(lambda u, y: exp(u) / u)
e1 = function(lambda u, y: -exp(-u) / u)
expint = by_derivatives(lambda E, m, n, z: (-1) ** m * E(n - m, z))
li = function(lambda u, y: 1 / ln(u))

si = function(lambda u, y: sinc(u))
ci = function(lambda u, y: cos(u) / u)
shi = function(lambda u, y: hyp0f1(Fraction(3, 2), u * u / 4))  # sinh(u)/u, which is 0/0 at 0
chi = function(lambda u, y: cosh(u) / u)

fresnels = function(lambda u, y: sinpi(u * u / 2))
fresnelc = function(lambda u, y: cospi(u * u / 2))


def _expint_at_zero(n: Series, u: Series) -> Series:
    if (p := exponent(n)) is None:
        return None
    if type(p) is int and p > 0:
        return logarithm_times(u, p - 1)
    return gamma(1 - n) * raised(u, p - 1) - hyp1f1(1 - n, 2 - n, -u) / (1 - n)


near("expint", is_last_at_zero, _expint_at_zero)
near("li", lambda u: tends_to(u, 0), lambda u: logarithm_times(u, 1))
logarithmic("li", lambda u: is_zero_or_infinite(u - 1))
logarithmic("ei e1 ci chi", lambda u: tends_to(u, 0))
exponential("ei e1 expint si ci shi chi fresnels fresnelc")
