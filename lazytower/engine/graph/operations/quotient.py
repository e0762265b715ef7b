"""Division, and what becomes of 0/0."""

import math
from collections.abc import Sequence
from operator import sub, truediv

import numpy as np

from ....errors import CircularDefinitionError, SingularityError
from ....numbers.arithmetic import Number, join
from ....numbers.kinds import calculate, innermost
from ....numbers.replays import looks_rounded
from ..glances import is_clear_of_zero
from ..node import ENDLESS, ZERO, Demands, Inquiry, Node
from ..questions import first_nonzero, is_meant_zero, is_zero, warn_if_fragile
from ..streams import Span, Streams
from ..variables import PAST_POLES
from .leaves import Polynomial
from .ring import Binary, Multiply, Negate, Sum, combined
from .shifts import less_its_value, pole, require_zeros, shift, without

_BY_ZERO = "division by zero: the divisor is zero at every order"


class Divide(Binary):
    label, operator = "/", staticmethod(truediv)
    may_be_pole = excuses = True

    def of(self, *operands: Node) -> Node:
        a, b = operands
        if b.valuation and b.is_null:
            raise SingularityError(_BY_ZERO)
        if b.valuation and not (a.valuation < b.valuation and PAST_POLES.get()):
            if isinstance(a.op, Polynomial) and a.valuation < b.valuation:
                raise pole()
            return self.of(shift(a, -b.valuation), shift(b, -b.valuation))
        degree, is_clear = ENDLESS if b.degree else a.degree, is_clear_of_zero(b)
        if is_clear or (b.arithmetic.rounds and b.value):  # as plain Python computes it
            value, arithmetic = combined(truediv, a, b)
        else:
            value, arithmetic = None, join(a.arithmetic, b.arithmetic)
        node = Node(self, operands, value, arithmetic, a.valuation if is_clear else 0, degree)
        node.unresolved = not is_clear
        return node

    def blocks(self, node: Node, k: int) -> bool:
        return True

    def demands(self, node: Node, k: int) -> Demands:
        a, b = node.operands
        return (b, k - node.valuation), (a, k)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        """From b·y = a:  b[0]·y[k] = a[k] - Σ b[j]·y[k-j], over j ≥ 1."""
        (a, b), arithmetic = node.operands, streams.arithmetic
        later = Span(streams.span(b).terms, b.valuation or 1, b.degree)
        earlier = streams.convolve(later, streams.span(node), k, node)
        return arithmetic.divide(arithmetic.add(streams.term(a, k), -earlier), streams.term(b, 0))

    def slopes(self, a: Number, b: Number, y: Number) -> tuple[Number, Number]:
        return calculate(truediv, 1, b), calculate(truediv, calculate(sub, 0, y), b)

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        is_zero = (levels[0] == ZERO) & (innermost(node.value) == 0)  # and not 0/0
        return np.where(is_zero, ZERO, super().steadiness(node, levels))

    def resolve(self, node: Node) -> Inquiry[None]:
        """0/0 cancels the common power of x - x0, which is right at every order."""
        a, b = node.operands
        if (meant := (yield from as_meant(b))) is not b and (yield from is_meant_zero(a, 0)):
            a, b = (yield from as_meant(a)), meant
        common = yield from order_of_divisor(b)
        if common is None:
            raise SingularityError(_BY_ZERO)
        yield from require_zeros(a, common)
        if common and node.value is not None:  # floats divided one rounding error by another
            node.value = node.arithmetic.convert(math.nan)
        a, b = without(a, common), without(b, common)
        node.operands, node.valuation, node.unresolved = (a, b), a.valuation, False

    def assume(self, node: Node) -> Inquiry[None] | None:
        """In T = z/(1 - T), T is O(z) if the divisor is not 0, and then indeed it is not."""
        a, b = node.operands
        if not (a.valuation or is_clear_of_zero(a)):
            return None
        node.valuation = a.valuation
        return _confirm_divisor(a, b)


def _confirm_divisor(a: Node, b: Node) -> Inquiry[None]:
    if (yield from is_zero(b, 0)):
        if not a.valuation:
            raise pole()
        raise CircularDefinitionError(
            "circular definition: a divisor depends on its own quotient, and comes out as zero"
        )


def order_of_divisor(b: Node) -> Inquiry[int | None]:
    """The power of x - x0 that it starts at."""
    order = yield from first_nonzero(b)
    if order == 0 and b.value is not None and not is_clear_of_zero(b):
        yield from warn_if_fragile(b, "a divisor is nearly zero")
    return order


def as_meant(node: Node, depth: int = 8) -> Inquiry[Node]:
    """The stream with f(x) - c made exactly zero where c is evidently f(x0), rounded.

    Taken to the letter, (x - 2)/(sin(x) - sin(2.0)) would divide by that rounding error. A short
    constant is not rounded, so 1 - cos(x) at 1e-9 stays the small number that it is.
    """
    if not (depth and node.arithmetic.rounds and node.value == 0) or node.valuation:
        return node
    if isinstance(node.op, Sum) and any(map(_is_rounded_constant, node.operands)):
        return less_its_value(node) if (yield from is_meant_zero(node, 0)) else node
    if not isinstance(node.op, Negate | Multiply | Divide):
        return node
    operands = []
    for operand in node.operands:
        operands.append((yield from as_meant(operand, depth - 1)))
    return node if tuple(operands) == node.operands else node.op.of(*operands)


def _is_rounded_constant(node: Node) -> bool:
    return not node.degree and looks_rounded(node.value)


DIVIDE = Divide()
