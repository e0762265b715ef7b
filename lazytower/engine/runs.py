"""Towers written out as lists: Tower(a, lambda: Tower(b, lambda: ...)).

Order n of such a run would take n integrals of up to n terms each, but it is only the n-th value.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable

from ..numbers.arithmetic import Arithmetic, Number, Promotion
from .evaluate.choice import terms_of
from .graph.node import INTEGRAL, SOLUTION, Node
from .graph.thunks import Solver
from .plan.walk import circular, force


class _Run(Solver):
    def __init__(self, head: Node) -> None:
        self._links = [head]  # each is the derivative of the one before
        self._waiting: set[tuple[Arithmetic, int]] = set()

    def extend(self, terms: list[Number], order: int, arithmetic: Arithmetic) -> None:
        links = self._links
        factorial = math.factorial(max(len(terms) - 1, 0))
        for k in range(len(terms), order + 1):
            factorial *= max(k, 1)
            while len(links) <= k and links[-1].op == INTEGRAL:
                links.append(force(links[-1]))
            depth = min(k, len(links) - 1)
            link = links[depth]
            if depth == k and link.op == INTEGRAL:
                if not arithmetic.covers(link.arithmetic):
                    raise Promotion(link.arithmetic)
                terms.append(arithmetic.over(arithmetic.enter(link.value), factorial))
            else:
                term = self._term_of_tail(link, k - depth, arithmetic)
                terms.append(arithmetic.over(term, math.perm(k, depth)))

    def _term_of_tail(self, tail: Node, k: int, arithmetic: Arithmetic) -> Number:
        if (arithmetic, k) in self._waiting:
            raise circular(k + len(self._links) - 1)
        try:
            self._waiting.add((arithmetic, k))
            return terms_of(tail, k, arithmetic)[k]
        finally:
            self._waiting.discard((arithmetic, k))

    def copy(self, copier: Callable[[Node], Node]) -> _Run:
        return _Run(copier(self._links[0]))


def collapse(node: Node) -> None:
    head = copy.copy(node)
    head.memo, head.unresolved = None, False
    node.op, node.detail, node.operands, node.unresolved = SOLUTION, _Run(head), (), False
