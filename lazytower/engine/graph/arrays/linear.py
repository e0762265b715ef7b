"""Linear operations on arrays. Each acts on every term alike, and knows its transpose."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from ....numbers.arithmetic import Number
from ....numbers.kinds import admit
from ....numbers.nested import Lifted
from .. import operations as ops
from ..node import CONSTANT, VARYING, ZERO, Node
from ..streams import Streams
from .mixing import (
    Array,
    Mixing,
    Place,
    Shape,
    Transpose,
    degree_of,
    numbered,
    report_underflow,
    shape_of,
    size_of,
    total_of,
    valuation_of,
    whole_term,
)


class Linear(Mixing):
    rounds = True

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        terms = [whole_term(u, k, streams) for u in node.operands]
        if not self.rounds:
            return self.compute(*terms)
        jittered = streams.arithmetic.jittered
        is_fresh = k and type(node.operands[0].op) is ops.Apply  # its entries were just jittered
        return jittered(self.compute(*terms if is_fresh else map(jittered, terms)))

    def bounds(self, operands: Sequence[Node]) -> tuple[int, int]:
        return min(map(valuation_of, operands)), max(map(degree_of, operands))

    def single(self, node: Node, place: int, entries: Sequence[Node]) -> Node:
        return total_of(entries)

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        def has_any(below: int) -> Array:
            pairs = zip(node.operands, levels, strict=True)
            return self.on_arrays(*(np.full(shape_of(u.value), v < below, float) for u, v in pairs))

        return np.where(has_any(CONSTANT), VARYING, np.where(has_any(ZERO), CONSTANT, ZERO))

    def scale(self, node: Node) -> float:
        return float(np.max(abs(node.operands[0].value), initial=0)) if self.rounds else 0


def strided(array: Array, places: Array) -> Array:
    """The same view of a contiguous array as `places` is of a `numbered` one."""
    width = array.itemsize
    strides = [stride // places.itemsize * width for stride in places.strides]
    if array.dtype == object:
        return np.lib.stride_tricks.as_strided(array[places.item(0) :], places.shape, strides)
    return np.ndarray(places.shape, array.dtype, array, places.item(0) * width, strides)


@dataclass(slots=True, eq=False)
class Gather(Linear):
    """All that only moves entries. `places` count through the operands, laid end to end."""

    places: Array
    is_view: bool = False  # by strides, of one operand, and no entry twice
    rounds = False

    def on_arrays(self, *arrays: Array) -> Array:
        if self.is_view:
            return strided(np.ascontiguousarray(arrays[0]), self.places)
        flat = [np.ravel(a if hasattr(a, "dtype") else a + 0.0) for a in arrays]
        return (flat[0] if len(flat) == 1 else np.concatenate(flat)).take(self.places)

    def transpose(self, node: Node, operand: int) -> Transpose:
        start = sum(map(size_of, node.operands[:operand]))
        shape = shape_of(node.operands[operand].value)
        if self.is_view:
            return Scatter(self.places, shape, is_view=True).compute
        places = self.places - start
        places = np.where((places < 0) | (places >= math.prod(shape)), math.prod(shape), places)
        return Scatter(places, shape).compute

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        place = self.places.item(place)
        for operand in node.operands:
            if place < (size := size_of(operand)):
                break
            place -= size
        return [(operand, place)]

    def work(self, node: Node) -> float:
        return self.places.size


def rearranged(number: Number, view: Callable[[Array], Array]) -> Number:
    """An array, or a tower of them, in another shape or with its axes in another order."""
    if isinstance(number, Lifted):
        places = view(numbered(shape_of(number)))
        return Gather(places, is_view=places.size > 0).compute(number)
    return view(np.asarray(number))


def reshaped(number: Number, shape: Shape) -> Number:
    return number if shape_of(number) == shape else rearranged(number, lambda a: a.reshape(shape))


@dataclass(slots=True, eq=False)
class Scatter(Linear):
    """Adds each entry to its place in an array of zeros. The place past the end drops it."""

    places: Array
    shape: Shape
    is_view: bool = False

    def on_arrays(self, *arrays: Array) -> Array:
        array, size = np.asarray(arrays[0]), math.prod(self.shape)
        if self.is_view:
            strided(out := np.zeros(self.shape, array.dtype), self.places)[...] = array
            return out
        np.add.at(out := np.zeros(size + 1, array.dtype), self.places.ravel(), array.ravel())
        return out[:size].reshape(self.shape)

    def transpose(self, node: Node, operand: int) -> Transpose:
        gather = Gather(self.places, self.is_view)
        return gather.compute if self.is_view else lambda adjoint: gather.compute(adjoint, 0.0)

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        return [(node.operands[0], i) for i in np.flatnonzero(self.places == place).tolist()]


@dataclass(slots=True, eq=False)
class Total(Linear):
    """Sums over the axes that broadcasting from `shape` would add or stretch."""

    shape: Shape

    def _axes(self, whole: Shape) -> Shape:
        padded = (-1,) * (len(whole) - len(self.shape)) + self.shape
        return tuple([axis for axis, length in enumerate(whole) if padded[axis] != length])

    def on_arrays(self, *arrays: Array) -> Array:
        (array,) = arrays
        if not self.shape:
            return np.add.reduce(array, None)
        return np.add.reduce(array, self._axes(array.shape), keepdims=True).reshape(self.shape)

    def transpose(self, node: Node, operand: int) -> Transpose:
        return Broadcast(shape_of(node.operands[0].value)).compute

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        whole = shape_of((u := node.operands[0]).value)
        index: list[Any] = [0] * (len(whole) - len(self.shape))
        index += np.unravel_index(place, self.shape)
        for axis in self._axes(whole):
            index[axis] = slice(None)
        return [(u, i) for i in np.ravel(numbered(whole)[tuple(index)]).tolist()]


def place_in(shape: Shape, whole: Shape, place: int) -> int:
    """Where an entry comes from, if an array of this shape was broadcast to the whole."""
    if shape == whole:
        return place
    found, stride = 0, 1
    for length, full in zip(shape[::-1], whole[::-1], strict=False):
        place, index = divmod(place, full)
        found, stride = found + index % length * stride, stride * length
    return found


@dataclass(slots=True, eq=False)
class Broadcast(Linear):
    shape: Shape
    rounds = False

    def on_arrays(self, *arrays: Array) -> Array:
        array = np.asarray(arrays[0])
        (whole := np.empty(self.shape, array.dtype))[...] = array
        return whole

    def transpose(self, node: Node, operand: int) -> Transpose:
        return Total(shape_of(node.operands[0].value)).compute

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        (u,) = node.operands
        return [(u, place_in(shape_of(u.value), self.shape, place))]


@dataclass(slots=True, eq=False)
class RunningTotal(Linear):
    """Along the last axis, from its start if the `step` is 1 and from its end if that is -1."""

    step: int

    def on_arrays(self, *arrays: Array) -> Array:
        return np.cumsum(arrays[0][..., :: self.step], axis=-1)[..., :: self.step]

    def transpose(self, node: Node, operand: int) -> Transpose:
        return RunningTotal(-self.step).compute

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        length, before = shape_of(node.value)[-1], place - self.step
        earlier = [(node, before)] if before // length == place // length else []
        return [*earlier, (node.operands[0], place)]


class ByMatrix(Linear):
    """A constant matrix, which is never written out, times the vectors along the last axis."""

    def row(self, i: int) -> tuple[Sequence[int], Sequence[Number]]:
        """Its columns that are not zero, and the entries in them."""
        raise NotImplementedError

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        return VARYING

    def on_objects(self, array: Array, length: int) -> Array:
        out = np.zeros((*array.shape[:-1], length), dtype=object)
        for *others, i in np.ndindex(out.shape):
            vector = array[tuple(others)]
            products = [vector[j] * weight for j, weight in zip(*self.row(i), strict=True)]
            out[(*others, i)] = reduce(add, products) if products else 0
        return out

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        (u,), (vector, i) = node.operands, divmod(place, shape_of(node.value)[-1])
        return [(u, vector * shape_of(u.value)[-1] + j) for j in self.row(i)[0]]

    def single(self, node: Node, place: int, entries: Sequence[Node]) -> Node:
        _, weights = self.row(place % shape_of(node.value)[-1])
        return total_of(
            list(map(ops.multiply, entries, (ops.constant(*admit(w)) for w in weights)))
        )


@dataclass(slots=True, eq=False)
class Sparse(ByMatrix):
    matrix: Any  # SciPy's, by rows

    def on_arrays(self, *arrays: Array) -> Array:
        (array,), (rows, columns) = arrays, self.matrix.shape
        if array.dtype == object:
            return self.on_objects(array, rows)
        report_underflow(self.matrix.data, array)
        return (self.matrix @ array.reshape(-1, columns).T).T.reshape(*array.shape[:-1], rows)

    def transpose(self, node: Node, operand: int) -> Transpose:
        return Sparse(self.matrix.T.tocsr()).compute

    def row(self, i: int) -> tuple[Sequence[int], Sequence[Number]]:
        part = slice(*self.matrix.indptr[i : i + 2])
        return self.matrix.indices[part].tolist(), self.matrix.data[part].tolist()

    def work(self, node: Node) -> float:
        return size_of(node) / max(self.matrix.shape[0], 1) * self.matrix.nnz


@dataclass(slots=True, eq=False)
class Fourier(ByMatrix):
    """The discrete transform, unscaled. `root(j, n)` is exp(2πij/n), as an exact constant."""

    length: int
    sign: int
    root: Callable[[int, int], Number]

    def on_arrays(self, *arrays: Array) -> Array:
        (array,) = arrays
        if array.dtype == object:
            return self.on_objects(array, self.length)
        return np.fft.fft(array) if self.sign < 0 else np.fft.ifft(array, norm="forward")

    def transpose(self, node: Node, operand: int) -> Transpose:
        return self.compute

    def row(self, i: int) -> tuple[Sequence[int], Sequence[Number]]:
        n = self.length
        return range(n), [self.root(self.sign * i * j % n, n) for j in range(n)]

    def work(self, node: Node) -> float:
        return size_of(node) * self.length
