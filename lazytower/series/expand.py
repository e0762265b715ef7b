"""A function as a series about a point, or about infinity."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, overload

from ..engine.graph.realness import any_complex
from ..engine.graph.variables import SCOPE, Variable, in_scope
from ..numbers.arithmetic import Number
from ..signatures import Expression, Scalar
from ..sympy_input import as_function, is_expression
from ..tower import admit_point
from .series import Series, as_series


@overload
def expand(f: Callable[[Series], Series | Scalar], at: Number = 0) -> Series: ...
@overload
def expand(f: Callable[[Series], object], at: Number = 0) -> Any: ...
@overload
def expand(f: Expression, at: Number = 0, *, symbol: Any = None) -> Series: ...
def expand(f: Any, at: Number = 0, *, symbol: Any = None) -> Any:
    """f as a series in (x - at); with `at=math.inf` or its negative, in 1/x.

    >>> import math
    >>> lt.expand(lambda x: (x*x + x + 1) / (x**3 + x*x), at=math.inf)[:6]
    [0, 1, 0, 1, -1, 1]
    """
    f, z = partial(in_scope, SCOPE.get(), as_function(f, symbol)), Series.var()
    if not _is_infinite(at):
        x = Series([at := admit_point(at)[0], 1])
        if any_complex(at):  # so that its parts are refused
            x._resolved().node.variable = Variable(0, at, free=True)
        return _as_series(f(x))
    if at > 0:
        return _as_series(f(1 / z))
    # Roots take z to be positive, so expand in -1/x and turn the sign afterwards.
    return _as_series(f(-1 / z), -z)


def _is_infinite(at: Number) -> bool:
    if is_expression(at):
        return bool(at.is_infinite)
    return (isinstance(at, float) or hasattr(at, "context")) and abs(at) == math.inf


def _as_series(result: Any, variable: Series | None = None) -> Any:
    if isinstance(result, tuple | list):
        return tuple(_as_series(part, variable) for part in result)
    return as_series(result) if variable is None else as_series(result)(variable)
