"""What is left of a function when its logarithms and exponentials are taken out.

That is a function of small arguments, known by its series or by its equation. Each also has a
formula for its value, by which cancellation is tested. They serve asymptotic expansions alone.
"""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

from ...lifting import Function, Primitive
from ...numbers.arithmetic import Arithmetic, Number
from ...tower import var
from ..analytic import OfNumbers
from ..elementary import ln
from ..near import Series, slope_of


class Summed(Function):
    """Σ term(*parameters, k)·t^k, or its derivative of that order by t, which alone may vary."""

    def __init__(self, term: OfNumbers, total: OfNumbers, order: int = 0) -> None:
        super().__init__("an asymptotic series", ())
        self._term, self._total, self._order = term, total, order
        self.arity = term.__code__.co_argcount

    def value_at(self, arithmetic: Arithmetic, args: Sequence[Number]) -> Number:
        *parameters, t = args
        if t == 0:
            return math.factorial(self._order) * self._term(*parameters, self._order)
        return self._total(*parameters, var(t)).derivative(self._order)

    @cached_property
    def _slope(self) -> "Summed":
        return Summed(self._term, self._total, self._order + 1)

    def by_rule(self, args: Sequence[Number], value: Number, wanted: Sequence[int]) -> list[Number]:
        return [self._slope(*args)]


def solved(F: OfNumbers, total: OfNumbers) -> Any:
    """The v with F(*small, v) = 0 that is 0 where the small arguments are."""

    def by_one(place: int, *args: Series) -> Series:
        return slope_of(args[place], lambda u: F(*args[:place], u, *args[place + 1 :]))

    places = range(F.__code__.co_argcount - 1)
    slopes = [
        partial(lambda i, *args: -by_one(i, *args) / by_one(len(places), *args), i) for i in places
    ]
    return Primitive(lambda *small: 0 if small[0] == 0 else total(*small), slopes, "an inverse")


def inverse_at_infinity(a: Number, g: OfNumbers, exact: OfNumbers, sign: int = 1) -> OfNumbers:
    """The w of that sign with w + a·log|w| + g(1/w) = L, where g(0) = 0. It is exact(L).

    With σ = 1/L and τ = a·log|L|/L, it is L·(1 - τ) + v for a v that is regular in σ and τ.
    """
    v = solved(
        lambda σ, τ, v: v + a * ln(ratio := 1 - τ + σ * v) + g(σ / ratio),
        lambda σ, τ: exact((1 - τ) / σ - a * ln(sign * σ)) - (1 - τ) / σ,
    )
    return lambda L: L - (M := a * ln(sign * L)) + v(1 / L, M / L)
