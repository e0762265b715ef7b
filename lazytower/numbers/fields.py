"""Number types that lazytower knows only through their operators."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from contextlib import suppress

from .arithmetic import Arithmetic, Constant, Number, Spellings

_OPERATORS = ("__add__", "__sub__", "__mul__", "__truediv__")
_METHOD_NAMES = {"log": ("log", "ln")}


def looks_like_a_field(number: Number) -> bool:
    return all(hasattr(number, name) for name in _OPERATORS)


class Field(Arithmetic):
    """A user's field. Its own `1` stands for the type, as one class may hold many fields."""

    rank = 9

    def __init__(self, sample: Number) -> None:
        self.zero = sample * 0
        self.one = self.zero + 1

    def covers(self, other: Arithmetic) -> bool:
        return other.rank <= self.rank

    def convert(self, number: Number) -> Number:
        if isinstance(number, type(self.one)):
            return number
        if isinstance(number, numbers.Rational):
            return self.one * int(number.numerator) / (self.one * int(number.denominator))
        if isinstance(number, Constant):
            with suppress(TypeError):  # the field lacks a function that the formula needs
                return number.within(self)
            return self.one * float(number)  # type: ignore[arg-type]
        return self.one * number

    def evaluate(self, function: Spellings, args: Sequence[Number]) -> Number:
        first, *rest = map(self.convert, args)
        for name in _METHOD_NAMES.get(function.name, (function.name,)):
            if hasattr(first, name):
                return getattr(first, name)(*rest)
        if function.name == "power":
            return first ** rest[0]
        for whole in (0, 1):  # exp(0), log(1) and the like exist in every field
            known = function.exact(whole) if not rest and first == self.convert(whole) else None
            if known is not None:
                return self.convert(known)
        raise TypeError(
            f"{type(first).__name__} has no method {function.name}() for lazytower to use"
        )

    def is_zero(self, number: Number) -> bool:
        return bool(self.convert(number) == self.zero)

    is_plainly_zero = is_zero

    def over(self, term: Number, whole: int) -> Number:
        return term / self.convert(whole)
