"""A function as a series about a point, or about infinity."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, overload

from ..engine.graph.realness import any_complex
from ..engine.graph.variables import SCOPE, Variable, in_scope
from ..errors import TowerError, warn
from ..functions.near import ONE_SIDED
from ..numbers.arithmetic import Number, Operator
from ..settings import checked_side, while_set
from ..signatures import Expression, Scalar
from ..sympy_input import as_function
from ..tower import admit_point
from .series import LeftSeries, Series, as_series, derived, unchanged
from .singular.comparing import DEPTH, NEAR, Patience, gap_between
from .substitution import reflected
from .summing import is_infinity

Side = Literal[1, -1] | None


@overload
def expand(
    f: Callable[[Series], Series | Scalar], at: Number = 0, *, side: Side = None
) -> Series: ...
@overload
def expand(f: Callable[[Series], object], at: Number = 0, *, side: Side = None) -> Any: ...
@overload
def expand(f: Expression, at: Number = 0, *, side: Side = None, symbol: Any = None) -> Series: ...
def expand(f: Any, at: Number = 0, *, side: Side = None, symbol: Any = None) -> Any:
    """f as a series in (x - at); with `at=math.inf` or its negative, in 1/x.

    `side` is 1 or -1 for the right or the left of a finite point. z is then the distance from it.

    >>> import math
    >>> lt.expand(lambda x: (x*x + x + 1) / (x**3 + x*x), at=math.inf)[:6]
    [0, 1, 0, 1, -1, 1]
    >>> lt.expand(lambda x: lt.sqrt(1 - x) + abs(x - 1), at=1, side=-1)
    z^(1/2) + z
    """
    f, side = partial(in_scope, SCOPE.get(), as_function(f, symbol)), checked_side(side)
    if is_infinity(at):
        if at > 0:
            return _Run(f, 1 / Series.var(), True).result
        # Roots take z to be positive, so expand in -1/x and turn the sign afterwards.
        return _each(partial(derived, reflected), _Run(f, -1 / Series.var(), True).result)
    at = admit_point(at)[0]
    if side:
        kind = LeftSeries if side < 0 else Series
        return _each(
            partial(derived, unchanged, kind=kind), _Run(f, Series([at, side]), True).result
        )
    x = Series([at, 1])
    if any_complex(at):  # so that its parts are refused
        x._resolved().node.variable = Variable(0, at, free=True)
    right = _Run(f, x, False)
    if right.turns and not _is_the_same_on_the_left(f, x, right.result):
        warn(
            "a comparison in the function comes out differently on the two sides of this point. "
            "The series is that on the right; side=1 or side=-1 chooses one"
        )
    return right.result


class _Run:
    """f of x, with comparisons as they come out where z has that sign."""

    def __init__(
        self, f: Callable[[Series], Any], x: Series, one_sided: bool, sign: int = 1
    ) -> None:
        self._sign, self._patience = sign, Patience()
        self.turns = False  # whether any would come out otherwise for the other sign
        found = while_set(ONE_SIDED, one_sided, while_set, NEAR, self._compare, f, x)
        self.result = _each(as_series, found)

    def _compare(self, op: Operator, a: Series, b: Series) -> Any:
        self._patience.spend(gap := gap_between(a, b, DEPTH))
        if gap is None:
            return None
        self.turns |= gap.satisfies(op, 1) != gap.satisfies(op, -1)
        return gap.satisfies(op, self._sign)


def _is_the_same_on_the_left(f: Callable[[Series], Any], x: Series, right: Any) -> bool:
    def is_same(a: Any, b: Any) -> bool:
        if isinstance(a, tuple):
            return isinstance(b, tuple) and len(a) == len(b) and all(map(is_same, a, b))
        return a.agrees(b, DEPTH)

    try:
        return is_same(right, _Run(f, x, False, -1).result)
    except (TowerError, ValueError, ArithmeticError):
        return False


def _each(function: Callable[[Any], Series], result: Any) -> Any:
    if isinstance(result, tuple | list):
        return tuple(_each(function, part) for part in result)
    return function(result)
