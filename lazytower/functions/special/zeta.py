"""Zeta functions."""

from collections.abc import Callable
from typing import Any

from ..declaring import family, function

zeta = function(lambda u, y: _zeta_derivative(1)(u), poles=True)
_zeta_derivative: Callable[[int], Any] = family(
    "zeta_derivative",
    lambda m, u, y: _zeta_derivative(m + 1)(u),
    "the derivative of order {} of zeta".format,
)
