"""Copies a graph with other numbers at its leaves."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from ...numbers.arithmetic import Number
from ...numbers.exact import EXACT
from ...numbers.kinds import admit, common_arithmetic
from ..plan.walk import force
from . import make
from . import node as graph
from .node import Node, closure

_BUILDERS: dict[int, Callable[..., Node]] = {
    graph.ADD: make.add,
    graph.SUBTRACT: make.subtract,
    graph.NEGATE: make.negate,
    graph.MULTIPLY: make.multiply,
    graph.DIVIDE: make.divide,
    graph.COMPOSE: make.compose,
    graph.REVERT: make.revert,
}
_LAZY = (graph.INTEGRAL, graph.DEFERRED)


class Copier:
    """`leaf` maps each given number. With a `key` for those, equal subgraphs are merged."""

    def __init__(
        self, leaf: Callable[[Number], Number], key: Callable[[Number], Hashable] | None = None
    ) -> None:
        self._leaf = leaf
        self._key = key
        self._copies: dict[Node, Node] = {}
        self._merged: dict[Hashable, Node] = {}
        self._families: dict[tuple[Node, ...], dict[Any, Node]] = {}

    def __call__(self, root: Node) -> Node:
        copies = self._copies
        for node in closure([root], lambda n: () if n in copies or n.op in _LAZY else n.operands):
            if node not in copies:
                copies[node] = self._copy(node) if self._key is None else self._merge(node)
        return copies[root]

    def _merge(self, node: Node) -> Node:
        assert self._key is not None
        operands = () if node.op in _LAZY else tuple(self._copies[a] for a in node.operands)
        detail = tuple(map(self._key, node.detail)) if node.op == graph.POLYNOMIAL else node.detail
        commutes = node.op in (graph.ADD, graph.MULTIPLY)
        key = (node.op, detail, frozenset(operands) if commutes else operands)
        if key not in self._merged:
            self._merged[key] = copy = self._copy(node)
            if copy.op == graph.APPLY:  # so that sin finds the cos that the function uses anyway
                family = self._families.setdefault(operands, {})
                family[copy.detail] = copy
                copy.notes()[graph.FAMILY] = family
        return self._merged[key]

    def _copy(self, node: Node) -> Node:
        op = node.op
        if op == graph.POLYNOMIAL:
            coefficients = [self._leaf(c) for c in node.detail]
            return make.polynomial(coefficients, common_arithmetic(*coefficients))
        if op == graph.INTEGRAL:
            return make.integral(*admit(self._leaf(node.value)), lambda: self(force(node)))
        if op == graph.DEFERRED:
            return make.deferred(lambda: self(force(node)))
        if op == graph.SOURCE:
            return make.source(lambda k: node.detail.pull(k) and self._leaf(node.detail.items[k]))
        if op == graph.SOLUTION:
            return make.solution(node.detail.copy(self), EXACT)
        operands = tuple(self._copies[operand] for operand in node.operands)
        if op == graph.APPLY:
            return make.apply(node.detail, operands, node.variable)
        if op == graph.SHIFT:
            return make.shift(operands[0], node.detail)
        if op == graph.DERIVATIVE:
            (copy,) = operands
            for _ in range(node.detail):
                copy = make.derivative(copy)
            return copy
        return _BUILDERS[op](*operands)
