"""Turns a plan into the flat list of operations that the C kernel runs (native/parse.h)."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..numbers.arithmetic import Number
from .graph import (
    APPLY,
    DEFERRED,
    DIVIDE,
    INTEGRAL,
    NEGATE,
    POLYNOMIAL,
    SHIFT,
    SOURCE,
    STORED,
    Node,
)
from .plan import Plan

kernel: Any
try:
    from . import _kernel as kernel
except ImportError:
    kernel = None

Operation = tuple[Any, ...]
ABSENT = -1
_SMALLEST, _LARGEST = Fraction(1, 10**270), 10**308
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
    if type(number) is int and -(2**53) < number < 2**53:
        return float(number)
    if isinstance(number, float):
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

    `scalar` encodes numbers other than floats. Only a `guarded` schedule can estimate errors.
    """
    streams = dict(zip(plan, range(len(plan)), strict=True))
    stream = streams.get
    operations: list[Operation] = []
    emit = operations.append
    for node, need in plan.items():
        op = node.op
        if op == POLYNOMIAL:
            if node.degree:
                given = tuple([c if type(c) is float else scalar(c) for c in node.detail])
            else:
                given = (node.value if type(node.value) is float else scalar(node.value),)
            emit((op, need, node.low, node.degree, given))
        elif node.memo and scalar is literal and len(node.memo.get(GUARDED, ())) > need:
            emit((STORED, need, node.low, node.degree, node.memo[GUARDED].data))
        elif op <= DIVIDE and op != NEGATE:
            a, b = node.operands
            emit((op, need, node.low, node.degree, stream(a, ABSENT), stream(b, ABSENT)))
        elif op == APPLY:
            y = node.value
            operation = (op, need, node.low, node.degree, node.detail.identity)
            operation += (y if type(y) is float else scalar(y),)
            if need and node.slopes is None:
                raise Unsupported
            for place, u in enumerate(node.operands):
                slope = node.slopes[place] if node.slopes else None
                seen = steepness = 0.0
                if guarded:
                    seen = u.value if type(u.value) is float else scalar(u.value)
                    steepness = None if slope is None else slope.value
                    if steepness is None:
                        steepness = _steepness(node, place)
                    if type(steepness) is not float:
                        steepness = scalar(steepness)
                used = stream(slope, ABSENT) if slope is not None and need else ABSENT
                operation += (streams[u], used, seen, steepness)
            emit(operation)
        elif op == SOURCE:
            given = tuple(map(scalar, node.detail.items[: need + 1]))
            emit((POLYNOMIAL, need, node.low, node.degree, given))
        elif op <= INTEGRAL or op == DEFERRED:
            operand = stream(node.operands[0], ABSENT) if node.operands else ABSENT
            detail = scalar(node.value) if op == INTEGRAL else 0 if op == DEFERRED else node.detail
            emit((SHIFT if op == DEFERRED else op, need, node.low, node.degree, operand, detail))
        else:
            raise Unsupported
    return operations, streams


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
