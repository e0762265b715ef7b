"""The graph of streams: its nodes, and what each one reads of its operands."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any

from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.exact import EXACT
from .variables import Variable

# The kernel's operations, numbered as in native/schedule.h, and what `detail` holds for each.
POLYNOMIAL = 0  # the coefficients
ADD = 1
SUBTRACT = 2
NEGATE = 3
MULTIPLY = 4
DIVIDE = 5
SHIFT = 6  # the power of (x - x0) to multiply by, which may be negative
DERIVATIVE = 7  # how many times
INTEGRAL = 8  # a Thunk for the derivative
APPLY = 9  # a Rule
# The rest.
SOURCE = 10  # a Source
DEFERRED = 11  # a Thunk for the stream itself
COMPOSE = 12
REVERT = 13
SOLUTION = 14  # a Solver

OPERATORS = {
    ADD: operator.add,
    SUBTRACT: operator.sub,
    MULTIPLY: operator.mul,
    DIVIDE: operator.truediv,
}

ENDLESS = 1 << 30
next_serial = itertools.count().__next__
FAMILY = "family"  # the memo key of the applications to the same operands, by their rule


class Node:
    """One stream of Taylor coefficients.

    `value` is coefficient 0 as plain Python computes it, or None while it is pending.
    Coefficients outside `valuation..degree` are zero in every arithmetic the graph is replayed in.
    `unresolved` marks a node that needs a look at its operands' terms first; see settle.py.
    """

    __slots__ = (
        "arithmetic",
        "degree",
        "detail",
        "memo",
        "op",
        "operands",
        "serial",
        "slopes",
        "unresolved",
        "valuation",
        "value",
        "variable",
    )

    def __init__(
        self,
        op: int,
        operands: tuple[Node, ...],
        detail: Any,
        value: Number,
        arithmetic: Arithmetic,
        low: int,
        degree: int,
    ) -> None:
        self.op = op
        self.operands = operands
        self.detail = detail
        self.value = value
        self.arithmetic = arithmetic
        self.valuation = low
        self.degree = degree
        self.serial = next_serial()
        self.unresolved = False
        self.slopes: tuple[Node | None, ...] | None = None
        self.variable: Variable | None = None
        self.memo: dict[Any, Any] | None = None

    def notes(self) -> dict[Any, Any]:
        if self.memo is None:
            self.memo = {}
        return self.memo

    def terms(self, arithmetic: Arithmetic) -> list[Number]:
        """The coefficients computed so far in this arithmetic."""
        memo = self.notes()
        if arithmetic not in memo:
            if arithmetic.transient:
                for old in [key for key in memo if getattr(key, "transient", False)]:
                    del memo[old]
            memo[arithmetic] = []
        return memo[arithmetic]

    def has_value_in(self, arithmetic: Arithmetic) -> bool:
        """Whether `value` is term 0 in this arithmetic, which then need not be computed again."""
        own = self.arithmetic
        return self.value is not None and (own is EXACT or (own is arithmetic and own.keeps_values))

    @property
    def is_null(self) -> bool:
        return self.valuation > self.degree or self.valuation >= ENDLESS

    def become(self, other: Node) -> None:
        """Stand for another stream from now on, one with the same coefficients."""
        self.op, self.operands, self.detail, self.unresolved = SHIFT, (other,), 0, False


def demands(node: Node, k: int) -> Sequence[tuple[Node, int]]:
    """The highest term of each operand that term k rests on. Negative means none."""
    op = node.op
    if op in (ADD, SUBTRACT):
        a, b = node.operands
        return (b, k), (a, k)
    if op == APPLY:
        if not k or node.slopes is None:
            return [(operand, k) for operand in node.operands]
        wanted = [(slope, k - 1) for slope in node.slopes if slope is not None]
        for operand in node.operands:
            wanted.append((operand, k))
        return wanted
    if op == MULTIPLY:
        a, b = node.operands
        return (b, k - a.valuation), (a, k - b.valuation)
    if op == DIVIDE:
        a, b = node.operands
        return (b, k - node.valuation), (a, k)
    if op == COMPOSE:
        outer, inner = node.operands
        return (inner, k if k >= inner.valuation else -1), (outer, k // inner.valuation)
    if not node.operands:
        return ()
    (a,) = node.operands
    if op == SHIFT:
        return ((a, k - node.detail),)
    if op == DERIVATIVE:
        return ((a, k + node.detail),)
    return ((a, k - 1 if op == INTEGRAL else k),)


def closure(roots: Sequence[Node], follow: Callable[[Node], Sequence[Node]]) -> list[Node]:
    """The nodes reachable through `follow`, each after those it follows to, cycles aside."""
    seen: set[Node] = set()
    ordered: list[Node] = []
    stack: list[Node | tuple[Node]] = list(reversed(roots))
    while stack:
        node = stack.pop()
        if isinstance(node, tuple):
            ordered.append(node[0])
        elif node not in seen:
            seen.add(node)
            stack.append((node,))
            stack.extend(reversed(follow(node)))
    return ordered
