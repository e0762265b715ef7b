"""The one test of whether a term is zero, as opposed to small, cancelled or underflowed.

A term is zero by its bounds, by exact arithmetic, or because its ball keeps shrinking around 0 as
the precision doubles past any size that the inputs explain (sizes.py).
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ...errors import UndecidedError, ZeroSearchError
from ...numbers.arithmetic import Arithmetic
from ...numbers.balls import at_precision
from ...numbers.exact import EXACT_OR_NOTHING, NotRational
from ...numbers.floats import COMPLEX, FLOAT
from ...numbers.multiprecision import Proof
from ...numbers.replays import looks_rounded, nudged, replay_of
from ...settings import limits
from ..evaluate.choice import plan, terms_of
from ..graph.node import Node, inputs_of
from ..graph.questions import IsZero
from ..plan.survey import Survey
from ..request import Request
from .precision import Goal
from .replay import BITS, TO_TELL_FROM_ZERO, enclose, replayed
from .sizes import shortfall
from .symbols import bits_of_floats, settled_terms

_MOST_TERMS = 16  # at the highest precision; a search through more of them gets fewer bits


class Unknown(NamedTuple):
    reason: str


class Presumed:
    """Zero by the test, but in a proof, which may rest an answer on that and not an error."""


def decide_zero(question: IsZero, resolved: Survey) -> bool | Presumed | Unknown:
    """For a resolved node, within its bounds: outside them a term is zero by structure."""
    (node, k, as_rounded), arithmetic = question, resolved.arithmetic
    if arithmetic.rounds:
        verdict = _in_replays(node, k, resolved)
        may_be_meant = verdict is False and as_rounded and _rounds_to_zero(node, k, arithmetic)
        return is_fragile(node, k, arithmetic) if may_be_meant else verdict
    if bits := bits_of_floats(node, arithmetic):
        return arithmetic.is_zero(settled_terms(node, range(k, k + 1), False, bits)[0])
    term = terms_of(node, k, arithmetic, resolved)[k]
    try:
        return arithmetic.is_zero(term)
    except UndecidedError as undecided:
        unknown = Unknown(str(undecided))
    try:  # a ball around 0 proves nothing, but rationals may
        return bool(terms_of(node, k, EXACT_OR_NOTHING)[k] == 0)
    except NotRational:
        can_shrink = isinstance(arithmetic, Proof) and term.is_finite()
    is_past_all = can_shrink and shortfall(_goal(FLOAT), node, {k: term}, arithmetic) <= 0
    return Presumed() if is_past_all else unknown


def _goal(arithmetic: Arithmetic) -> Goal:
    return Goal(4, zero=1076 + getattr(arithmetic, "bits", 0), zero_of_derivative=False)


def _in_replays(node: Node, k: int, resolved: Survey) -> bool | Unknown:
    """A rough estimate settles most terms, with no replay."""
    request = Request(node, range(k, k + 1), False, True, {}, tolerance=1e-3)
    estimates = plan(request, resolved).evaluate(request)
    if not estimates.doubtful:
        return bool(estimates.terms[0] == 0)
    if (BITS.get(node) or 0) * k > _MOST_TERMS * limits.precision:
        raise ZeroSearchError(
            f"no non-zero term among the first {k}: this may be zero at every order. "
            "If it is not, raise lt.limits.precision"
        )
    (ball,) = replayed(node, [k], resolved.arithmetic, _goal(resolved.arithmetic), {})
    bits = BITS.get(node) or 0  # which a replay that fell short leaves at 0
    if not ball.contains(0):
        TO_TELL_FROM_ZERO.put(node, bits)
        return False
    return bits > 0 or Unknown("a term cannot be told from zero within lt.limits.precision")


def _rounds_to_zero(node: Node, k: int, arithmetic: Arithmetic) -> bool:
    if not k and node.value == 0:
        return True
    with suppress(ZeroDivisionError):  # by a number that has underflowed
        return arithmetic in (FLOAT, COMPLEX) and bool(terms_of(node, k, arithmetic)[k] == 0)
    return False


def is_fragile(node: Node, k: int, arithmetic: Arithmetic) -> bool:
    """Whether an ulp in an input that looks rounded changes the term beyond recognition."""
    if not any(map(looks_rounded, inputs_of(node))):
        return False
    replays: list[Callable[[int], Arithmetic]] = [partial(replay_of, arithmetic, jitter=0)]
    replays += [partial(nudged, arithmetic, seed=seed) for seed in range(3)]
    term, *moved = (enclose(node, [k], at_bits, _goal(arithmetic), {})[0] for at_bits in replays)
    return at_precision(64, lambda: any(2 * abs(other - term) > abs(term) for other in moved))
