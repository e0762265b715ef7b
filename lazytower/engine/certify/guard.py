"""The fourth step of a read: whatever an evaluator does not vouch for is computed again."""

from collections.abc import Callable
from typing import Any

from ...numbers.arithmetic import Arithmetic
from ...numbers.points import ARRAY
from ..request import Estimates, Request
from .points import repair_points
from .precision import goal_of_repair
from .replay import replayed


def certify(
    request: Request,
    arithmetic: Arithmetic,
    estimates: Estimates,
    read_point: Callable[[Request], Any],
) -> Estimates:
    terms, doubtful = estimates.terms, estimates.doubtful
    if arithmetic is ARRAY:
        repair_points(request, terms, read_point)
    elif doubtful:
        goal = goal_of_repair(arithmetic, request.scaled)
        balls = replayed(request.node, doubtful, arithmetic, goal, request.caveats)
        for k, ball in zip(doubtful, balls, strict=True):
            terms[k - request.orders.start] = ball
    return estimates
