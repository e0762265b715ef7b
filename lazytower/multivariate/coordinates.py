"""The points, seeds and results of functions of several variables."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..arrays.objects import TowerArray
from ..calculus.results import as_array
from ..errors import warn
from ..numbers.arithmetic import Arithmetic, Number, join
from ..numbers.exact import EXACT, is_rational
from ..numbers.nested import Nested
from ..numbers.points import ARRAY, unmasked
from ..operators import boxed
from ..tower import admit_point, admit_value

Shape = tuple[int, ...]


class Vector(NamedTuple):
    """Numbers in a flat list, and the shape that they came in: () for a single one."""

    items: list[Any]
    shape: Shape

    def shaped(self, items: Sequence[Any]) -> Any:
        """Other objects in the same shape, as an array that NumPy code can compute with."""
        return TowerArray.of(items, self.shape)


def vector_of(thing: Any) -> Vector:
    if not isinstance(thing, list | tuple | range) and not hasattr(thing, "__array__"):
        return Vector([thing], ())
    unmasked(thing)
    array = np.array(thing, dtype=object) if isinstance(thing, Sequence) else boxed(thing)
    return Vector(array.ravel().tolist(), array.shape)


class Point(NamedTuple):
    vector: Vector
    arithmetic: Arithmetic

    def result(self, numbers: Sequence[Number], shape: Shape) -> Any:
        """Derivatives as an array, or one number, of the point's type at least."""
        numbers = [self.arithmetic.convert(n) if is_rational(n) else n for n in numbers]
        array = as_array(numbers, shape)
        if array.dtype != object and not np.isfinite(array).all():
            warn("some results are inf or NaN: a value or a slope overflowed")
        return array if shape else array.item()


def point_of(x: Any) -> Point:
    """Coordinates of mixed types are all brought to the widest."""
    vector = vector_of(x)
    if not vector.shape:
        raise TypeError(
            f"x must be a sequence of coordinates, not {type(x).__name__}; "
            "for a function of one number use lt.derivative"
        )
    admitted = [admit_point(item) for item in vector.items]
    arithmetic = reduce(join, (found for _, found in admitted), EXACT)
    if arithmetic is ARRAY:
        raise TypeError("each coordinate of x must be one number")
    items = [item for item, _ in admitted]
    if not isinstance(arithmetic, Nested):
        items = list(map(arithmetic.convert, items))
    return Point(Vector(items, vector.shape), arithmetic)


def seed_of(seed: Any, name: str, size: int, of_what: str) -> list[Number]:
    items = vector_of(seed).items
    if len(items) != size:
        raise ValueError(f"{name} has {len(items)} entries, but {of_what} has {size}")
    return [admit_value(item, f"an entry of {name}")[0] for item in items]
