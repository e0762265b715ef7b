"""Turns a plan into the flat list of operations that the C kernel runs (native/parse.h)."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ....numbers.arithmetic import Number
from ...graph.node import APPLY, DEFERRED, DIVIDE, INTEGRAL, POLYNOMIAL, SHIFT, SOURCE, Node
from ...plan.walk import Plan

kernel: Any
try:
    from . import _kernel as kernel
except ImportError:
    kernel = None

Operation = tuple[Any, ...]
ABSENT = -1
_SMALLEST, _LARGEST, _WHOLE = Fraction(1, 10**270), 10**308, 2**53
GUARDED = "guarded"  # the memo key of a Stored stream


class Unsupported(Exception):
    """The plan holds something that the kernel cannot run."""


class Stored:
    """A stream as the kernel left it: each term in double-double, with its error shadows."""

    __slots__ = ("data", "length")

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.length: int = len(data) // kernel.TERM_SIZE

    def __len__(self) -> int:
        return self.length


def literal(number: Number) -> float | tuple[float, float]:
    """A rational as the sum of two floats; NaN if it is beyond their range."""
    if isinstance(number, float) or (type(number) is int and -_WHOLE < number < _WHOLE):
        return float(number)
    if not isinstance(number, int | Fraction):
        raise Unsupported
    if number and not _SMALLEST < abs(Fraction(number)) < _LARGEST:
        return math.nan
    return float(number), float(number - Fraction(float(number)))


def schedule(
    plan: Plan, scalar: Callable[[Number], Any] = literal, guarded: bool = True
) -> tuple[list[Operation], dict[Node, int]]:
    """The operations, and the stream of each node.

    `scalar` encodes numbers for the kernel. Only a `guarded` schedule can estimate errors.
    """
    streams = dict(zip(plan, range(len(plan)), strict=True))
    stream = streams.get
    operations: list[Operation] = []
    for node, need in plan.items():
        op = node.op
        rest: tuple[Any, ...]
        known = len(node.memo.get(GUARDED, ())) if node.memo and scalar is literal else 0
        if known > need:
            op, rest = POLYNOMIAL, ((),)  # all of it is handed over as earlier terms
        elif op == POLYNOMIAL:
            rest = (tuple(map(scalar, node.detail)),)
        elif op <= DIVIDE:
            operands = node.operands
            rest = stream(operands[0], ABSENT), stream(operands[-1], ABSENT)
        elif op == APPLY:
            rest = _chain(node, need, streams, scalar, guarded)
        elif op == SOURCE and not node.detail.rounds:
            op, rest = (
                POLYNOMIAL,
                ((0.0,) * known + tuple(map(scalar, node.detail.items[known : need + 1])),),
            )
        elif op == DEFERRED:
            op, rest = SHIFT, (streams[node.operands[0]], 0)
        elif op <= INTEGRAL:
            operand = stream(node.operands[0], ABSENT) if node.operands else ABSENT
            rest = operand, scalar(node.value) if op == INTEGRAL else node.detail
        else:
            raise Unsupported
        operations.append((op, need, node.valuation, node.degree, *rest))
    return operations, streams


def _chain(
    node: Node, need: int, streams: dict[Node, int], scalar: Callable[[Number], Any], guarded: bool
) -> tuple[Any, ...]:
    if guarded and scalar is not literal and not node.detail.rounds_well:
        raise Unsupported
    y = node.value
    fields: tuple[Any, ...] = node.detail.identity, y if type(y) is float else scalar(y)
    for place, u in enumerate(node.operands):
        slope = node.slopes and node.slopes[place]
        seen = steepness = 0.0
        if guarded:
            seen = u.value
            steepness = (
                slope.value if slope and slope.value is not None else _steepness(node, place)
            )
            if type(seen) is not float or type(steepness) is not float:
                seen, steepness = scalar(seen), scalar(steepness)
        fields += streams[u], streams[slope] if slope and need else ABSENT, seen, steepness
    return fields


def _steepness(node: Node, place: int) -> Number:
    """A slope's value where the plan has no use for its stream. NaN says that it is unknown."""
    u = node.operands[place]
    has_no_error = u.op == POLYNOMIAL and type(u.value) is not Fraction
    if has_no_error or not node.detail.built_in:
        return math.nan
    try:
        with node.arithmetic.active():
            (slope,) = node.detail.slopes([a.value for a in node.operands], node.value, [place])
    except (ValueError, ArithmeticError):
        return math.nan
    return math.nan if isinstance(slope, complex) else slope
