"""What must hold before a factor that is zero may excuse another from giving terms.

With t = x - x0, term k of t^v·b is term k - v of b. Where that is negative, b must be bounded.
Where it is 0, the value of b must be its limit. And t^v must really vanish to that order.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ...errors import SingularityError
from ..graph.node import ENDLESS, Cache, Demands, Inquiry, Node, Operation, closure
from ..graph.operations import Apply, Divide, Integral, Multiply
from ..graph.questions import Term, is_zero

Check = Callable[[Node], Inquiry[None]]  # raises if the premise fails


@dataclass(slots=True, eq=False)
class Premise(Operation):
    """No stream, but an unresolved node, so that it waits its turn as those do."""

    check: Check

    def resolve(self, node: Node) -> Inquiry[None]:
        yield from self.check(node.operands[0])
        node.operands, node.unresolved = (), False

    def assume(self, node: Node) -> Inquiry[None]:
        yield from ()


_PREMISES: Cache[dict[Check, Node]] = Cache()


def _has_value(node: Node) -> Inquiry[None]:
    yield Term(node, 0)


def _is_no_zero(divisor: Node) -> Inquiry[None]:
    if (yield from is_zero(divisor, 0)):
        raise SingularityError(
            "a divisor is zero here, though floats gave no sign of that; use an exact point, or "
            "digits=, to resolve a 0/0"
        )


def _has_slope(node: Node) -> Inquiry[None]:
    yield Term(node, 1)


def _has_no_jump(node: Node) -> Inquiry[None]:
    yield Term(node, 0)  # which writes out the entries of arrays under it
    for part in _jumping(closure([node], lambda n: n.operands if _may_jump(n) else ())):
        yield Term(part, 0)
        for slope in part.op.expanded(part):  # type: ignore[attr-defined]
            if slope is not None:
                yield Term(slope, 0)


def _tames_its_jumps(product: Node) -> Inquiry[None]:
    """A factor that vanishes further than its bounds say needs the other only to be bounded."""
    for zero, other in (product.operands, product.operands[::-1]):
        if zero.valuation and not (yield from is_zero(zero, zero.valuation)):
            yield from _has_no_jump(other)


def _may_jump(node: Node) -> bool:
    return bool(node.degree and not node.valuation) and not isinstance(node.op, Integral)


def _jumping(nodes: list[Node]) -> list[Node]:
    return [n for n in nodes if _may_jump(n) and isinstance(n.op, Apply) and n.op.rule.has_jumps]


def _unproven(check: Check, node: Node) -> list[Node]:
    premises = _PREMISES.get(node) or _PREMISES.put(node, {})
    if check not in premises:
        premise = Node(Premise(check), (node,), None, node.arithmetic)
        premise.unresolved, premises[check] = True, premise
    return [premises[check]] if premises[check].unresolved and not premises[check].resolving else []


class Premises:
    """Those of one survey, which looks at each node once for each purpose."""

    def __init__(self) -> None:
        self._has_met_jumps = False
        self._seen: dict[str, set[Node]] = {}

    def of(self, node: Node, need: int, demands: Demands) -> Iterator[Node]:
        """The unresolved nodes that stand for them."""
        for factor, k in demands:
            if not (factor.operands or factor.op.is_lazy):
                continue
            if k < 0:
                yield from self._bounded(factor, near=need > 0)
            is_product = isinstance(node.op, Multiply)
            is_divisor = isinstance(node.op, Divide) and factor is node.operands[1]
            if k < 0 and is_divisor and factor.value is not None and factor.arithmetic.rounds:
                yield from _unproven(_is_no_zero, factor)
            if need and (k == 0 or (k < 0 and is_divisor)) and self._may_have_jumps(factor):
                premise = (_tames_its_jumps, node) if is_product else (_has_no_jump, factor)
                yield from _unproven(*premise)
            if need and k < factor.valuation and is_product and _are_endless(node.operands):
                yield from self._vanishing(factor)

    def of_step(self, node: Node) -> list[Node]:
        """An argument such as x³ has no slope, and so would excuse the step from having one."""
        is_flat = any(u.degree and u.valuation > 1 for u in node.operands)
        return _unproven(_has_no_jump, node) if is_flat else []

    def _under(self, purpose: str, root: Node, follows: Callable[[Node], bool]) -> list[Node]:
        seen = self._seen.setdefault(purpose, set())
        found = closure([root], lambda n: n.operands if n not in seen and follows(n) else ())
        new = [node for node in found if node not in seen and follows(node)]
        seen.update(new)
        return new

    def _bounded(self, factor: Node, near: bool) -> Iterator[Node]:
        """Runs no thunk and asks no source, since a zero factor is how definitions get started."""
        nodes = self._under(f"bounded {near}", factor, lambda n: not isinstance(n.op, Integral))
        if not any(node.resolving for node in nodes):
            is_open = any(node.value is None and not node.operands for node in nodes)
            pending = (node for node in nodes if node.unresolved and node.op.blocks(node, 0))
            yield from (node for node in pending if node.op.may_be_pole or not is_open)
            if factor.value is not None and factor.arithmetic.rounds:
                yield from _unproven(_has_value, factor)
        for node in nodes if near else ():
            if isinstance(node.op, Divide) and self._may_have_jumps(node.operands[1]):
                yield from _unproven(_has_no_jump, node.operands[1])

    def _may_have_jumps(self, factor: Node) -> bool:
        """Once this survey has met a function with jumps, any factor may rest on it."""
        self._has_met_jumps |= bool(_jumping(self._under("continuous", factor, _may_jump)))
        return self._has_met_jumps

    def _vanishing(self, factor: Node) -> Iterator[Node]:
        """Tower(0, thunk) is O(t) only if it has a slope."""
        for node in self._under("vanishing", factor, lambda node: node.valuation > 0):
            if isinstance(node.op, Integral) and not node.op.thunk.running:
                yield from _unproven(_has_slope, node)


def _are_endless(factors: Sequence[Node]) -> bool:
    """A polynomial vanishes as its bounds say, and then the other factor need not."""
    return all(factor.degree == ENDLESS for factor in factors)
