"""The gamma function and its relatives."""

from collections.abc import Callable
from typing import Any

from ...signatures import LiftedFunction
from ..declaring import family, function

gamma = function(lambda u, y: y * digamma(u), poles=True)
loggamma = function(lambda u, y: digamma(u))
digamma: LiftedFunction = function(lambda u, y: _polygamma(1)(u))
_polygamma: Callable[[int], Any] = family(
    "polygamma",
    lambda m, u, y: _polygamma(m + 1)(u),
    "the derivative of order {} of digamma".format,
)
