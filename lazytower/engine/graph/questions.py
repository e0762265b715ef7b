"""What an operation may ask about its operands' terms while it is being resolved.

An inquiry is a generator. It yields a question and is sent the answer, so that a long chain of
nodes that wait for each other takes no recursion.
"""

from typing import NamedTuple

from ...errors import ZeroSearchError
from ...settings import checked_order, limits
from .node import Inquiry, Node


class Term(NamedTuple):
    """The answer is term k, and the arithmetic that it was computed in."""

    node: Node
    k: int


class IsZero(NamedTuple):
    """`as_rounded` also accepts a term that is zero only as floats compute it.

    A numerator such as sin(x) - sin(1.0) at 1.0 is meant to vanish, though the constant is rounded.
    """

    node: Node
    k: int
    as_rounded: bool


Question = Term | IsZero


def is_zero(node: Node, k: int, as_rounded: bool = False) -> Inquiry[bool]:
    if not node.valuation <= k <= node.degree:
        return True
    return (yield IsZero(node, checked_order(k), as_rounded))


def first_nonzero(node: Node) -> Inquiry[int | None]:
    """The order of the first non-zero term; None if the bounds show that there is none."""
    if node.is_null:
        return None
    last = node.valuation + limits.search
    for k in range(node.valuation, min(node.degree, last) + 1):
        if not (yield from is_zero(node, k)):
            return k
    if node.degree <= last or node.is_null:  # resolving may have tightened the bounds
        return None
    raise ZeroSearchError(
        f"no non-zero term among the first {limits.search}: this may be zero at every order. "
        "If it is not, raise lt.limits.search"
    )
