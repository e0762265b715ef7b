"""Derivatives and Taylor coefficients of a Python function at a point."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypedDict, Unpack, overload

from ..engine.in_turn import InBatches
from ..numbers.arithmetic import Number
from ..series.expand import Side
from ..settings import checked_digits, checked_order, checked_side
from ..signatures import Scalar
from ..sympy_input import as_function
from .digits import draws_on_sources, proven
from .near_point import Derivatives, NearPoint


class _Options(TypedDict, total=False):
    digits: int | None
    check: bool | None
    symbol: Any
    side: Side


def _terms(
    f: Any,
    x: Number,
    orders: range,
    scaled: bool,
    digits: int | None,
    check: bool | None,
    side: Side,
) -> Any:
    if digits is None:
        return NearPoint(f, x, checked_side(side)).read(orders, scaled, check)
    return proven(f, x, orders, scaled, checked_digits(digits), checked_side(side))


def derivative(
    f: Any,
    x: Number,
    n: int = 1,
    *,
    digits: int | None = None,
    check: bool | None = None,
    symbol: Any = None,
    side: Side = None,
) -> Any:
    """The n-th derivative of f at x. Calls nest safely.

    f is a function, or a SymPy expression, whose variable is `symbol` if it has several. With
    `digits`, the result is an mpmath number with that many proven digits, and x may be text such as
    "0.1". `check=False` turns the accuracy guard off. `side` is 1 or -1 for the limit from the
    right or the left. Poles and roots on the way do no harm if the derivative exists.

    >>> lt.derivative(lambda x: lt.sin(x) / x, 1.0, 20)
    0.0274959899223405...
    >>> lt.derivative(lambda x: x * lt.derivative(lambda y: x + y, 1), 1)
    1
    >>> lt.derivative(lambda x: 1 / lt.sin(x) - 1 / x, 0), lt.derivative(abs, 0, side=-1)
    (Fraction(1, 6), -1)
    """
    n = checked_order(n)
    return _terms(as_function(f, symbol), x, range(n, n + 1), True, digits, check, side)[0]


@overload
def derivatives(
    f: Any, x: Number, n: None = None, **options: Unpack[_Options]
) -> Iterator[Any]: ...
@overload
def derivatives(f: Any, x: Scalar | str, n: int, **options: Unpack[_Options]) -> list[Any]: ...
@overload
def derivatives(f: Any, x: Number, n: int | None, **options: Unpack[_Options]) -> Any: ...
def derivatives(
    f: Any,
    x: Number,
    n: int | None = None,
    *,
    digits: int | None = None,
    check: bool | None = None,
    symbol: Any = None,
    side: Side = None,
) -> Any:
    """The derivatives of f at x of orders 0..n; with no n, an endless iterator.

    The options are those of `derivative`.

    >>> lt.derivatives(lt.tan, 0, 7)
    [0, 1, 0, 2, 0, 16, 0, 272]
    """
    f = as_function(f, symbol)
    if n is not None:
        return _terms(f, x, range(checked_order(n) + 1), True, digits, check, side)
    if digits is not None:
        return _proven_in_turn(f, x, checked_digits(digits), checked_side(side))
    return Derivatives(NearPoint(f, x, checked_side(side)), check)


def _proven_in_turn(f: Callable[[Any], Any], x: Number, digits: int, side: Side) -> Iterator[Any]:
    def terms(orders: range) -> Any:
        return proven(f, x, orders, True, digits, side)

    # A source must not be asked for more than is needed.
    return InBatches(terms, most=1) if draws_on_sources(f, x) else InBatches(terms)


@overload
def taylor(f: Any, x: Scalar | str, n: int, **options: Unpack[_Options]) -> list[Any]: ...
@overload
def taylor(f: Any, x: Number, n: int, **options: Unpack[_Options]) -> Any: ...
def taylor(
    f: Any,
    x: Number,
    n: int,
    *,
    digits: int | None = None,
    check: bool | None = None,
    symbol: Any = None,
    side: Side = None,
) -> Any:
    """The Taylor coefficients of f at x of orders 0..n. The options are those of `derivative`.

    >>> lt.taylor(lambda x: 1 / (1 - x - x*x), 0, 7)
    [1, 1, 2, 3, 5, 8, 13, 21]
    >>> import mpmath
    >>> mpmath.nstr(lt.taylor(lt.exp, "1", 0, digits=30)[0], 30)
    '2.71828182845904523536028747135'
    """
    return _terms(
        as_function(f, symbol), x, range(checked_order(n) + 1), False, digits, check, side
    )
