"""The linearized computational graph as plain data, for elimination and the writers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..engine.graph import operations as ops
from ..engine.graph.node import Node
from ..engine.graph.program import NotPointwise, accumulate
from ..engine.graph.rule import Rule
from ..functions.declaring import Builtin
from ..numbers.arithmetic import Number
from ..printing import text
from .recording import Recording
from .reverse import OverNumbers

INPUT, COPY = "input", "copy"


class Constant(NamedTuple):
    value: Number


class Vertex(NamedTuple):
    """Inputs are numbered 1 - n to 0, and the other vertices from 1 on in the order of the run."""

    number: int
    name: str
    operation: str  # an operator's symbol, "negative", "input", "copy", or a function's name
    operands: tuple[int | Constant, ...]
    value: Number
    weights: dict[int, Number]  # the partial derivative by each operand vertex
    is_function: bool = False
    function: str = ""  # a name that, unlike `operation`, no other function of the trace has


def _distinct_name(function: Rule, of_user: dict[Rule, int]) -> str:
    """A user's functions are numbered, since they may be named like any other."""
    if not isinstance(function, Builtin):
        return f"user{of_user.setdefault(function, len(of_user) + 1)} {function.name}"
    unmentioned = function.parameters if function.name == function.key else ()
    return " ".join([function.name, *map(str, unmentioned)])


def linearise(recording: Recording, names: Sequence[str]) -> tuple[dict[int, Vertex], list[int]]:
    """The vertices by number, and the numbers of the outputs."""
    try:
        program = recording.program(arrays=False)
    except NotPointwise:
        raise ValueError(
            "this function has no computational graph: it meets 0/0 at this point, or it uses "
            "thunks, derivatives of its arguments, parts of complex numbers, or eigenvalues, svd, "
            "expm, sqrtm or logm. lt.jacobian can still differentiate it"
        ) from None
    edges = OverNumbers(recording, program).edges
    numbers = {node: i for i, node in enumerate([*program.inputs, *program.steps], 1 - len(names))}
    vertices = {
        numbers[node]: Vertex(numbers[node], name, INPUT, (), node.value, {})
        for node, name in zip(program.inputs, names, strict=True)
    }
    prefix = "v"
    while any(name.startswith(prefix) and name[len(prefix) :].isdigit() for name in names):
        prefix += "_"

    def operand(node: Node) -> int | Constant:
        return numbers[node] if node in numbers else Constant(node.value)

    of_user: dict[Rule, int] = {}
    for node in program.steps:
        weights: dict[int, Number] = {}
        for source, weight in edges(node):  # the two edges of y*y are one
            accumulate(weights, numbers[source], weight)
        number, op = numbers[node], node.op
        function = _distinct_name(op.rule, of_user) if isinstance(op, ops.Apply) else ""
        operands = tuple(map(operand, node.operands))
        name = f"{prefix}{number}"
        vertices[number] = Vertex(
            number, name, op.label, operands, node.value, weights, bool(function), function
        )

    # An output must be a vertex of its own that nothing else uses.
    results = [operand(node) for node in recording.outputs.items]
    uses = Counter(i for i in results if isinstance(i, int))
    uses.update(i for vertex in vertices.values() for i in vertex.weights)
    outputs = []
    for result, value in zip(results, recording.values(), strict=True):
        if isinstance(result, int) and result > 0 and uses[result] == 1:
            outputs.append(result)
        else:
            number = len(vertices) + 1 - len(names)
            weights = {result: 1} if isinstance(result, int) else {}
            vertices[number] = Vertex(number, f"{prefix}{number}", COPY, (result,), value, weights)
            outputs.append(number)
    return vertices, outputs


def formula(vertex: Vertex, vertices: dict[int, Vertex]) -> str:
    args = [text(a.value) if isinstance(a, Constant) else vertices[a].name for a in vertex.operands]
    if vertex.is_function:
        return f"{vertex.operation}({', '.join(args)})"
    if len(args) == 2:
        return f"{args[0]} {vertex.operation} {args[1]}"
    return {INPUT: "", COPY: "{}", "negative": "-{}"}[vertex.operation].format(*args)
