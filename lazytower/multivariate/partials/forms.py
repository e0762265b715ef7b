"""Homogeneous polynomials, or forms, as terms.

Term k of f(x + t·h) is a form of degree k in h, whose coefficients are f's Taylor coefficients of
total order k. So the recurrences in t give them all, if they are run on forms.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from flint import fmpq_mpoly_ctx

from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.exact import EXACT
from .indices import Index

_WIDTH = 32  # bits of each exponent in the integer that stands for a monomial


class Form(dict[int, Number]):
    """The coefficient of each monomial that is present."""

    def __neg__(self) -> Form:
        return Form({monomial: -c for monomial, c in self.items()})


def _packed(index: Sequence[int]) -> int:
    return sum(exponent << _WIDTH * i for i, exponent in enumerate(index) if exponent)


class Forms(Arithmetic):
    """Their coefficients are `scalars`. A monomial with an exponent above its cap is dropped."""

    def __init__(self, scalars: Arithmetic, caps: Index | None) -> None:
        self._scalars, self._zero = scalars, scalars.enter(0)
        # Added to a monomial, the headroom carries into a top bit just where a cap is passed.
        self._top_bits = _packed([1 << _WIDTH - 1 for _ in caps or ()])
        self._headroom = self._top_bits - _packed([cap + 1 for cap in caps or ()])

    @property
    def base(self) -> Arithmetic:
        return self._scalars.base

    def axis(self, i: int) -> Number:
        """The form h[i]."""
        return Form({1 << _WIDTH * i: self._scalars.enter(1)})

    def coefficient(self, form: Number, index: Index) -> Number:
        return form.get(_packed(index), self._zero)

    def enter(self, number: Number) -> Number:
        is_zero = self._scalars.is_plainly_zero(number)
        return Form() if is_zero else Form({0: self._scalars.enter(number)})

    def leave(self, term: Number) -> Number:
        return self._scalars.leave(term.get(0, self._zero))

    def add(self, a: Number, b: Number) -> Number:
        total, add = Form(a), self._scalars.add
        for monomial, c in b.items():
            total[monomial] = add(a[monomial], c) if monomial in a else c
        return total

    def dot(self, xs: Sequence[Number], ys: Sequence[Number]) -> Number:
        factors: dict[int, list[Number]] = defaultdict(list)
        for x, y in zip(xs, ys, strict=True):
            for m, a in x.items():
                for n, b in y.items():
                    factors[m + n] += a, b
        kept = (m for m in factors if not (m + self._headroom) & self._top_bits)
        return Form({m: self._scalars.dot(factors[m][::2], factors[m][1::2]) for m in kept})

    def times(self, term: Number, whole: int) -> Number:
        return Form({m: self._scalars.times(c, whole) for m, c in term.items()})

    def over(self, term: Number, whole: int) -> Number:
        return Form({m: self._scalars.over(c, whole) for m, c in term.items()})

    def divide(self, a: Number, b: Number) -> Number:
        """By a constant."""
        return Form({m: self._scalars.divide(c, b.get(0, self._zero)) for m, c in a.items()})


class RationalForms(Arithmetic):
    """The same on FLINT's polynomials."""

    def __init__(self, size: int, caps: Index | None) -> None:
        self._ring = fmpq_mpoly_ctx.get(("h", size))
        self._dropped = [self.axis(i) ** (cap + 1) for i, cap in enumerate(caps or ()) if cap]

    @property
    def base(self) -> Arithmetic:
        return EXACT

    def axis(self, i: int) -> Number:
        return self._ring.gen(i)

    def coefficient(self, form: Number, index: Index) -> Number:
        return form[index]

    def enter(self, number: Number) -> Number:
        return self._ring.constant(EXACT.enter(number))

    def leave(self, term: Number) -> Number:
        return EXACT.leave(term[(0,) * self._ring.nvars()])

    def dot(self, xs: Sequence[Number], ys: Sequence[Number]) -> Number:
        total = super().dot(xs, ys)
        for power in self._dropped:
            total %= power
        return total


@lru_cache(maxsize=64)
def forms_over(scalars: Arithmetic, size: int, caps: Index | None) -> Forms | RationalForms:
    return RationalForms(size, caps) if scalars is EXACT else Forms(scalars, caps)
