"""A piece of the graph as a straight-line program: run on other numbers, or swept backwards."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from operator import add, attrgetter, mul, sub, truediv

from ..numbers.arithmetic import Number
from ..numbers.kinds import calculate
from .graph import (
    ADD,
    APPLY,
    DEFERRED,
    INTEGRAL,
    MULTIPLY,
    NEGATE,
    OPERATORS,
    SUBTRACT,
    Node,
    closure,
)
from .plan import force

POINTWISE = frozenset({*OPERATORS, NEGATE, APPLY})
Numbers = dict[Node, Number]
Edges = list[tuple[Node, Number]]


class NotPointwise(Exception):
    """The outputs depend on an input through a derivative, a shift or a thunk."""


def operator_slope(op: int, place: int, a: Number, b: Number, y: Number) -> Number:
    """The derivative of y = a op b by a (place 0) or by b (place 1)."""
    if op == MULTIPLY:
        return a if place else b
    if op in (ADD, SUBTRACT):
        return -1 if place and op == SUBTRACT else 1
    return calculate(truediv, calculate(sub, 0, y) if place else 1, b)


def partials(node: Node, value: Callable[[Node], Number], active: Collection[Node]) -> Edges:
    """The derivative of a node by each of its active operands."""
    op, operands = node.op, node.operands
    if op == APPLY:
        wanted = [i for i, operand in enumerate(operands) if operand in active]
        slopes = node.detail.slopes([value(operand) for operand in operands], value(node), wanted)
        return [(operands[i], slope) for i, slope in zip(wanted, slopes, strict=True)]
    if op == NEGATE:
        return [(operands[0], -1)]
    a, b = operands
    x, y, z = value(a), value(b), value(node)
    edges = [(a, operator_slope(op, 0, x, y, z))] if a in active else []
    if b in active:
        edges.append((b, operator_slope(op, 1, x, y, z)))
    return edges


def weighted(weight: Number, number: Number) -> Number:
    if type(number) is float and type(weight) in (float, int):
        return weight * number
    if type(weight) is int and weight == 1:
        return number
    return weight if type(number) is int and number == 1 else calculate(mul, weight, number)


def accumulate(totals: Numbers, node: Node, share: Number) -> None:
    totals[node] = calculate(add, totals[node], share) if node in totals else share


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
        seen, stack = set(outputs), list(outputs)
        late: list[Node] = []
        while stack:
            node = stack.pop()
            if node.serial < first:
                continue
            if node.op not in POINTWISE:
                if node.op in (INTEGRAL, DEFERRED):
                    force(node)
                late += node.operands
            for operand in node.operands:
                if operand not in seen:
                    seen.add(operand)
                    stack.append(operand)
        active, steps = set(inputs), []
        if late and not active.isdisjoint(closure(late, attrgetter("operands"))):
            raise NotPointwise
        for node in sorted(seen, key=attrgetter("serial")):
            if not active.isdisjoint(node.operands):
                active.add(node)
                steps.append(node)
        return Program(inputs, outputs, steps)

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
        sweep_back(self.steps, lambda node: partials(node, value, active), adjoints)
        return adjoints


def sweep_back(steps: Sequence[Node], edges: Callable[[Node], Edges], adjoints: Numbers) -> None:
    """Hand each step's adjoint on to its operands, last step first."""
    for node in reversed(steps):
        if node in adjoints:
            adjoint = adjoints.pop(node)
            for operand, weight in edges(node):
                accumulate(adjoints, operand, weighted(weight, adjoint))


def sweep_forward(steps: Sequence[Node], edges: Callable[[Node], Edges], tangents: Numbers) -> None:
    """Give each step the tangent that follows from those of its operands, if they have any."""
    for node in steps:
        for operand, weight in edges(node):
            if operand in tangents:
                accumulate(tangents, node, weighted(weight, tangents[operand]))
