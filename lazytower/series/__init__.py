"""Lazy power series and Laurent series, and the expansions that are built from them."""

from .expand import expand
from .lambert import lambert_w
from .saddle import saddle_point, stirling
from .series import Series
from .wkb import wkb

__all__ = ["Series", "expand", "lambert_w", "saddle_point", "stirling", "wkb"]
