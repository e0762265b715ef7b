"""What towers, duals and series share: Python's operators."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NoReturn

import numpy as np

from .engine.graph import operations as ops
from .numbers.arithmetic import Number, Operator, by_squaring
from .numbers.exact import EXACT, check_power, is_rational
from .numbers.kinds import (
    AMBIENT,
    arithmetic_of,
    as_rational,
    common_arithmetic,
    find_arithmetic,
    innermost,
    is_complex,
)
from .numbers.nested import Lifted

FUNCTIONS: dict[str, Callable[..., Number]] = {}  # the built-in ones by name, once declared


def outermost(args: Sequence[Number]) -> Lifted | None:
    """The argument that takes the others as coefficients, or as its like."""
    chosen = None
    for arg in args:
        if isinstance(arg, Lifted) and (chosen is None or arg._encloses(chosen)):
            chosen = arg
    return chosen


def boxed(thing: Any) -> Any:
    """An array of objects, which NumPy handles by Python's operators."""
    if not isinstance(thing, Lifted):
        return np.asarray(thing).astype(object)
    box = np.empty((), dtype=object)
    box[()] = thing
    return box


def elementwise(function: Callable[..., Number], args: Sequence[Any]) -> Any:
    return np.frompyfunc(function, len(args), 1)(*map(boxed, args))


def constant_like(model: Number, number: Number) -> Number:
    """A constant in the arithmetic of `model`, so that a function of it is as precise."""
    if isinstance(model, Differentiable):
        return model._constant_like(number)
    return arithmetic_of(model).convert(number)


def _both_ways(op: ops.Binary) -> tuple[Any, Any]:
    return (
        lambda self, other: self._combine(op, other, False),
        lambda self, other: self._combine(op, other, True),
    )


def _comparison(op: Operator) -> Callable[[Differentiable, Any], Any]:
    def compare(self: Differentiable, other: Any) -> Any:
        return self._compare(op, other)

    return compare


class Differentiable(Lifted):
    """A subclass supplies `_operate` for + - * /, `_apply` and `_main_value`; the rest follows."""

    __slots__ = ()
    __hash__ = None  # type: ignore[assignment]
    _op_priority = 100.0  # SymPy then leaves `symbol * tower` to the tower

    __array_ufunc__: ClassVar[Any]  # from arrays/protocols.py

    __add__, __radd__ = _both_ways(ops.ADD)
    __sub__, __rsub__ = _both_ways(ops.SUBTRACT)
    __mul__, __rmul__ = _both_ways(ops.MULTIPLY)
    __truediv__, __rtruediv__ = _both_ways(ops.DIVIDE)

    def _main_value(self) -> Number:
        raise NotImplementedError

    def _compare(self, op: Operator, other: Any) -> Any:
        a = self._main_value()
        b = other._main_value() if isinstance(other, Differentiable) else other
        if type(a) is float and type(b) in (float, int):
            return op(a, b)
        if find_arithmetic(b) is None:
            return NotImplemented
        return common_arithmetic(a, b).compare(op, a, b)

    def _constant_like(self, number: Number) -> Number:
        """A constant in the arithmetic of this one's coefficients."""
        inner = self._inner()
        if isinstance(inner, Differentiable):
            return inner._constant_like(number)
        return common_arithmetic(inner).convert(number)

    def _spreads_over(self, array: Any) -> bool:
        """Whether an operation with this array gives an array of results, not one result."""
        return bool(array.dtype == object)

    def _combine(self, op: ops.Binary, other: Any, reflected: bool) -> Any:
        """One of + - * /, unless an array or an outer number is in charge."""
        pair = (other, self) if reflected else (self, other)
        if isinstance(other, np.ndarray) and self._spreads_over(other):
            return elementwise(op.compute, pair)
        if find_arithmetic(other) is None or (isinstance(other, Lifted) and other._encloses(self)):
            return NotImplemented
        return self._operate(op, *pair)

    def _operate(self, op: ops.Binary, a: Any, b: Any) -> Any:
        raise NotImplementedError

    def _power(self, exponent: int, given: Number) -> Number:
        """`given` is the exponent as the user wrote it, whose type the result takes on."""
        if not exponent:
            return self * 0 + (given + 1)
        if abs(exponent) > 64 and is_rational(base := innermost(self)) and AMBIENT.get() is EXACT:
            check_power(base, exponent)
        result = by_squaring(self, abs(exponent))
        one = 1 if type(given) is int else given * 0 + 1
        return one / result if exponent < 0 else result if type(one) is int else one * result

    def __pow__(self, exponent: Any) -> Any:
        whole = exponent if type(exponent) is int else as_rational(exponent)
        if whole is not None and whole.denominator == 1:
            return self._power(whole.numerator, exponent)
        return self._binary_function("power", self, exponent)

    def __rpow__(self, base: Any) -> Any:
        return self._binary_function("power", base, self)

    def __floordiv__(self, other: Any) -> Any:
        return self._binary_function("floordiv", self, other)

    def __rfloordiv__(self, other: Any) -> Any:
        return self._binary_function("floordiv", other, self)

    def __mod__(self, other: Any) -> Any:
        return self._binary_function("mod", self, other)

    def __rmod__(self, other: Any) -> Any:
        return self._binary_function("mod", other, self)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    @staticmethod
    def _binary_function(name: str, a: Any, b: Any) -> Any:
        if any(find_arithmetic(x) is None and not isinstance(x, np.ndarray) for x in (a, b)):
            return NotImplemented
        return FUNCTIONS[name](a, b)

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return FUNCTIONS["abs"](self)

    def __floor__(self) -> Any:
        return FUNCTIONS["floor"](self)

    def __ceil__(self) -> Any:
        return FUNCTIONS["ceil"](self)

    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __float__(self) -> NoReturn:
        raise TypeError(
            "a tower, dual or series cannot become a plain number, which would lose its "
            "derivatives. Use lt.sin or np.sin in place of math.sin, and so on; "
            "or take its value, if that is all you want"
        )

    __int__ = __complex__ = __float__

    def conjugate(self) -> Any:
        """For NumPy, which asks for it in norms and variances."""
        if is_complex(self):
            raise TypeError("the conjugate and the parts of a complex value are not differentiable")
        return self
