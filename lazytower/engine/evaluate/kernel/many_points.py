"""Streams whose terms are arrays: many points at once."""

import math
from functools import partial, reduce
from typing import Any

import numpy as np

from ....numbers.arithmetic import Arithmetic
from ....numbers.floats import ULP
from ....numbers.points import ARRAY
from ....numbers.replays import Jittered
from ...graph import operations as ops
from ...graph.node import Cache, Node
from ...plan.walk import Plan, plan_terms
from ...request import Estimates, Request
from ..evaluation import Evaluation
from ..recurrences import ByRecurrences
from . import schedule
from .parallel import in_chunks
from .schedule import Schedule
from .true_values import true_values

Array = Any
_AT_ONCE = 2048  # points, each with a ball for every node
_JITTER_OVER_SHADOW = 5  # a jitter is that much larger than the error it stands for
TABLE: Cache[Array] = Cache()  # a row for each coefficient, unguarded


def rows_of_table(node: Node) -> int:
    return 0 if (table := TABLE.get(node)) is None else len(table)


class ManyPoints(Evaluation):
    """In plain doubles: on the kernel if it can, and by the recurrences if not."""

    reads_ahead_from = 17
    known = staticmethod(rows_of_table)

    def make_plan(self, known: int) -> bool:
        is_whole_graph = self.resolved and not self.resolved.stops  # tiles take no earlier terms
        self.plan = (is_whole_graph and self._surveyed()) or plan_terms(self.roots, self.order)
        return True

    def _compute(self) -> None:
        (root,), steps = self.roots, self._schedule(guarded=False)
        if steps is None:
            table = self._by_recurrences(ARRAY)
        else:
            table = self._on_kernel(steps, range(self.order + 1), scaled=False, tolerance=0.0)
        TABLE.put(root, table)

    def _schedule(self, guarded: bool) -> Schedule | None:
        steps = Schedule(self.plan, guarded, _is_column) if schedule.kernel else None
        return steps if steps and steps.is_runnable else None

    def _by_recurrences(self, arithmetic: Arithmetic) -> Array:
        reference = ByRecurrences(self.roots, self.order, arithmetic)
        reference.make_plan(0)
        reference.run()
        terms = self.roots[0].terms(arithmetic)[: self.order + 1]
        return np.stack(np.broadcast_arrays(*terms, np.empty(_shape(self.plan)))[:-1])

    def _on_kernel(self, steps: Schedule, orders: range, scaled: bool, tolerance: float) -> Array:
        shape = _shape(self.plan)
        columns = [np.ascontiguousarray(np.broadcast_to(c, shape)).ravel() for c in steps.columns]
        out = np.empty((len(orders), math.prod(shape)))

        def work(start: int, stop: int) -> None:
            pieces = tuple(column[start:stop] for column in columns)
            program = steps.operations, steps.result, pieces
            schedule.kernel.many_points(*program, out, start, stop, scaled, tolerance, orders.start)

        in_chunks(work, out.shape[1], len(self.plan) * (self.order + 1) ** 2)
        return out.reshape(len(orders), *shape)

    def evaluate(self, request: Request) -> Estimates:
        self.run()
        table = TABLE.get(request.node)
        assert table is not None
        return Estimates(_wanted(table, request))


class GuardedPoints(ManyPoints):
    """With NaN for each term that is not known to be right. Nothing is kept."""

    known = staticmethod(lambda node: 0)

    def evaluate(self, request: Request) -> Estimates:
        steps = self._schedule(guarded=True)
        if steps is None:
            return Estimates(ARRAY.run(self._by_jitter, request))
        out = self._on_kernel(steps, request.orders, request.scaled, request.tolerance)
        if request.orders.start and request.node.value is not None:  # no value, so no slope
            out[:, np.isnan(np.broadcast_to(request.node.value, out.shape[1:]))] = math.nan
        if not np.isfinite(out).all():
            self._from_true_values(steps, request, out)
        return Estimates(out)

    def _from_true_values(self, steps: Schedule, request: Request, out: Array) -> None:
        """Once more where the functions' own errors may be all that is in the way."""
        shape, table = out.shape[1:], out.reshape(len(out), -1)
        doubtful = np.flatnonzero(np.isnan(out).any(axis=0) & ~outside_domain(self.plan))
        for start in range(0, len(doubtful), _AT_ONCE):
            points = doubtful[start : start + _AT_ONCE]
            there = partial(_at_points, shape, points)
            values = true_values(self.plan, there, len(points))
            columns = (*map(there, steps.columns), *(c for pair in values.values() for c in pair))
            again = np.empty((len(table), len(points)))
            program = steps.with_true_values(list(values)), steps.result, columns
            options = request.scaled, request.tolerance, request.orders.start, False
            schedule.kernel.many_points(*program, again, 0, len(points), *options)
            table[:, points] = np.where(np.isnan(again), table[:, points], again)

    def _by_jitter(self, request: Request) -> Array:
        """Without the kernel, the recurrences run again with errors of their own size added."""
        table = self._by_recurrences(ARRAY)
        is_steady = np.isfinite(table)
        for jittered in map(Jittered, range(3)):
            change = abs(self._by_recurrences(jittered) - table)
            is_steady &= change <= _JITTER_OVER_SHADOW * request.tolerance * abs(table)
            for node in self.plan:
                (node.memo or {}).pop(jittered, None)
        out = _wanted(table, request)
        out[~is_steady[request.orders.start :] & ~np.isinf(out)] = math.nan
        return out


def _wanted(table: Array, request: Request) -> Array:
    out = table[request.orders.start : request.orders.stop].copy()
    for row, k in enumerate(request.orders if request.scaled else ()):
        out[row] = ARRAY.run(ARRAY.derivative, out[row], k)
    out[:, np.isnan(table[0])] = math.nan  # log has no slope where it has no value, though 1/x has
    return out


def outside_domain(plan: Plan) -> Array:
    """The points that are beyond repair: an input is NaN, or a function plainly has no value."""
    outside = np.zeros((), dtype=bool)
    for node in plan:
        if node.arithmetic is not ARRAY or node.value is None or not np.isnan(node.value).any():
            continue
        if not node.operands:
            outside = outside | np.isnan(node.value)
        elif isinstance(node.op, ops.Apply):
            outside = outside | (np.isnan(node.value) & ARRAY.run(_is_plain, node.op, node))
    return outside


def _is_plain(op: ops.Apply, node: Node) -> Array:
    """Where its arguments are finite, and rounding cannot have moved them out of the domain."""
    u, *others = args = [ARRAY.convert(operand.value) for operand in node.operands]
    is_finite = reduce(np.logical_and, map(np.isfinite, args))
    if op.rule.is_lipschitz:  # an implicit function, which has looked for its roots already
        return is_finite
    if op.rule.error > ULP or np.iscomplexobj(u):  # NaN may only mean that the library gave up
        return False
    beside = (op.rule.evaluate(ARRAY, [u + step * (1 + abs(u)), *others]) for step in (-1e-9, 1e-9))
    return reduce(np.logical_and, map(np.isnan, beside), is_finite)


def _at_points(shape: tuple[int, ...], points: Array, number: Array) -> Array:
    return np.broadcast_to(number, shape).flat[points]


def _is_column(number: Any) -> bool:
    return isinstance(number, np.ndarray) and number.dtype == np.float64


def _shape(plan: Plan) -> tuple[int, ...]:
    given = [node.value for node in plan]
    given += [number for node in plan for number in node.op.inputs(node)]
    return np.broadcast_shapes(*{getattr(number, "shape", ()) for number in given})
