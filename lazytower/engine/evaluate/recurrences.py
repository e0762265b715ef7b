"""The reference evaluator: one term at a time, in plain Python, over any field."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from ...numbers.arithmetic import Arithmetic, Number
from ..graph import node as graph
from ..graph.node import ENDLESS, Node, demands
from ..plan.walk import Plan, circular


class Span(NamedTuple):
    """Terms, of which only those from `valuation` to `degree` count."""

    terms: list[Number]
    valuation: int
    degree: int


class Recurrences:
    """Each method gives term k of one kind of node from earlier terms."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.zero = arithmetic.enter(0)
        self._weighted: dict[Node, list[Number]] = {}

    def run(self, plan: Plan) -> None:
        """Let every stream advance as far as its operands allow, until all have arrived."""
        waiting = [(node, node.terms(self.arithmetic), need) for node, need in plan.items()]
        while waiting:
            advanced = [self._advance(*entry) for entry in waiting]
            waiting = [entry for entry in waiting if len(entry[1]) <= entry[2]]
            if waiting and not any(advanced):
                raise circular(min(len(terms) for _, terms, _ in waiting))

    def _advance(self, node: Node, terms: list[Number], need: int) -> bool:
        start = len(terms)
        if start > need:
            return False
        if node.op == graph.SOLUTION:
            node.detail.extend(terms, need, self.arithmetic)
            return True
        rule = _RULES[node.op]
        unhindered = self._ready(node, need)
        for k in range(start, need + 1):
            if not node.valuation <= k <= node.degree:
                terms.append(self.zero)
            elif not k and node.has_value_in(self.arithmetic):
                terms.append(self.arithmetic.enter(node.value))
            elif unhindered or self._ready(node, k):
                terms.append(rule(self, node, k))
            else:
                break
        return len(terms) > start

    def _ready(self, node: Node, k: int) -> bool:
        return all(len(a.terms(self.arithmetic)) > need for a, need in demands(node, k))

    def term(self, node: Node, k: int) -> Number:
        return node.terms(self.arithmetic)[k] if node.valuation <= k <= node.degree else self.zero

    def span(self, node: Node, low: int = 0) -> Span:
        return Span(node.terms(self.arithmetic), max(node.valuation, low), node.degree)

    def convolve(self, owner: object, a: Span, b: Span, k: int) -> Number:
        """Σ a[j]·b[k-j]. `owner` names the product, for evaluators that keep partial sums."""
        first, last = max(a.valuation, k - b.degree), min(a.degree, k - b.valuation)
        if first > last:
            return self.zero
        return self.arithmetic.dot(
            a.terms[first : last + 1], b.terms[k - last : k - first + 1][::-1]
        )

    def _polynomial(self, node: Node, k: int) -> Number:
        return self.arithmetic.enter(node.detail[k])

    def _source(self, node: Node, k: int) -> Number:
        return node.detail.term(k, self.arithmetic)

    def _add(self, node: Node, k: int) -> Number:
        a, b = node.operands
        return self.arithmetic.add(self.term(a, k), self.term(b, k))

    def _subtract(self, node: Node, k: int) -> Number:
        a, b = node.operands
        return self.arithmetic.add(self.term(a, k), -self.term(b, k))

    def _negate(self, node: Node, k: int) -> Number:
        return -self.term(node.operands[0], k)

    def _multiply(self, node: Node, k: int) -> Number:
        a, b = node.operands
        return self.convolve(node, self.span(a), self.span(b), k)

    def _divide(self, node: Node, k: int) -> Number:
        a, b = node.operands
        earlier = self.convolve(node, self.span(b, low=1), self.span(node), k)
        return self.arithmetic.divide(
            self.arithmetic.add(self.term(a, k), -earlier), self.term(b, 0)
        )

    def _shift(self, node: Node, k: int) -> Number:
        return self.term(node.operands[0], k - node.detail)

    def _deferred(self, node: Node, k: int) -> Number:
        return self.term(node.operands[0], k)

    def _derivative(self, node: Node, k: int) -> Number:
        times = node.detail
        return self.arithmetic.times(
            self.term(node.operands[0], k + times), math.perm(k + times, times)
        )

    def _integral(self, node: Node, k: int) -> Number:
        if not k:
            return self.arithmetic.enter(node.value)
        return self.arithmetic.over(self.term(node.operands[0], k - 1), k)

    def _apply(self, node: Node, k: int) -> Number:
        """From y' = Σ slope·u':  k·y[k] = Σ j·u[j]·slope[k-j]."""
        arithmetic = self.arithmetic
        if not k:
            args = [arithmetic.leave(self.term(u, 0)) for u in node.operands]
            return arithmetic.enter(node.detail.replay(arithmetic.base, args, node))
        total = self.zero
        for place, (u, slope) in enumerate(zip(node.operands, node.slopes or (), strict=True)):
            if slope is not None:
                chain = self.convolve((node, place), self._times_index(u, k), self.span(slope), k)
                total = arithmetic.add(total, chain)
        return arithmetic.over(total, k)

    def _times_index(self, u: Node, k: int) -> Span:
        weighted = self._weighted.setdefault(u, [])
        for j in range(len(weighted), min(k, u.degree) + 1):
            weighted.append(self.arithmetic.times(self.term(u, j), j))
        return Span(weighted, max(u.valuation, 1), u.degree)

    def _compose(self, node: Node, k: int) -> Number:
        outer, inner = node.operands
        if not k:
            return self.term(outer, 0)
        return self._sum_of_powers(node, outer, self.span(inner), 1, k)

    def _revert(self, node: Node, k: int) -> Number:
        """From s(r) = z:  s[1]·r[k] = z[k] - Σ s[j]·(r^j)[k], where j > 1 needs earlier terms."""
        (s,) = node.operands
        rest = self._sum_of_powers(node, s, self.span(node), 2, k)
        return self.arithmetic.divide(
            self.arithmetic.enter(1) if k == 1 else -rest, self.term(s, 1)
        )

    def _sum_of_powers(self, node: Node, outer: Node, inner: Span, first: int, k: int) -> Number:
        """Term k of Σ outer[j]·inner^j, from j = first on."""
        last = min(outer.degree, k // inner.valuation)
        if first > last:
            return self.zero
        powers = node.notes().setdefault(("powers", self.arithmetic), [])
        powers += [[] for _ in range(len(powers), last - 1)]
        previous, column = inner, [inner.terms[k]] if first == 1 else []
        for j, power in zip(range(2, last + 1), powers, strict=False):
            for i in range(len(power), k + 1):
                power.append(Recurrences.convolve(self, None, previous, inner, i))
            previous = Span(power, j * inner.valuation, min(j * inner.degree, ENDLESS))
            column.append(power[k])
        return self.arithmetic.dot([self.term(outer, j) for j in range(first, last + 1)], column)


_RULES: dict[int, Callable[[Recurrences, Node, int], Number]] = {
    graph.POLYNOMIAL: Recurrences._polynomial,
    graph.SOURCE: Recurrences._source,
    graph.ADD: Recurrences._add,
    graph.SUBTRACT: Recurrences._subtract,
    graph.NEGATE: Recurrences._negate,
    graph.MULTIPLY: Recurrences._multiply,
    graph.DIVIDE: Recurrences._divide,
    graph.SHIFT: Recurrences._shift,
    graph.DEFERRED: Recurrences._deferred,
    graph.DERIVATIVE: Recurrences._derivative,
    graph.INTEGRAL: Recurrences._integral,
    graph.APPLY: Recurrences._apply,
    graph.COMPOSE: Recurrences._compose,
    graph.REVERT: Recurrences._revert,
}
