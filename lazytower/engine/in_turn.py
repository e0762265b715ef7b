"""The terms of a stream, one after another without end."""

from __future__ import annotations

from contextlib import suppress

from ..numbers.arithmetic import LOCK, Number
from ..numbers.kinds import BUILT_IN
from ..settings import checked_order
from .evaluate.choice import terms_at_hand
from .graph.node import Node
from .read import answer
from .request import Caveats, Request, report


class InTurn:
    """Unlike a generator function's, this iterator carries on after an exception."""

    # On the class because pickles of version 1 lack it. Each fetch replaces it.
    _caveats: Caveats = {}  # noqa: RUF012

    def __init__(self, node: Node, scaled: bool, check: bool | None) -> None:
        self._node, self._scaled, self._check = node, scaled, check
        self._next = 0
        self._ready: list[Number] = []  # the terms from `_next` on, last first

    def __iter__(self) -> InTurn:
        return self

    def __next__(self) -> Number:
        k = self._next
        if not self._ready:
            with LOCK:
                self._ready = self._fetch(checked_order(k))[::-1]
        if k in self._caveats:
            report({k: self._caveats[k]})
        self._next = k + 1
        return self._ready.pop()

    def _fetch(self, k: int) -> list[Number]:
        """Term k, and those after it that need only be rounded."""
        self._caveats = {}
        terms = self._read(k, k + 1)
        if type(terms[0]) in (float, complex):
            with suppress(Exception):  # left for the read that needs that term to find
                terms += self._read(k + 1, terms_at_hand(self._node, BUILT_IN[type(terms[0])]))
        return terms

    def _read(self, start: int, stop: int) -> list[Number]:
        if stop <= start:
            return []
        orders = range(start, stop)
        return list(answer(Request(self._node, orders, self._scaled, self._check, self._caveats)))
