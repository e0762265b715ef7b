"""`Dual`: a value and one derivative, computed at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import add, mul, sub, truediv
from typing import Any

import numpy as np

from .numbers.arithmetic import Arithmetic, Number, Operator
from .numbers.kinds import admit, arithmetic_of, calculate, find_arithmetic
from .numbers.nested import Carrier, Nested
from .operators import Calculating, with_array
from .printing import latex

Pair = tuple[Number, Number]


def _sum(a: Dual, b: Dual) -> Pair:
    return calculate(add, a.real, b.real), calculate(add, a.dual, b.dual)


def _difference(a: Dual, b: Dual) -> Pair:
    return calculate(sub, a.real, b.real), calculate(sub, a.dual, b.dual)


def _product(a: Dual, b: Dual) -> Pair:
    slope = calculate(add, calculate(mul, a.dual, b.real), calculate(mul, a.real, b.dual))
    return calculate(mul, a.real, b.real), slope


def _quotient(a: Dual, b: Dual) -> Pair:
    q = calculate(truediv, a.real, b.real)
    return q, calculate(truediv, calculate(sub, a.dual, calculate(mul, q, b.dual)), b.real)


def _binary(op: Operator, rule: Callable[[Dual, Dual], Pair], reflected: bool = False) -> Any:
    def method(self: Dual, other: Any) -> Any:
        if isinstance(other, np.ndarray) and self._spreads_over(other):
            return with_array(op, other, self) if reflected else with_array(op, self, other)
        if not isinstance(other, Dual):
            if find_arithmetic(other) is None or (
                isinstance(other, Carrier) and other._encloses(self)
            ):
                return NotImplemented
            other = Dual(other)
        return _pair(*(rule(other, self) if reflected else rule(self, other)))

    return method


class Dual(Calculating):
    """real + dual·ε with ε² = 0. It keeps no graph, so it is cheap, first-order and unguarded.

    >>> lt.sqrt(lt.Dual(4, 1)) * 3
    Dual(6, Fraction(3, 4))
    """

    __slots__ = ("dual", "real")
    _depth = 1

    def __init__(self, real: Number, dual: Number = 0) -> None:
        self.real: Number = admit(real, "the real part")[0]
        self.dual: Number = admit(dual, "the dual part")[0]

    __add__ = _binary(add, _sum)
    __radd__ = _binary(add, _sum, reflected=True)
    __sub__ = _binary(sub, _difference)
    __rsub__ = _binary(sub, _difference, reflected=True)
    __mul__ = _binary(mul, _product)
    __rmul__ = _binary(mul, _product, reflected=True)
    __truediv__ = _binary(truediv, _quotient)
    __rtruediv__ = _binary(truediv, _quotient, reflected=True)

    def __neg__(self) -> Dual:
        return _pair(-self.real, -self.dual)

    def _apply(self, function: Any, args: Sequence[Number]) -> Dual:
        reals = [arg.real if isinstance(arg, Dual) else arg for arg in args]
        value = function(*reals)
        varying = [i for i, arg in enumerate(args) if isinstance(arg, Dual) and arg._varies()]
        total = 0
        for i, slope in zip(varying, function.slopes(reals, value, varying), strict=True):
            total = calculate(add, total, calculate(mul, slope, args[i].dual))
        return _pair(value, total)

    def _varies(self) -> bool:
        """Dual(0, 0) may be x·x at 0, under which a function can still be singular."""
        is_flat = type(self.dual) is int and self.dual == 0
        return not is_flat or (type(self.real) is int and self.real == 0)

    def _arithmetic(self) -> Arithmetic:
        return OF_DUALS

    @staticmethod
    def _constant(number: Number) -> Dual:
        return Dual(number)

    def _inner(self) -> Number:
        return self.real

    _main_value = _inner

    def _is_zero(self) -> bool:
        return all(arithmetic_of(part).is_zero(part) for part in (self.real, self.dual))

    def _is_unit(self) -> bool:
        return arithmetic_of(self.real).is_unit(self.real)

    def __repr__(self) -> str:
        return f"Dual({self.real!r}, {self.dual!r})"

    def _repr_latex_(self) -> str:
        return rf"${latex(self.real)} + \left({latex(self.dual)}\right)\varepsilon$"


OF_DUALS = Nested(Dual)


def _pair(real: Number, dual: Number) -> Dual:
    pair = object.__new__(Dual)
    pair.real, pair.dual = real, dual
    return pair
