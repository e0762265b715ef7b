"""A piece of the graph as a straight-line program: run on other numbers, or swept backwards."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from operator import add, attrgetter, mul, sub, truediv
from typing import Any

from ...numbers.arithmetic import Number
from ...numbers.kinds import calculate
from ..plan.walk import force
from .node import (
    ADD,
    APPLY,
    DEFERRED,
    DIVIDE,
    INTEGRAL,
    MULTIPLY,
    NEGATE,
    OPERATORS,
    SUBTRACT,
    Node,
    closure,
)

POINTWISE = frozenset({*OPERATORS, NEGATE, APPLY})
_PLAIN = (float, int)
Numbers = dict[Node, Number]
Edges = Sequence[tuple[Node, Number]]


class NotPointwise(Exception):
    """The outputs depend on an input through a derivative, a shift or a thunk."""


def operator_slopes(op: int, a: Number, b: Number, y: Number) -> tuple[Number, Number]:
    """The derivatives of y = a op b by a and by b."""
    if op == MULTIPLY:
        return b, a
    if op == DIVIDE:
        return calculate(truediv, 1, b), calculate(truediv, calculate(sub, 0, y), b)
    return (1, 1) if op == ADD else (1, -1)


def partials(value: Callable[[Node], Number], active: Collection[Node], node: Node) -> Edges:
    """The derivative of a node by each of its active operands."""
    op, operands = node.op, node.operands
    if op == APPLY:
        wanted = [i for i, operand in enumerate(operands) if operand in active]
        slopes = node.detail.slopes([value(operand) for operand in operands], value(node), wanted)
        return [(operands[i], slope) for i, slope in zip(wanted, slopes, strict=True)]
    if op == NEGATE:
        return ((operands[0], -1),)
    a, b = operands
    if op < MULTIPLY:
        by_a, by_b = _OF_SUMS[op]
    else:
        by_a, by_b = operator_slopes(op, value(a), value(b), op == DIVIDE and value(node))
    if a not in active:
        return ((b, by_b),)
    return ((a, by_a), (b, by_b)) if b in active else ((a, by_a),)


_OF_SUMS = {op: operator_slopes(op, None, None, None) for op in (ADD, SUBTRACT)}


def weighted(weight: Number, number: Number) -> Number:
    """A factor of 1 is skipped, since multiplying a tower by it would build a node."""
    if type(weight) is int and weight == 1:
        return number
    return weight if type(number) is int and number == 1 else calculate(mul, weight, number)


def accumulate(totals: dict[Any, Number], key: Any, share: Number) -> None:
    totals[key] = calculate(add, totals[key], share) if key in totals else share


class Program:
    """`steps` are the nodes on a path from an input to an output, in the order they were made.

    `parameters` are their other operands.
    """

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Node], steps: list[Node]) -> None:
        self.inputs = inputs
        self.outputs = outputs
        self.steps = steps
        self.active = {*inputs, *steps}

    @staticmethod
    def between(inputs: Sequence[Node], outputs: Sequence[Node]) -> Program:
        """Thunks made after the inputs may hide a use of them, and are looked into."""
        first = min((node.serial for node in inputs), default=0)
        active = set(inputs)
        seen, steps = set(inputs), []
        others: list[Node] = []  # streams that vary, but not as steps of this program do
        stack = list(outputs)
        while stack:
            node = stack.pop()
            if node.degree and node not in seen:
                seen.add(node)
                if node.op in POINTWISE and node.serial > first:
                    steps.append(node)
                    stack += node.operands
                else:
                    others.append(node)
        steps.sort(key=attrgetter("serial"))
        if not others:
            return Program(inputs, outputs, steps)

        def look_into(node: Node) -> Sequence[Node]:
            if node.serial > first and node.op in (INTEGRAL, DEFERRED):
                force(node)
            return node.operands if node.serial > first else ()

        if not active.isdisjoint(closure(others, look_into)):
            raise NotPointwise
        for node in steps:
            if not active.isdisjoint(node.operands):
                active.add(node)
        return Program(inputs, outputs, [node for node in steps if node in active])

    @property
    def parameters(self) -> list[Node]:
        used = [*(operand for node in self.steps for operand in node.operands), *self.outputs]
        return [node for node in dict.fromkeys(used) if node not in self.active]

    def run(self, given: Numbers) -> Numbers:
        """The number at every node, from those at the inputs and parameters."""
        numbers = dict(given)
        for node in self.steps:
            args = [numbers[operand] for operand in node.operands]
            if node.op == APPLY:
                numbers[node] = node.detail(*args)
            elif node.op == NEGATE:
                numbers[node] = calculate(sub, 0, *args)
            else:
                numbers[node] = calculate(OPERATORS[node.op], *args)
        return numbers

    def pull_back(
        self, value: Callable[[Node], Number], seeds: Numbers, also: Collection[Node] = ()
    ) -> Numbers:
        """One reverse sweep: the derivative of Σ seed·output by the inputs, and by `also`."""
        active = {*self.active, *also} if also else self.active
        adjoints = dict(seeds)
        sweep_back(self.steps, partial(partials, value, active), adjoints)
        return adjoints


def sweep_back(steps: Sequence[Node], edges: Callable[[Node], Edges], adjoints: Numbers) -> None:
    """Hand each step's adjoint on to its operands, last step first."""
    take = adjoints.pop
    for node in reversed(steps):
        adjoint = take(node, None)
        if adjoint is None:
            continue
        is_float = type(adjoint) is float
        for operand, weight in edges(node):
            share = (
                weight * adjoint
                if is_float and type(weight) in _PLAIN
                else weighted(weight, adjoint)
            )
            if operand in adjoints:
                share = calculate(add, adjoints[operand], share)
            adjoints[operand] = share


def sweep_forward(steps: Sequence[Node], edges: Callable[[Node], Edges], tangents: Numbers) -> None:
    """Give each step the tangent that follows from those of its operands, if they have any."""
    for node in steps:
        for operand, weight in edges(node):
            if operand in tangents:
                accumulate(tangents, node, weighted(weight, tangents[operand]))
