"""The residue of a function at a pole."""

from typing import Any

from ..engine.graph import operations as ops
from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..series.expand import expand
from ..series.series import Series, stream_of
from ..series.summing import is_infinity
from ..series.whole_powers import FractionalPowerError
from ..sympy_input import as_function
from ..tower import Tower, wrap
from .differentiation import derivative


def residue(f: Any, at: Number, *, digits: int | None = None, symbol: Any = None) -> Any:
    """The coefficient of 1/(x - at) in f. At `math.inf` it is minus that of 1/x.

    The options are those of `derivative`.

    >>> lt.residue(lambda x: lt.exp(x) / lt.sin(x) ** 3, 0)
    1
    """
    f = as_function(f, symbol)
    if is_infinity(at):
        return residue(lambda t: -f(1 / t) / (t * t), 0, digits=digits)

    def at_point(x: Tower) -> Any:
        found = expand(f, x._node.value)
        return tuple(map(_residue_of, found)) if isinstance(found, tuple) else _residue_of(found)

    return derivative(at_point, at, 0, digits=digits)


def _residue_of(series: Series) -> Tower:
    """As a constant that is still to be computed, so that it can be guarded or proven."""
    lowest = min(series._start(), -1)
    try:
        series[lowest:1]
    except FractionalPowerError as error:
        raise SingularityError(
            f"there is no residue at a branch point: the function has the power {error.power} there"
        ) from None
    return wrap(ops.Coefficient(lowest + 1).of(stream_of(series, lowest)), None)
