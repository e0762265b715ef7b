"""One series in place of the variable of another, and the inverse of that."""

import math
from fractions import Fraction
from typing import Any

from ..engine.graph import operations as ops
from ..engine.graph.node import ENDLESS, Inquiry, Node
from ..engine.graph.questions import Term, is_meant_zero, is_zero
from ..engine.graph.thunks import Thunk
from ..engine.read import read_quietly
from ..errors import SingularityError
from ..functions.elementary import I, power
from ..functions.reciprocal import cospi, sinpi
from ..numbers.arithmetic import by_squaring
from ..numbers.constants import exactly
from ..numbers.exact import EXACT, is_rational, whole_if_possible
from ..numbers.kinds import is_complex
from ..tower import wrap
from .puiseux import (
    Power,
    Puiseux,
    add,
    at_regular_point,
    constant,
    divide,
    multiply,
    negate,
    polynomial,
    puiseux,
    split,
    unless_circular,
)


def vanishing(t: Node, problem: str) -> Node:
    """The same stream, with bounds that show its value to be zero."""
    if t.valuation:
        return t
    vanishes = unless_circular(is_meant_zero(t, 0), None)
    if vanishes is False:
        raise ValueError(problem)
    return ops.less_its_value(t) if vanishes else ops.shift(ops.shift(t, -1), 1)


def _to_the(t: Puiseux, p: Power) -> Puiseux:
    if p == 1:
        return t
    if (found := split(t)) is None:
        return t if p > 0 else divide(constant(1), t)
    v, w = found
    return at_regular_point(power, w, constant(p)).times_z(v * p)


def _is_power_of_z(t: Node) -> Inquiry[bool]:
    if t.valuation != t.degree or t.arithmetic is not EXACT:
        return False
    return (yield Term(t, t.degree)) == (1, EXACT)


def compose(s: Puiseux, t: Puiseux) -> Puiseux:
    """A polynomial takes any t. Otherwise each coefficient would be an infinite sum."""
    root = _to_the(t, whole_if_possible(Fraction(1, s.q)))
    if s.node.degree < ENDLESS and not (root.node.valuation and not root.offset):
        result = constant(0)
        for k in range(s.node.degree, -1, -1):
            term = ops.compose(ops.without(s.node, k), ops.constant(0, EXACT))
            result = add(multiply(result, root), Puiseux(0, term))
    else:
        problem = "composition needs an inner series whose constant term is 0"
        inner = vanishing(root.stream(0, root.grid), problem)
        is_spread = unless_circular(_is_power_of_z(inner), False)
        node = ops.spread(s.node, inner.degree) if is_spread else ops.compose(s.node, inner)
        result = puiseux(0, node, root.grid)
    if s.offset.denominator > 1:
        return multiply(result, _to_the(t, s.offset))
    for _ in range(int(-s.offset)):
        result = divide(result, t)
    return result


def compose_on_both_sides(s: Puiseux, t: Puiseux) -> Puiseux:
    """For a t of either sign, which has no roots. Order k needs s to have none below z^k."""
    if s.grid > 1:
        start = math.floor(s.offset)
        s = puiseux(start, s.from_power(start))
        t = Puiseux(0, ops.deferred(Thunk(None, t.from_power())))  # which hides its valuation
    return compose(s, t)


def reflected(s: Puiseux) -> Puiseux:
    """s(-z), for a negative z whose roots are the principal ones."""

    def part(f: Any, p: Power) -> Any:
        return value if is_rational(value := f(p)) else f(exactly(p))

    def turn(p: Power) -> complex:
        return (-1) ** abs(p) if type(p) is int else part(cospi, p) - I * part(sinpi, p)

    step = polynomial([0, turn(whole_if_possible(Fraction(1, s.q)))])
    turned = s._replace(node=ops.compose(s.node, step.node))
    return multiply(constant(turn(s.offset)), turned) if s.offset else turned


def revert(s: Puiseux) -> Puiseux:
    """With t = z^(1/q) and s = t^m·w, the m-th root of s is t·w^(1/m), which is regular."""
    q = s.grid
    node = vanishing(s.stream(0, q), "reversion needs a series whose constant term is 0")
    if not unless_circular(is_zero(node, 1), False):
        return _to_a_whole(Puiseux(0, ops.revert(node)), q)
    if (found := split(Puiseux(0, node))) is None:
        raise SingularityError("the zero series has no reversion")
    m, w = int(found[0]), found[1]
    (leading,) = read_quietly(w.node, range(1))
    if not is_complex(leading) and getattr(leading, "is_number", True) and leading < 0:
        if q > 1 or m % 2 == 0:
            raise ValueError("the series is negative, so that it is never z > 0; revert -s instead")
        return negate(revert(reflected(s)))
    root = _to_the(w, Fraction(1, m)).times_z(1)
    return _to_a_whole(Puiseux(0, ops.revert(root.node), m), q)


def _to_a_whole(t: Puiseux, exponent: int) -> Puiseux:
    return t._replace(node=by_squaring(wrap(t.node, None), exponent)._node)
