"""Computes a graph of floats or mpmath numbers again, in balls, until they are narrow enough."""

import math
from collections.abc import Sequence

from ...errors import FloatOnlyError, SingularityError, UndecidedError
from ...numbers.arithmetic import Arithmetic
from ...numbers.balls import Ball, at_precision
from ...numbers.floats import COMPLEX, FLOAT
from ...numbers.replays import replay_of
from ..evaluate.choice import terms_of
from ..graph.node import Cache, Node
from ..request import TOLERANCE, Caveats
from .precision import Goal, until_accurate

BITS: Cache[int] = Cache()  # the precision that sufficed last time


def _enclose(
    node: Node,
    orders: Sequence[int],
    original: Arithmetic,
    goal: Goal,
    caveats: Caveats,
    jitter: int | None = None,
) -> list[Ball]:
    def attempt(bits: int) -> tuple[list[Ball], float]:
        terms = terms_of(node, orders[-1], replay_of(original, bits, jitter))
        BITS.put(node, bits)
        return [terms[k] for k in orders], goal.worst(((k, terms[k]) for k in orders), bits)

    try:
        balls, met = until_accurate(attempt, max(BITS.get(node) or 0, goal.first_bits))
    except UndecidedError as error:
        raise SingularityError(f"{error}, even at a far higher precision") from None
    if not met:
        bits = BITS.get(node) or 0
        BITS.put(node, 0)
        for k, ball in zip(orders, balls, strict=True):
            if not ball.is_finite():
                raise SingularityError(
                    f"the term of order {k} is not finite even at {bits} bits: an input is not, "
                    "or a divisor cannot be told from zero"
                )
            if goal.shortfall(ball, k, bits) > 0:
                caveats[k] = f"is inaccurate even at {bits} bits; see lt.limits.precision"
    return balls


def replayed(
    node: Node, orders: Sequence[int], original: Arithmetic, goal: Goal, caveats: Caveats
) -> list[Ball]:
    """If a function works in floats only, its values are jittered to see how much they matter."""
    try:
        return _enclose(node, orders, original, goal, caveats)
    except FloatOnlyError as error:
        reason = str(error)
    centre, *moved = (_enclose(node, orders, original, goal, caveats, j) for j in range(4))
    tolerance = TOLERANCE if original in (FLOAT, COMPLEX) else 2.0 ** -min(goal.bits - 12, 1000)

    def compare() -> None:
        for k, ball, *others in zip(orders, centre, *moved, strict=True):
            # A derivative that the floats make exactly 0, as at a symmetric point, is taken as 0.
            allowed = (math.inf if k else 1e-300) if ball.contains(0) else tolerance * abs(ball)
            if any(abs(other - ball) > allowed for other in others):
                caveats[k] = f"may be inaccurate, and cannot be repaired: {reason}"

    at_precision(goal.bits + 32, compare)
    return centre
