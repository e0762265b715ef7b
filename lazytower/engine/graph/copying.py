"""Copies a graph with other numbers at its leaves."""

from collections.abc import Callable, Hashable

import numpy as np

from ...numbers.arithmetic import Number
from .node import Node, closure
from .rule import Family


class Copier:
    """`number` maps each given number. With a `key` for those, equal subgraphs are merged."""

    def __init__(
        self, number: Callable[[Number], Number], key: Callable[[Number], Hashable] | None = None
    ) -> None:
        self.number = number
        self.families: dict[tuple[Node, ...], Family] = {}
        self._key = key
        self._copies: dict[Node, Node] = {}
        self._merged: dict[Hashable, Node] = {}

    def __call__(self, root: Node) -> Node:
        copies = self._copies
        if root not in copies:
            for node in closure(
                [root], lambda n: () if n in copies else n.op.copied_operands(n, self)
            ):
                if node not in copies:
                    copies[node] = self._copy(node)
        return copies[root]

    def _copy(self, node: Node) -> Node:
        op = node.op
        if self._key is None or op.is_lazy:
            return op.copy(node, self)
        operands = tuple(map(self, node.operands))
        key = op.signature(self._key), frozenset(operands) if op.commutes else operands
        if key not in self._merged:
            self._merged[key] = op.copy(node, self)
        return self._merged[key]


def picked(node: Node, index: tuple[int, ...], shape: tuple[int, ...]) -> Node:
    """A copy of a graph of many points, at one of them."""

    def pick(number: Number) -> Number:
        if isinstance(number, np.ndarray | np.generic):
            return np.broadcast_to(number, shape)[index].item()
        return number

    return Copier(pick)(node)
