"""Makes nodes. That computes a node's value and bounds, if it can, and reads nothing else."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence

from ...errors import SingularityError
from ...numbers.arithmetic import Arithmetic, Number, Operator, join
from ...numbers.exact import EXACT
from ...numbers.floats import COMPLEX, FLOAT
from ...numbers.kinds import arithmetic_of
from ...numbers.points import ARRAY
from .node import (
    ADD,
    APPLY,
    COMPOSE,
    DEFERRED,
    DERIVATIVE,
    DIVIDE,
    ENDLESS,
    INTEGRAL,
    MULTIPLY,
    NEGATE,
    OPERATORS,
    POLYNOMIAL,
    REVERT,
    SHIFT,
    SOLUTION,
    SOURCE,
    SUBTRACT,
    Node,
)
from .rule import Rule
from .thunks import Solver, Source, Thunk
from .vanishing import sum_vanishes, value_vanishes
from .variables import Variable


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


def _combined(op: Operator, a: Node, b: Node) -> tuple[Number, Arithmetic]:
    """The value of `a op b`, or None if that must wait, and its arithmetic."""
    arithmetic, x, y = a.arithmetic, a.value, b.value
    if arithmetic is EXACT:
        arithmetic = b.arithmetic
    elif arithmetic is not b.arithmetic and b.arithmetic is not EXACT:
        arithmetic = join(arithmetic, b.arithmetic)
        if _would_lose_digits((a, b), arithmetic):
            return None, arithmetic
    if x is None or y is None:
        return None, arithmetic
    if arithmetic is FLOAT:
        try:
            return op(x, y), FLOAT
        except OverflowError:
            pass
    return arithmetic.operate(op, x, y), arithmetic


def _would_lose_digits(operands: Sequence[Node], arithmetic: Arithmetic) -> bool:
    """Whether a value that was computed in floats is about to pass for a more precise one."""
    is_rounded = any(a.arithmetic in (FLOAT, COMPLEX) and a.op != POLYNOMIAL for a in operands)
    return is_rounded and hasattr(arithmetic, "bits")


def _additive(op: int) -> Callable[[Node, Node], Node]:
    combine = OPERATORS[op]

    def build(a: Node, b: Node) -> Node:
        value, arithmetic = _combined(combine, a, b)
        low = a.valuation if a.valuation < b.valuation else b.valuation
        node = Node(
            op, (a, b), None, value, arithmetic, low, a.degree if a.degree > b.degree else b.degree
        )
        if not (low or (arithmetic is FLOAT and value)) and sum_vanishes(node):
            node.valuation = 1
        return node

    return build


add = _additive(ADD)
subtract = _additive(SUBTRACT)


def negate(a: Node) -> Node:
    value = None if a.value is None else a.arithmetic.negate(a.value)
    return Node(NEGATE, (a,), None, value, a.arithmetic, a.valuation, a.degree)


def multiply(a: Node, b: Node) -> Node:
    value, arithmetic = _combined(operator.mul, a, b)
    low, degree = a.valuation + b.valuation, a.degree + b.degree
    low, degree = low if low < ENDLESS else ENDLESS, degree if degree < ENDLESS else ENDLESS
    return Node(MULTIPLY, (a, b), None, value, arithmetic, low, degree)


def pole() -> SingularityError:
    return SingularityError(
        "there is a pole at this point: a division by zero, or a negative power of z where "
        "only a power series will do"
    )


def divide(a: Node, b: Node) -> Node:
    if b.valuation:
        if b.is_null:
            raise SingularityError("division by zero: the divisor is zero at every order")
        if a.op == POLYNOMIAL and a.valuation < b.valuation:
            raise pole()
        return divide(shift(a, -b.valuation), shift(b, -b.valuation))
    degree = ENDLESS if b.degree else a.degree
    if b.value is None or not (b.value if b.arithmetic is FLOAT else b.arithmetic.is_unit(b.value)):
        node = Node(DIVIDE, (a, b), None, None, join(a.arithmetic, b.arithmetic), 0, degree)
        node.unresolved = True
        return node
    value, arithmetic = _combined(operator.truediv, a, b)
    return Node(DIVIDE, (a, b), None, value, arithmetic, a.valuation, degree)


def shift(a: Node, places: int) -> Node:
    """(x - x0)**places * a. Terms that a negative shift drops are checked, later, to be zero."""
    if not places or a.is_null:
        return a
    if a.op == SHIFT and not a.unresolved and a.detail == -places > 0:
        return a.operands[0]
    low = min(max(a.valuation + places, 0), ENDLESS)
    degree = min(max(a.degree + places, 0), ENDLESS) if a.degree < ENDLESS else ENDLESS
    value = a.arithmetic.convert(0) if places > 0 else None
    node = Node(SHIFT, (a,), places, value, a.arithmetic, low, degree)
    node.unresolved = a.valuation < -places
    return node


def derivative(a: Node) -> Node:
    if not a.degree and a.value is not None:
        return constant(a.arithmetic.operate(operator.mul, a.value, 0), a.arithmetic)
    degree = max(a.degree - 1, 0) if a.degree < ENDLESS else ENDLESS
    base, times = (a.operands[0], a.detail + 1) if a.op == DERIVATIVE else (a, 1)
    return Node(DERIVATIVE, (base,), times, None, a.arithmetic, max(a.valuation - 1, 0), degree)


def compose(outer: Node, inner: Node) -> Node:
    """outer(inner), for an inner stream whose value is zero by its bounds."""
    low = min(outer.valuation * inner.valuation, ENDLESS)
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
        node.unresolved = True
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
        is_given = all(operand.op == POLYNOMIAL or operand.valuation for operand in operands)
        if is_given or arithmetic not in (FLOAT, COMPLEX):
            raise
        value = math.nan
    if type(value) is not float or arithmetic is not FLOAT:
        found = arithmetic_of(value, f"the value of {rule.name}")
        if found.rank > arithmetic.rank:
            node.arithmetic = arithmetic = found
        value = arithmetic.convert(value)
    node.value = value
    if (arithmetic is EXACT or first.valuation) and value_vanishes(node):
        node.valuation = 1
    node.unresolved = bool(
        rule.at_zero is not None and node.degree and not first.arithmetic.is_unit(first.value)
    )
