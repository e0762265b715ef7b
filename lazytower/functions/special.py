"""The special functions, named and ordered as in mpmath."""

from collections.abc import Callable
from typing import Any

from ..lifting import Function
from ..operators import FUNCTIONS
from ..settings import whole_number
from .declaring import family, function
from .elementary import exp, pi, sqrt

erf = function(lambda u, y: 2 / sqrt(pi) * exp(-u * u))
erfc = function(lambda u, y: -2 / sqrt(pi) * exp(-u * u))

gamma = function(lambda u, y: y * digamma(u))
loggamma = function(lambda u, y: digamma(u))
digamma: Function = function(lambda u, y: _polygamma(1)(u))
_polygamma: Callable[[int], Function] = family(
    "polygamma",
    lambda m, u, y: _polygamma(m + 1)(u),
    "the derivative of order {} of digamma".format,
)

zeta = function(lambda u, y: _zeta_derivative(1)(u))
_zeta_derivative: Callable[[int], Function] = family(
    "zeta_derivative",
    lambda m, u, y: _zeta_derivative(m + 1)(u),
    "the derivative of order {} of zeta".format,
)

# y'' = u·y
airyai: Function = function(lambda u, y: _airyaiprime(u))
airybi: Function = function(lambda u, y: _airybiprime(u))
_airyaiprime: Function = function(lambda u, y: u * airyai(u))
_airybiprime: Function = function(lambda u, y: u * airybi(u))

_lambertw = family("lambertw", lambda k, u, w: exp(-w) / (1 + w), "lambertw".format, endless=False)


def lambertw(z: Any, k: int = 0) -> Any:
    """Lambert's W, the w with w·exp(w) = z, on branch k.

    >>> lt.derivatives(lt.lambertw, 0, 5)
    [0, 1, -2, 9, -64, 625]
    """
    return _lambertw(whole_number(k, "the branch", least=-(2**62)))(z)


FUNCTIONS["lambertw"] = lambertw
