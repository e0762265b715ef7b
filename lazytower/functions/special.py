"""The special functions, named and ordered as in mpmath."""

from collections.abc import Callable
from typing import Any, overload

from ..operators import FUNCTIONS
from ..settings import whole_number
from ..signatures import D, LiftedFunction
from .declaring import family, function
from .elementary import exp, pi, sqrt

erf = function(lambda u, y: 2 / sqrt(pi) * exp(-u * u))
erfc = function(lambda u, y: -2 / sqrt(pi) * exp(-u * u))

gamma = function(lambda u, y: y * digamma(u), poles=True)
loggamma = function(lambda u, y: digamma(u))
digamma: LiftedFunction = function(lambda u, y: _polygamma(1)(u))
_polygamma: Callable[[int], Any] = family(
    "polygamma",
    lambda m, u, y: _polygamma(m + 1)(u),
    "the derivative of order {} of digamma".format,
)

zeta = function(lambda u, y: _zeta_derivative(1)(u), poles=True)
_zeta_derivative: Callable[[int], Any] = family(
    "zeta_derivative",
    lambda m, u, y: _zeta_derivative(m + 1)(u),
    "the derivative of order {} of zeta".format,
)

# y'' = u·y
airyai: LiftedFunction = function(lambda u, y: _airyaiprime(u))
airybi: LiftedFunction = function(lambda u, y: _airybiprime(u))
_airyaiprime: LiftedFunction = function(lambda u, y: u * airyai(u))
_airybiprime: LiftedFunction = function(lambda u, y: u * airybi(u))

_lambertw = family("lambertw", lambda k, u, w: exp(-w) / (1 + w), "lambertw".format, endless=False)


@overload
def lambertw(z: D, k: int = 0) -> D: ...
@overload
def lambertw(z: Any, k: int = 0) -> Any: ...
def lambertw(z: Any, k: int = 0) -> Any:
    """Lambert's W, the w with w·exp(w) = z, on branch k.

    >>> lt.derivatives(lt.lambertw, 0, 5)
    [0, 1, -2, 9, -64, 625]
    """
    return _lambertw(whole_number(k, "the branch", least=-(2**62)))(z)


FUNCTIONS["lambertw"] = lambertw
