"""Floats that mean an exact number, as `lt.pi` does, and arithmetic that keeps that meaning."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

from .arithmetic import Arithmetic, Constant, Number, Operator
from .balls import accurate, at_precision, to_ball, to_float
from .floats import COMPLEX, FLOAT, is_finite
from .kinds import BUILT_IN, find_arithmetic
from .multiprecision import multiprecision
from .nested import Lifted
from .points import ARRAY

_LONGEST = 100  # operations in one formula, or a loop such as t += lt.pi would grow without end
_MOST_KEPT = 1024
# The same formula gives the same object, which has its digits already and cancels exactly.
_MADE: dict[Any, Number] = {}


def _both_ways(op: Operator) -> tuple[Any, Any]:
    return lambda c, x: _operate(op, c, x, x), lambda c, x: _operate(op, _as_written(x), c, x)


class Formula(Constant):
    """`op` of the `operands`: an operator, a built-in function, or None for a given number."""

    op: Any
    operands: tuple[Number, ...]
    size: int
    _latest: tuple[Arithmetic | None, Number] = None, None

    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __truediv__, __rtruediv__ = _both_ways(operator.truediv)
    __pow__, __rpow__ = _both_ways(operator.pow)

    def __neg__(self) -> Number:
        return -1 * self

    def __pos__(self) -> Number:
        return self

    def within(self, arithmetic: Arithmetic) -> Number:
        asked, number = self._latest
        if asked is not arithmetic:
            args = [arithmetic.convert_exactly(operand) for operand in self.operands]
            if hasattr(self.op, "spellings"):
                number = arithmetic.evaluate(self.op.spellings, args)
            else:
                number = arithmetic.operate(self.op, *args) if self.op else args[0]
            self._latest = arithmetic, number
        return number


class RealConstant(Formula, float):
    def __abs__(self) -> Number:
        return -self if self < 0 else self

    @cached_property
    def pair(self) -> tuple[float, float]:
        """Two floats whose sum is the true value, for the kernel."""
        ball = accurate(lambda: to_ball(self), 110)
        high = float(to_float(ball).real)
        return high, float(to_float(at_precision(64, operator.sub, ball, high)).real)

    @property
    def _mpf_(self) -> Any:
        """How mpmath reads a number that is not its own."""
        return multiprecision(sys.modules["mpmath"].mp.prec).convert(self)._mpf_


class ComplexConstant(Formula, complex):
    pass


BUILT_IN.update({RealConstant: FLOAT, ComplexConstant: COMPLEX})


def formula(op: Any, *operands: Number) -> Number:
    """Its float is what plain Python computes. One that is 0 or not finite means just that."""
    key = op, *((id(x),) if isinstance(x, Constant) else (type(x), x) for x in operands)
    if (known := _MADE.get(key)) is not None:
        return known
    value: Any = (op or _nearest)(
        *(_nearest(x) if isinstance(x, Constant) else x for x in operands)
    )
    size = 1 + sum(getattr(x, "size", 0) for x in operands if isinstance(x, Constant))
    leaves_reals = op and type(value) is complex and not any(x.imag for x in operands)
    if size > _LONGEST or leaves_reals or not (value and is_finite(value)):
        return value
    made: Any = (ComplexConstant if type(value) is complex else RealConstant)(value)
    made.op, made.operands, made.size = op, operands, size
    if hasattr(op, "spellings") and not _can_be_enclosed(made):
        return value
    if len(_MADE) > _MOST_KEPT:
        _MADE.clear()
    _MADE[key] = made
    return made


def _can_be_enclosed(constant: Constant) -> bool:
    """Not so at the edge of a function's domain, as in acos(cos(π))."""
    try:
        return bool(at_precision(128, to_ball, constant).is_finite())
    except (ValueError, ArithmeticError):
        return False


def exactly(number: Number) -> Any:
    """A rational or one of SymPy's constants, such that functions of it keep every digit."""
    return formula(None, number)


def _nearest(number: Number) -> float | complex:
    is_real = not isinstance(number, complex) and getattr(number, "is_real", True)
    return float(number) if is_real else complex(number)


def _operate(op: Callable[..., Number], a: Number, b: Number, other: Number) -> Number:
    if isinstance(other, int | float | complex | Fraction):
        return formula(op, *(x.item() if hasattr(x, "dtype") else x for x in (a, b)))
    with suppress(Exception):  # what only looks like a number, such as a length, takes a float
        arithmetic = None if isinstance(other, Lifted) else find_arithmetic(other)
        if arithmetic and arithmetic is not ARRAY and arithmetic.rank > COMPLEX.rank:
            return arithmetic.operate(op, a, b)
    return NotImplemented


def _as_written(left: Number) -> Number:
    """A Fraction rounds itself before it hands an operation with a float on."""
    caller = sys._getframe(2)
    if caller.f_globals.get("__name__") != "fractions":
        return left
    return next((x for x in caller.f_locals.values() if type(x) is Fraction), left)
