"""What towers, duals and series share: powers, comparisons, and NumPy's ufuncs."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np

from .numbers.arithmetic import Number, Operator, by_squaring
from .numbers.exact import EXACT, check_power, is_rational
from .numbers.kinds import (
    AMBIENT,
    as_rational,
    calculate,
    common_arithmetic,
    find_arithmetic,
    innermost,
    is_complex,
)
from .numbers.nested import Lifted

FUNCTIONS: dict[str, Callable[..., Number]] = {}

_UFUNC_OPERATORS: dict[str, Callable[..., Number]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "remainder": operator.mod,
    "floor_divide": operator.floordiv,
    "negative": operator.neg,
    "positive": operator.pos,
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1 / a,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
}
_POINT_BY_POINT = {"ndim", "shape", "iscomplexobj", "real", "imag", "polyval", "stack", "hstack"}
_REFLECTED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}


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


def _comparison(op: Operator) -> Callable[[Differentiable, Any], Any]:
    def compare(self: Differentiable, other: Any) -> Any:
        return self._compare(op, other)

    return compare


class Differentiable(Lifted):
    """A subclass supplies + - * /, `_main_value` and `_apply`; the rest follows from those."""

    __slots__ = ()
    __hash__ = None  # type: ignore[assignment]
    _op_priority = 100.0  # SymPy then leaves `symbol * tower` to the tower
    __add__: Any
    __sub__: Any
    __rsub__: Any
    __mul__: Any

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

    def _handed_over(self, op: Operator, pair: Sequence[Any], other: Any) -> Any:
        """The outcome if an array or an outer number is in charge of `op`, and None otherwise."""
        if isinstance(other, np.ndarray) and self._spreads_over(other):
            return elementwise(lambda x, y: calculate(op, x, y), pair)
        if find_arithmetic(other) is None or (isinstance(other, Lifted) and other._encloses(self)):
            return NotImplemented
        return None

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

    def _stands_for_many_points(self) -> bool:
        inner = innermost(self)
        return isinstance(self._main_value() if inner is None else inner, np.ndarray)

    def _refuse_if_many_points(self, name: str) -> None:
        if self._stands_for_many_points():
            raise TypeError(
                f"np.{name} is not supported for a value that stands for many points, each with "
                "its own derivatives; lt.compile runs a function of one number at many points"
            )

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        """Left alone, NumPy would take a tower of many points for one object."""
        if function is np.where and len(args) == 3:
            condition, a, b = args
            if not np.ndim(condition):
                return a if condition else b
            if self._stands_for_many_points():
                chosen = np.asarray(condition, dtype=bool)
                return a * chosen + b * ~chosen
        if function.__name__ not in _POINT_BY_POINT:
            self._refuse_if_many_points(function.__name__)
        return function._implementation(*args, **options)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if method == "__call__" and not options:
            if name in FUNCTIONS and name not in _UFUNC_OPERATORS:
                return FUNCTIONS[name](*inputs)
            if name in _UFUNC_OPERATORS:
                first, *rest = (x.item() if _is_numpy_scalar(x) else x for x in inputs)
                if not isinstance(first, np.ndarray):
                    return _UFUNC_OPERATORS[name](first, *rest)
                op = _UFUNC_OPERATORS[
                    name
                ].__name__  # the array's own operator would come back here
                return getattr(self, f"__{_REFLECTED.get(op) or 'r' + op}__")(first)
        self._refuse_if_many_points(name if method == "__call__" else f"{name}.{method}")
        args = [boxed(x) if isinstance(x, Lifted) else x for x in inputs]
        return getattr(ufunc, method)(*args, **options)


def register(function: Callable[..., Number], *names: str) -> None:
    """Enter one of the library's functions under its own name and those of its ufuncs."""
    for name in names:
        FUNCTIONS[name] = function
        ufunc = getattr(np, name, None)
        if isinstance(ufunc, np.ufunc) and ufunc.__name__ == name not in _UFUNC_OPERATORS:
            # NumPy applies np.sin to an array of objects by calling each one's `sin`.
            setattr(Differentiable, name, lambda *args: function(*args))


def _is_numpy_scalar(thing: Any) -> bool:
    return isinstance(thing, np.generic | np.ndarray) and thing.ndim == 0
