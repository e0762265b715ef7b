"""The array of towers that a function of several unknowns is given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..numbers.points import unmasked
from .protocols import PARTS, UFUNCS, holds_objects


def _unwrapped(thing: Any) -> Any:
    if isinstance(thing, tuple):
        return tuple(map(_unwrapped, thing))
    return thing.view(np.ndarray) if isinstance(thing, TowerArray) else unmasked(thing)


def _wrapped(thing: Any) -> Any:
    if not holds_objects(thing):
        return thing
    return thing.view(TowerArray) if thing.ndim else thing.item()


class TowerArray(np.ndarray[Any, Any]):
    """An array of objects, less NumPy's two faults with those.

    It applies a function by calling a method, which plain numbers among the towers lack, and it
    takes the imaginary part of any object to be 0.
    """

    @staticmethod
    def of(items: Sequence[Any], shape: tuple[int, ...]) -> Any:
        return np.fromiter(items, dtype=object, count=len(items)).reshape(shape).view(TowerArray)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if method == "__call__" and not options and ufunc.__name__ in UFUNCS:
            return _wrapped(UFUNCS[ufunc.__name__](*_unwrapped(inputs)))
        options = {name: _unwrapped(option) for name, option in options.items()}
        return _wrapped(getattr(ufunc, method)(*_unwrapped(inputs), **options))

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function in PARTS:
            return _wrapped(PARTS[function](*_unwrapped(args), **options))
        return _wrapped(super().__array_function__(function, types, unmasked(args), options))

    @property  # type: ignore[misc]
    def real(self) -> Any:
        return np.frompyfunc(lambda item: item.real, 1, 1)(self)

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        return np.frompyfunc(lambda item: item.imag, 1, 1)(self)
