"""The Taylor polynomial at a point."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

import numpy as np

from ...engine.graph.node import Demands, Node, Operation
from ...engine.graph.streams import Streams
from ...engine.read import read
from ...errors import warn
from ...numbers.arithmetic import Arithmetic, Constant, Number, join
from ...numbers.exact import is_rational
from ...numbers.kinds import common_arithmetic
from ...numbers.points import ARRAY
from .indices import Indices

_MOST_CANCELLED = 32  # by which errors within the guard's tolerance stay within its promise
_TINY = 1e-280  # above it, what has underflowed does not count


@dataclass(slots=True, eq=False)
class Value(Operation):
    """A constant: Σ c·(x - x0)^index, where the operand is the table of the c."""

    indices: Indices
    x: Sequence[Number]
    x0: Sequence[Number]

    def of(self, *operands: Node) -> Node:
        arithmetic = join(operands[0].arithmetic, common_arithmetic(*self.x))
        return Node(self, operands, None, arithmetic, 0, 0)

    def demands(self, node: Node, k: int) -> Demands:
        return ((node.operands[0], self.indices.count - 1),)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        table = node.operands[0].terms(streams.arithmetic)[: self.indices.count]
        return streams.arithmetic.dot(table, self.monomials(streams.arithmetic))

    def inputs(self, node: Node) -> Sequence[Number]:
        return self.x

    def monomials(self, arithmetic: Arithmetic) -> list[Number]:
        enter, order = arithmetic.enter, self.indices.order
        steps = [enter(a) - enter(b) for a, b in zip(self.x, self.x0, strict=True)]
        powers = [list(accumulate([step] * order, mul)) for step in steps]
        factors = (
            (row[k - 1] for row, k in zip(powers, index, strict=True) if k)
            for index in self.indices.listed
        )
        return [math.prod(each, start=enter(1)) for each in factors]


def _is_rounded_by_floats(x: Number) -> bool:
    return isinstance(x, Constant) or (is_rational(x) and float(x) != x)


def summed(
    value: Value, coefficients: Sequence[Number], table: Callable[[], Node], check: bool | None
) -> Number:
    """Where rounded numbers cancel, the sum is left to the guard, with the `table` unrounded."""
    arithmetic = common_arithmetic(*value.x, *value.x0, *coefficients)
    if hasattr(arithmetic, "bits"):  # which the coefficients may not have
        return read(value.of(table()), range(1), False)[0]

    def by_terms() -> tuple[Number, Number]:
        terms, monomials = list(map(arithmetic.enter, coefficients)), value.monomials(arithmetic)
        total = arithmetic.leave(arithmetic.dot(terms, monomials))
        if check is False or not (arithmetic.rounds or arithmetic is ARRAY):
            return total, False
        size = arithmetic.dot(list(map(abs, terms)), list(map(abs, monomials)))
        is_right = (size < _MOST_CANCELLED * abs(total)) & (_TINY < size)
        for ends in zip(value.x, value.x0, strict=True):
            if any(map(_is_rounded_by_floats, ends)):
                a, b = map(arithmetic.enter, ends)
                is_right = is_right & (abs(b) < _MOST_CANCELLED * abs(a - b))
        return total, np.logical_not(is_right)

    total, is_doubtful = arithmetic.run(by_terms)
    if arithmetic is not ARRAY:
        return read(value.of(table()), range(1), False)[0] if is_doubtful else total
    shape, unrounded = np.broadcast_shapes(*map(np.shape, value.x)), None
    total = np.array(np.broadcast_to(total, shape))
    for place in map(tuple, np.argwhere(np.broadcast_to(is_doubtful, shape))):
        x = [np.broadcast_to(a, shape)[place].item() if np.ndim(a) else a for a in value.x]
        if np.isfinite(ARRAY.convert(np.array(x))).all():
            unrounded = unrounded or table()
            (total[place],) = read(Value(value.indices, x, value.x0).of(unrounded), range(1), False)
    if not np.isfinite(total).all():
        warn(
            "the sum is inf or NaN at some points: a coordinate is, or it overflows", RuntimeWarning
        )
    return total
