"""The error functions."""

from ..declaring import function
from ..elementary import exp, pi, sqrt

erf = function(lambda u, y: 2 / sqrt(pi) * exp(-u * u))
erfc = function(lambda u, y: -2 / sqrt(pi) * exp(-u * u))
