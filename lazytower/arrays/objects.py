"""Real NumPy arrays whose entries are towers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np


class TowerArray(np.ndarray[Any, Any]):
    """An array of objects that NumPy's functions hand back to lazytower (protocols.py).

    Left alone, NumPy applies a function by calling a method, which plain numbers among the towers
    lack, and takes the imaginary part of any object to be 0.
    """

    @property  # type: ignore[misc]
    def real(self) -> Any:
        return np.real(self)

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        return np.imag(self)


def object_array(items: Sequence[Any], shape: tuple[int, ...]) -> Any:
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape)
