"""Rationals and balls at high orders: whole prefixes go to FLINT, and cycles are solved apart."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ....numbers.arithmetic import Arithmetic, Number
from ....numbers.exact import Exact
from ...graph import make
from ...graph import node as graph
from ...graph.node import APPLY, DEFERRED, INTEGRAL, OPERATORS, Node, closure, demands
from ...graph.program import POINTWISE, Program
from ...graph.rule import EXACTLY, IN_BALLS, Rule
from ...plan.cycles import components
from ...plan.walk import Plan, walk
from ..recurrences import Recurrences
from .doubling import linearised, solve_differential, solve_equation
from .relaxed import Relaxed
from .truncated import TruncatedSeries


def _has_series(rule: Rule, arithmetic: Arithmetic) -> bool:
    return bool(rule.whole & (EXACTLY if isinstance(arithmetic, Exact) else IN_BALLS))


def _series_of(rule: Rule, args: Sequence[TruncatedSeries], value: Number) -> TruncatedSeries:
    if all(arg.poly.length() < 2 for arg in args):
        return args[0] * 0 + value
    return rule.series(args, value).with_value(value)


def apply_to_prefixes(rule: Rule, args: Sequence[TruncatedSeries]) -> TruncatedSeries:
    arithmetic, length = args[0].arithmetic, args[0].length
    if _has_series(rule, arithmetic):
        value = rule.replay(arithmetic, [arithmetic.leave(arg.value) for arg in args], None)
        return _series_of(rule, args, arithmetic.enter(value))
    from ...resolve import settled

    leaves = [make.polynomial(list(map(arithmetic.leave, a.terms())), arithmetic) for a in args]
    node = make.apply(rule, tuple(leaves), None)
    return settled(lambda: Wholes([node], length - 1, arithmetic).run()[0])


class Wholes:
    """One evaluation of some roots, component by component."""

    def __init__(
        self, roots: Sequence[Node], order: int, arithmetic: Arithmetic, passive: bool = False
    ) -> None:
        self.roots = roots
        self.arithmetic = arithmetic
        self.prefixes: dict[Node, TruncatedSeries] = {}

        def plan(whole: Callable[[Node], bool]) -> None:
            self.whole = whole
            self.plan: Plan = walk(roots, order, arithmetic, arithmetic, whole, passive)
            self.edges = {node: self._operands(node) for node in self.plan}
            self.components = components(self.edges)

        # Within a cycle that Newton's method cannot take, functions go by their slopes after all.
        plan(lambda node: node.unresolved is False and _has_series(node.detail, arithmetic))
        termwise = {n for c in self.components if self._is_termwise(c) for n in c}
        kept = {node for node in self.plan if node.op == APPLY and self.whole(node)}
        if kept & termwise:
            kept -= termwise
            plan(kept.__contains__)

    def _is_known(self, node: Node) -> bool:
        return node.memo is not None and len(node.memo.get(self.arithmetic, ())) > self.plan[node]

    def _operands(self, node: Node) -> Sequence[Node]:
        if self._is_known(node):
            return ()
        if node.op == APPLY and self.whole(node):
            return node.operands
        return [operand for operand, need in demands(node, self.plan[node]) if need >= 0]

    def _is_cycle(self, component: list[Node]) -> bool:
        return len(component) > 1 or component[0] in self.edges[component[0]]

    def _is_termwise(self, component: list[Node]) -> bool:
        return self._is_cycle(component) and self._feedback(component) is None

    def _feedback(self, component: list[Node]) -> Node | None:
        """The one node whose removal leaves a program that Newton's method can run, if any."""
        others = [
            node
            for node in component
            if node.op not in POINTWISE or (node.op == APPLY and not self.whole(node))
        ]
        if not isinstance(self.arithmetic, Exact) or len(others) != 1:
            return None
        complete = all(operand in self.plan for node in component for operand in node.operands)
        (node,) = others
        simple = node.op in (INTEGRAL, DEFERRED) or (node.op == APPLY and len(node.operands) == 1)
        inside = node.op == APPLY and node.operands[0] in component
        return node if complete and simple and not inside else None

    def run(self) -> list[TruncatedSeries]:
        last_user = {a: c for c in self.components for node in c for a in self.edges[node]}
        roots = set(self.roots)
        for component in self.components:
            if not self._is_cycle(component):
                self.prefixes[component[0]] = self._evaluate(component[0])
            elif (feedback := self._feedback(component)) is not None:
                self._solve(feedback, component)
            else:
                self._relax(component)
            for operand in (a for node in component for a in self.edges[node]):
                if last_user[operand] is component and operand not in roots:
                    self.prefixes.pop(operand, None)
        return [self.prefix(root) for root in self.roots]

    def prefix(self, node: Node, length: int | None = None) -> TruncatedSeries:
        """Padding with zeros is harmless, since the plan says that no wanted term reads them."""
        if node not in self.prefixes:
            terms = node.terms(self.arithmetic) if node in self.plan else []
            self.prefixes[node] = TruncatedSeries.of(
                terms, self.plan.get(node, 0) + 1, self.arithmetic
            )
        return self.prefixes[node] if length is None else self.prefixes[node].resized(length)

    def _value(self, node: Node) -> Number:
        arithmetic = self.arithmetic
        if node.op == INTEGRAL or node.has_value_in(arithmetic):
            return arithmetic.enter(node.value)
        args = [arithmetic.leave(self.prefix(operand).value) for operand in node.operands]
        return arithmetic.enter(node.detail.replay(arithmetic, args, node))

    def _evaluate(self, node: Node) -> TruncatedSeries:
        op, arithmetic, length = node.op, self.arithmetic, self.plan[node] + 1
        if length <= node.valuation:
            return TruncatedSeries.of([], length, arithmetic)
        if op == graph.POLYNOMIAL:
            return TruncatedSeries.of(
                list(map(arithmetic.enter, node.detail[:length])), length, arithmetic
            )
        if op == graph.SOURCE and not self._is_known(node):
            return TruncatedSeries.of(
                [node.detail.term(k, arithmetic) for k in range(length)], length, arithmetic
            )
        if op == graph.SOLUTION and not self._is_known(node):
            node.detail.extend(node.terms(arithmetic), length - 1, arithmetic)
        if self._is_known(node):
            return self.prefix(node)
        if op == graph.SHIFT:
            whole = self.prefix(node.operands[0], length + max(0, -node.detail))
            return whole.shifted(node.detail).resized(length)
        if op == graph.DERIVATIVE:
            result = self.prefix(node.operands[0])
            for _ in range(node.detail):
                result = result.derivative()
            return result.resized(length)
        args = [self.prefix(operand, length) for operand in node.operands]
        if op in OPERATORS:
            result = OPERATORS[op](*args)
            if node.valuation and not isinstance(
                arithmetic, Exact
            ):  # a ball around zero is not zero
                result = result.shifted(-node.valuation).shifted(node.valuation)
            return result
        if op == graph.NEGATE:
            return -args[0]
        if op == DEFERRED:
            return args[0]
        if op == graph.COMPOSE:
            return args[0].compose(args[1].with_value(0))
        if op == graph.REVERT:
            return args[0].with_value(0).flint("reversion")
        value = self._value(node)
        if length == 1 or not node.degree:
            return TruncatedSeries.of([value], length, arithmetic)
        if op == INTEGRAL:
            return args[0].integral() + value
        if self.whole(node):
            return _series_of(node.detail, args, value)
        pairs = zip(args, node.slopes or (), strict=True)
        rate = sum(u.derivative() * self.prefix(s, length) for u, s in pairs if s is not None)
        return (args[0] * 0 + rate).integral() + value

    def _solve(self, y: Node, component: list[Node]) -> None:
        inside, length = set(component), self.plan[y] + 1

        def program(outputs: Sequence[Node]) -> tuple[Program, dict[Node, TruncatedSeries]]:
            nodes = closure(outputs, lambda n: n.operands if n in inside and n is not y else ())
            piece = Program([y], outputs, [n for n in nodes if n in inside and n is not y])
            return piece, {node: self.prefix(node) for node in piece.parameters}

        (output,) = y.slopes if y.op == APPLY and y.slopes else y.operands
        assert output is not None
        F = linearised(*program([output]))
        if y.op == DEFERRED:
            Recurrences(self.arithmetic).run(walk([y], 0, self.arithmetic, self.arithmetic))
            start = TruncatedSeries.of(y.terms(self.arithmetic), 1, self.arithmetic)

            def residual(
                guess: TruncatedSeries, short: int
            ) -> tuple[TruncatedSeries, TruncatedSeries]:
                value, slope = F(guess, short)
                return value - guess, slope - 1

            self.prefixes[y] = solve_equation(residual, start, length)
        else:
            speed = self.prefix(y.operands[0]).derivative() if y.op == APPLY else 1

            def rate(guess: TruncatedSeries, short: int) -> tuple[TruncatedSeries, TruncatedSeries]:
                value, slope = F(guess, short)
                return value * speed, slope * speed

            start = TruncatedSeries.of([self._value(y)], 1, self.arithmetic)
            self.prefixes[y] = solve_differential(rate, start, length)
        outsiders = (node for node in self.plan if node not in inside)
        used = {*self.roots, *(operand for node in outsiders for operand in self.edges[node])}
        if wanted := [node for node in component if node in used and node is not y]:
            piece, given = program(wanted)
            longest = max(self.plan[node] for node in wanted) + 1
            given[y] = self.prefixes[y]
            numbers = piece.run({node: prefix.resized(longest) for node, prefix in given.items()})
            self.prefixes.update({n: numbers[n].resized(self.plan[n] + 1) for n in wanted})

    def _relax(self, component: list[Node]) -> None:
        inside = set(component)
        for operand in {a for node in component for a in self.edges[node] if a not in inside}:
            self.remember(operand)
        places = {node: place for place, node in enumerate(self.plan)}
        Relaxed(self.arithmetic).run(
            {n: self.plan[n] for n in sorted(inside, key=places.__getitem__)}
        )

    def remember(self, node: Node) -> None:
        """Store a prefix as terms. Only where needed: a rational term costs a gcd."""
        terms = node.terms(self.arithmetic)
        if len(terms) <= self.plan[node]:
            terms += self.prefix(node).terms()[len(terms) :]
