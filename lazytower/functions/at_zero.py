"""What a function of u is where u vanishes, and its usual rule says nothing.

With t = x - x0 and u = t^v·w, a power is t^(vp)·w^p, give or take a sign left of x0.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from ..engine.graph import operations as ops
from ..engine.graph.node import Inquiry, Node
from ..engine.graph.questions import Term, first_nonzero
from ..engine.graph.rule import Rule
from ..engine.graph.variables import SERIES
from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..numbers.exact import EXACT
from ..numbers.kinds import as_rational, innermost, is_complex
from ..numbers.nested import Lifted

AtZero = Callable[[Rule, Node], Inquiry[Node | None]]


def cusp_term(name: str, order: int, k: int) -> Number:
    if k >= order:
        raise SingularityError(f"{name} has no derivative of order {k} where its argument is 0")
    return 0


def _cusp(rule: Rule, node: Node, order: int) -> Node:
    """The value, zeros up to `order`, and no derivative from there on."""
    return ops.unknown(node.value, node.arithmetic, partial(cusp_term, rule.name, order))


def like_power(exponent: Fraction | None = None, odd: bool = False) -> AtZero:
    """With no exponent, the second argument is that. An `odd` root keeps the sign of u."""

    def at_zero(rule: Rule, node: Node) -> Inquiry[Node]:
        u, *parameters = node.operands
        p = exponent or as_rational(innermost(parameters[0].value))
        is_fixed = not any(q.degree or isinstance(q.value, Lifted) for q in parameters)
        if p == 0 and is_fixed:
            return ops.constant(node.value, node.arithmetic)
        if p is None or p <= 0:
            return _cusp(rule, node, 1)
        v = yield from first_nonzero(u)
        if v is None:
            return ops.constant(node.value, node.arithmetic)
        order = float(v * p)
        if order.is_integer() and is_fixed:
            leading, _ = yield Term(u, v)
            is_whole_power = bool(parameters) and p.denominator == 1
            is_formal_root = node.variable is SERIES and p.denominator > 1
            holds_on_both_sides = (odd or v % 2 == order % 2 == 0) and not is_complex(leading)
            if is_whole_power or is_formal_root or holds_on_both_sides:
                w = ops.without(u, v)
                return ops.shift(ops.apply(rule, (w, *parameters), node.variable), int(order))
        return _cusp(rule, node, math.ceil(order))

    return at_zero


def like_length(rule: Rule, node: Node) -> Inquiry[Node]:
    """hypot(t^v·a, t^v·b) is |t|^v·hypot(a, b)."""
    if is_complex(node.value):
        return _cusp(rule, node, 1)
    a, b = node.operands  # one of them may be zero at every order, so they are searched together
    twice_v = yield from first_nonzero(ops.add(ops.multiply(a, a), ops.multiply(b, b)))
    if twice_v is None:
        return ops.constant(node.value, node.arithmetic)
    v = twice_v // 2
    if v % 2:
        return _cusp(rule, node, v)
    return ops.shift(ops.apply(rule, (ops.without(a, v), ops.without(b, v)), node.variable), v)


def along_the_cut(rule: Rule, node: Node) -> Inquiry[Node | None]:
    """atan2(y, x) does not jump if y only touches the negative axis, from above."""
    y, x = node.operands
    if not (y.degree and (yield from _is_negative(x, 0))):
        return None
    v = yield from first_nonzero(y)
    if v is not None and (v % 2 or (yield from _is_negative(y, v))):
        raise SingularityError(f"{rule.name} jumps here, where y is 0 and x is negative")
    one, zero = ops.constant(1, EXACT), ops.constant(0, EXACT)
    turned = ops.apply(rule, (ops.negate(x), y), node.variable)
    return ops.add(turned, ops.apply(rule, (one, zero), None))


def _is_negative(u: Node, k: int) -> Inquiry[bool]:
    term = innermost((yield Term(u, k))[0])
    return bool(term.is_negative if hasattr(term, "is_negative") else term < 0)
