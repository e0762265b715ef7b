"""The one test of whether a term is zero, as opposed to small, cancelled or underflowed."""

from typing import NamedTuple

from ...errors import UndecidedError
from ...numbers.arithmetic import Arithmetic
from ...numbers.exact import EXACT_OR_NOTHING, NotRational
from ...numbers.floats import COMPLEX, FLOAT
from ..evaluate.choice import plan, terms_of
from ..graph.node import Node
from ..graph.questions import IsZero
from ..plan.survey import Survey
from ..request import Request
from .precision import Goal
from .replay import replayed


class Unknown(NamedTuple):
    reason: str


def decide_zero(question: IsZero, resolved: Survey) -> bool | Unknown:
    """For a resolved node, within its bounds: outside them a term is zero by structure."""
    (node, k, as_rounded), arithmetic = question, resolved.arithmetic
    if arithmetic.rounds:
        return _is_truly_zero(node, k, resolved) or (
            as_rounded and _rounds_to_zero(node, k, arithmetic)
        )
    try:
        return arithmetic.is_zero(terms_of(node, k, arithmetic, resolved)[k])
    except UndecidedError as undecided:
        unknown = Unknown(str(undecided))
    try:  # a ball around 0 proves nothing, but rationals may
        return bool(terms_of(node, k, EXACT_OR_NOTHING)[k] == 0)
    except NotRational:
        return unknown


def _is_truly_zero(node: Node, k: int, resolved: Survey) -> bool:
    """By a rough estimate if there is one. Else zero is what a ball proves below every float."""
    request = Request(node, range(k, k + 1), False, True, {}, tolerance=1e-3)
    estimates = plan(request, resolved).evaluate(request)
    if not estimates.doubtful:
        return bool(estimates.terms[0] == 0)
    arithmetic = resolved.arithmetic
    goal = Goal(4, zero=1076 + getattr(arithmetic, "bits", 0), zero_of_derivative=False)
    (ball,) = replayed(node, [k], arithmetic, goal, {})
    return bool(ball.contains(0))


def _rounds_to_zero(node: Node, k: int, arithmetic: Arithmetic) -> bool:
    if not k and node.value == 0:
        return True
    return arithmetic in (FLOAT, COMPLEX) and bool(terms_of(node, k, arithmetic)[k] == 0)
