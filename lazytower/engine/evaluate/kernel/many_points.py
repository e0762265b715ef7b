"""Streams whose terms are arrays: many points at once."""

import math
from typing import Any

import numpy as np

from ....numbers.points import ARRAY
from ...graph.node import Cache, Node
from ...plan.walk import Plan, plan_terms
from ...request import Estimates, Request
from ..evaluation import Evaluation
from ..recurrences import ByRecurrences
from . import schedule
from .parallel import in_chunks

Array = Any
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
        (root,), table = self.roots, self._on_kernel(scaled=False, tolerance=0.0)
        if table is None:
            reference = ByRecurrences(self.roots, self.order, ARRAY)
            reference.make_plan(0)
            reference.run()
            terms = root.terms(ARRAY)[: self.order + 1]
            table = np.stack(np.broadcast_arrays(*terms, np.empty(_shape(self.plan)))[:-1])
        TABLE.put(root, table)

    def _on_kernel(self, scaled: bool, tolerance: float) -> Array | None:
        if not schedule.kernel:
            return None
        steps = schedule.Schedule(self.plan, bool(tolerance), _is_column)
        if not steps.is_runnable:
            return None
        shape = _shape(self.plan)
        columns = [np.ascontiguousarray(np.broadcast_to(c, shape)).ravel() for c in steps.columns]
        out = np.empty((self.order + 1, math.prod(shape)))

        def work(start: int, stop: int) -> None:
            pieces = tuple(column[start:stop] for column in columns)
            schedule.kernel.many_points(
                steps.operations, steps.result, pieces, out, start, stop, scaled, tolerance
            )

        in_chunks(work, out.shape[1])
        return out.reshape(self.order + 1, *shape)

    def evaluate(self, request: Request) -> Estimates:
        self.run()
        table, orders = TABLE.get(request.node), request.orders
        assert table is not None
        out = table[orders.start : orders.stop].copy()
        for row, k in enumerate(orders if request.scaled else ()):
            out[row] = ARRAY.run(ARRAY.derivative, out[row], k)
        return _where_defined(out, table[0])


class GuardedPoints(ManyPoints):
    """With NaN for each term that is not known to be right. Nothing is kept."""

    known = staticmethod(lambda node: 0)

    def evaluate(self, request: Request) -> Estimates:
        table = self._on_kernel(request.scaled, request.tolerance)
        if table is None:
            return Estimates(np.full_like(super().evaluate(request).terms, math.nan))
        return _where_defined(table[request.orders.start :], table[0])


def _where_defined(terms: Array, values: Array) -> Estimates:
    terms[:, np.isnan(values)] = math.nan  # log has no slope where it has no value, though 1/x has
    return Estimates(terms)


def _is_column(number: Any) -> bool:
    return isinstance(number, np.ndarray) and number.dtype == np.float64


def _shape(plan: Plan) -> tuple[int, ...]:
    given = [node.value for node in plan]
    given += [number for node in plan for number in node.op.inputs(node)]
    return np.broadcast_shapes(*{getattr(number, "shape", ()) for number in given})
