"""What the operations that mix entries have in common.

Operators and functions act entry by entry, so on arrays they are the nodes that they always are.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import reduce
from operator import attrgetter
from typing import Any

import numpy as np

from ....numbers.arithmetic import Number
from ....numbers.exact import EXACT
from ....numbers.kinds import arithmetic_of, innermost
from ....numbers.nested import Lifted
from ....numbers.points import ARRAY
from .. import operations as ops
from ..node import ENDLESS, Node, Operation
from ..streams import Streams

Array = Any
Shape = tuple[int, ...]
Place = tuple[Node, int]  # an entry of an array, counted in C order
Transpose = Callable[[Number], Number]  # from a node's adjoint, an operand's share of it
_IN_NUMPY = (np.ndarray, np.generic)
value_of, valuation_of, degree_of = map(attrgetter, ("value", "valuation", "degree"))


def shape_of(number: Number) -> Shape:
    return getattr(innermost(number) if isinstance(number, Lifted) else number, "shape", ())


def size_of(node: Node) -> int:
    return math.prod(shape_of(node.value))


def is_held_in_array(number: Number) -> bool:
    return isinstance(innermost(number), _IN_NUMPY)


def is_array(node: Node) -> bool:
    return node.arithmetic is ARRAY or is_held_in_array(node.value)


def numbered(shape: Shape) -> Array:
    """The place of each entry."""
    return np.arange(math.prod(shape)).reshape(shape)


def whole_term(u: Node, k: int, streams: Streams) -> Array:
    """A term that is the same at every entry is kept as one number."""
    term, shape = streams.term(u, k), shape_of(u.value)
    return streams.arithmetic.spread(term, shape)  # type: ignore[attr-defined]


def report_underflow(a: Array, b: Array) -> None:
    """For a routine that multiplies these with no word to NumPy, if the guard is listening."""
    if np.geterr()["under"] == "call" and object not in (a.dtype, b.dtype):
        np.multiply(*(np.min(abs(x), where=x != 0, initial=1) for x in (a, b)))


def total_of(nodes: Sequence[Node]) -> Node:
    present = [node for node in nodes if not node.is_null]
    return reduce(ops.add, present or nodes[:1] or [ops.constant(0, EXACT)])


def is_zero_at(node: Node, places: Array) -> Array:
    """Where a constant array is zero, so that its products there need not be made."""
    is_given = type(node.op) is ops.Polynomial and not node.degree and node.arithmetic is ARRAY
    return np.reshape(node.value, -1)[places] == 0 if is_given else np.zeros(len(places), bool)


class Mixing(Operation):
    """`on_arrays` defines the value. `reads` and `single` define one entry by single streams."""

    def on_arrays(self, *arrays: Array) -> Array:
        """On arrays of floats, or of objects with Python's operators."""
        raise NotImplementedError

    def swept_operands(self, node: Node) -> Sequence[Node]:
        return node.operands

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        raise NotImplementedError

    def single(self, node: Node, place: int, entries: Sequence[Node]) -> Node:
        """The stream of one entry, from those of the entries that it `reads`."""
        raise NotImplementedError

    def work(self, node: Node) -> float:
        """About how many single streams all of its entries would take."""
        return sum(map(size_of, node.operands))

    def scale(self, node: Node) -> float:
        """The size of what may have cancelled in an entry of the value."""
        return 0

    def bounds(self, operands: Sequence[Node]) -> tuple[int, int]:
        return 0, ENDLESS if any(map(degree_of, operands)) else 0

    def compute(self, *numbers: Number) -> Number:
        for number in numbers:
            if isinstance(number, Lifted):
                return number._build(self, numbers)
        return self.on_arrays(*numbers)

    def of(self, *operands: Node) -> Node:
        value = ARRAY.run(self.compute, *map(value_of, operands))
        arithmetic = ARRAY if isinstance(value, _IN_NUMPY) else arithmetic_of(value)
        return Node(self, operands, value, arithmetic, *self.bounds(operands))


def work_of(node: Node) -> float:
    return node.op.work(node) if isinstance(node.op, Mixing) else size_of(node)
