"""One of two streams, chosen point by point."""

from collections.abc import Callable, Collection, Iterable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from ....numbers.arithmetic import Number, join
from ....numbers.exact import EXACT
from ....numbers.floats import COMPLEX
from ....numbers.kinds import innermost, is_complex
from ....numbers.nested import Lifted, Nested
from ....numbers.points import ARRAY
from ..node import CONSTANT, VARYING, Cache, Copying, Demands, Edges, Node, Operation, closure
from ..streams import Streams
from .leaves import constant
from .ring import ADD

Mask = Any  # an array of truths, or one for all points
Values = Callable[[Node], Number]


def selected(mask: Mask, a: Number, b: Number) -> Number:
    """a where the mask holds and b elsewhere, on numbers of any type."""
    if not isinstance(mask, np.ndarray):
        return a if mask else b
    if isinstance(b, Lifted) and (not isinstance(a, Lifted) or b._encloses(a)):
        return b._select(mask, a, b)
    if isinstance(a, Lifted):
        return a._select(mask, a, b)
    return np.where(mask, ARRAY.convert(a), ARRAY.convert(b))


def as_mask(switch: Number) -> Mask:
    """From ones and zeros in any arithmetic, which may have jittered them."""
    mask = abs(innermost(switch)) > 0.5
    return mask if np.ndim(mask) else bool(mask)


class Select(Operation):
    """Of (switch, a, b): a where the switch is 1, and b where it is 0, whatever the other is there.

    The switch is a constant stream, so that it follows the points wherever other numbers do.
    """

    label, is_pointwise = "where", True

    def of(self, *operands: Node) -> Node:
        switch, a, b = operands
        arithmetic, value = join(switch.arithmetic, join(a.arithmetic, b.arithmetic)), None
        if a.value is not None and b.value is not None:
            value = arithmetic.convert(self.compute(switch.value, a.value, b.value))
        bounds = min(a.valuation, b.valuation), max(a.degree, b.degree)
        return Node(self, operands, value, arithmetic, *bounds)

    def demands(self, node: Node, k: int) -> Demands:
        _, a, b = node.operands
        return (b, k), (a, k)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        switch, a, b = node.operands
        term = self.compute(switch.value, streams.term(a, k), streams.term(b, k))
        return streams.arithmetic.enter(term)

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        return np.where(as_mask(node.operands[0].value), *levels[1:])

    def inputs(self, node: Node) -> Sequence[Number]:
        return (node.operands[0].value,)

    def copied_operands(self, node: Node, copier: Copying) -> Sequence[Node]:
        """At one point the other branch is left out, since it may have no value there."""
        switch, a, b = node.operands
        mask = as_mask(copier.number(switch.value))
        return node.operands if isinstance(mask, np.ndarray) else (a if mask else b,)

    def copy(self, node: Node, copier: Copying) -> Node:
        first, *rest = map(copier, self.copied_operands(node, copier))
        if rest:
            return self.of(first, *rest)
        if any(is_complex(u.value) for u in node.operands) and not is_complex(first.value):
            return ADD.of(first, constant(0j, COMPLEX))  # or a root of it would stay real
        return first

    def compute(self, *numbers: Number) -> Number:
        switch, a, b = numbers
        return selected(as_mask(switch), a, b)

    def edges(self, value: Values, active: Collection[Node], node: Node) -> Edges:
        return [(u, 1 * mask) for u, mask in _branches(node, value) if u in active]


SELECT = Select()


def select(mask: Mask, a: Node, b: Node) -> Node:
    return SELECT.of(constant(mask.astype(float), ARRAY), a, b)


def _branches(node: Node, value: Values) -> list[tuple[Node, Mask]]:
    switch, a, b = node.operands
    mask = as_mask(value(switch))
    return [(a, mask), (b, ~mask)] if isinstance(mask, np.ndarray) else [(a if mask else b, True)]


_STEADINESS: Cache[Number] = Cache()


def where_constant(root: Node) -> Mask:
    """The points or entries that a zero factor, or a branch, keeps from varying."""

    def parts(node: Node) -> Sequence[Node]:
        is_passed = node.op.is_pointwise or (node.op.swept_operands(node) and not node.unresolved)
        return node.operands if is_passed and _STEADINESS.get(node) is None else ()

    for node in closure([root], parts):
        if _STEADINESS.get(node) is None:
            levels = [_STEADINESS.get(u) for u in parts(node)]
            is_known = levels or not node.operands
            level = node.op.steadiness(node, levels) if is_known else VARYING
            is_fixed = not (node.degree or isinstance(node.arithmetic, Nested))
            _STEADINESS.put(node, np.maximum(level, CONSTANT if is_fixed else VARYING))
    return _STEADINESS.get(root) != VARYING


def unless_constant(y: Node, u: Node, slope: Node | None) -> Node | None:
    """y's slope by u, with 0 where it is singular but one stands still, as in sqrt(max(x, 0))."""
    if slope is None or slope.arithmetic is not ARRAY or slope.value is None:
        return slope
    if (is_finite := np.isfinite(slope.value)).all():
        return slope
    if not (is_idle := np.atleast_1d((where_constant(u) | where_constant(y)) & ~is_finite)).any():
        return slope
    tamed = select(is_idle, constant(0, EXACT), slope)
    tamed.value = None  # the guard would take that for how much an error in u matters
    return tamed


def where_used(
    roots: Sequence[Node],
    nodes: Sequence[Node],
    follow: Callable[[Node], Iterable[Node]] = attrgetter("operands"),
    value: Values = attrgetter("value"),
) -> dict[Node, Mask]:
    """The points at which the roots rest on each node. One that is used at none is left out.

    `nodes` come after those that they `follow` to, but for cycles, which take further passes.
    """
    used: dict[Node, Mask] = dict.fromkeys(roots, True)
    is_settled = False
    while not is_settled:
        is_settled, passed = True, set()
        for node in reversed(nodes):
            passed.add(node)
            if node not in used:
                continue
            if isinstance(node.op, Select):
                parts = [(u, used[node] & mask) for u, mask in _branches(node, value)]
                parts.append((node.operands[0], True))
            else:
                parts = [(u, used[node]) for u in follow(node)]
            for u, points in parts:
                if (before := used.get(u, False)) is not True:
                    used[u] = points if before is False or points is True else before | points
                    is_settled &= not (u in passed and np.any(used[u] != before))
    return used
