"""Streams that a thunk defines, so that they may refer to themselves or to later ones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpz

from ....numbers.arithmetic import Arithmetic, Number, join
from ....numbers.exact import EXACT
from ....numbers.kinds import admit
from ..node import Copying, Demands, Node, Operation
from ..streams import Streams
from ..thunks import Thunk

_LONG_LIST = 16


@dataclass(slots=True, eq=False)
class Lazy(Operation):
    """Its one operand is what the thunk gives, and is absent until that has run."""

    thunk: Thunk[Node]
    is_lazy = True

    def force(self, node: Node) -> Node:
        node.operands = (operand := self.thunk.force(),)
        return operand

    def open(self, node: Node, k: int, arithmetic: Arithmetic, may_run: bool) -> Arithmetic | None:
        if not node.operands:
            if not (may_run or self.thunk.has_run):
                return None
            self.force(node)
        return node.arithmetic


class Deferred(Lazy):
    """The thunk gives the stream itself."""

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        return streams.term(node.operands[0], k)

    def copy(self, node: Node, copier: Copying) -> Node:
        return deferred(Thunk(lambda: copier(self.thunk.force())))


def deferred(thunk: Thunk[Node]) -> Node:
    return Node(Deferred(thunk), (), None, EXACT)


class Integral(Lazy):
    """The node has the value, and the thunk gives the derivative: Tower(value, thunk)."""

    def demands(self, node: Node, k: int) -> Demands:
        return [(derivative, k - 1) for derivative in node.operands]

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        if not k:
            return streams.arithmetic.enter(node.value)
        return streams.arithmetic.over(streams.term(node.operands[0], k - 1), k)

    def open(self, node: Node, k: int, arithmetic: Arithmetic, may_run: bool) -> Arithmetic | None:
        is_long_list = k > 4 * _LONG_LIST and _starts_long_list(node, may_run)
        if is_long_list is None:
            return None
        if not is_long_list:
            return super().open(node, k, arithmetic, may_run) if k else node.arithmetic
        op = ListedDerivatives([(node.value, node.arithmetic, self)])
        listed = Node(op, (), node.value, node.arithmetic)
        if found := op.open(listed, k, arithmetic, may_run):  # until then the node is as it was
            node.op, node.operands = op, listed.operands
        return found

    def inputs(self, node: Node) -> Sequence[Number]:
        return (node.value,)

    def copy(self, node: Node, copier: Copying) -> Node:
        derivative = Thunk(lambda: copier(self.thunk.force()))
        return integral(*admit(copier.number(node.value)), derivative)


def integral(value: Number, arithmetic: Arithmetic, derivative: Node | Thunk[Node]) -> Node:
    valuation = 1 if arithmetic.is_plainly_zero(value) else 0
    if isinstance(derivative, Thunk):
        return Node(Integral(derivative), (), value, arithmetic, valuation)
    return Node(Integral(Thunk(None, derivative)), (derivative,), value, arithmetic, valuation)


def _starts_long_list(node: Node, may_run: bool) -> bool | None:
    seen: set[Node] = set()
    while isinstance(node.op, Integral) and node not in seen and len(seen) < _LONG_LIST:
        if not (may_run or node.op.thunk.has_run):
            return None
        seen.add(node)
        node = node.op.force(node)
    return len(seen) == _LONG_LIST


@dataclass(slots=True, eq=False)
class ListedDerivatives(Operation):
    """Tower(a, lambda: Tower(b, lambda: ...)), whose derivative n is just the n-th value.

    As integrals it would take n streams of up to n terms. A list may end in any other stream, which
    is then the operand.
    """

    entries: list[tuple[Number, Arithmetic, Integral]]  # each arithmetic holds the values so far
    is_lazy = True

    def demands(self, node: Node, k: int) -> Demands:
        return [(rest, k - len(self.entries)) for rest in node.operands]

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        arithmetic, count = streams.arithmetic, len(self.entries)
        if k < count:
            return arithmetic.over(arithmetic.enter(self.entries[k][0]), int(fmpz.fac_ui(k)))
        return arithmetic.over(streams.term(node.operands[0], k - count), math.perm(k, count))

    def open(self, node: Node, k: int, arithmetic: Arithmetic, may_run: bool) -> Arithmetic | None:
        while len(self.entries) <= k and not node.operands:
            _, so_far, last = self.entries[-1]
            if not (may_run or last.thunk.has_run):
                return None
            link = last.thunk.force()
            if isinstance(link.op, Integral):
                self.entries.append((link.value, join(so_far, link.arithmetic), link.op))
            else:
                node.operands = (link,)
        return self.entries[min(k, len(self.entries) - 1)][1]

    def inputs(self, node: Node) -> Sequence[Number]:
        return [value for value, _, _ in self.entries]

    def copy(self, node: Node, copier: Copying) -> Node:
        return self.entries[0][2].copy(node, copier)
