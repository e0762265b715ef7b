"""The graph of streams. Building a node computes its value, if it can, and reads nothing else."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from ..errors import SingularityError
from ..numbers.arithmetic import Arithmetic, Number, join
from ..numbers.arrays import ARRAY
from ..numbers.exact import EXACT
from ..numbers.floats import COMPLEX, FLOAT
from ..numbers.kinds import arithmetic_of
from .rule import Rule
from .sources import Solver, Source, Thunk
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
STORED = 10  # in schedules only
# The rest.
SOURCE = 11  # a Source
DEFERRED = 12  # a Thunk for the stream itself
COMPOSE = 13
REVERT = 14
SOLUTION = 15  # a Solver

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
    Coefficients outside `low..degree` are zero in every arithmetic the graph is replayed in.
    `doubt` marks a node that needs a look at its operands' terms first; see settle.py.
    """

    __slots__ = (
        "arithmetic",
        "degree",
        "detail",
        "doubt",
        "low",
        "memo",
        "op",
        "operands",
        "serial",
        "slopes",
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
        self.low = low
        self.degree = degree
        self.serial = next_serial()
        self.doubt = False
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
        return self.low > self.degree or self.low >= ENDLESS

    def become(self, other: Node) -> None:
        """Stand for another stream from now on, one with the same coefficients."""
        self.op, self.operands, self.detail, self.doubt = SHIFT, (other,), 0, False


def constant(value: Number, arithmetic: Arithmetic) -> Node:
    low = ENDLESS if arithmetic.is_plainly_zero(value) else 0
    return Node(POLYNOMIAL, (), (value,), value, arithmetic, low, 0)


def polynomial(coefficients: Sequence[Number], arithmetic: Arithmetic) -> Node:
    present = [k for k, c in enumerate(coefficients) if not arithmetic.is_plainly_zero(c)]
    value = arithmetic.convert(coefficients[0] if coefficients else 0)
    if not present:
        return constant(value, arithmetic)
    detail = tuple(coefficients[: present[-1] + 1])
    return Node(POLYNOMIAL, (), detail, value, arithmetic, present[0], present[-1])


def coordinate(point: Number, arithmetic: Arithmetic, variable: Variable | None) -> Node:
    """The stream of the variable itself."""
    low = 1 if arithmetic.is_plainly_zero(point) else 0
    node = Node(POLYNOMIAL, (), (point, 1), point, arithmetic, low, 1)
    node.variable = variable
    return node


def source(produce: Callable[[int], Number]) -> Node:
    return Node(SOURCE, (), Source(produce, [], []), None, EXACT, 0, ENDLESS)


def unknown(value: Number, arithmetic: Arithmetic, refuse: Callable[[int], Number]) -> Node:
    """A stream that has a value and nothing more, such as an input of a gradient."""
    return Node(SOURCE, (), Source(refuse, [value], [arithmetic]), value, arithmetic, 0, ENDLESS)


def solution(solver: Solver, arithmetic: Arithmetic) -> Node:
    return Node(SOLUTION, (), solver, None, arithmetic, 0, ENDLESS)


def deferred(make: Callable[[], Node]) -> Node:
    return Node(DEFERRED, (), Thunk(make), None, EXACT, 0, ENDLESS)


def integral(value: Number, arithmetic: Arithmetic, make: Callable[[], Node]) -> Node:
    low = 1 if arithmetic.is_plainly_zero(value) else 0
    return Node(INTEGRAL, (), Thunk(make), value, arithmetic, low, ENDLESS)


def _cancel_exactly(a: Node, b: Node, arithmetic: Arithmetic) -> bool:
    """Whether a sum that came out as zero is so in truth: given numbers have no rounding error."""
    if arithmetic is EXACT:
        return True
    return a.op == b.op == POLYNOMIAL and bool(a.value == b.value or a.value == -b.value)


def _additive(op: int) -> Callable[[Node, Node], Node]:
    combine = OPERATORS[op]

    def build(a: Node, b: Node) -> Node:
        arithmetic, x, y = a.arithmetic, a.value, b.value
        if arithmetic is not b.arithmetic:
            arithmetic = b.arithmetic if arithmetic is EXACT else join(arithmetic, b.arithmetic)
        low = a.low if a.low < b.low else b.low
        if x is None or y is None:
            value = None
        elif arithmetic is FLOAT and (value := combine(x, y)):
            pass
        else:
            value = arithmetic.operate(combine, x, y)
            if not low and arithmetic.is_plainly_zero(value) and _cancel_exactly(a, b, arithmetic):
                low = 1
        degree = a.degree if a.degree > b.degree else b.degree
        return Node(op, (a, b), None, value, arithmetic, low, degree)

    return build


add = _additive(ADD)
subtract = _additive(SUBTRACT)


def negate(a: Node) -> Node:
    value = None if a.value is None else a.arithmetic.negate(a.value)
    return Node(NEGATE, (a,), None, value, a.arithmetic, a.low, a.degree)


def multiply(a: Node, b: Node) -> Node:
    arithmetic, x, y = a.arithmetic, a.value, b.value
    if arithmetic is not b.arithmetic:
        arithmetic = b.arithmetic if arithmetic is EXACT else join(arithmetic, b.arithmetic)
    if x is None or y is None:
        value = None
    else:
        value = x * y if arithmetic is FLOAT else arithmetic.operate(operator.mul, x, y)
    low, degree = a.low + b.low, a.degree + b.degree
    low, degree = low if low < ENDLESS else ENDLESS, degree if degree < ENDLESS else ENDLESS
    return Node(MULTIPLY, (a, b), None, value, arithmetic, low, degree)


def pole() -> SingularityError:
    return SingularityError("division by zero: the quotient has a pole at this point")


def divide(a: Node, b: Node) -> Node:
    arithmetic, x, y = a.arithmetic, a.value, b.value
    if arithmetic is not b.arithmetic:
        arithmetic = b.arithmetic if arithmetic is EXACT else join(arithmetic, b.arithmetic)
    degree = ENDLESS if b.degree else a.degree
    if b.low:
        if b.is_null:
            raise SingularityError("division by zero: the divisor is zero at every order")
        if x is not None and a.op == POLYNOMIAL and a.low < b.low:
            raise pole()
        return divide(shift(a, -b.low), shift(b, -b.low))
    if y is None or not (y if arithmetic is FLOAT else b.arithmetic.is_unit(y)):
        node = Node(DIVIDE, (a, b), None, None, arithmetic, 0, degree)
        node.doubt = True
        return node
    if x is None:
        value = None
    else:
        value = x / y if arithmetic is FLOAT else arithmetic.operate(operator.truediv, x, y)
    return Node(DIVIDE, (a, b), None, value, arithmetic, a.low, degree)


def shift(a: Node, places: int) -> Node:
    """(x - x0)**places * a. Terms that a negative shift drops are checked, later, to be zero."""
    if not places or a.is_null:
        return a
    if a.op == SHIFT and not a.doubt and a.detail == -places > 0:
        return a.operands[0]
    low = min(max(a.low + places, 0), ENDLESS)
    degree = min(max(a.degree + places, 0), ENDLESS) if a.degree < ENDLESS else ENDLESS
    value = a.arithmetic.convert(0) if places > 0 else None
    node = Node(SHIFT, (a,), places, value, a.arithmetic, low, degree)
    node.doubt = a.low < -places
    return node


def derivative(a: Node) -> Node:
    if not a.degree and a.value is not None:
        return constant(a.arithmetic.operate(operator.mul, a.value, 0), a.arithmetic)
    degree = max(a.degree - 1, 0) if a.degree < ENDLESS else ENDLESS
    base, times = (a.operands[0], a.detail + 1) if a.op == DERIVATIVE else (a, 1)
    return Node(DERIVATIVE, (base,), times, None, a.arithmetic, max(a.low - 1, 0), degree)


def compose(outer: Node, inner: Node) -> Node:
    """outer(inner), for an inner stream whose value is zero by its bounds."""
    low = min(outer.low * inner.low, ENDLESS)
    degree = min(outer.degree * inner.degree, ENDLESS)
    arithmetic = join(outer.arithmetic, inner.arithmetic)
    return Node(COMPOSE, (outer, inner), None, None, arithmetic, low, degree)


def revert(a: Node) -> Node:
    """The compositional inverse of a stream whose first non-zero term is that of order 1."""
    return Node(REVERT, (a,), None, a.arithmetic.convert(0), a.arithmetic, 1, ENDLESS)


def apply(rule: Rule, operands: tuple[Node, ...], variable: Variable | None) -> Node:
    first = operands[0]
    node = Node(APPLY, operands, rule, None, first.arithmetic, 0, ENDLESS if first.degree else 0)
    node.variable = variable
    pending = first.value is None
    if len(operands) > 1:
        for operand in operands:
            node.arithmetic = join(node.arithmetic, operand.arithmetic)
            node.degree = ENDLESS if operand.degree else node.degree
            pending = pending or operand.value is None
    if pending:
        node.doubt = True
    else:
        give_value(node)
    return node


def give_value(node: Node) -> None:
    """Evaluate an application whose operands have values."""
    rule, arithmetic, operands = node.detail, node.arithmetic, node.operands
    first = operands[0]
    args = (first.value,) if len(operands) == 1 else [operand.value for operand in operands]
    try:
        if arithmetic is ARRAY:
            with ARRAY.active():
                value = rule.evaluate(arithmetic, args)
        else:
            value = rule.evaluate(arithmetic, args)
    except SingularityError:
        # A computed float may have been rounded onto the singular point; a replay will tell.
        is_given = all(operand.op == POLYNOMIAL or operand.low for operand in operands)
        if is_given or arithmetic not in (FLOAT, COMPLEX):
            raise
        value = math.nan
    if type(value) is not float or arithmetic is not FLOAT:
        found = arithmetic_of(value, f"the value of {rule.name}")
        if found.rank > arithmetic.rank:
            node.arithmetic = arithmetic = found
        value = arithmetic.convert(value)
    node.value = value
    if arithmetic is EXACT or (first.low and len(operands) == 1 and rule.built_in):
        node.low = 1 if arithmetic.is_plainly_zero(value) else 0
    node.doubt = bool(
        rule.at_zero is not None and node.degree and not first.arithmetic.is_unit(first.value)
    )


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
        return (b, k - a.low), (a, k - b.low)
    if op == DIVIDE:
        a, b = node.operands
        return (b, k - node.low), (a, k)
    if op == COMPOSE:
        outer, inner = node.operands
        return (inner, k if k >= inner.low else -1), (outer, k // inner.low)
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
