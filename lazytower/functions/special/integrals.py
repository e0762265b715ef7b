"""The exponential, trigonometric and Fresnel integrals."""

from fractions import Fraction

from ..analytic import by_derivatives
from ..declaring import function
from ..elementary import cos, cosh, exp, ln
from ..reciprocal import cospi, sinpi
from .bessel import sinc
from .hypergeometric import hyp0f1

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
