"""Relaxed multiplication: terms one at a time, as a cycle needs them, at nearly FLINT's pace."""

from ....numbers.arithmetic import Arithmetic, Number
from ...graph.streams import Span, Streams
from .calls import call, coefficients
from .truncated import as_polynomial

_BLOCK = 32


class Relaxed(Streams):
    """Products a[i]·b[j] with i or j below `_BLOCK` are summed when their term is asked for.

    The others tile the quadrant in squares whose side p is a power of two: a[p:2p] times
    b[m-p:m] and its mirror image, for each multiple m of p. A square is multiplied as soon as its
    factors are known, which is just before term m needs it.
    """

    def __init__(self, arithmetic: Arithmetic) -> None:
        super().__init__(arithmetic)
        self._sums: dict[object, dict[int, Number]] = {}
        self._reached: dict[object, int] = {}

    def convolve(self, a: Span, b: Span, k: int, owner: object = None) -> Number:
        m = k - a.valuation - b.valuation
        if owner is None or min(m, a.degree - a.valuation, b.degree - b.valuation) < 2 * _BLOCK:
            return super().convolve(a, b, k)
        sums = self._sums.setdefault(owner, {})
        for start in range(self._reached.get(owner, _BLOCK) + _BLOCK, m + 1, _BLOCK):
            self._multiply_squares(sums, a, b, start)
            self._reached[owner] = start
        edges = super().convolve(Span(a.terms, a.valuation, a.valuation + _BLOCK - 1), b, k)
        edges += super().convolve(a, Span(b.terms, b.valuation, b.valuation + _BLOCK - 1), k)
        return edges + sums.pop(m, self.zero)

    def _multiply_squares(self, sums: dict[int, Number], a: Span, b: Span, m: int) -> None:
        def block(span: Span, start: int, size: int) -> Number:
            terms = span.terms[span.valuation + start : span.valuation + start + size]
            return as_polynomial(terms, self.arithmetic)

        p = _BLOCK
        while m % p == 0 and m >= 2 * p:
            square = call("multiply", 2 * p, block(a, p, p), block(b, m - p, p))
            if m > 2 * p:
                mirror = call("multiply", 2 * p, block(a, m - p, p), block(b, p, p))
                square = call("add", 2 * p, square, mirror)
            for i, term in enumerate(coefficients(square), m):
                sums[i] = sums[i] + term if i in sums else term
            p *= 2
