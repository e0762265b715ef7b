"""Floats and mpmath numbers that are right: the kernel's estimate first, then a replay in balls."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence

from flint import arb

from ...errors import FloatOnlyError, SingularityError, UndecidedError
from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.balls import Ball, precision, to_float
from ...numbers.floats import COMPLEX, FLOAT, is_finite
from ...numbers.multiprecision import Multiprecision, to_mpmath
from ...numbers.replays import Replay, replay_of
from ..evaluate.choice import evaluate, read_ahead, terms_of
from ..evaluate.kernel.schedule import CHAIN, DIVIDE, INSTRUCTIONS, Schedule, kernel
from ..graph import operations as ops
from ..graph.node import Cache, Node
from ..plan.walk import walk
from .precision import Goal, until_accurate

# The shadows are random, so they are held to a fiftieth of the promised 1e-10: all three fall that
# far short of a real error of 1e-10 about once in a million times.
TOLERANCE = 2e-12
_UNFOLDING_ORDER = 48  # above it, composing in balls beats a stream for each derivative
_WORTH_RESUMING = 32  # terms, when they come one by one from a source that forbids reading ahead
_BITS: Cache[int] = Cache()  # the precision that sufficed last time
GUARDED: Cache[bytes] = Cache()  # each term in double-double, with its error shadows
_PLAIN = {
    kind: code
    for kind, (code, _) in INSTRUCTIONS.items()
    if (code <= DIVIDE or code == CHAIN) and kind is not ops.Source
}


class Unsupported(Exception):
    """The plan holds something that the kernel cannot run."""


# What is wrong with a result, by its order; the reader decides whether to tell the user.
Caveats = dict[int, str]


def _is_endless(node: Node) -> bool:
    return isinstance(node.op, ops.Apply) and node.op.rule.endless


def _known(node: Node) -> int:
    return len(data) // kernel.TERM_SIZE if (data := GUARDED.get(node)) else 0


def _run(roots: Sequence[Node], order: int, passive: bool = False, keep_all: bool = False) -> None:
    """The roots' streams are kept; with `keep_all`, every one, so that the next run can resume."""
    whole = None if order <= _UNFOLDING_ORDER else _is_endless
    plan = walk(roots, order, FLOAT, _known, whole, passive)
    if whole is not None and any(map(whole, plan)):
        raise Unsupported
    schedule = Schedule(plan, True, known={node: _known(node) for node in plan})
    if not schedule.is_runnable:
        raise Unsupported
    earlier = [GUARDED.get(node) or b"" for node in plan]
    kept = [node for node in plan if node.degree or node in roots] if keep_all else roots
    wanted = tuple(map(schedule.streams.get, kept))
    results = kernel.one_point(schedule.operations, tuple(earlier), wanted)
    for node, data in zip(kept, results, strict=True):
        if len(data) > len(earlier[schedule.streams[node]]):
            GUARDED.put(node, data)


def _plain_slopes(node: Node) -> tuple[Node | None, ...] | None:
    """The slopes, if taking them before they are known to be needed does no harm."""
    if node.op.rule.endless or not node.op.rule.built_in:
        return None
    try:
        return node.op.expanded(node)
    except (ValueError, ArithmeticError):
        return None


def _from_kernel(node: Node, order: int) -> bytes | None:
    known = _known(node)
    try:
        if not known:
            if data := order and kernel.plain_point(node, order, _PLAIN, _plain_slopes, GUARDED):
                GUARDED.put(node, data)
            else:
                _run([node], order)
        elif known <= order and not read_ahead(
            known, order, lambda last: _run([node], last, passive=True)
        ):
            _run([node], order, keep_all=order == known > _WORTH_RESUMING)
    except Unsupported:
        return None
    return GUARDED.get(node)


def rounded_terms_at_hand(node: Node) -> int:
    """How many terms the kernel or a replay has computed, which reading ahead may have raised."""
    streams = (node.memo or {}).items()
    return max([_known(node), *(len(s) for key, s in streams if isinstance(key, Replay))])


