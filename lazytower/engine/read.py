"""The engine's entrance: reads under the lock, within the limits, with warnings for the user."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import TypeVar

from ..errors import AccuracyWarning, warn
from ..numbers.arithmetic import LOCK, Number, Promotion, join
from ..settings import checked_order, limits
from .certify.points import SINGULAR
from .certify.replay import Caveats, rounded_terms_at_hand, share_work
from .graph.node import Inquiry, Node, next_serial
from .plan.walk import Read
from .resolve import answered, settled
from .terms import read_terms

T = TypeVar("T")


def reading(action: Callable[[], T], order: int = 0) -> T:
    with LOCK:
        depth = Read.depth
        if not depth:
            Read.first_serial, Read.allowance = next_serial(), limits.unfolding + 2 * order
        try:
            Read.depth = depth + 1
            return settled(action)
        finally:
            Read.depth = depth


def ask(inquiry: Callable[[], Inquiry[T]]) -> T:
    return reading(lambda: answered(inquiry()))


def read(node: Node, orders: range, scaled: bool, check: bool | None = None) -> Number:
    """Taylor coefficients, or derivatives if `scaled`: a list, or an array for many points."""
    caveats: Caveats = {}
    results = reading(lambda: read_terms(node, orders, scaled, check, caveats), orders.stop)
    if caveats:
        report(caveats)
    return results


def read_quietly(node: Node, orders: range, scaled: bool = False) -> Number:
    """For the library's own use, where a result that underflows is no news to the user."""
    return reading(lambda: read_terms(node, orders, scaled, None, {}), orders.stop)


def report(caveats: Caveats) -> None:
    for reason in dict.fromkeys(caveats.values()):
        first, *more = sorted(k for k in caveats if caveats[k] == reason)
        others = f" (and {len(more)} more, up to order {more[-1]})" if more else ""
        category = RuntimeWarning if reason == SINGULAR else AccuracyWarning
        warn(f"the result of order {first}{others} {reason}", category)


def read_together(roots: Sequence[Node], order: int) -> None:
    """Prepare several roots that are about to be read, computing what they share once."""
    arithmetic = reduce(join, (root.arithmetic for root in roots))
    try:
        reading(lambda: share_work(roots, order, arithmetic), order)
    except Promotion:
        return


def read_on(node: Node, scaled: bool, check: bool | None = None) -> Iterator[Number]:
    """All terms in turn."""
    return _Terms(node, scaled, check)


class _Terms:
    """Unlike a generator function's, this iterator carries on after an exception."""

    def __init__(self, node: Node, scaled: bool, check: bool | None) -> None:
        self._node, self._scaled, self._check = node, scaled, check
        self._next = 0
        self._ready: list[Number] = []  # the terms from `_next` on, last first
        self._caveats: Caveats = {}

    def __iter__(self) -> _Terms:
        return self

    def __next__(self) -> Number:
        k = self._next
        if not self._ready:
            self._ready = reading(lambda: self._fetch(checked_order(k)), k + 1)[::-1]
        if k in self._caveats:
            report({k: self._caveats[k]})
        self._next = k + 1
        return self._ready.pop()

    def _fetch(self, k: int) -> list[Number]:
        """Term k, and those after it that need only be rounded."""
        node, self._caveats = self._node, {}
        terms = list(read_terms(node, range(k, k + 1), self._scaled, self._check, self._caveats))
        later = range(k + 1, rounded_terms_at_hand(node))
        if later and type(terms[0]) in (float, complex):
            with suppress(Exception):  # left for the read that needs that term to find
                terms += read_terms(node, later, self._scaled, self._check, self._caveats)
        return terms
