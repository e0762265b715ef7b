"""Among many points, reads again one by one those whose terms are not finite."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import LimitError, TowerError
from ...numbers.arithmetic import Number
from ...numbers.points import ARRAY
from ..evaluate.kernel.guarded_points import outside_domain
from ..graph import operations as ops
from ..graph.copying import picked
from ..plan.walk import Plan, plan_terms
from ..request import SINGULAR, Caveats, Request

Array = Any


def repair_points(request: Request, out: Array, read_point: Callable[[Request], Any]) -> None:
    node, orders, spoilt = request.node, request.orders, ~np.isfinite(out).all(axis=0)
    if not spoilt.any():
        return
    plan = plan_terms([node], orders[-1])
    spoilt &= ~outside_domain(plan) if request.is_guarded_in(ARRAY) else _meets_zero(plan)
    for index in map(tuple, np.argwhere(spoilt)):

        def read(wanted: range, index: tuple[int, ...] = index) -> list[Number]:
            point = picked(node, index, spoilt.shape)
            try:
                return read_point(Request(point, wanted, request.scaled, True, request.caveats))
            finally:
                ops.forget_slopes(point, lambda node: True)  # they hold the array of points

        repair(out[(slice(None), *index)], orders, read)
    note_singular(out, orders, request.caveats)


def _meets_zero(plan: Plan) -> Array:
    """Where a term that is not finite may be a 0/0 or a power of zero."""
    found = np.zeros((), dtype=bool)
    for node in plan:
        if isinstance(node.op, ops.Divide | ops.Apply):
            value = node.operands[-1 if isinstance(node.op, ops.Divide) else 0].value
            found = found | (True if value is None else np.equal(value, 0))
        if isinstance(node.op, ops.Apply) and node.op.rule.endless:  # 0 times a pole of its rule
            found = found | np.equal(node.value, 0)
    return found


def repair(column: Array, orders: range, read: Callable[[range], list[Number]]) -> None:
    """Fill the terms of one point from a read of it alone, as far as they exist."""

    def fill(wanted: range) -> bool:
        try:
            numbers = read(wanted)
        except (ValueError, ArithmeticError, LimitError) as error:
            if isinstance(error, TowerError) and not isinstance(
                error, ArithmeticError | LimitError
            ):
                raise
            return False
        if column.dtype.kind != "c" and any(isinstance(number, complex) for number in numbers):
            return False
        column[wanted.start - orders.start : wanted.stop - orders.start] = numbers
        return True

    if not fill(orders):
        for k in orders:
            if not fill(range(k, k + 1)):
                rest = column[k - orders.start :]
                rest[np.isfinite(rest)] = math.nan
                return


def note_singular(out: Array, orders: range, caveats: Caveats) -> None:
    for k, row in zip(orders, out, strict=True):
        if not np.isfinite(row).all():
            caveats.setdefault(k, SINGULAR)
            return
