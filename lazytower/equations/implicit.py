"""Towers that an algebraic or transcendental equation defines."""

from collections.abc import Callable, Sequence
from typing import Any, overload

from ..numbers.arithmetic import Number
from ..signatures import Scalar
from ..sympy_input import as_function
from ..tower import Tower
from .regular import regular_solution


@overload
def implicit(F: Callable[[Any, Any], Any], x: Number, y0: Scalar) -> Tower: ...
@overload
def implicit(F: Callable[[Any, Any], Any], x: Number, y0: Sequence[Any]) -> tuple[Tower, ...]: ...
@overload
def implicit(F: Callable[[Any, Any], Any], x: Number, y0: Any) -> Any: ...
def implicit(F: Callable[[Any, Any], Any], x: Number, y0: Any) -> Any:
    """The tower y with F(x, y) == 0. x is a number or any tower.

    y0 is the root, or a guess that is refined. A sequence y0 means a system, and gives a tuple.

    >>> lt.implicit(lambda x, y: y * lt.exp(y) - x, 0, 0).derivatives(5)
    [0, 1, -2, 9, -64, 625]
    >>> round(lt.implicit(lambda M, E: E - lt.sin(E) / 2 - M, 1.0, 1).value, 12)
    1.498701133518
    """
    return regular_solution(F, x, y0)


def inverse(f: Any, y: Number, x0: Number, *, symbol: Any = None) -> Tower:
    """The tower of f's inverse function at y, which is a number or a tower, from a guess x0.

    >>> lt.inverse(lt.tan, 0, 0).derivatives(5)
    [0, 1, 0, -2, 0, 24]
    """
    f = as_function(f, symbol)
    return implicit(lambda y, x: f(x) - y, y, x0)
