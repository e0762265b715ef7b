"""Several variables by towers: along a line, or nested for mixed partials."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..calculus.at_point import result_node
from ..calculus.differentiation import derivative
from ..calculus.digits import exact_point
from ..engine.graph import operations as ops
from ..engine.graph.node import Node
from ..engine.graph.realness import any_complex
from ..engine.graph.variables import SCOPE, Variable, in_scope, new_scope
from ..engine.read import read, read_together
from ..numbers.arithmetic import Number, join
from ..numbers.kinds import arithmetic_of
from ..numbers.nested import Nested
from ..settings import checked_order
from ..tower import Tower, as_node, wrap
from .coordinates import Point, Vector, point_of, seed_of, vector_of

Function = Callable[[Any], Any]


def run_on(f: Function, point: Point, inputs: Sequence[Node], variable: Variable) -> Vector:
    """The streams of f's results, when its arguments are these streams."""
    x = point.vector.shaped([wrap(node, variable) for node in inputs])
    result = vector_of(in_scope(variable.scope, f, x))
    sample = point.vector.items[0] if inputs else 0
    return Vector([result_node(item, variable, sample) for item in result.items], result.shape)


def along(f: Function, point: Point, direction: Sequence[Number]) -> tuple[Vector, Variable]:
    origin = 0j if any_complex(*point.vector.items, *direction) else 0
    variable = Variable(new_scope(), origin, elementwise=True)
    lines = [
        ops.polynomial([start, speed], join(point.arithmetic, arithmetic_of(speed)))
        for start, speed in zip(point.vector.items, direction, strict=True)
    ]
    for line in lines:
        line.variable = variable
    return run_on(f, point, lines, variable), variable


def directional(f: Function, x: Any, p: Any) -> Any:
    """The tower of f along the line x + t·p, at t = 0; an array of them if f gives a sequence.

    >>> lt.directional(lambda v: v[0] * v[1]**2, [1, 2], [1, 1]).derivatives(4)
    [4, 8, 10, 6, 0]
    """
    point = point_of(x)
    direction = seed_of(p, "p", len(point.vector.items), "x")
    outputs, variable = along(f, point, direction)
    if not variable.has_parameters and not any(
        isinstance(n.arithmetic, Nested) for n in outputs.items
    ):
        variable.scope, variable.elementwise = SCOPE.get(), False  # a variable like lt.var's
    zero = ops.constant(point.arithmetic.convert(0), point.arithmetic)
    towers = [wrap(ops.add(node, zero), variable) for node in outputs.items]
    return outputs.shaped(towers) if outputs.shape else towers[0]


def tangents(f: Function, point: Point, direction: Sequence[Number]) -> tuple[Vector, list[Number]]:
    """The values of f, and its derivatives in one direction."""
    outputs, _ = along(f, point, direction)
    if len(outputs.items) > 1:
        read_together(outputs.items, 1)
    pairs = [read(node, range(2), False) for node in outputs.items]
    return Vector([value for value, _ in pairs], outputs.shape), [slope for _, slope in pairs]


def jvp(f: Function, x: Any, p: Any) -> tuple[Any, Any]:
    """(f(x), J·p), by one forward sweep.

    >>> lt.jvp(lambda v: [v[0] * v[1], v[0] + v[1]], [2.0, 3.0], [1, 0])
    (array([6., 5.]), array([3., 1.]))
    """
    point = point_of(x)
    values, slopes = tangents(f, point, seed_of(p, "p", len(point.vector.items), "x"))
    return point.result(values.items, values.shape), point.result(slopes, values.shape)


def partial(f: Function, x: Any, orders: Any, *, digits: int | None = None) -> Any:
    """The mixed partial derivative that takes orders[i] derivatives by x[i].

    Its cost grows as the product of the squares of the orders. `digits` is as for `derivative`.

    >>> lt.partial(lambda v: lt.exp(v[0] * v[1]), [0, 0], (3, 3))
    6
    """
    if digits is not None:
        given = vector_of(x)
        x = given.shaped([exact_point(item) for item in given.items]) if given.shape else x
    point = point_of(x)
    coordinates = point.vector.items
    wanted = vector_of(orders).items
    if len(wanted) != len(coordinates) or not wanted:
        raise ValueError(f"orders has {len(wanted)} entries, but x has {len(coordinates)}")
    wanted = [checked_order(order) for order in wanted]
    # Inner variables build graphs and the outermost runs them fast, so it takes the highest order.
    first, *rest = sorted(range(len(wanted)), key=lambda i: -wanted[i])
    rest = [i for i in rest if wanted[i]]

    def nested(towers: dict[int, Tower], remaining: list[int]) -> Any:
        if remaining:
            i = remaining[0]
            return derivative(
                lambda t: nested({**towers, i: t}, remaining[1:]), coordinates[i], wanted[i]
            )
        outer = towers[first]._variable
        args = [
            towers[i] if i in towers else wrap(as_node(c, outer), outer)
            for i, c in enumerate(coordinates)
        ]
        result = vector_of(f(point.vector.shaped(args)))
        return result.shaped(result.items) if result.shape else result.items[0]

    return derivative(
        lambda t: nested({first: t}, rest), coordinates[first], wanted[first], digits=digits
    )
