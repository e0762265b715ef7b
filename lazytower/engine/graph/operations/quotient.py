"""Division, and what becomes of 0/0."""

from operator import sub, truediv

from ....errors import CircularDefinitionError, SingularityError
from ....numbers.arithmetic import Number, join
from ....numbers.exact import EXACT
from ....numbers.floats import FLOAT
from ....numbers.kinds import as_rational, calculate
from ..node import ENDLESS, Demands, Inquiry, Node
from ..questions import first_nonzero, is_zero
from ..streams import Streams
from .leaves import Polynomial
from .ring import Binary, Multiply, Negate, Sum, combined
from .shifts import pole, require_zeros, shift, without

_BY_ZERO = "division by zero: the divisor is zero at every order"


class Divide(Binary):
    label, operator, may_be_pole = "/", staticmethod(truediv), True

    def of(self, *operands: Node) -> Node:
        a, b = operands
        if b.valuation:
            if b.is_null:
                raise SingularityError(_BY_ZERO)
            if isinstance(a.op, Polynomial) and a.valuation < b.valuation:
                raise pole()
            return self.of(shift(a, -b.valuation), shift(b, -b.valuation))
        degree, divisor = ENDLESS if b.degree else a.degree, b.value
        if divisor is not None and (
            divisor if b.arithmetic is FLOAT else b.arithmetic.is_unit(divisor)
        ):
            value, arithmetic = combined(truediv, a, b)
            return Node(self, operands, value, arithmetic, a.valuation, degree)
        node = Node(self, operands, None, join(a.arithmetic, b.arithmetic), 0, degree)
        node.unresolved = True
        return node

    def demands(self, node: Node, k: int) -> Demands:
        a, b = node.operands
        return (b, k - node.valuation), (a, k)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        """From b·y = a:  b[0]·y[k] = a[k] - Σ b[j]·y[k-j], over j ≥ 1."""
        (a, b), arithmetic = node.operands, streams.arithmetic
        earlier = streams.convolve(streams.span(b, start=1), streams.span(node), k, node)
        return arithmetic.divide(arithmetic.add(streams.term(a, k), -earlier), streams.term(b, 0))

    def slopes(self, a: Number, b: Number, y: Number) -> tuple[Number, Number]:
        return calculate(truediv, 1, b), calculate(truediv, calculate(sub, 0, y), b)

    def resolve(self, node: Node) -> Inquiry[None]:
        """0/0 cancels the common power of x - x0, which is right at every order."""
        a, b = node.operands
        if (meant := as_meant(b)) is not b and (yield from is_zero(a, 0, as_rounded=True)):
            a, b = as_meant(a), meant
        common = yield from first_nonzero(b)
        if common is None:
            raise SingularityError(_BY_ZERO)
        yield from require_zeros(a, common)
        a, b = without(a, common), without(b, common)
        node.operands, node.valuation, node.unresolved = (a, b), a.valuation, False

    def assume(self, node: Node) -> Inquiry[None] | None:
        """In T = z/(1 - T), T is O(z) if the divisor is not 0, and then indeed it is not."""
        a, b = node.operands
        if not a.valuation:
            return None
        node.valuation = a.valuation
        return _confirm_divisor(b)


def _confirm_divisor(b: Node) -> Inquiry[None]:
    if (yield from is_zero(b, 0)):
        raise CircularDefinitionError(
            "circular definition: a divisor depends on its own quotient, and comes out as zero"
        )


def as_meant(node: Node, depth: int = 8) -> Node:
    """The stream with f(x) - c made exactly zero where c is evidently f(x0), rounded.

    Taken to the letter, (x - 2)/(sin(x) - sin(2.0)) would divide by that rounding error. A short
    constant is not rounded, so 1 - cos(x) at 1e-9 stays the small number that it is.
    """
    if not (depth and node.arithmetic.rounds and node.value == 0) or node.valuation:
        return node
    if isinstance(node.op, Sum) and any(map(_looks_rounded, node.operands)):
        return shift(without(node, 1), 1)
    if isinstance(node.op, Negate | Multiply | Divide):
        operands = tuple(as_meant(operand, depth - 1) for operand in node.operands)
        return node if operands == node.operands else node.op.of(*operands)
    return node


def _looks_rounded(node: Node) -> bool:
    if node.degree or node.arithmetic is EXACT:
        return False
    parts = [as_rational(node.value.real), as_rational(node.value.imag)]
    return any(
        part is not None and part.denominator > 2**24 < abs(part.numerator) for part in parts
    )


DIVIDE = Divide()
