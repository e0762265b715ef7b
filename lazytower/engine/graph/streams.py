"""The terms of streams in one arithmetic, as an operation's recurrence reads them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ...numbers.arithmetic import Arithmetic, Number


class Stream(Protocol):
    valuation: int
    degree: int

    def terms(self, arithmetic: Arithmetic) -> list[Number]: ...


@dataclass(slots=True)
class Span:
    """Terms, of which only those from `valuation` to `degree` count."""

    terms: list[Number]
    valuation: int
    degree: int


class _Spans(dict[Stream, Span]):
    def __init__(self, arithmetic: Arithmetic) -> None:
        self._arithmetic = arithmetic

    def __missing__(self, u: Stream) -> Span:
        span = self[u] = Span(u.terms(self._arithmetic), u.valuation, u.degree)
        return span


class Streams:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.zero = arithmetic.enter(0)
        self.span: Callable[[Stream], Span] = _Spans(arithmetic).__getitem__
        self._weighted: dict[Stream, Span] = {}

    def term(self, u: Stream, k: int) -> Number:
        return u.terms(self.arithmetic)[k] if u.valuation <= k <= u.degree else self.zero

    def times_index(self, u: Stream, k: int) -> Span:
        """j·u[j], up to j = k."""
        if (span := self._weighted.get(u)) is None:
            span = self._weighted[u] = Span([self.zero], u.valuation or 1, u.degree)
        while (j := len(span.terms)) <= k and j <= u.degree:
            span.terms.append(self.arithmetic.times(self.term(u, j), j))
        return span

    def convolve(self, a: Span, b: Span, k: int, owner: object = None) -> Number:
        """Σ a[j]·b[k-j]. An `owner` that asks for each k in turn may have partial sums kept."""
        first = a.valuation if a.valuation > k - b.degree else k - b.degree
        last = a.degree if a.degree < k - b.valuation else k - b.valuation
        if first > last:
            return self.zero
        ys = b.terms[k - last : k - first + 1]
        ys.reverse()
        return self.arithmetic.dot(a.terms[first : last + 1], ys)
