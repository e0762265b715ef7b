"""Products that sum over entries. Their terms are Σ a[j]·b[k-j], as those of any product are."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial, reduce

import numpy as np

from ....numbers.arithmetic import Number
from .. import operations as ops
from ..node import ENDLESS, Node
from ..streams import Streams
from .linear import Total, place_in, rearranged, reshaped
from .mixing import (
    Array,
    Mixing,
    Place,
    Shape,
    Transpose,
    is_zero_at,
    report_underflow,
    shape_of,
    size_of,
    total_of,
    whole_term,
)


class Bilinear(Mixing):
    def pairs(self, node: Node, place: int) -> tuple[Array, Array]:
        """The places in each operand whose products make up this entry."""
        raise NotImplementedError

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        (a, b), arithmetic = node.operands, streams.arithmetic
        is_smaller = size_of(a) < size_of(b)

        def product(j: int) -> Array:
            x, y = whole_term(a, j, streams), whole_term(b, k - j, streams)
            x, y = (arithmetic.jittered(x), y) if is_smaller else (x, arithmetic.jittered(y))
            return arithmetic.jittered(self.compute(x, y))

        first, last = max(a.valuation, k - b.degree), min(a.degree, k - b.valuation)
        return reduce(arithmetic.add, map(product, range(first, last + 1)), streams.zero)

    def bounds(self, operands: Sequence[Node]) -> tuple[int, int]:
        a, b = operands
        return min(a.valuation + b.valuation, ENDLESS), min(a.degree + b.degree, ENDLESS)

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        (a, b), (left, right) = node.operands, self.pairs(node, place)
        counts = ~(is_zero_at(a, left) | is_zero_at(b, right))
        return [(a, i) for i in left[counts].tolist()] + [(b, j) for j in right[counts].tolist()]

    def single(self, node: Node, place: int, entries: Sequence[Node]) -> Node:
        half = len(entries) // 2
        return total_of(list(map(ops.multiply, entries[:half], entries[half:])))

    def work(self, node: Node) -> float:
        return size_of(node) and 2 * size_of(node) * len(self.pairs(node, 0)[0])

    def scale(self, node: Node) -> float:
        return math.prod(float(np.max(abs(u.value), initial=0)) for u in node.operands)


def _as_matrices(node: Node) -> tuple[Shape, Shape, Shape]:
    """The shapes of both factors and of the product, with a vector as a row or a column."""
    a, b = (shape_of(u.value) for u in node.operands)
    a, b = a if len(a) > 1 else (1, *a), b if len(b) > 1 else (*b, 1)
    batch = np.broadcast_shapes(a[:-2], b[:-2]) if len(a) + len(b) > 4 else ()
    return a, b, (*batch, a[-2], b[-1])


class MatMul(Bilinear):
    def on_arrays(self, *arrays: Array) -> Array:
        return np.matmul(*arrays)

    def transpose(self, node: Node, operand: int) -> Transpose:
        own, other = node.operands[operand].value, node.operands[1 - operand].value
        if len(shape_of(own)) == 1 and len(shape_of(other)) == 2:
            if operand:
                return lambda adjoint: self.compute(adjoint, other)
            return partial(self.compute, other)
        *shapes, product = _as_matrices(node)
        turned = rearranged(other, lambda x: x.reshape(shapes[1 - operand]).swapaxes(-1, -2))

        def share(adjoint: Number) -> Number:
            adjoint = reshaped(adjoint, product)
            found = self.compute(turned, adjoint) if operand else self.compute(adjoint, turned)
            if shape_of(found) != shapes[operand]:
                found = Total(shapes[operand]).compute(found)
            return reshaped(found, shape_of(own))

        return share

    def pairs(self, node: Node, place: int) -> tuple[Array, Array]:
        a, b, (*batch, rows, columns) = _as_matrices(node)
        (matrix, row), column = divmod(place // columns, rows), place % columns
        left, right = (place_in(shape[:-2], tuple(batch), matrix) for shape in (a, b))
        inner = np.arange(a[-1])
        return (left * rows + row) * a[-1] + inner, (right * a[-1] + inner) * columns + column


class Convolve(Bilinear):
    """The full convolution of two vectors."""

    def on_arrays(self, *arrays: Array) -> Array:
        report_underflow(*arrays)
        return np.convolve(*arrays)

    def transpose(self, node: Node, operand: int) -> Transpose:
        own, other = node.operands[operand], node.operands[1 - operand]
        backwards = rearranged(other.value, lambda x: x[::-1])
        middle = slice(size_of(other) - 1, size_of(other) - 1 + size_of(own))
        return lambda adjoint: rearranged(self.compute(adjoint, backwards), lambda x: x[middle])

    def pairs(self, node: Node, place: int) -> tuple[Array, Array]:
        a, b = map(size_of, node.operands)
        left = np.arange(max(place - b + 1, 0), min(place + 1, a))
        return left, place - left

    def work(self, node: Node) -> float:
        return 2 * math.prod(map(size_of, node.operands))


MATMUL, CONVOLVE = MatMul(), Convolve()
