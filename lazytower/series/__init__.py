"""Lazy series in whole or fractional powers, and the expansions that are built from them.

>>> lt.series.Series([1, 1]) ** 2
1 + 2*z + z^2
"""

from .expand import expand
from .lambert import lambert_w
from .saddle import saddle_point, stirling
from .series import Series
from .wkb import wkb

__all__ = ["Series", "expand", "lambert_w", "saddle_point", "stirling", "wkb"]


def __dir__() -> list[str]:
    """Completion offers the public names, and not the modules that define them."""
    return [*__all__, *(name for name in globals() if name.startswith("__"))]
