"""What towers, duals and series share: Python's operators."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, Self, overload

import numpy as np

from .advice.notes import noting_the_caller
from .engine.graph import operations as ops
from .engine.graph import realness
from .numbers.arithmetic import Constant, Number, Operator, by_squaring
from .numbers.constants import exactly
from .numbers.exact import EXACT, check_power, is_rational
from .numbers.kinds import (
    AMBIENT,
    arithmetic_of,
    as_rational,
    common_arithmetic,
    find_arithmetic,
    innermost,
)
from .numbers.nested import Lifted
from .numbers.points import unmasked
from .signatures import Operand, Scalar

FUNCTIONS: dict[str, Callable[..., Number]] = {}  # the built-in ones by name, once declared
SYNONYMS: dict[str, Any] = {}  # what other libraries mean by a name (functions/synonyms.py)


def synonym(library: str, name: str) -> Any:
    return SYNONYMS.get(f"{library}.{name}") or SYNONYMS.get(name) or FUNCTIONS.get(name)


def outermost(args: Sequence[Number]) -> Lifted | None:
    """The argument that takes the others as coefficients, or as its like."""
    chosen = None
    for arg in args:
        if isinstance(arg, Lifted) and (chosen is None or arg._encloses(chosen)):
            chosen = arg
    return chosen


def boxed(thing: Any) -> Any:
    """An array of objects, which NumPy handles by Python's operators."""
    if not isinstance(thing, Lifted | Constant):
        return np.asarray(unmasked(thing)).astype(object)
    box = np.empty((), dtype=object)
    box[()] = thing
    return box


def constant_like(model: Number, number: Number) -> Number:
    """A constant in the arithmetic of `model`, so that a function of it is as precise."""
    if isinstance(model, Differentiable):
        return model._constant_like(number)
    return exactly(number) if isinstance(model, Constant) else arithmetic_of(model).convert(number)


def _both_ways(op: ops.Binary) -> tuple[Operator, Operator]:
    return lambda a, b: a._combine(op, b, False), lambda a, b: a._combine(op, b, True)


def _by_function(name: str) -> tuple[Operator, Operator]:
    return lambda a, b: _applied(name, a, b), lambda a, b: _applied(name, b, a)


def _applied(name: str, a: Any, b: Any) -> Any:
    if any(find_arithmetic(x) is None and not isinstance(x, np.ndarray) for x in (a, b)):
        return NotImplemented
    return FUNCTIONS[name](a, b)


def _to_the_power(base: Any, exponent: Any) -> Any:
    if type(exponent) is int:
        return base * base if exponent == 2 else base._power(exponent, exponent)
    if (whole := as_rational(exponent)) is not None and whole.denominator == 1:
        return base._power(whole.numerator, exponent)
    return _applied("power", base, exponent)


def _comparison(op: Operator) -> Callable[[Differentiable, Any], bool]:
    return lambda self, other: self._compare(op, other)


class Differentiable(Lifted):
    """A subclass supplies `_operate` for + - * /, `_apply` and `_main_value`; the rest follows."""

    __slots__ = ()
    __hash__ = None  # type: ignore[assignment]
    _op_priority = 100.0  # SymPy then leaves `symbol * tower` to the tower

    if TYPE_CHECKING:
        # These three are set by arrays/protocols.py.
        @staticmethod
        def _over_entries(function: Callable[..., Number], args: Sequence[Any]) -> Any: ...
        def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **kwargs: Any) -> Any: ...
        def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any: ...

        @overload
        def __add__(self, other: Self | Scalar, /) -> Self: ...
        @overload
        def __add__(self, other: Operand, /) -> Any: ...
        def __add__(self, other: Any, /) -> Any: ...

        __sub__ = __mul__ = __truediv__ = __floordiv__ = __mod__ = __pow__ = __rpow__ = __add__
        __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rfloordiv__ = __rmod__ = __add__
    else:
        __add__, __radd__ = _both_ways(ops.ADD)
        __sub__, __rsub__ = _both_ways(ops.SUBTRACT)
        __mul__, __rmul__ = _both_ways(ops.MULTIPLY)
        __truediv__, __rtruediv__ = _both_ways(ops.DIVIDE)
        __floordiv__, __rfloordiv__ = _by_function("floordiv")
        __mod__, __rmod__ = _by_function("mod")
        __pow__, __rpow__ = _to_the_power, _by_function("power")[1]
    __lt__, __le__, __eq__ = map(_comparison, (operator.lt, operator.le, operator.eq))
    __gt__, __ge__, __ne__ = map(_comparison, (operator.gt, operator.ge, operator.ne))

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
            return self._over_entries(op.operator, pair)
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

    def __divmod__(self, other: Self | Scalar) -> tuple[Self, Self]:
        return self // other, self % other

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return FUNCTIONS["modulus"](self)

    def __floor__(self) -> Self:
        return FUNCTIONS["floor"](self)

    def __ceil__(self) -> Self:
        return FUNCTIONS["ceil"](self)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __float__(self) -> NoReturn:
        message = (
            "a tower, dual or series cannot become a plain number, which would lose its "
            "derivatives. Use lt.sin or np.sin in place of math.sin, and so on; "
            "or take its value, if that is all you want"
        )
        raise noting_the_caller(TypeError(message))

    __int__ = __complex__ = __float__

    def conjugate(self) -> Self:
        """As `lt.conj`."""
        return self._part(ops.CONJUGATE)

    def _part(self, part: ops.Part) -> Any:
        doubts = self._doubts()
        if realness.counts_as_real(doubts):
            return part.of_real(self)
        realness.require_parts(doubts)
        return self._part_of_terms(part)

    def _part_of_terms(self, part: ops.Part) -> Any:
        raise NotImplementedError
