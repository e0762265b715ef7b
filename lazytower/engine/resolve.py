"""Settles the nodes that could not be finished without a look at their operands' terms.

Those are a quotient whose divisor may be zero, a shift that drops terms, a function of a pending
value, a function at a zero of its argument, and the head of a long run. Building them reads
nothing, since their operands may still be being defined.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ..errors import CircularDefinitionError, SingularityError
from ..numbers.arithmetic import join
from ..numbers.exact import EXACT
from ..numbers.kinds import arithmetic_of, as_rational
from .graph.make import divide, give_value, multiply, negate, pole, shift
from .graph.node import ADD, APPLY, DIVIDE, INTEGRAL, MULTIPLY, NEGATE, SUBTRACT, Node, closure
from .plan.walk import Read, Unsettled, circular
from .runs import collapse
from .terms import in_own_arithmetic, is_zero_term, read_terms, valuation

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
                    _settle(node, node in assumed)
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
        if (
            node.unresolved
            and node.op != APPLY
            and (node.op != DIVIDE or node.operands[0].valuation)
        ):
            assumed[node] = node.valuation
            node.unresolved = False
            if node.op == DIVIDE:
                node.valuation = node.operands[0].valuation
            return node
    raise circular(0)


def _forget_pending(root: Node) -> None:
    """Drop what was computed on an assumption that was not confirmed."""
    for node in closure([root], lambda node: node.operands):
        if node.value is None:
            node.memo = None


def _settle(node: Node, was_assumed: bool) -> None:
    if node.op == APPLY:
        _settle_application(node)
    elif node.op == INTEGRAL:
        collapse(node)
    elif node.op != DIVIDE:
        _require_zeros(node.operands[0], -node.detail)
        node.unresolved = False
    elif not was_assumed:
        _settle_quotient(node)
    elif is_zero_term(node.operands[1], 0):
        raise CircularDefinitionError(
            "circular definition: a divisor depends on its own quotient, and comes out as zero"
        )


def _require_zeros(node: Node, count: int) -> None:
    if not all(is_zero_term(node, k, lenient=True) for k in range(node.valuation, count)):
        raise pole()


def _settle_quotient(node: Node) -> None:
    """0/0 cancels the common power of (x - x0), which is right at every order."""
    a, b = node.operands
    if (meant := as_meant(b)) is not b and is_zero_term(a, 0, lenient=True):
        a, b = as_meant(a), meant
    common = valuation(b)
    if common is None:
        raise SingularityError("division by zero: the divisor is zero at every order")
    _require_zeros(a, common)
    a, b = without(a, common), without(b, common)
    node.operands, node.valuation, node.unresolved = (a, b), a.valuation, False


def as_meant(node: Node, depth: int = 8) -> Node:
    """The stream with f(x) - c made exactly zero where c is evidently f(x0), rounded.

    Taken to the letter, (x - 2)/(sin(x) - sin(2.0)) would divide by that rounding error. A short
    constant is not rounded, so 1 - cos(x) at 1e-9 stays the small number that it is.
    """
    if not (depth and node.arithmetic.rounds and node.value == 0) or node.valuation:
        return node
    if node.op in (ADD, SUBTRACT) and any(map(_looks_rounded, node.operands)):
        return shift(without(node, 1), 1)
    if node.op in _THROUGH:
        operands = tuple(as_meant(operand, depth - 1) for operand in node.operands)
        return node if operands == node.operands else _THROUGH[node.op](*operands)
    return node


_THROUGH: dict[int, Callable[..., Node]] = {NEGATE: negate, MULTIPLY: multiply, DIVIDE: divide}


def _looks_rounded(node: Node) -> bool:
    if node.degree or node.arithmetic is EXACT:
        return False
    parts = [as_rational(node.value.real), as_rational(node.value.imag)]
    return any(
        part is not None and part.denominator > 2**24 < abs(part.numerator) for part in parts
    )


def without(node: Node, zeros: int) -> Node:
    """The stream less its first terms, which are known to be zero."""
    shifted = shift(node, -zeros)
    if shifted is not node and shifted.operands == (node,):
        shifted.unresolved = False
    return shifted


def _settle_application(node: Node) -> None:
    if node.value is not None:
        if is_zero_term(node.operands[0], 0):
            node.become(node.detail.at_zero(node))
        node.unresolved = False
        return
    for operand in node.operands:
        if operand.value is None:
            (value,) = read_terms(operand, range(1), False, None, {})
            found = in_own_arithmetic(operand, 0, lambda arithmetic: arithmetic)
            if (actual := arithmetic_of(value)).rank > found.rank:
                found = actual
            operand.arithmetic, operand.value = found, value
        node.arithmetic = join(node.arithmetic, operand.arithmetic)
    give_value(node)
