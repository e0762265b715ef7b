"""A Laurent series as z**offset times a stream, and the arithmetic of such pairs."""

from __future__ import annotations

from fractions import Fraction
from operator import truediv
from typing import Any, NamedTuple

from ..engine.graph import operations as ops
from ..engine.graph import realness
from ..engine.graph.glances import is_clear_of_zero
from ..engine.graph.node import ENDLESS, Inquiry, Node
from ..engine.graph.operations import as_meant, order_of_divisor, without
from ..engine.graph.questions import first_nonzero, is_meant_zero, is_zero
from ..engine.graph.variables import SERIES
from ..engine.read import ask, read
from ..errors import CircularDefinitionError, SingularityError
from ..numbers.arithmetic import Number, join
from ..numbers.exact import EXACT
from ..numbers.kinds import admit, as_rational, calculate

_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}


class Puiseux(NamedTuple):
    """The offset is never positive, so a power series is its own stream."""

    offset: int
    node: Node

    def times_z(self, k: int) -> Puiseux:
        return puiseux(self.offset + k, self.node)

    def from_power(self, offset: int = 0) -> Node:
        """The stream whose first term is that of z**offset. Lower ones are checked to be zero."""
        return ops.shift(self.node, self.offset - offset)


def puiseux(offset: int, node: Node) -> Puiseux:
    absorbed = offset if offset > 0 else -min(node.valuation, -offset)
    return Puiseux(offset - absorbed, ops.shift(node, absorbed))


def constant(number: Number) -> Puiseux:
    return Puiseux(0, ops.constant(*admit(number, "a coefficient")))


def polynomial(coefficients: Any) -> Puiseux:
    admitted = [admit(c, f"coefficient {k}") for k, c in enumerate(coefficients)]
    arithmetic = admit(0)[1]
    for _, found in admitted:
        arithmetic = join(arithmetic, found)
    return Puiseux(0, ops.polynomial([c for c, _ in admitted], arithmetic))


def _unless_circular(inquiry: Inquiry[Any], assumed: Any) -> Any:
    """Inside its own definition a series cannot be read yet. The engine checks the assumption."""
    try:
        return ask(inquiry)
    except CircularDefinitionError:
        return assumed


def lowest_power(a: Puiseux) -> int | None:
    found = ask(first_nonzero(a.node))
    return None if found is None else a.offset + found


def vanishes_up_to(a: Puiseux, power: int) -> Inquiry[bool]:
    for k in range(min(power - a.offset, a.node.degree) + 1):
        if not (yield from is_zero(a.node, k)):
            return False
    return True


def add(a: Puiseux, b: Puiseux) -> Puiseux:
    offset = min(a.offset, b.offset)
    return puiseux(offset, ops.add(a.from_power(offset), b.from_power(offset)))


def subtract(a: Puiseux, b: Puiseux) -> Puiseux:
    offset = min(a.offset, b.offset)
    return puiseux(offset, ops.subtract(a.from_power(offset), b.from_power(offset)))


def select(mask: ops.Mask, a: Puiseux, b: Puiseux) -> Puiseux:
    offset = min(a.offset, b.offset)
    return puiseux(offset, ops.select(mask, a.from_power(offset), b.from_power(offset)))


def negate(a: Puiseux) -> Puiseux:
    return Puiseux(a.offset, ops.negate(a.node))


def part(which: ops.Part, a: Puiseux) -> Puiseux:
    realness.require_parts(realness.of_stream(a.node))
    return Puiseux(a.offset, which.of(a.node))


def multiply(a: Puiseux, b: Puiseux) -> Puiseux:
    return puiseux(a.offset + b.offset, ops.multiply(a.node, b.node))


def is_plain_divisor(b: Puiseux) -> bool:
    return is_clear_of_zero(b.node)


