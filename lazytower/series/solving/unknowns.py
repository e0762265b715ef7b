"""Numbers that contain coefficients not solved for yet: polynomials in those unknowns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ...errors import UndecidedError
from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.balls import Balls
from ...numbers.multiprecision import Proof
from ...numbers.replays import Replay

Monomial = tuple[int, ...]  # the indices of the unknowns that it multiplies, in order


class Form:
    __slots__ = ("parts", "reduced")

    def __init__(self, parts: dict[Monomial, Number]) -> None:
        self.parts = parts
        self.reduced: Number = None  # the number it has come to, once all its unknowns are solved

    def __neg__(self) -> Form:
        return Form({monomial: -c for monomial, c in self.parts.items()})


def _parts(term: Number) -> Iterable[tuple[Monomial, Number]]:
    return term.parts.items() if type(term) is Form else [((), term)]


class WithUnknowns(Arithmetic):
    """Another arithmetic, extended by unknowns. `solved` is substituted wherever a term is used."""

    def __init__(self, numbers: Arithmetic, streams: Sequence[object]) -> None:
        self.numbers, self.streams = numbers, streams
        self.rank = numbers.rank
        self.transient = numbers.transient
        self.solved: dict[int, Number] = {}

    @property
    def base(self) -> Arithmetic:
        return self.numbers

    @property
    def original(self) -> Arithmetic:
        return self.numbers.original

    def covers(self, other: Arithmetic) -> bool:
        return self.numbers.covers(other)

    def run(self, work: Callable[..., Any], *args: Any) -> Any:
        return self.numbers.run(work, *args)

    def enter(self, number: Number) -> Number:
        return self.numbers.enter(number)

    def leave(self, term: Number) -> Number:
        return self.numbers.leave(self.current(term))

    def unknown(self, index: int) -> Form:
        return Form({(index,): self.enter(1)})

    def unknown_of(self, stream: object, k: int) -> Form:
        """The terms of the unknown streams are numbered in turn."""
        return self.unknown(k * len(self.streams) + self.streams.index(stream))

    def is_zero(self, number: Number) -> bool:
        """A ball around 0 counts as 0, once it is below every float if it can shrink at all."""
        if not isinstance(self.numbers, Balls):
            return self.numbers.is_zero(number)
        is_zero = not self.numbers.is_unit(number)
        if is_zero and type(self.numbers) in (Replay, Proof) and not number.rad() < math.ulp(0):
            raise UndecidedError("a coefficient of the equation cannot be told from zero")
        return is_zero

    def current(self, term: Number) -> Number:
        if type(term) is not Form:
            return term
        if term.reduced is not None:
            return term.reduced
        if not any(i in self.solved for monomial in term.parts for i in monomial):
            return term
        total = self.enter(0)
        for monomial, product in term.parts.items():
            for i in monomial:
                factor = self.current(self.solved[i]) if i in self.solved else self.unknown(i)
                product = self._product(product, factor)
            total = self._sum(total, product)
        if type(total) is Form:
            term.parts = total.parts
        else:
            term.reduced = total
        return total

    def _collect(self, parts: Iterable[tuple[Monomial, Number]]) -> Number:
        sums: dict[Monomial, Number] = {}
        for monomial, c in parts:
            sums[monomial] = self.numbers.add(sums[monomial], c) if monomial in sums else c
        sums = {monomial: c for monomial, c in sums.items() if not (monomial and self.is_zero(c))}
        return Form(sums) if any(sums) else sums.get((), self.enter(0))

    def _sum(self, a: Number, b: Number) -> Number:
        if type(a) is not Form and type(b) is not Form:
            return self.numbers.add(a, b)
        return self._collect([*_parts(a), *_parts(b)])

    def _product(self, a: Number, b: Number) -> Number:
        return self._collect(
            (tuple(sorted(m + n)), self.numbers.dot([c], [d]))
            for m, c in _parts(a)
            for n, d in _parts(b)
        )

    def add(self, a: Number, b: Number) -> Number:
        return self._sum(self.current(a), self.current(b))

    def dot(self, xs: Sequence[Number], ys: Sequence[Number]) -> Number:
        plain, total = [], self.enter(0)
        for pair in zip(map(self.current, xs), map(self.current, ys), strict=True):
            if type(pair[0]) is Form or type(pair[1]) is Form:
                total = self._sum(total, self._product(*pair))
            else:
                plain.append(pair)
        return self._sum(total, self.numbers.dot(*zip(*plain, strict=True))) if plain else total

    def times(self, term: Number, whole: int) -> Number:
        return self._collect(
            (m, self.numbers.times(c, whole)) for m, c in _parts(self.current(term))
        )

    def over(self, term: Number, whole: int) -> Number:
        return self.divide(term, self.enter(whole))

    def divide(self, a: Number, b: Number) -> Number:
        b = self.current(b)
        return self._collect((m, self.numbers.divide(c, b)) for m, c in _parts(self.current(a)))
