"""The residue of a function at a pole."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..engine.graph import operations as ops
from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..series.expand import expand
from ..series.series import Series, stream_of
from ..series.summing import is_infinity
from ..sympy_input import as_function
from ..tower import Tower, wrap
from .differentiation import derivative
from .sides import agreement

_CHECKED = 3  # the power up to which the function must look like one with a pole


def residue(f: Any, at: Number, *, digits: int | None = None, symbol: Any = None) -> Any:
    """The coefficient of 1/(x - at) in f. At `math.inf` it is minus that of 1/x.

    The options are those of `derivative`.

    >>> lt.residue(lambda x: lt.exp(x) / lt.sin(x) ** 3, 0)
    1
    """
    f = as_function(f, symbol)
    if not np.ndim(at) and is_infinity(at):
        return residue(lambda t: -f(1 / t) / (t * t), 0, digits=digits)
    if np.ndim(at):
        found = [residue(f, x, digits=digits) for x in np.ravel(at).tolist()]
        return np.reshape(found, np.shape(at) + np.shape(found)[1:])

    def at_point(x: Tower) -> Any:
        right, left = expand(f, x._node.value, side=1), partial(expand, f, x._node.value, side=-1)
        if isinstance(right, tuple):
            return tuple(_residue_of(s, lambda i=i: left()[i]) for i, s in enumerate(right))
        return _residue_of(right, left)

    return derivative(at_point, at, 0, digits=digits)


def _residue_of(right: Series, left: Callable[..., Series]) -> Tower:
    """As a constant that is still to be computed, so that it can be guarded or proven."""
    lowest = min(right._start(), -1)
    regular = right.shift(-lowest)
    sides = {1: lambda: regular, -1: lambda: (-1) ** -lowest * left().shift(-lowest)}
    if agreement(sides, None, _CHECKED - lowest).obstacle:
        raise SingularityError(
            "there is no residue here: the function has a branch point, a corner or a jump, which "
            "lt.expand with side= shows"
        )
    return wrap(ops.Coefficient(lowest + 1).of(stream_of(regular, 0)), None)
