"""One stream substituted in another, and the inverse of that."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....numbers.arithmetic import Arithmetic, Number, join
from ..node import ENDLESS, Cache, Demands, Node, Operation
from ..streams import Span, Streams

# The terms of inner**2, inner**3, ...
_POWERS: Cache[dict[Arithmetic, list[list[Number]]]] = Cache()


class Compose(Operation):
    """outer(inner), for an inner stream whose value is zero by its bounds."""

    def of(self, *operands: Node) -> Node:
        outer, inner = operands
        valuation = min(outer.valuation * inner.valuation, ENDLESS)
        degree = min(outer.degree * inner.degree, ENDLESS)
        arithmetic = join(outer.arithmetic, inner.arithmetic)
        return Node(self, operands, None, arithmetic, valuation, degree)

    def demands(self, node: Node, k: int) -> Demands:
        outer, inner = node.operands
        return (inner, k if k >= inner.valuation else -1), (outer, k // inner.valuation)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        outer, inner = node.operands
        if not k:
            return streams.term(outer, 0)
        return _sum_of_powers(node, outer, streams.span(inner), 1, k, streams)


class Revert(Operation):
    """The r with s(r) = z, for a stream s whose first non-zero term is that of order 1."""

    def of(self, *operands: Node) -> Node:
        (s,) = operands
        return Node(self, operands, s.arithmetic.convert(0), s.arithmetic, 1)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        """s[1]·r[k] = z[k] - Σ s[j]·(r^j)[k], where j > 1 needs only earlier terms of r."""
        (s,), arithmetic = node.operands, streams.arithmetic
        rest = _sum_of_powers(node, s, streams.span(node), 2, k, streams)
        return arithmetic.divide(arithmetic.enter(1) if k == 1 else -rest, streams.term(s, 1))


def _sum_of_powers(
    node: Node, outer: Node, inner: Span, first: int, k: int, streams: Streams
) -> Number:
    """Term k of Σ outer[j]·inner^j, from j = first on."""
    last = min(outer.degree, k // inner.valuation)
    if first > last:
        return streams.zero
    powers = (_POWERS.get(node) or _POWERS.put(node, {})).setdefault(streams.arithmetic, [])
    powers += [[] for _ in range(len(powers), last - 1)]
    previous, column = inner, [inner.terms[k]] if first == 1 else []
    for j, power in zip(range(2, last + 1), powers, strict=False):
        for i in range(len(power), k + 1):
            power.append(streams.convolve(previous, inner, i))
        previous = Span(power, j * inner.valuation, min(j * inner.degree, ENDLESS))
        column.append(power[k])
    return streams.arithmetic.dot([streams.term(outer, j) for j in range(first, last + 1)], column)


COMPOSE, REVERT = Compose(), Revert()


@dataclass(slots=True, unsafe_hash=True)
class Spread(Operation):
    """u(z**stride): the same terms, with zeros between them."""

    stride: int

    def of(self, *operands: Node) -> Node:
        (u,), stride = operands, self.stride
        if stride == 1 or not u.degree or u.is_null:
            return u
        bounds = min(u.valuation * stride, ENDLESS), min(u.degree * stride, ENDLESS)
        return Node(self, operands, u.value, u.arithmetic, *bounds)

    def demands(self, node: Node, k: int) -> Demands:
        return ((node.operands[0], k // self.stride),)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        return streams.zero if k % self.stride else streams.term(node.operands[0], k // self.stride)

    def magnification(self, node: Node) -> tuple[Number, Sequence[Node]]:
        return 1, node.operands


def spread(u: Node, stride: int) -> Node:
    return Spread(stride).of(u)
