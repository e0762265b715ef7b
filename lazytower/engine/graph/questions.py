"""What an operation may ask about its operands' terms while it is being resolved.

An inquiry is a generator. It yields a question and is sent the answer, so that a long chain of
nodes that wait for each other takes no recursion.
"""

import math
from typing import Any, NamedTuple

from ...errors import ZeroSearchError, warn
from ...settings import checked_order, limits
from .node import Inquiry, Node

_HIGHEST_MULTIPLICITY = 12


class Term(NamedTuple):
    """The answer is term k, and the arithmetic that it was computed in."""

    node: Node
    k: int


class IsZero(NamedTuple):
    """`as_rounded` also accepts a fragile term that is zero as floats compute it."""

    node: Node
    k: int
    as_rounded: bool


class IsFragile(NamedTuple):
    """Whether an ulp in the point or a constant would change term k beyond recognition."""

    node: Node
    k: int


Question = Term | IsZero | IsFragile


def asking(question: Question) -> Inquiry[Any]:
    return (yield question)


def is_zero(node: Node, k: int, as_rounded: bool = False) -> Inquiry[bool]:
    if not node.valuation <= k <= node.degree:
        return True
    return (yield IsZero(node, checked_order(k), as_rounded))


def is_meant_zero(node: Node, k: int) -> Inquiry[bool]:
    """Zero, or evidently meant to be, as sin(x) - math.sin(1.0) is at 1.0.

    The stream must then have a true zero next to the point, and not merely level off there.
    """
    if not (yield from is_zero(node, k, as_rounded=True)):
        return False
    if not node.arithmetic.rounds or (yield from is_zero(node, k)):
        return True
    for m in range(k + 1, k + _HIGHEST_MULTIPLICITY):
        if not (yield from is_zero(node, m, as_rounded=True)):
            small, _ = yield Term(node, k)
            leading, _ = yield Term(node, m)
            following, _ = yield Term(node, m + 1)
            distance = abs(small / leading) ** (1 / (m - k)) if leading else math.inf
            return bool(distance * abs(following) < 1e-3 * abs(leading))
    return True


def warn_if_fragile(node: Node, what: str) -> Inquiry[None]:
    if node.arithmetic.rounds and (yield IsFragile(node, 0)):
        warn(
            f"{what}: an ulp in the point or in a constant would make this a pole or a 0/0. The "
            "result is that for these floats; lt.pi, fractions and SymPy's numbers are exact"
        )


def first_nonzero(node: Node, start: int = 0) -> Inquiry[int | None]:
    """The order of the first non-zero term; None if the bounds show that there is none."""
    if node.is_null:
        return None
    first = max(node.valuation, start)
    last = first + limits.search
    for k in range(first, min(node.degree, last) + 1):
        if not (yield from is_zero(node, k)):
            return k
    if node.degree <= last or node.is_null:  # resolving may have tightened the bounds
        return None
    raise ZeroSearchError(
        f"no non-zero term among the {'next' if start else 'first'} {limits.search}: this may be "
        f"zero at every {'further ' * bool(start)}order. If it is not, raise lt.limits.search"
    )
