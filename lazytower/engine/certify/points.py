"""Reads a stream whose coefficients are arrays: many points at once."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import LimitError, TowerError
from ...numbers.arithmetic import Number
from ...numbers.points import ARRAY
from ..evaluate.choice import read_ahead, terms_of
from ..evaluate.kernel.parallel import in_chunks
from ..evaluate.kernel.schedule import Schedule, kernel
from ..graph import operations as ops
from ..graph.copying import Copier
from ..graph.node import Cache, Node
from ..plan.walk import Plan, walk
from .replay import TOLERANCE, Caveats, Unsupported

Array = Any
SINGULAR = "is inf or NaN at some points: they are singular, outside the domain, or overflow"
LARGEST_PLAIN_ORDER = 170  # above it n! overflows, and so a coefficient is apt to underflow
_TABLE: Cache[Array] = Cache()  # the coefficients at all points


def _shape(plan: Plan) -> tuple[int, ...]:
    given = [node.value for node in plan]
    given += [
        c for node in plan if isinstance(node.op, ops.Polynomial) for c in node.op.coefficients
    ]
    given += [c for node in plan if isinstance(node.op, ops.Source) for c in node.op.items]
    return np.broadcast_shapes(*{getattr(number, "shape", ()) for number in given})


def _on_kernel(plan: Plan, node: Node, order: int, scaled: bool, check: bool) -> Array:
    shape = _shape(plan)
    with ARRAY.active():
        schedule = Schedule(plan, check, lambda n: isinstance(n, np.ndarray) and n.dtype == float)
    if not schedule.is_runnable:
        raise Unsupported
    columns = [
        np.ascontiguousarray(np.broadcast_to(c, shape)).reshape(-1) for c in schedule.columns
    ]
    out = np.empty((order + 1, math.prod(shape)))

    def work(start: int, stop: int) -> None:
        pieces = tuple(flat[start:stop] for flat in columns)
        tolerance = check * TOLERANCE
        kernel.many_points(
            schedule.operations, schedule.streams[node], pieces, out, start, stop, scaled, tolerance
        )

    in_chunks(work, out.shape[1])
    return out.reshape(order + 1, *shape)


def _table(node: Node, order: int, passive: bool = False) -> Array:
    """Unguarded coefficients 0..order, or more."""
    known = _TABLE.get(node)
    known = () if known is None else known
    if len(known) > order:
        return known
    if (
        not passive
        and order > 16
        and read_ahead(len(known), order, lambda n: _table(node, n, True))
    ):
        return _TABLE.get(node)
    plan = walk([node], order, ARRAY, passive=passive)
    try:
        if not kernel:
            raise Unsupported
        table = _on_kernel(plan, node, order, scaled=False, check=False)
    except Unsupported:
        terms = terms_of(node, order, ARRAY)[: order + 1]
        table = np.stack(np.broadcast_arrays(*terms, np.empty(_shape(plan)))[:-1])
    _TABLE.put(node, table)
    return table


def _checked(node: Node, order: int, scaled: bool) -> Array:
    """Terms 0..order, with NaN for each that is not known to be right."""
    plan = walk([node], order, ARRAY)
    try:
        if kernel:
            return _on_kernel(plan, node, order, scaled, check=True)
    except Unsupported:
        pass
    return np.full_like(_table(node, order)[: order + 1], math.nan)


def critical_values(plan: Plan) -> list[Number]:
    """Where one of these is zero, a term that is not finite may be a 0/0 or a power of zero."""
    users = (node for node in plan if isinstance(node.op, ops.Divide | ops.Apply))
    return [node.operands[-1 if isinstance(node.op, ops.Divide) else 0].value for node in users]


def _meets_zero(node: Node, order: int, shape: tuple[int, ...]) -> Array:
    mask = np.zeros(shape, dtype=bool)
    for value in critical_values(walk([node], order, ARRAY)):
        mask |= True if value is None else np.equal(value, 0)
    return mask


def read_points(
    node: Node,
    orders: range,
    scaled: bool,
    check: bool,
    caveats: Caveats,
    read_one: Callable[[Node, range, Caveats], list[Number]],
) -> Array:
    last = orders.stop - 1
    check = check or (scaled and last > LARGEST_PLAIN_ORDER)
    if check:
        table = _checked(node, last, scaled)
        out = table[orders.start :]
    else:
        table = _table(node, last)
        out = table[orders.start : orders.stop].copy()
        with ARRAY.active():
            for row, k in enumerate(orders if scaled else ()):
                out[row] = ARRAY.derivative(out[row], k)
    out[:, np.isnan(table[0])] = math.nan  # log has no slope where it has no value, though 1/x has
    spoilt = ~np.isfinite(out).all(axis=0)
    if spoilt.any():
        worth_a_look = spoilt if check else spoilt & _meets_zero(node, last, spoilt.shape)
        for index in map(tuple, np.argwhere(worth_a_look)):

            def read(wanted: range, index: tuple[int, ...] = index) -> list[Number]:
                return read_one(Copier(_picker(index, spoilt.shape))(node), wanted, caveats)

            repair(out[(slice(None), *index)], orders, read)
        note_singular(out, orders, caveats)
    return out


def _picker(index: tuple[int, ...], shape: tuple[int, ...]) -> Callable[[Number], Number]:
    def pick(number: Number) -> Number:
        if isinstance(number, np.ndarray | np.generic):
            return np.broadcast_to(number, shape)[index].item()
        return number

    return pick


def repair(column: Array, orders: range, read: Callable[[range], list[Number]]) -> None:
    """Fill the terms of one point from a read of it alone, as far as they exist."""

    def fill(wanted: range) -> bool:
        try:
            numbers = read(wanted)
        except (ValueError, ArithmeticError, LimitError) as error:
            if isinstance(error, TowerError) and not isinstance(error, ArithmeticError):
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
