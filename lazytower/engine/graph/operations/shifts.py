"""The operations that move terms along a stream: times a power of x - x0, and the derivative."""

import math
import operator
from dataclasses import dataclass

from ....errors import SingularityError
from ....numbers.arithmetic import Arithmetic, Number
from ....settings import checked_order
from ..node import ENDLESS, Copying, Demands, Inquiry, Node, Operation
from ..questions import is_meant_zero
from ..streams import Streams
from .leaves import constant


def _moved(bound: int, places: int) -> int:
    return min(max(bound + places, 0), ENDLESS) if bound < ENDLESS else ENDLESS


@dataclass(slots=True, unsafe_hash=True)
class Shift(Operation):
    """(x - x0)**places·u. The terms that a negative shift drops must turn out to be zero."""

    places: int
    may_be_pole = excuses = True

    def of(self, *operands: Node) -> Node:
        (u,), places = operands, self.places
        if not places or u.is_null:
            return u
        if type(u.op) is Shift and not u.unresolved and u.op.places == -places > 0:
            return u.operands[0]
        value = u.arithmetic.convert(0) if places > 0 else None
        bounds = _moved(u.valuation, places), _moved(u.degree, places)
        node = Node(self, operands, value, u.arithmetic, *bounds)
        node.unresolved = u.valuation < -places
        return node

    def demands(self, node: Node, k: int) -> Demands:
        return ((node.operands[0], k - self.places),)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        return streams.term(node.operands[0], k - self.places)

    def open(self, node: Node, k: int, arithmetic: Arithmetic, may_run: bool) -> Arithmetic | None:
        checked_order(max(-self.places, 0))
        return node.arithmetic

    def resolve(self, node: Node) -> Inquiry[None]:
        yield from require_zeros(node.operands[0], -self.places)
        node.unresolved = False

    def assume(self, node: Node) -> Inquiry[None]:
        return self.resolve(node)

    def copy(self, node: Node, copier: Copying) -> Node:
        u = copier(node.operands[0])
        return self.of(u) if node.unresolved else without(u, -self.places)


class Coefficient(Shift):
    """A constant: the term of u that the shift brings to the front."""

    def of(self, *operands: Node) -> Node:
        (u,) = operands
        return Node(self, operands, None, u.arithmetic, 0, 0)

    def copy(self, node: Node, copier: Copying) -> Node:
        copy = self.of(copier(node.operands[0]))
        copy.value = None if node.value is None else copier.number(node.value)
        return copy


def shift(u: Node, places: int) -> Node:
    return Shift(places).of(u) if places else u


def without(u: Node, zeros: int) -> Node:
    """The stream less its first terms, which are known to be zero."""
    shifted = shift(u, -zeros)
    if shifted is not u and shifted.operands == (u,):
        shifted.unresolved = False
    return shifted


def less_its_value(u: Node) -> Node:
    """The stream with bounds that show its value to be zero, as it is known or meant to be."""
    return shift(without(u, 1), 1) if u.degree else constant(u.arithmetic.convert(0), u.arithmetic)


def require_zeros(u: Node, count: int) -> Inquiry[None]:
    for k in range(u.valuation, count):
        if not (yield from is_meant_zero(u, k)):
            raise pole()


def pole() -> SingularityError:
    return SingularityError(
        "there is a pole at this point: a division by zero, or a negative power of z where "
        "only a power series will do"
    )


@dataclass(slots=True, unsafe_hash=True)
class Derivative(Operation):
    times: int

    def of(self, *operands: Node) -> Node:
        (u,), times = operands, self.times
        if not u.degree and u.value is not None:
            return constant(u.arithmetic.operate(operator.mul, u.value, 0), u.arithmetic)
        bounds = _moved(u.valuation, -times), _moved(u.degree, -times)
        if isinstance(u.op, Derivative):
            return Node(Derivative(u.op.times + times), u.operands, None, u.arithmetic, *bounds)
        return Node(self, operands, None, u.arithmetic, *bounds)

    def demands(self, node: Node, k: int) -> Demands:
        return ((node.operands[0], k + self.times),)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        (u,), n = node.operands, k + self.times
        return streams.arithmetic.times(streams.term(u, n), math.perm(n, self.times))
