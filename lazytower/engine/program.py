"""A piece of the graph as a straight-line program: run on other numbers, or swept backwards."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from operator import add, mul, sub, truediv

from ..numbers.arithmetic import Number
from ..numbers.kinds import calculate
from .graph import ADD, APPLY, DIVIDE, MULTIPLY, NEGATE, OPERATORS, SUBTRACT, Node, closure
from .plan import force

POINTWISE = frozenset({*OPERATORS, NEGATE, APPLY})
Numbers = dict[Node, Number]


class NotPointwise(Exception):
    """The outputs depend on an input through a derivative, a shift or a thunk."""


def partials(
    node: Node, value: Callable[[Node], Number], active: Collection[Node]
) -> list[tuple[Node, Number]]:
    """The derivative of a node by each of its active operands."""
    op, operands = node.op, node.operands
    if op == APPLY:
        wanted = [i for i, operand in enumerate(operands) if operand in active]
        slopes = node.detail.slopes([value(operand) for operand in operands], value(node), wanted)
        return [(operands[i], slope) for i, slope in zip(wanted, slopes, strict=True)]
    if op == NEGATE:
        return [(operands[0], -1)]
    a, b = operands
    found = []
    if a in active:
        if op == DIVIDE:
            found.append((a, calculate(truediv, 1, value(b))))
        else:
            found.append((a, value(b) if op == MULTIPLY else 1))
    if b in active:
        if op == DIVIDE:
            found.append((b, calculate(truediv, calculate(sub, 0, value(node)), value(b))))
        else:
            found.append((b, value(a) if op == MULTIPLY else 1 if op == ADD else -1))
    return found


def _weighted(weight: Number, number: Number) -> Number:
    if type(weight) is int and weight == 1:
        return number
    return weight if type(number) is int and number == 1 else calculate(mul, weight, number)


class Program:
    """`steps` are the nodes on a path from an input to an output, each after its operands.

    `parameters` are their other operands.
    """

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Node], steps: list[Node]) -> None:
        self.inputs = inputs
        self.outputs = outputs
        self.steps = steps
        self.active = {*inputs, *steps}

    @staticmethod
    def between(inputs: Sequence[Node], outputs: Sequence[Node], since: int) -> Program:
        """Thunks made from serial `since` on may hide a use of the inputs, and are looked into."""

        def follow(node: Node) -> Sequence[Node]:
            if not node.operands and getattr(node.detail, "serial", -1) >= since:
                force(node)
            return node.operands

        active, steps = set(inputs), []
        nodes = closure(outputs, follow)
        for node in nodes:
            if not active.isdisjoint(node.operands):
                active.add(node)
                steps.append(node)
        if any(node.op not in POINTWISE for node in steps):
            raise NotPointwise
        # In a cycle the use of an input may have come to light after the node was passed.
        if any(n.op not in POINTWISE and not active.isdisjoint(n.operands) for n in nodes):
            raise NotPointwise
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
                numbers[node] = calculate(OPERATORS[SUBTRACT], 0, *args)
            else:
                numbers[node] = calculate(OPERATORS[node.op], *args)
        return numbers

    def pull_back(
        self, value: Callable[[Node], Number], seeds: Numbers, also: Collection[Node] = ()
    ) -> Numbers:
        """One reverse sweep: the derivative of Σ seed·output by the inputs, and by `also`."""
        active = {*self.active, *also} if also else self.active
        adjoints = dict(seeds)
        for node in reversed(self.steps):
            if node in adjoints:
                adjoint = adjoints.pop(node)
                for operand, weight in partials(node, value, active):
                    share = _weighted(weight, adjoint)
                    known = adjoints.get(operand)
                    adjoints[operand] = share if known is None else calculate(add, known, share)
        return adjoints
