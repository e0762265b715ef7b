"""F(x, y), traced once, as a function of a series y. Its constants are series in z."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NoReturn

from ...engine.graph import operations as ops
from ...engine.graph.node import Node, closure
from ...engine.graph.program import Program
from ...engine.graph.realness import IS_PRESUMED_REAL, mark
from ...engine.graph.variables import Variable, new_scope
from ...engine.read import read
from ...errors import LimitError, SingularityError
from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.exact import is_rational
from ...numbers.symbolic import SYMBOLIC
from ...series.expand import expand
from ...series.series import OF_SERIES, Series, series_of
from ...series.summing import is_infinity
from ...tower import var, wrap
from ..problem import Problem
from ..regular import program_of, refuse_derivative

_FAR = 2**256  # where F takes its branches, for a point at infinity
_MOST_BITS = 10**6
_SMOOTH = 8  # derivatives, which a power or a root must have where its argument may be 0


class Curve:
    """`parameters` are those of the program: all that F computes without y."""

    def __init__(self, program: Program, parameters: list[Series]) -> None:
        self.program, self.parameters = program, parameters

    @property
    def grid(self) -> int:
        return math.lcm(*(p._resolved().grid for p in self.parameters))

    def _given(self, parameters: list[Any], y: Any) -> dict[Node, Any]:
        nodes = [*self.program.parameters, *self.program.inputs]
        return dict(zip(nodes, [*parameters, y], strict=True))

    def _run(self, parameters: list[Any], y: Any) -> Any:
        return self.program.run(self._given(parameters, y))[self.program.outputs[0]]

    def at(self, y: Series) -> Series:
        return self._run(self.parameters, y)

    def taylor(self, y: Series, order: int) -> list[Series]:
        """The a[j] of F(x, y + u) = Σ a[j]·u^j."""
        variable = Variable(new_scope())
        constants = [wrap(ops.constant(p, OF_SERIES), None) for p in self.parameters]
        tower = self._run(constants, wrap(ops.coordinate(y, OF_SERIES, variable), variable))
        return read(tower._node, range(order + 1), False, False)

    def degree(self) -> int | None:
        """In y, or more if its highest powers cancel. None if F is no polynomial in y."""
        degrees = dict.fromkeys(self.program.inputs, 1)
        for node in self.program.steps:
            of_operands = [degrees.get(u, 0) for u in node.operands]
            if isinstance(node.op, ops.Add | ops.Subtract | ops.Negate):
                degrees[node] = max(of_operands)
            elif node.op is ops.MULTIPLY or (node.op is ops.DIVIDE and not of_operands[1]):
                degrees[node] = sum(of_operands)
            else:
                return None
        return degrees.get(self.program.outputs[0], 0)

    def order_at(self, y0: Series) -> int | Fraction | float:
        """The v of F = z^v·G, where G is analytic at y0 and has no factor z."""
        # At y0 itself F may vanish to a higher order, and at a point of no merit it does not.
        beside = y0 + (1 if y0._is_zero() else y0) * Fraction(9973, 10**13 + 37)
        here, near = (self._given(self.parameters, y) for y in (y0, beside))
        for node in self.program.steps:
            _require_analytic(node, here, near, self.program.active)
            for values in (here, near):
                values[node] = node.op.compute(*(values[u] for u in node.operands))
            if (
                is_rational(value := near[node]._inner())
                and value.denominator.bit_length() > _MOST_BITS
            ):
                raise LimitError("F has a power of y that is too high for lt.branches")
        return near[self.program.outputs[0]].valuation


def _require_analytic(
    node: Node, here: dict[Node, Series], near: dict[Node, Series], active: set[Node]
) -> None:
    if node.op is ops.DIVIDE and (b := node.operands[1]) in active:
        v: Any = near[b].valuation
        if v == math.inf or here[b].shift(-v)._trend() > 0:
            _not_analytic("a divisor in y vanishes; multiply F by it")
    elif isinstance(node.op, ops.Apply):
        rule = node.op.rule
        if any(near[u]._trend() < 0 for u in node.operands):
            _not_analytic(f"the argument of {rule.name} has a pole")
        t = var(0)
        args = [
            here[u][0] + place * t if u in active or here[u]._varies() else here[u][0]
            for place, u in enumerate(node.operands, 1)
        ]
        with suppress(SingularityError):
            rule(*args).taylor(_SMOOTH if rule.at_zero else 1)
            return
        _not_analytic(f"{rule.name} is singular; write the equation without it")


def _not_analytic(why: str) -> NoReturn:
    raise SingularityError(f"lt.branches needs F to be analytic in y at this point, where {why}")


def no_polynomial(_: int = 0) -> NoReturn:
    raise ValueError(
        "with no y0, F must be a polynomial in y, written with + - * and whole powers. "
        "lt.branches(F, x0, y0) gives the branches of any other F through one point"
    )


def traced(F: Callable[..., Any], x0: Number, y0: Number, arithmetic: Arithmetic) -> Curve:
    """The values of x and y are hidden, since F may have none here, until it compares them."""

    def hidden(node: Node) -> Node:
        cover = Node(ops.Shift(0), (node,), None, arithmetic)
        mark(cover, IS_PRESUMED_REAL)
        return cover

    problem = Problem((_FAR if x0 > 0 else -_FAR) if is_infinity(x0) else x0, 0)
    problem.x = wrap(x := hidden(problem.x._node), problem.variable)
    x.variable = problem.variable
    if y0 is None:
        y = ops.Source(no_polynomial).of()
    else:
        y = ops.unknown(arithmetic.convert(y0), arithmetic, refuse_derivative)
    program = program_of(F, problem, [y := hidden(y)])
    if program is None:
        raise not_plain("F holds a tower")
    y.operands = ()  # it is only a name from here on

    def parameters(of_z: Series) -> list[Series]:
        found = {x: of_z + constant(0, arithmetic) if arithmetic is SYMBOLIC else of_z}
        for node in closure(program.parameters, lambda n: n.operands if _is_step(n) else ()):
            if _is_step(node):
                found[node] = node.op.compute(*(found[u] for u in node.operands))
            elif node is not x:
                if node.degree and is_infinity(x0):
                    raise ValueError("at infinity, F may use x only in operators and functions")
                found[node] = series_of(node)
        return [found[node] for node in program.parameters]

    return Curve(program, list(expand(parameters, x0)))


def _is_step(node: Node) -> bool:
    return bool(node.degree and node.op.is_pointwise)


def constant(number: Number, arithmetic: Arithmetic) -> Series:
    """A rational stays unrounded, for the replays."""
    return series_of(ops.polynomial([number], arithmetic))


def not_plain(what: str) -> TypeError:
    return TypeError(
        f"lt.branches takes one equation at one point, in real or complex numbers, but {what}. "
        "lt.implicit takes systems, towers and arrays, where ∂F/∂y does not vanish"
    )
