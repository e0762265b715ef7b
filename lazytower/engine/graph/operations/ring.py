"""Sums and products."""

import operator
from collections.abc import Callable, Collection, Sequence

import numpy as np

from ....numbers.arithmetic import Arithmetic, Constant, Number, Operator, join
from ....numbers.exact import EXACT
from ....numbers.floats import COMPLEX, FLOAT
from ....numbers.kinds import calculate
from ..glances import has_no_cusp
from ..node import ENDLESS, ZERO, Demands, Edges, Node, Operation
from ..streams import Streams
from .leaves import Polynomial


class Binary(Operation):
    """One of + - * /."""

    is_pointwise = True
    operator: Operator

    def slopes(self, a: Number, b: Number, y: Number) -> tuple[Number, Number]:
        """The derivatives of y = a op b by a and by b."""
        raise NotImplementedError

    def compute(self, *numbers: Number) -> Number:
        return calculate(self.operator, *numbers)

    def edges(self, value: Callable[[Node], Number], active: Collection[Node], node: Node) -> Edges:
        a, b = node.operands
        by_a, by_b = self.slopes(value(a), value(b), value(node))
        if a not in active:
            return ((b, by_b),)
        return ((a, by_a), (b, by_b)) if b in active else ((a, by_a),)


def combined(op: Operator, a: Node, b: Node) -> tuple[Number, Arithmetic]:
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
            return float(op(x, y)), FLOAT
        except OverflowError:
            pass
    return arithmetic.operate(op, x, y), arithmetic


def _would_lose_digits(operands: Sequence[Node], arithmetic: Arithmetic) -> bool:
    """Whether a value that was computed in floats is about to pass for a more precise one."""
    computed = (a for a in operands if not isinstance(a.op, Polynomial))
    return hasattr(arithmetic, "bits") and any(a.arithmetic in (FLOAT, COMPLEX) for a in computed)


class Sum(Binary):
    def of(self, *operands: Node) -> Node:
        a, b = operands
        value, arithmetic = combined(self.operator, a, b)
        valuation = a.valuation if a.valuation < b.valuation else b.valuation
        degree = a.degree if a.degree > b.degree else b.degree
        node = Node(self, operands, value, arithmetic, valuation, degree)
        if not (valuation or (arithmetic is FLOAT and value)) and _cancels_exactly(node):
            node.valuation = 1
        return node

    def demands(self, node: Node, k: int) -> Demands:
        a, b = node.operands
        return (b, k), (a, k)

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        return np.minimum(*levels)

    def magnification(self, node: Node) -> tuple[Number, Sequence[Node]]:
        a, b = node.operands
        x, y = abs(a.value), abs(b.value)
        if node.arithmetic is not FLOAT:  # mpmath does not compare with fractions
            x, y = node.arithmetic.enter(x).real, node.arithmetic.enter(y).real
        return (x / abs(node.value), (a,)) if x > y else (y / abs(node.value), (b,))


def _cancels_exactly(node: Node) -> bool:
    """A valuation holds in every arithmetic, so the zero must be no accident of rounding."""
    a, b = node.operands
    if node.value is None or not node.arithmetic.is_plainly_zero(node.value):
        return False
    if isinstance(a.op, Polynomial) and isinstance(b.op, Polynomial):
        if isinstance(a.value, Constant) or isinstance(b.value, Constant):
            return a.value is b.value or a.value is -b.value
        return bool(a.value == b.value or a.value == -b.value)
    return node.arithmetic is EXACT and has_no_cusp(node)


class Add(Sum):
    label, operator, commutes = "+", staticmethod(operator.add), True

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        a, b = node.operands
        return streams.arithmetic.add(streams.term(a, k), streams.term(b, k))

    def slopes(self, a: Number, b: Number, y: Number) -> tuple[Number, Number]:
        return 1, 1


class Subtract(Sum):
    label, operator = "-", staticmethod(operator.sub)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        a, b = node.operands
        return streams.arithmetic.add(streams.term(a, k), -streams.term(b, k))

    def slopes(self, a: Number, b: Number, y: Number) -> tuple[Number, Number]:
        return 1, -1


class Multiply(Binary):
    label, operator, commutes = "*", staticmethod(operator.mul), True
    excuses = True

    def of(self, *operands: Node) -> Node:
        a, b = operands
        value, arithmetic = combined(operator.mul, a, b)
        valuation, degree = a.valuation + b.valuation, a.degree + b.degree
        valuation = valuation if valuation < ENDLESS else ENDLESS
        degree = degree if degree < ENDLESS else ENDLESS
        return Node(self, operands, value, arithmetic, valuation, degree)

    def demands(self, node: Node, k: int) -> Demands:
        a, b = node.operands
        return (b, k - a.valuation), (a, k - b.valuation)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        a, b = node.operands
        return streams.convolve(streams.span(a), streams.span(b), k, node)

    def slopes(self, a: Number, b: Number, y: Number) -> tuple[Number, Number]:
        return b, a

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        return np.where(np.maximum(*levels) == ZERO, ZERO, np.minimum(*levels))


class Negate(Operation):
    label, is_pointwise = "negative", True

    def of(self, *operands: Node) -> Node:
        (u,) = operands
        value = None if u.value is None else u.arithmetic.negate(u.value)
        return Node(self, operands, value, u.arithmetic, u.valuation, u.degree)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        return -streams.term(node.operands[0], k)

    def compute(self, *numbers: Number) -> Number:
        return calculate(operator.sub, 0, *numbers)

    def edges(self, value: Callable[[Node], Number], active: Collection[Node], node: Node) -> Edges:
        return ((node.operands[0], -1),)

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        return levels[0]


ADD, SUBTRACT, MULTIPLY, NEGATE = Add(), Subtract(), Multiply(), Negate()