def read_floats(
    node: Node,
    orders: range,
    arithmetic: Arithmetic,
    scaled: bool,
    check: bool,
    caveats: Caveats,
) -> list[Number]:
    start, stop = orders.start, orders.stop
    stored = _from_kernel(node, stop - 1) if kernel and arithmetic is FLOAT else None
    if stored is not None:
        results, doubtful = kernel.to_floats(stored, start, stop, scaled, check * TOLERANCE)
    elif check:
        results, doubtful = [math.nan] * len(orders), True
    else:
        results = terms_of(node, stop - 1, arithmetic)[start:stop]
        results = list(map(arithmetic.derivative, results, orders)) if scaled else results
        doubtful = not all(map(is_finite, results))
    if doubtful:
        spoilt = [k for k in orders if not is_finite(results[k - start])]
        goal = Goal(bits=56, zero=1076, zero_of_derivative=scaled)
        for k, ball in zip(spoilt, _replayed(node, spoilt, arithmetic, goal, caveats), strict=True):
            results[k - start] = arithmetic.convert(_rounded(ball, k, scaled, caveats))
    value = node.value
    if (
        not start
        and type(value) is type(results[0])
        and abs(value - results[0]) < 1e-12 * abs(value)
    ):
        results[0] = value  # as good as promised, and what the user's own function returns
    return results


def _rounded(ball: Ball, k: int, scaled: bool, caveats: Caveats) -> float | complex:
    if scaled and k > 1:
        with precision(96):
            ball = ball * arb.fac_ui(k)
    number = to_float(ball)
    size = max(abs(number.real), abs(number.imag))
    if size == math.inf or (size < sys.float_info.min * 1e-5 and ball != 0):
        caveats.setdefault(k, "is beyond the range of floats; digits= gives it as an mpmath number")
    return number


def read_multiprecision(
    node: Node, orders: range, arithmetic: Multiprecision, scaled: bool, caveats: Caveats
) -> list[Number]:
    bits = arithmetic.bits
    goal = Goal(bits + 4, zero=bits + 1000, zero_of_derivative=True)
    balls = _replayed(node, orders, arithmetic, goal, caveats)
    with precision(bits + 32):
        balls = [b * arb.fac_ui(k) if scaled else b for k, b in zip(orders, balls, strict=True)]
    return [to_mpmath(ball, bits) for ball in balls]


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
        _BITS.put(node, bits)
        return [terms[k] for k in orders], goal.worst(((k, terms[k]) for k in orders), bits)

    try:
        balls, met = until_accurate(attempt, max(_BITS.get(node) or 0, goal.bits + 64))
    except UndecidedError as error:
        raise SingularityError(f"{error}, even at a far higher precision") from None
    if not met:
        bits = _BITS.get(node) or 0
        _BITS.put(node, 0)
        for k, ball in zip(orders, balls, strict=True):
            if not ball.is_finite():
                raise SingularityError(
                    f"the term of order {k} is not finite even at {bits} bits: an input is not, "
                    "or a divisor cannot be told from zero"
                )
            if goal.shortfall(ball, k, bits) > 0:
                caveats[k] = f"is inaccurate even at {bits} bits; see lt.limits.precision"
    return balls


def _replayed(
    node: Node, orders: Sequence[int], original: Arithmetic, goal: Goal, caveats: Caveats
) -> list[Ball]:
    try:
        return _enclose(node, orders, original, goal, caveats)
    except FloatOnlyError as error:
        reason = str(error)
    centre, *moved = (_enclose(node, orders, original, goal, caveats, j) for j in range(4))
    tolerance = TOLERANCE if original in (FLOAT, COMPLEX) else 2.0 ** -min(goal.bits - 12, 1000)
    with precision(goal.bits + 32):
        for k, ball, *others in zip(orders, centre, *moved, strict=True):
            # A derivative that the floats make exactly 0, as at a symmetric point, is taken as 0.
            allowed = (math.inf if k else 1e-300) if ball.contains(0) else tolerance * abs(ball)
            if any(abs(other - ball) > allowed for other in others):
                caveats[k] = f"may be inaccurate, and cannot be repaired: {reason}"
    return centre


def is_truly_zero(node: Node, k: int, arithmetic: Arithmetic) -> bool:
    """Whether a term is zero, as opposed to cancelled or underflowed."""
    stored = _from_kernel(node, k) if kernel and arithmetic is FLOAT else None
    if stored is not None:
        (term,), doubtful = kernel.to_floats(stored, k, k + 1, False, 1e-3)
        if not doubtful:
            return bool(term == 0)
    zero = 1076 + getattr(arithmetic, "bits", 0)
    (ball,) = _replayed(node, [k], arithmetic, Goal(4, zero, zero_of_derivative=False), {})
    return bool(ball.contains(0))


def share_work(roots: Sequence[Node], order: int, arithmetic: Arithmetic) -> None:
    """Compute several roots in one pass, so that reading each finds its terms ready."""
    if arithmetic is FLOAT and kernel:
        try:
            _run(roots, order)
        except Unsupported:
            return
    elif arithmetic.rank == 0:
        evaluate(roots, order, arithmetic)
