"""`digits=`: terms in balls, at whatever precision it takes to prove that many digits."""

import math
from collections.abc import Callable
from typing import TypeVar

from ...errors import PrecisionError
from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.balls import Ball
from ...numbers.multiprecision import Proof, as_given_to_a_proof, to_mpmath
from ...numbers.replays import replay_of
from ...numbers.symbolic import SYMBOLIC
from ..evaluate.choice import terms_of
from ..graph.node import inputs_of
from ..request import Request
from .precision import Goal, until_accurate
from .sizes import shortfall

T = TypeVar("T")
# What cannot be told from zero is not zero until its derivative is below 10**-(digits + this).
_ZERO_MARGIN = 300
_BITS_PER_DIGIT = math.log2(10)


def goal_of_proof(digits: int, scaled: bool) -> Goal:
    zero = math.ceil((digits + _ZERO_MARGIN) * _BITS_PER_DIGIT)
    return Goal(_bits(digits) + 4, zero, zero_of_derivative=not scaled, by_parts=True)


def _bits(digits: int) -> int:
    return round((digits + 1) * _BITS_PER_DIGIT)


def with_digits(ball: Ball, digits: int) -> Number:
    return to_mpmath(ball, _bits(digits))


def prove(
    attempt: Callable[[int], tuple[T, float]], first_bits: Callable[[], int], digits: int
) -> T:
    """As `until_accurate`, where nothing less will do."""
    try:
        result, met = until_accurate(attempt, first_bits())
    except PrecisionError as error:
        raise PrecisionError(f"cannot prove {digits} digits: {error}") from None
    if not met:
        raise PrecisionError(
            f"cannot prove {digits} digits: the balls stay too wide. An input may be inexact or "
            "the point singular; otherwise raise lt.limits.precision"
        )
    return result


def proven_terms(request: Request, original: Arithmetic) -> list[Number]:
    """By replaying a graph that is there already."""
    node, orders, digits = request.node, request.orders, request.digits or 0
    inputs = list(map(as_given_to_a_proof, inputs_of(node)))
    has_symbols = any(getattr(number, "free_symbols", None) for number in inputs)
    if has_symbols or (original.rank > Proof.rank and original is not SYMBOLIC):
        raise TypeError(
            "digits= needs a tower of numbers at one point: no arrays, symbols or towers"
        )
    goal = goal_of_proof(digits, request.scaled)

    def attempt(bits: int) -> tuple[list[Ball], float]:
        replay = replay_of(original, bits, None)
        balls = terms_of(node, orders[-1], replay)[orders.start : orders.stop]
        if request.scaled:
            balls = replay.run(list, map(replay.derivative, balls, orders))
        return balls, shortfall(goal, node, dict(zip(orders, balls, strict=True)), replay)

    return [with_digits(ball, digits) for ball in prove(attempt, lambda: goal.first_bits, digits)]
