"""Coefficients that carry a calculus of their own: towers, duals and series."""

import operator
from collections.abc import Sequence
from typing import Any

from .arithmetic import Arithmetic, Number, Operator
from .exact import EXACT, is_rational


class Lifted:
    """A number that applies lazytower's functions itself, by their declared rules."""

    __slots__ = ()
    _depth: int  # of two kinds, the deeper usually holds the other as a coefficient

    def _arithmetic(self) -> Arithmetic:
        raise NotImplementedError

    def _apply(self, function: Any, args: Sequence[Number]) -> Number:
        raise NotImplementedError

    def _select(self, mask: Any, a: Number, b: Number) -> Number:
        """a where an array of truths holds, and b elsewhere. This is the outer of the two."""
        raise NotImplementedError

    def _build(self, op: Any, args: Sequence[Number]) -> Number:
        """The result of any stream operation, for the kinds that keep a graph."""
        raise NotImplementedError

    def _inner(self) -> Number:
        """The value one level down, or None if it is not known yet."""
        return None

    def _guard_value(self) -> None:
        """A derivative that is a lifted number was computed plainly. This puts its value right."""

    def _doubts(self) -> int:
        """What speaks against its being real (engine/graph/realness.py)."""
        return 0

    def _part(self, part: Any) -> Number:
        """Its real part, imaginary part or conjugate."""
        raise NotImplementedError

    def _is_zero(self) -> bool:
        raise NotImplementedError

    def _is_unit(self) -> bool:
        raise NotImplementedError

    def _is_made_of(self, kind: type) -> bool:
        inner = self._inner()
        return isinstance(inner, kind) or (isinstance(inner, Lifted) and inner._is_made_of(kind))

    def _encloses(self, other: "Lifted") -> bool:
        """Whether `other`, a lifted number of another kind, is a mere coefficient to this one."""
        if self._depth > other._depth:
            return not other._is_made_of(type(self))
        return self._depth < other._depth and self._is_made_of(type(other))


class Nested(Arithmetic):
    """Rationals stay as they are; other plain numbers become constants of the lifted number.

    The outer graph thus records the floats' arithmetic too, so its guard covers all of it.
    """

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        self.rank = 10 + kind._depth

    def wrap(self, number: Number) -> Number:
        return number if isinstance(number, self.kind) else self.kind._constant(number)

    def convert(self, number: Number) -> Number:
        return number if is_rational(number) else self.wrap(number)

    def operate(self, op: Operator, a: Number, b: Number) -> Number:
        if is_rational(a) and is_rational(b):
            return EXACT.operate(op, a, b)
        return op(self.convert(a), self.convert(b))

    def negate(self, a: Number) -> Number:
        return -a

    def is_zero(self, number: Number) -> bool:
        return number._is_zero() if isinstance(number, Lifted) else bool(number == 0)

    def is_plainly_zero(self, number: Number) -> bool:
        return is_rational(number) and number == 0

    def is_unit(self, number: Number) -> bool:
        return number._is_unit() if isinstance(number, Lifted) else bool(number != 0)

    def leave(self, term: Number) -> Number:
        return self.wrap(term)

    # Every operation on a lifted number builds a node, so those with 0 and 1 are worth skipping.

    def add(self, a: Number, b: Number) -> Number:
        return b if self.is_plainly_zero(a) else a if self.is_plainly_zero(b) else a + b

    def dot(self, xs: Sequence[Number], ys: Sequence[Number]) -> Number:
        total: Number = 0
        for x, y in zip(xs, ys, strict=True):
            total = self.add(total, self.times(y, x) if type(x) is int else self.times(x, y))
        return total

    def times(self, term: Number, whole: Number) -> Number:
        if self.is_plainly_zero(term) or self.is_plainly_zero(whole):
            return 0
        return term if type(whole) is int and whole == 1 else term * whole

    def over(self, term: Number, whole: int) -> Number:
        return term if whole == 1 else self.divide(term, whole)

    def divide(self, a: Number, b: Number) -> Number:
        return 0 if self.is_plainly_zero(a) else self.operate(operator.truediv, a, b)


def holds_towers(arithmetic: Arithmetic) -> bool:
    return isinstance(arithmetic, Nested) and not arithmetic.kind._depth
