"""A series as z**offset times a stream in z**(1/q), and the arithmetic of such forms."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from operator import truediv
from typing import Any, NamedTuple

from ..engine.graph import operations as ops
from ..engine.graph import realness
from ..engine.graph.glances import is_clear_of_zero
from ..engine.graph.node import Inquiry, Node
from ..engine.graph.operations import as_meant, order_of_divisor, without
from ..engine.graph.questions import first_nonzero, is_meant_zero, is_zero
from ..engine.graph.variables import SERIES
from ..engine.read import ask, read
from ..errors import CircularDefinitionError, SingularityError
from ..numbers.arithmetic import Number, join
from ..numbers.exact import whole_if_possible
from ..numbers.kinds import admit, calculate
from .whole_powers import whole_powers

Power = int | Fraction


class Puiseux(NamedTuple):
    """The offset is below one step, so a power series is its own stream."""

    offset: Power
    node: Node
    q: int = 1

    @property
    def grid(self) -> int:
        """The common denominator of its powers."""
        return math.lcm(self.q, self.offset.denominator)

    def power_of(self, k: int) -> Power:
        """That of term k of the stream."""
        return whole_if_possible(self.offset + (k if self.q == 1 else Fraction(k, self.q)))

    def place_of(self, power: Power) -> int:
        """The last term of the stream whose power is no higher."""
        return math.floor((power - self.offset) * self.q)

    def times_z(self, k: Power) -> Puiseux:
        return puiseux(self.offset + k, self.node, self.q)

    def stream(self, offset: Power, q: int) -> Node:
        """In z**(1/q), from z**offset on. Lower terms are checked to be zero."""
        return ops.shift(ops.spread(self.node, q // self.q), int((self.offset - offset) * q))

    def from_power(self, offset: int = 0) -> Node:
        """The stream of whole powers from z**offset on. All others are checked to be zero."""
        return whole_powers(self.stream(offset, self.grid), self.grid, offset)


def puiseux(offset: Power, node: Node, q: int = 1) -> Puiseux:
    if node.is_null:
        return Puiseux(0, node)
    steps = math.floor(offset * q)
    absorbed = steps if steps > 0 else -min(node.valuation, -steps)
    rest = offset - (absorbed if q == 1 else Fraction(absorbed, q))
    node = ops.shift(node, absorbed)
    return Puiseux(whole_if_possible(rest), node, q if node.degree else 1)


def aligned(forms: Sequence[Puiseux], offset: Power) -> tuple[list[Node], int]:
    """Their streams from that power on, with a common q."""
    q = 1
    for a in forms:
        if not a.node.is_null:
            q = math.lcm(q, a.q, (a.offset - offset).denominator)
    return [a.stream(offset, q) for a in forms], q


def constant(number: Number) -> Puiseux:
    return Puiseux(0, ops.constant(*admit(number, "a coefficient")))


def polynomial(coefficients: Any) -> Puiseux:
    admitted = [admit(c, f"coefficient {k}") for k, c in enumerate(coefficients)]
    arithmetic = admit(0)[1]
    for _, found in admitted:
        arithmetic = join(arithmetic, found)
    return Puiseux(0, ops.polynomial([c for c, _ in admitted], arithmetic))


def unless_circular(inquiry: Inquiry[Any], assumed: Any) -> Any:
    """Inside its own definition a series cannot be read yet. The engine checks the assumption."""
    try:
        return ask(inquiry)
    except CircularDefinitionError:
        return assumed


def split(a: Puiseux) -> tuple[Power, Puiseux] | None:
    """The v and w of z**v·w, where w starts with a constant that is not 0. None for zero."""
    k = ask(first_nonzero(a.node))
    return None if k is None else (a.power_of(k), puiseux(0, without(a.node, k), a.q))


def lowest_up_to(a: Puiseux, power: Power) -> Inquiry[Power | None]:
    """The lowest power that it has, unless that is higher."""
    for k in range(min(a.place_of(power), a.node.degree) + 1):
        if not (yield from is_zero(a.node, k)):
            return a.power_of(k)
    return None


def trend(a: Puiseux) -> Inquiry[int]:
    """1 if it tends to 0, -1 if it grows without bound, and otherwise 0.

    As in a 0/0, a pole that only the rounding of constants leaves is none.
    """
    for k in range(min(a.place_of(0), a.node.degree) + 1):
        is_pole = a.power_of(k) < 0
        if is_clear_of_zero(a.node) or not (
            yield from (is_meant_zero if is_pole else is_zero)(a.node, k)
        ):
            return -is_pole
    return 1


def _termwise(make: Callable[[Node, Node], Node], a: Puiseux, b: Puiseux) -> Puiseux:
    offset = b.offset if a.node.is_null else a.offset if b.node.is_null else min(a.offset, b.offset)
    streams, q = aligned((a, b), offset)
    return puiseux(offset, make(*streams), q)


def add(a: Puiseux, b: Puiseux) -> Puiseux:
    return _termwise(ops.add, a, b)


def subtract(a: Puiseux, b: Puiseux) -> Puiseux:
    return _termwise(ops.subtract, a, b)


def select(mask: ops.Mask, a: Puiseux, b: Puiseux) -> Puiseux:
    return _termwise(partial(ops.select, mask), a, b)


def negate(a: Puiseux) -> Puiseux:
    return a._replace(node=ops.negate(a.node))


def part(which: ops.Part, a: Puiseux) -> Puiseux:
    realness.require_parts(realness.of_stream(a.node))
    return a._replace(node=which.of(a.node))


def _of_factors(make: Callable[..., Node], offset: Power, a: Puiseux, b: Puiseux) -> Puiseux:
    q = math.lcm(a.q, b.q)
    return puiseux(offset, make(a.stream(a.offset, q), b.stream(b.offset, q)), q)


def multiply(a: Puiseux, b: Puiseux) -> Puiseux:
    return _of_factors(ops.multiply, a.offset + b.offset, a, b)


def is_plain_divisor(b: Puiseux) -> bool:
    return is_clear_of_zero(b.node)


def divide(a: Puiseux, b: Puiseux) -> Puiseux:
    if not is_plain_divisor(b):
        if (meant := unless_circular(as_meant(b.node), b.node)) is not b.node:
            a = a._replace(node=unless_circular(as_meant(a.node), a.node))
        v = unless_circular(order_of_divisor(meant), meant.valuation)
        if v is None:
            raise SingularityError("division by zero: the divisor is the zero series")
        b = Puiseux(b.power_of(v), without(meant, v), b.q)
    return _of_factors(ops.divide, a.offset - b.offset, a, b)


OPERATORS = {ops.ADD: add, ops.SUBTRACT: subtract, ops.MULTIPLY: multiply, ops.DIVIDE: divide}


def derivative(a: Puiseux) -> Puiseux:
    """With t = z^(1/q):  (z^m·N)' = z^(m-1)·(t·N'/q + m·N)"""
    inner = Puiseux(a.power_of(1) - 1, ops.derivative(a.node), a.q)
    if a.q > 1:
        inner = multiply(constant(Fraction(1, a.q)), inner)
    return add(inner, multiply(constant(a.offset), a).times_z(-1)) if a.offset else inner


def integral(a: Puiseux, c: Number) -> Puiseux:
    """With z = t^q it is that of q·t^(q-1)·a, which has whole powers of t."""
    if (q := a.grid) > 1:
        in_t = puiseux(int(a.offset * q) + q - 1, a.stream(a.offset, q))
        offset, node, _ = integral(multiply(constant(q), in_t), c)
        return puiseux(Fraction(offset, q), node, q)
    poles = int(-a.offset)
    regular = Puiseux(0, ops.integral(*admit(c, "the constant"), without(a.node, poles)))
    if not poles:
        return regular
    if not ask(is_meant_zero(a.node, poles - 1)):
        raise SingularityError("the integral of 1/z is a logarithm, which no series in powers has")
    terms = zip(range(1 - poles, 0), read(a.node, range(poles), False), strict=False)
    quotients = (calculate(truediv, term, power) for power, term in terms)
    principal = a.node.arithmetic.run(polynomial, quotients)
    return add(regular, principal.times_z(1 - poles))


def at_regular_point(function: Any, *args: Puiseux) -> Puiseux:
    streams, q = aligned(args, 0)
    return puiseux(0, ops.apply(function, tuple(streams), SERIES), q)
