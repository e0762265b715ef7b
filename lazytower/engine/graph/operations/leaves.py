"""Streams whose terms are given: all at once, or one by one by the user's code."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ....errors import CircularDefinitionError, FloatOnlyError
from ....numbers.arithmetic import Arithmetic, Number, join
from ....numbers.exact import EXACT
from ....numbers.kinds import admit, common_arithmetic
from ....numbers.nested import Nested
from ....numbers.replays import Replay, rounding_error
from ..node import CONSTANT, ENDLESS, VARYING, ZERO, Copying, Node, Operation
from ..streams import Streams
from ..thunks import run_user_code
from ..variables import Variable


@dataclass(slots=True, eq=False)
class Polynomial(Operation):
    coefficients: tuple[Number, ...]

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        return streams.arithmetic.enter(self.coefficients[k])

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        if isinstance(node.arithmetic, Nested):  # it varies with an outer variable
            return VARYING
        level = np.where(self.coefficients[0] == 0, ZERO, CONSTANT)
        for coefficient in self.coefficients[1:]:
            level = np.where(coefficient == 0, level, VARYING)
        return level

    def inputs(self, node: Node) -> Sequence[Number]:
        return self.coefficients

    def copy(self, node: Node, copier: Copying) -> Node:
        coefficients = list(map(copier.number, self.coefficients))
        return polynomial(coefficients, common_arithmetic(*coefficients))

    def signature(self, key: Callable[[Number], Hashable]) -> Hashable:
        return tuple(map(key, self.coefficients))


def constant(value: Number, arithmetic: Arithmetic) -> Node:
    valuation = ENDLESS if arithmetic.is_plainly_zero(value) else 0
    return Node(Polynomial((value,)), (), value, arithmetic, valuation, 0)


def polynomial(coefficients: Sequence[Number], arithmetic: Arithmetic) -> Node:
    present = [k for k, c in enumerate(coefficients) if not arithmetic.is_plainly_zero(c)]
    value = arithmetic.convert(coefficients[0] if coefficients else 0)
    if not present:
        return constant(value, arithmetic)
    op = Polynomial(tuple(coefficients[: present[-1] + 1]))
    return Node(op, (), value, arithmetic, present[0], present[-1])


def coordinate(point: Number, arithmetic: Arithmetic, variable: Variable | None) -> Node:
    """The stream of the variable itself."""
    valuation = 1 if arithmetic.is_plainly_zero(point) else 0
    node = Node(Polynomial((point, 1)), (), point, arithmetic, valuation, 1)
    node.variable = variable
    return node


def is_coordinate(node: Node) -> bool:
    return isinstance(node.op, Polynomial) and node.variable is not None


@dataclass(slots=True, eq=False)
class Source(Operation):
    """Terms from a function of the index, each asked for once and in order."""

    produce: Callable[[int], Number]
    rounds: bool = False  # whether its floats are rounded results, rather than inputs
    items: list[Number] = field(default_factory=list)
    arithmetics: list[Arithmetic] = field(default_factory=list)  # of each item and those before it
    running: int | None = field(default=None, init=False)  # as a thunk's

    def of(self, *operands: Node) -> Node:
        return Node(self, (), None, EXACT)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        item, arithmetic = self.items[k], streams.arithmetic
        if not (
            self.rounds and isinstance(item, float | complex) and isinstance(arithmetic, Replay)
        ):
            return arithmetic.enter(item)
        if arithmetic.jitter is None:
            raise FloatOnlyError("Series.map gives rounded floats; operators and functions do not")
        return arithmetic.enter(item) + rounding_error(item, str(k), arithmetic.jitter)

    def open(self, node: Node, k: int, arithmetic: Arithmetic, may_run: bool) -> Arithmetic | None:
        return self._pull(k) if may_run or k < len(self.arithmetics) else None

    def _pull(self, k: int) -> Arithmetic:
        while (index := len(self.arithmetics)) <= k:
            if self.running == os.getpid():
                raise CircularDefinitionError(
                    f"circular definition: the term of order {index} is needed to produce itself"
                )
            try:
                self.running = os.getpid()
                if len(self.items) == index:
                    run_user_code(self.produce, self.items, index)
                self.items[index], arithmetic = admit(self.items[index], f"coefficient {index}")
            except TypeError:  # no number, so it is asked for again
                del self.items[index:]
                raise
            finally:
                self.running = None
            self.arithmetics.append(join(self.arithmetics[-1] if index else EXACT, arithmetic))
        return self.arithmetics[k]

    def inputs(self, node: Node) -> Sequence[Number]:
        return self.items[: len(self.arithmetics)]

    def copy(self, node: Node, copier: Copying) -> Node:
        return Source(lambda k: self._pull(k) and copier.number(self.items[k])).of()


def unknown(value: Number, arithmetic: Arithmetic, later: Callable[[int], Number]) -> Node:
    """A stream with a value, whose `later` terms may be refused: an input of a gradient, say."""
    return Node(Source(later, False, [value], [arithmetic]), (), value, arithmetic)
