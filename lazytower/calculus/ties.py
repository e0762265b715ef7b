"""Comparisons that are ties at the point, and so may come out otherwise next to it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from operator import eq
from typing import Any, NamedTuple

import numpy as np

from ..engine.graph import operations as ops
from ..engine.graph.copying import Copier, picked
from ..engine.graph.node import Node, closure
from ..engine.graph.operations import Mask
from ..engine.graph.variables import SCOPE, Variable
from ..engine.read import answer
from ..engine.request import Request
from ..errors import PrecisionError, TowerError, UnderdeterminedError, warn
from ..numbers.arithmetic import Number, Operator
from ..numbers.floats import is_finite
from ..numbers.kinds import common_arithmetic, find_arithmetic, innermost
from ..numbers.nested import Lifted
from ..numbers.points import ARRAY
from ..series.series import series_of
from ..series.singular.comparing import DEPTH, Patience, gap_between
from ..series.singular.replaying import Beside
from ..tower import Tower, as_node

TIE = "a comparison is a tie at this point."


def _streams(variable: Variable, a: Any, b: Any) -> tuple[Node, Node] | None:
    """None if the outcome is the same all round the point."""
    for x in (a, b):
        is_other_kind = isinstance(x, Lifted) and not isinstance(x, Tower)
        if is_other_kind or not find_arithmetic(x) or (isinstance(x, float) and not is_finite(x)):
            return None
    u, v = as_node(a, variable), as_node(b, variable)
    return (u, v) if u is not v and (u.degree or v.degree) else None


def _may_tie(x: Number, y: Number) -> Mask:
    if x is None or y is None:
        return True
    if type(x) is float or np.ndarray in (type(x), type(y)):
        return not isinstance(y, Lifted) and x == y
    if isinstance(x, Lifted) or isinstance(y, Lifted) or not find_arithmetic(y):
        return False
    try:
        return common_arithmetic(x, y).compare(eq, x, y)
    except PrecisionError:
        return False


class Tie(NamedTuple):
    op: Operator
    a: Node
    b: Node
    outcome: Mask
    where: Mask


class Ties:
    """A judge that lets the values decide, and notes where they are equal."""

    def __init__(self) -> None:
        self.noted: list[Tie] = []
        self.count = 0  # of all comparisons
        self.is_nested = False  # whether a tie was met under a further derivative

    def __call__(
        self, variable: Variable, op: Operator, a: Any, b: Any, by_values: Callable[[], Any]
    ) -> Any:
        outcome = by_values()
        self.count += 1
        where = outcome is not NotImplemented and _may_tie(innermost(a), innermost(b))
        if where is not False and np.any(where) and (streams := _streams(variable, a, b)):
            self.noted.append(Tie(op, *streams, outcome, where))
            self.is_nested |= SCOPE.get() > variable.scope
        return outcome

    def any_turns(self, depth: int) -> bool:
        """At one point: whether any comes out otherwise on a side of it."""
        return any(_turns(tie, depth) for tie in self.noted)

    def turning_points(self, depth: int) -> Mask:
        """Among many points, those where one may."""
        found = np.False_
        for _, a, b, outcome, where in self.noted:
            found = found | _leaves_zero(
                ops.subtract(a, b), np.broadcast_to(where, np.shape(outcome)), depth
            )
        return found


def may_turn(tie: Tie) -> bool:
    """As far as the form of its operands shows."""

    def parts(node: Node) -> Sequence[Node]:
        return node.operands if node.degree and not _is_on_a_step(node) else ()

    if not any(node.degree and not node.operands for node in closure([tie.a, tie.b], parts)):
        return False
    return bool(np.any(tie.where & ~np.asarray(ops.where_constant(ops.subtract(tie.a, tie.b)))))


def _is_on_a_step(node: Node) -> bool:
    """Whether it is a floor or the like, between its jumps."""
    if isinstance(node.op, ops.Apply) and node.op.rule.has_jumps and node.value is not None:
        varying = [u for u in node.operands if u.degree]
        with suppress(ValueError):
            edges = node.op.edges(lambda u: innermost(u.value), varying, node)
            return not any(np.any(slope) for _, slope in edges)
    return False


def _turns(tie: Tie, depth: int) -> bool:
    if np.ndim(tie.outcome):
        return may_turn(tie)
    try:
        gap = gap_between(series_of(tie.a), series_of(tie.b), depth)
    except PrecisionError:
        raise
    except UnderdeterminedError:  # an input of a gradient, which follows its own ties
        return False
    except (TowerError, ValueError):
        return True
    return gap is not None and any(gap.satisfies(tie.op, side) != tie.outcome for side in (1, -1))


def _unguarded(node: Node, count: int) -> Any:
    return np.asarray(answer(Request(node, range(count), False, False, {})))


def _leaves_zero(difference: Node, among: Mask, depth: int) -> Mask:
    """The points among those at which it does not stay 0, as floor(x) - 3 mostly does."""

    def chosen(number: Number) -> Number:
        return np.broadcast_to(number, among.shape)[among] if np.ndim(number) else number

    found = np.zeros(among.shape, bool)
    if among.any():
        terms = _unguarded(ARRAY.run(Copier(chosen), difference), depth)
        found[among] = (terms != 0).any(axis=0)
    return found


class Nearby(Ties):
    """For a function that is run once. A tie comes out as on both sides, if those agree."""

    is_in_doubt = False  # whether a tie rests on terms that are yet to be found

    def __call__(
        self, variable: Variable, op: Operator, a: Any, b: Any, by_values: Callable[[], Any]
    ) -> Any:
        self.noted.clear()
        outcome = super().__call__(variable, op, a, b, by_values)
        if not self.noted or np.ndim(outcome):
            return outcome
        (tie,) = self.noted
        try:
            gap = gap_between(series_of(tie.a), series_of(tie.b), DEPTH)
        except (TowerError, ValueError):
            self.is_in_doubt, gap = True, None
        if gap and gap.satisfies(op, 1) == gap.satisfies(op, -1):
            return gap.satisfies(op)
        if gap:
            warn(f"{TIE} The result is that of the branch taken, which holds on one side only")
        return outcome


class FromSide:
    """A judge that decides as things are next to the point, in one direction."""

    def __init__(self, direction: Number, depth: int, at_the_point: int = 0) -> None:
        self.beside, self._direction, self._depth = Beside(direction), direction, depth
        self._patience = Patience(at_the_point)

    def __call__(
        self, variable: Variable, op: Operator, a: Any, b: Any, by_values: Callable[[], Any]
    ) -> Any:
        if (streams := _streams(variable, a, b)) is None:
            return by_values()
        if not any(isinstance(innermost(x), np.ndarray) for x in (variable.point, a, b)):
            return self._decided(op, *streams)
        outcome, difference = np.array(by_values()), ops.subtract(*streams)
        value, slope = np.broadcast_to(_unguarded(difference, 2), (2, *outcome.shape))
        is_open = (value == 0) | np.isinf(value) | (np.isfinite(value) & ~np.isfinite(slope))
        for index in map(tuple, np.argwhere(_leaves_zero(difference, is_open, self._depth))):
            with suppress(ValueError):  # it has no value there, and is then read as NaN
                singles = (picked(u, index, outcome.shape) for u in streams)
                outcome[index] = FromSide(self._direction, self._depth)._decided(op, *singles)
        return outcome

    def _decided(self, op: Operator, u: Node, v: Node) -> Any:
        a, b = self.beside(u), self.beside(v)
        self._patience.spend(gap := gap_between(a, b, self._depth))
        if gap is not None:
            return gap.satisfies(op)
        x, y = (u[0] if u._inner() is None else u._inner() for u in (a, b))  # as Python has them
        return common_arithmetic(x, y).compare(op, x, y)
