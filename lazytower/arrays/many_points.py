"""Tells arrays of points, each with derivatives of its own, from arrays of entries."""

from typing import Any

import numpy as np

from ..engine.evaluate.kernel.guarded_points import has_final_value
from ..errors import QUIET
from ..numbers.arithmetic import Number
from ..numbers.kinds import innermost
from ..numbers.points import ARRAY
from ..operators import Differentiable
from ..settings import while_set
from ..tower import Tower, TowerOfArrays


def has_many_points(thing: Any) -> bool:
    """Whether it is or lists a number of many points, though its value be the same at all."""
    if isinstance(thing, list | tuple):
        return any(map(has_many_points, thing))
    if not isinstance(thing, Differentiable):
        return False
    point = thing._variable.point if isinstance(thing, Tower) and thing._variable else None
    if isinstance(innermost(point), np.ndarray):
        return True
    inner = innermost(thing)
    return isinstance(quiet_value(thing) if inner is None else inner, np.ndarray)


def quiet_value(number: Number) -> Number:
    """Under any nesting, with 0/0 resolved. A NaN is no news until it is chosen."""
    inner = innermost(number)
    if isinstance(inner, np.ndarray) and np.isfinite(inner).all():
        return inner
    while isinstance(number, Differentiable) and number._depth >= 0:
        node = number._node if isinstance(number, Tower) else None
        if node and node.arithmetic is ARRAY and has_final_value(node):
            return node.value  # a read at each turn would make a loop quadratic
        number = while_set(QUIET, True, number._main_value)
    return number


def has_entries(thing: Any) -> bool:
    """Whether it is a tower of arrays at just one point, such as `array * lt.var(1.0)`."""
    if type(thing) is not TowerOfArrays:
        return False
    variable = thing._variable
    if variable is None:
        return True
    return not isinstance(innermost(variable.point), np.ndarray)


def must_not_mix(thing: Any) -> bool:
    if isinstance(thing, list | tuple):
        return any(map(must_not_mix, thing))
    return has_many_points(thing) and not has_entries(thing)
