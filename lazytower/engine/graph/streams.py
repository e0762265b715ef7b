"""The terms of streams in one arithmetic, as an operation's recurrence reads them."""

from typing import NamedTuple, Protocol

from ...numbers.arithmetic import Arithmetic, Number


class Stream(Protocol):
    valuation: int
    degree: int

    def terms(self, arithmetic: Arithmetic) -> list[Number]: ...


class Span(NamedTuple):
    """Terms, of which only those from `valuation` to `degree` count."""

    terms: list[Number]
    valuation: int
    degree: int


_new = tuple.__new__  # a third of the time of Span(...)


class Streams:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.zero = arithmetic.enter(0)
        self._weighted: dict[Stream, list[Number]] = {}

    def term(self, u: Stream, k: int) -> Number:
        return u.terms(self.arithmetic)[k] if u.valuation <= k <= u.degree else self.zero

    def span(self, u: Stream, start: int = 0) -> Span:
        first = u.valuation if u.valuation > start else start
        return _new(Span, (u.terms(self.arithmetic), first, u.degree))

    def times_index(self, u: Stream, k: int) -> Span:
        """j·u[j], up to j = k."""
        weighted = self._weighted.setdefault(u, [])
        for j in range(len(weighted), min(k, u.degree) + 1):
            weighted.append(self.arithmetic.times(self.term(u, j), j))
        return _new(Span, (weighted, u.valuation or 1, u.degree))

    def convolve(self, a: Span, b: Span, k: int, owner: object = None) -> Number:
        """Σ a[j]·b[k-j]. An `owner` that asks for each k in turn may have partial sums kept."""
        (xs, first, last), (ys, lowest, highest) = a, b
        first = first if first > k - highest else k - highest
        last = last if last < k - lowest else k - lowest
        if first > last:
            return self.zero
        return self.arithmetic.dot(xs[first : last + 1], ys[k - last : k - first + 1][::-1])
