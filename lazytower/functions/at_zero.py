"""What a power of u is where u vanishes, and the usual rule p·y/u says nothing.

With t = x - x0 and u = t^v·w, the power is t^(vp)·w^p, give or take a sign left of x0.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from ..engine.graph import make
from ..engine.graph.node import Node
from ..engine.graph.variables import SERIES
from ..engine.resolve import without
from ..engine.terms import read_terms, valuation
from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..numbers.kinds import as_rational, innermost, is_complex
from ..numbers.nested import Lifted


def _smooth_below(node: Node, order: int) -> Node:
    """The value, zeros up to `order`, and no derivative from there on."""
    name = node.detail.name

    def term(k: int) -> Number:
        if k and k >= order:
            raise SingularityError(f"{name} has no derivative of order {k} where its argument is 0")
        return 0 if k else node.value

    return make.source(term)


def _at_zero(node: Node, p: Fraction | None, keeps_sign: Callable[[int, int], bool]) -> Node:
    """`keeps_sign(v, vp)` says whether the formula above holds on both sides of a real x0."""
    u, *parameters = node.operands
    if p is None or p <= 0:
        return _smooth_below(node, 1)
    v = valuation(u)
    if v is None:
        return make.constant(node.value, node.arithmetic)
    order = float(v * p)
    if order.is_integer() and not any(p.degree or isinstance(p.value, Lifted) for p in parameters):
        w = without(u, v)
        (leading,) = read_terms(u, range(v, v + 1), False, None, {})
        is_whole_power = bool(parameters) and p.denominator == 1
        is_formal_root = node.variable is SERIES and p.denominator > 1
        if (
            is_whole_power
            or is_formal_root
            or (keeps_sign(v, int(order)) and not is_complex(leading))
        ):
            return make.shift(make.apply(node.detail, (w, *parameters), node.variable), int(order))
    return _smooth_below(node, math.ceil(order))


def _both_even(v: int, order: int) -> bool:
    return v % 2 == order % 2 == 0


def power_at_zero(node: Node) -> Node:
    return _at_zero(node, as_rational(innermost(node.operands[1].value)), _both_even)


def sqrt_at_zero(node: Node) -> Node:
    return _at_zero(node, Fraction(1, 2), _both_even)


def cbrt_at_zero(node: Node) -> Node:
    return _at_zero(node, Fraction(1, 3), lambda v, order: True)


def abs_at_zero(node: Node) -> Node:
    return _at_zero(node, Fraction(1), _both_even)
