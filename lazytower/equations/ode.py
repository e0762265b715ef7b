"""Initial-value problems, which are towers defined by their own derivative."""

from collections.abc import Callable, Sequence
from typing import Any, overload

from ..calculus.ties import TIE
from ..engine.graph import operations as ops
from ..engine.graph.node import Node
from ..engine.graph.thunks import Thunk
from ..engine.graph.variables import meet, mixed_variables
from ..engine.read import read_quietly
from ..errors import SingularityError, warn
from ..numbers.arithmetic import Number, join
from ..signatures import Scalar
from ..tower import Tower, admit_value, as_node, wrap
from .problem import Problem
from .singular_start import derivatives_of_solution, is_singular


@overload
def ode(f: Callable[[Any, Any], Any], x0: Number, y0: Scalar) -> Tower: ...
@overload
def ode(f: Callable[[Any, Any], Any], x0: Number, y0: Sequence[Any]) -> tuple[Tower, ...]: ...
@overload
def ode(f: Callable[[Any, Any], Any], x0: Number, y0: Any) -> Any: ...
def ode(f: Callable[[Any, Any], Any], x0: Number, y0: Any) -> Any:
    """The tower of the solution of y' = f(x, y) with y(x0) = y0. x0 is a number or a tower.

    A sequence y0 means a system, and gives a tuple. f may be singular at x0, if the initial values
    determine the series. Under `lt.partials`, y0 and x0 may both vary.

    >>> lt.ode(lambda x, y: 1 + y*y, 0, 0).derivatives(7)
    [0, 1, 0, 2, 0, 16, 0, 272]
    >>> sin, cos = lt.ode(lambda x, y: (y[1], -y[0]), 0, [0, 1])
    >>> sin.derivatives(4)
    [0, 1, 0, -1, 0]
    >>> j0, _ = lt.ode(lambda x, y: (y[1], -y[1] / x - y[0]), 0, [1, 0])
    >>> j0.taylor(2)
    [1, 0, Fraction(-1, 4)]
    """
    problem = Problem(x0, y0)
    if problem.variable.is_one_of_several:
        return _at_varying_time(f, problem)
    hidden: dict[Node, Node] = {}
    try:
        ys, rates = _trace(problem, f, hidden)
    except SingularityError:  # 2/x may yet be multiplied by a y that vanishes
        x = problem.x._node
        hidden[stand_in := Node(ops.Deferred(Thunk(None, x)), (), None, x.arithmetic)] = x
        problem.x = wrap(stand_in, problem.variable)
        ys, rates = _trace(problem, f, hidden)
    if problem.ties.is_in_doubt:
        warn(f"{TIE} It involves y, and the solution is that of the branch taken at x0")
    nodes = [y._node for y in ys]
    if hidden or is_singular(rates, nodes):
        slopes = derivatives_of_solution(rates, nodes, hidden)
        ys = [
            _unknown(problem, y.value, Thunk(None, s)) for y, s in zip(nodes, slopes, strict=True)
        ]
        if hidden:
            ys[0].derivative()  # which raises now, if the pole does not cancel
    return problem.result(ys)


def _at_varying_time(f: Callable[[Any, Any], Any], problem: Problem) -> Any:
    """The series from x's value, summed at x, so that y0 and f's parameters stay as they are."""
    x, variable = problem.x, problem.variable
    step = x - x.value
    step._node.valuation = max(step._node.valuation, 1)

    def from_term(y: Node, k: int) -> Tower:
        (term,) = read_quietly(y, range(k, k + 1))
        rest = ops.deferred(Thunk(lambda: as_node(from_term(y, k + 1), variable)))
        return term + step * wrap(rest, variable)

    # As towers, so that no term is rounded on its way to the guard.
    starts = [wrap(as_node(start, variable, "y0"), variable) for start in problem.starts]
    found = ode(f, x.value, starts) if problem.is_system else [ode(f, x.value, starts[0])]
    return problem.result([from_term(y._node, 0) for y in found])


def _trace(
    problem: Problem, f: Callable[[Any, Any], Any], hidden: dict[Node, Node]
) -> tuple[list[Tower], list[Node]]:
    """The unknowns, and the streams that f makes their derivatives."""
    slopes: list[Thunk[Node]] = [Thunk(_refuse) for _ in problem.starts]
    while True:
        ys = [_unknown(problem, *pair) for pair in zip(problem.starts, slopes, strict=True)]
        rates = problem.call(f, ys)
        if not problem.widen(rates):
            break
    x = hidden.get(problem.x._node, problem.x._node)
    for slope, given in zip(slopes, rates, strict=True):
        rate = as_node(given, problem.variable, "what f returns")
        rate = rate if ops.is_coordinate(x) else ops.multiply(rate, ops.derivative(x))
        slope.make, slope.result = None, rate
    return ys, [slope.result for slope in slopes]


def _unknown(problem: Problem, start: Number, slope: Thunk[Node]) -> Tower:
    start, arithmetic = admit_value(start, "y0")
    if isinstance(start, Tower) and start._variable is not None:
        if not problem.variable.encloses(start._variable):
            raise mixed_variables()
        meet(problem.variable, start._variable)
    problem.variable.is_open = True
    arithmetic = join(arithmetic, problem.x._node.arithmetic)
    return wrap(ops.integral(arithmetic.convert(start), arithmetic, slope), problem.variable)


def _refuse() -> Node:
    raise ValueError("f may use y, but not its derivatives; write a system instead")
