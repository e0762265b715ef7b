"""`Germ`: a function of x for all large enough x, as the number that the user's code is run on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from operator import eq, ne
from typing import Any

from ..engine.graph import operations as ops
from ..engine.graph import realness
from ..errors import LimitError, SingularityError, TowerError
from ..functions import near
from ..functions.elementary import I, exp, power
from ..numbers.arithmetic import Arithmetic, Number, Operator
from ..numbers.constants import Formula
from ..numbers.exact import is_rational
from ..numbers.kinds import find_arithmetic
from ..numbers.nested import Nested
from ..operators import Differentiable
from ..series.summing import is_infinity
from ..settings import limits
from ..tower import Tower
from . import signs
from .applying import applied, derivative
from .constants import constant, for_user
from .leading import finite_limit, is_zero, leading, sign
from .multiseries import Value, add, endless_sum, is_real, multiply, part, subtract, varies


class Germ(Differentiable):
    __slots__ = ("_value",)
    __iter__ = None
    _depth = 3

    def __init__(self, value: Value) -> None:
        self._value = value

    @staticmethod
    def _constant(number: Number, role: str = "an operand") -> Germ:
        if isinstance(number, Tower) and (number._variable is None or number._is_made_of(Germ)):
            number = number.value  # such as that of lt.inverse at x
        if isinstance(number, Formula) and number.op:
            return Germ._constant(number.op(*map(Germ._constant, number.operands)))
        return number if isinstance(number, Germ) else Germ(constant(number, role))

    def _constant_like(self, number: Number) -> Germ:
        return self._constant(number)

    def _operate(self, op: ops.Binary, a: Any, b: Any) -> Germ:
        if op is ops.DIVIDE:
            return a * self._constant(b)._reciprocal()
        x, y = self._constant(a)._value, self._constant(b)._value
        if varies(x) and varies(y) and x.unit.scale is not y.unit.scale:
            raise TypeError(
                "one limit or expansion cannot be taken inside another; take the inner one with a "
                "SymPy symbol for the outer variable, and then the outer one of that expression"
            )
        return Germ({ops.ADD: add, ops.SUBTRACT: subtract, ops.MULTIPLY: multiply}[op](x, y))

    def _reciprocal(self) -> Germ:
        if self._is_zero():
            raise SingularityError("a divisor is zero all round this point")
        return power(self, -1)

    def __neg__(self) -> Germ:
        return Germ(multiply(-1, self._value))

    def _apply(self, function: Any, args: Sequence[Number]) -> Germ:
        return applied(function, list(map(self._constant, args)))

    def _compare(self, op: Operator, other: Any) -> Any:
        if find_arithmetic(other) is None:
            return NotImplemented
        if is_infinity(other):
            return bool(op(0, other))
        gap, path = (self - other)._value, signs.PATH.get() or signs.Path()
        if (count := next(path.comparisons)) > limits.unfolding:
            raise LimitError(
                f"in this limit a loop of the function has not ended after {count} comparisons; "
                "see lt.limits.unfolding"
            )
        first = leading(gap)
        if op in (eq, ne) and not (first and signs.waves(first.coefficient) and is_real(gap)):
            return op(first is None, True)
        try:
            return op(sign(gap), 0)
        except signs.Oscillation as cause:
            return path.choose(cause)

    def _spreads_over(self, array: Any) -> bool:
        return bool(array.ndim) or super()._spreads_over(array)

    def _select(self, mask: Any, a: Number, b: Number) -> Number:
        return self._over_entries(lambda holds, x, y: x if holds else y, (mask, a, b))

    def _arithmetic(self) -> Arithmetic:
        return _OF_GERMS

    def _inner(self) -> Number:
        with suppress(TowerError):
            limit = finite_limit(self._value)
            return limit if limit is None or is_rational(limit) else for_user(limit)
        return None

    _main_value = _inner

    def _is_zero(self) -> bool:
        return is_zero(self._value)

    def _is_unit(self) -> bool:
        return not is_zero(self._value)

    def _doubts(self) -> int:
        return 0 if is_real(self._value) else realness.IS_COMPLEX

    def _part_of_terms(self, which: ops.Part) -> Germ:
        x, y = Germ(part(0, self._value)), Germ(part(1, self._value))
        return x if which is ops.REAL else y if which is ops.IMAGINARY else x - I * y

    def __repr__(self) -> str:
        return "<a function of x, near the point of a limit>"

    # The formulas of functions/near.py ask these, as they do of a series in z.

    def __getitem__(self, power: int) -> Number:
        return self._inner()

    def _varies(self) -> bool:
        return varies(self._value)

    def _trend(self) -> int:
        limit = finite_limit(self._value)
        return -1 if limit is None else int(signs.is_zero(limit))

    def _split(self) -> tuple[int, Germ] | None:
        """A power of z and a factor that have the same trend and sign."""
        if not is_real(self._value):
            raise TypeError(
                "in a limit, this function takes a complex argument only at a regular point"
            )
        return (self._trend(), Germ(found)) if (found := sign(self._value)) else None

    def _sum_of_exponentials(self, member: Callable[[int], Germ]) -> Germ | None:
        """Over k = 0, 1, ..., where each is a constant times exp(-c·self), and c rises."""
        first = leading((decay := exp(-self))._value)
        if first and first.monomial[0][0] is (unit := decay._value.unit):
            return Germ(endless_sum(unit, lambda k: member(k)._value))
        return None


_OF_GERMS = Nested(Germ)


@near.exponent.register
def _any_exponent(first: Germ, *others: Germ) -> Number:
    if (exact := near.fraction(first, *others)) is not None:
        return exact
    return None if near.is_infinite(total := sum(others, first)) else total


@near.raised.register
def _any_power(t: Germ, p: Number) -> Germ:
    if p is None:
        raise near.Obstacle(near.EXPONENTIAL)
    return t**p


near.is_infinite.register(Germ, lambda u: finite_limit(u._value) is None)
near.slope_of.register(Germ, derivative)
