"""Reads a settled stream in its own arithmetic, widening that as thunks and sources require."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ..errors import UndecidedError
from ..numbers.arithmetic import Arithmetic, Number, Promotion, join
from ..numbers.exact import EXACT_OR_NOTHING
from ..numbers.floats import COMPLEX, FLOAT
from ..numbers.multiprecision import Multiprecision
from ..numbers.points import ARRAY
from ..settings import checked_order
from .certify.points import read_points
from .certify.replay import Caveats, is_truly_zero, read_floats, read_multiprecision
from .evaluate.choice import terms_of
from .graph.node import Cache, Node
from .graph.operations import Derivative, Source

T = TypeVar("T")
# From which order on the stream needs which arithmetic. Lower orders keep theirs, so that an answer
# never depends on what was read before.
_WIDER: Cache[list[tuple[int, Arithmetic]]] = Cache()


def in_own_arithmetic(node: Node, order: int, action: Callable[[Arithmetic], T]) -> T:
    arithmetic = node.arithmetic
    for since, wider in _WIDER.get(node) or ():
        if order >= since:
            arithmetic = join(arithmetic, wider)
    while True:
        try:
            return action(arithmetic)
        except Promotion as promotion:
            arithmetic = join(arithmetic, promotion.arithmetic)
            _WIDER.put(node, [*(_WIDER.get(node) or ()), (order, arithmetic)])


def read_terms(
    node: Node, orders: range, scaled: bool, check: bool | None, caveats: Caveats
) -> Number:
    """Taylor coefficients, or derivatives if `scaled`: a list, or an array for many points."""
    if isinstance(node.op, Derivative) and (scaled or orders.stop == 1):
        higher = range(orders.start + node.op.times, orders.stop + node.op.times)
        return read_terms(node.operands[0], higher, True, check, caveats)
    if isinstance(node.op, Source) and not scaled and node.op._pull(orders[-1]) is not ARRAY:
        return node.op.items[orders.start : orders.stop]

    def read(arithmetic: Arithmetic) -> Number:
        if arithmetic is FLOAT or arithmetic is COMPLEX:
            return read_floats(node, orders, arithmetic, scaled, check is not False, caveats)
        if isinstance(arithmetic, Multiprecision):
            return read_multiprecision(node, orders, arithmetic, scaled, caveats)
        if arithmetic is ARRAY:
            return read_points(node, orders, scaled, bool(check), caveats, read_one)
        terms = terms_of(node, orders[-1], arithmetic)[orders.start : orders.stop]
        with arithmetic.active():
            if scaled:
                terms = list(map(arithmetic.derivative, terms, orders))
            return list(map(arithmetic.leave, terms))

    def read_one(point: Node, wanted: range, caveats: Caveats) -> list[Number]:
        from .resolve import settled

        return settled(lambda: read_terms(point, wanted, scaled, True, caveats))

    return in_own_arithmetic(node, orders.stop - 1, read)


def is_zero_term(node: Node, k: int, lenient: bool = False) -> bool:
    """`lenient` also accepts a term that is zero only as floats compute it.

    A numerator such as sin(x) - sin(1.0) at 1.0 is meant to vanish, though the constant is rounded.
    """
    if not node.valuation <= k <= node.degree:
        return True
    checked_order(k)

    def test(arithmetic: Arithmetic) -> bool:
        if arithmetic.rounds:
            if is_truly_zero(node, k, arithmetic) or (lenient and not k and node.value == 0):
                return True
            return (
                lenient and arithmetic in (FLOAT, COMPLEX) and terms_of(node, k, arithmetic)[k] == 0
            )
        try:
            return arithmetic.is_zero(terms_of(node, k, arithmetic)[k])
        except UndecidedError as undecided:
            try:
                return bool(terms_of(node, k, EXACT_OR_NOTHING)[k] == 0)
            except Promotion:
                raise undecided from None

    return in_own_arithmetic(node, k, test)
