"""Settles the nodes that could not be finished without a look at their operands' terms.

Those are a quotient whose divisor may be zero, a shift that drops terms, a function of a pending
value, a function at a zero of its argument, and the head of a long run. Building them reads
nothing, since their operands may still be being defined.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from .graph.node import Inquiry, Node, closure
from .graph.questions import IsZero
from .plan.walk import Read, Unsettled, circular
from .terms import in_own_arithmetic, is_zero_term, read_terms

T = TypeVar("T")


def settled(action: Callable[[], T]) -> T:
    """The result of a read, once all that stands in its way is settled."""
    while True:
        try:
            return action()
        except Unsettled as unsettled:
            blocking = unsettled.nodes
        _settle_all(blocking)


def _settle_all(nodes: list[Node]) -> None:
    stack = nodes[::-1]
    started: dict[Node, None] = {}  # each waits for the next
    assumed: dict[Node, int] = {}  # with the bound it had before
    was_settling, Read.settling = Read.settling, True
    try:
        while stack:
            node = stack[-1]
            try:
                if node.unresolved or node in assumed:
                    started[node] = None
                    answered(node.op.assume(node) if node in assumed else node.op.resolve(node))
            except Unsettled as unsettled:
                waiting = [other for other in unsettled.nodes if other in started]
                if waiting:
                    chosen = _assume(list(started), waiting[0], assumed)
                    while stack[-1] is not chosen:
                        started.pop(stack.pop(), None)
                else:
                    stack += reversed(unsettled.nodes)
                continue
            started.pop(stack.pop(), None)
            assumed.pop(node, None)
    finally:
        Read.settling = was_settling
        for node, low in assumed.items():
            node.unresolved, node.valuation = True, low
            _forget_pending(node)


def _assume(started: list[Node], first: Node, assumed: dict[Node, int]) -> Node:
    """Break a cycle such as T = z/(1 - T), by taking for now that a divisor is not zero."""
    for node in started[started.index(first) :]:
        valuation = node.valuation
        if node.unresolved and node.op.assume(node):
            assumed[node], node.unresolved = valuation, False
            return node
    raise circular(0)


def _forget_pending(root: Node) -> None:
    """Drop what was computed on an assumption that was not confirmed."""
    for node in closure([root], lambda node: node.operands):
        if node.value is None:
            node.memo = node.caches = None


def answered(inquiry: Inquiry[T]) -> T:
    answer = None
    while True:
        try:
            question = inquiry.send(answer)
        except StopIteration as stop:
            return stop.value
        if isinstance(question, IsZero):
            answer = is_zero_term(*question)
        else:
            node, k = question
            (term,) = read_terms(node, range(k, k + 1), False, None, {})
            answer = term, in_own_arithmetic(node, k, lambda arithmetic: arithmetic)
