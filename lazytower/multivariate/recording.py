"""One run of a function of several variables, kept for sweeping."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import NamedTuple, NoReturn

from ..engine.graph import operations as ops
from ..engine.graph.node import Edges, Node
from ..engine.graph.program import NotPointwise, Numbers, Program, accumulate, sweep_back
from ..engine.graph.questions import is_zero
from ..engine.graph.realness import any_complex
from ..engine.graph.variables import RECORDING, Variable, new_scope
from ..engine.read import ask
from ..errors import SingularityError, UnderdeterminedError
from ..numbers.arithmetic import Number
from ..numbers.floats import COMPLEX, FLOAT
from ..numbers.kinds import arithmetic_of
from ..settings import while_set
from ..tower import wrap
from .coordinates import Point
from .forward import Function, run_on, tangents

value_of = attrgetter("value")


def _refuse(order: int) -> NoReturn:
    raise UnderdeterminedError(
        "an argument of a function of several variables has no one derivative, so neither .df nor "
        "0/0 has a meaning here; use lt.partial"
    )


def input_node(value: Number) -> Node:
    return ops.unknown(value, arithmetic_of(value), _refuse)


class Block(NamedTuple):
    """A checkpointed call. Its results are inputs to what follows; `pull_back` runs it again."""

    args: list[Node]
    results: list[Node]
    pull_back: Callable[[list[Number]], list[Number]]


class Recording:
    def __init__(self, f: Function, point: Point, checkpoints: bool) -> None:
        self._f, self.point = f, point
        origin = 0j if point.arithmetic is not FLOAT and any_complex(*point.vector.items) else None
        self.variable = Variable(new_scope(), origin, elementwise=True)
        self.inputs = [input_node(value) for value in point.vector.items]
        self.blocks: list[Block] = []
        recording = self if checkpoints else None
        self.outputs = while_set(RECORDING, recording, run_on, f, point, self.inputs, self.variable)

    def values(self) -> list[Number]:
        """A value that floats have spoilt raises or warns here."""
        if len(self.inputs) == 1 and any(node.value is None for node in self.outputs.items):
            return tangents(self._f, self.point, [1])[0].items
        try:
            return [wrap(node, self.variable).value for node in self.outputs.items]
        except UnderdeterminedError:
            raise SingularityError(
                "f divides by zero at this point, or takes .df of its arguments. In several "
                "variables neither has a meaning, not even for 0/0; lt.directional follows one line"
            ) from None

    def program(self) -> Program:
        """Raises NotPointwise if towers must do the work: at a 0/0, or where f defines its own."""
        inputs = [*self.inputs, *(node for block in self.blocks for node in block.results)]
        outputs = [*self.outputs.items, *(node for block in self.blocks for node in block.args)]
        program = Program.between(inputs, outputs)
        if type(None) in set(map(type, map(value_of, program.steps))):
            raise NotPointwise
        for node in filter(attrgetter("unresolved"), program.steps):
            if isinstance(node.op, ops.Divide) and ask(is_zero(node.operands[1], 0)):
                raise NotPointwise
        return program

    def edges(self, program: Program) -> Callable[[Node], Edges]:
        """A constant takes on the point's arithmetic, or the slope of x/3.0 would be rounded."""
        arithmetic = self.point.arithmetic
        widened = lambda node: (
            arithmetic.convert(node.value) if node.arithmetic is FLOAT else node.value
        )
        value = widened if arithmetic.rank > COMPLEX.rank else value_of
        return lambda node: node.op.edges(value, program.active, node)

    def pull_back(
        self, program: Program, edges: Callable[[Node], Edges], weights: Sequence[Number]
    ) -> list[Number]:
        """weights·J. The sweep stops at each checkpoint, last first, to pass through it."""
        adjoints: Numbers = {}
        for node, weight in zip(self.outputs.items, weights, strict=True):
            if not (type(weight) is int and weight == 0):
                accumulate(adjoints, node, weight)
        steps, stop = program.steps, len(program.steps)
        for block in reversed(self.blocks):
            start = bisect(steps, block.results[0].serial, key=attrgetter("serial"))
            sweep_back(steps[start:stop], edges, adjoints)
            stop = start
            if any(node in adjoints for node in block.results):
                shares = block.pull_back([adjoints.pop(node, 0) for node in block.results])
                for node, share in zip(block.args, shares, strict=True):
                    accumulate(adjoints, node, share)
        sweep_back(steps[:stop], edges, adjoints)
        return [adjoints.get(node, 0) for node in self.inputs]