def divide(a: Puiseux, b: Puiseux) -> Puiseux:
    if is_plain_divisor(b):
        return puiseux(a.offset - b.offset, ops.divide(a.node, b.node))
    if (meant := _unless_circular(as_meant(b.node), b.node)) is not b.node:
        a = Puiseux(a.offset, _unless_circular(as_meant(a.node), a.node))
        b = Puiseux(b.offset, meant)
    v = _unless_circular(order_of_divisor(b.node), b.node.valuation)
    if v is None:
        raise SingularityError("division by zero: the divisor is the zero series")
    return puiseux(a.offset - b.offset - v, ops.divide(a.node, without(b.node, v)))


OPERATORS = {ops.ADD: add, ops.SUBTRACT: subtract, ops.MULTIPLY: multiply, ops.DIVIDE: divide}


def derivative(a: Puiseux) -> Puiseux:
    """(z^m·N)' = z^m·N' + m·z^(m-1)·N"""
    inner = Puiseux(a.offset, ops.derivative(a.node))
    return add(inner, multiply(constant(a.offset), a).times_z(-1)) if a.offset else inner


def integral(a: Puiseux, c: Number) -> Puiseux:
    poles = -a.offset
    regular = Puiseux(0, ops.integral(*admit(c, "the constant"), without(a.node, poles)))
    if not poles:
        return regular
    if not ask(is_meant_zero(a.node, poles - 1)):
        raise SingularityError("the integral of 1/z is a logarithm, not a Laurent series")
    terms = zip(range(1 - poles, 0), read(a.node, range(poles), False), strict=False)
    quotients = (calculate(truediv, term, power) for power, term in terms)
    principal = a.node.arithmetic.run(polynomial, quotients)
    return add(regular, principal.times_z(1 - poles))


def apply(function: Any, *args: Puiseux) -> Puiseux:
    """A root or a power may have a pole, if that comes out as a whole power of z."""
    u, *rest = args
    p = _ROOTS.get(function.name) if function.built_in else None
    if function.built_in and function.name == "power" and not rest[0].node.degree:
        p = as_rational(rest[0].node.value)
    if p is not None and u.node.value is not None and p < 0 and u.node.valuation:
        u = Puiseux(u.offset + u.node.valuation, without(u.node, u.node.valuation))
    if p is None or not u.offset or p.denominator > 1000:
        return Puiseux(0, ops.apply(function, tuple(a.from_power() for a in args), SERIES))
    offset = u.offset - u.offset % p.denominator
    operands = (u.from_power(offset), *(a.from_power() for a in rest))
    return puiseux(int(offset * p), ops.apply(function, operands, SERIES))


def vanishing(t: Node, problem: str) -> Node:
    """The same stream, with bounds that show its value to be zero."""
    if t.valuation:
        return t
    vanishes = _unless_circular(is_meant_zero(t, 0), None)
    if vanishes is False:
        raise ValueError(problem)
    return ops.less_its_value(t) if vanishes else ops.shift(ops.shift(t, -1), 1)


def compose(s: Puiseux, t: Puiseux) -> Puiseux:
    """A polynomial takes any t. Otherwise each coefficient would be an infinite sum."""
    if s.node.degree < ENDLESS and not (t.node.valuation and not t.offset):
        result = constant(0)
        for k in range(s.node.degree, -1, -1):
            term = ops.compose(without(s.node, k), ops.constant(0, EXACT))
            result = add(multiply(result, t), Puiseux(0, term))
    else:
        inner = vanishing(
            t.from_power(), "composition needs an inner series whose constant term is 0"
        )
        result = Puiseux(0, ops.compose(s.node, inner))
    for _ in range(-s.offset):
        result = divide(result, t)
    return result


def revert(s: Puiseux) -> Puiseux:
    node = vanishing(s.from_power(), "reversion needs a series whose constant term is 0")
    if _unless_circular(is_zero(node, 1), False):
        raise SingularityError("reversion needs a series whose coefficient of z is not 0")
    return Puiseux(0, ops.revert(node))
