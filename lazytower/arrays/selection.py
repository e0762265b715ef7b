"""NumPy's functions that choose between numbers, point by point.

What is not chosen spoils nothing, even if it is NaN. A tie goes to the first argument, as it does
at one point.
"""

import math
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..engine.evaluate.kernel.guarded_points import has_final_value
from ..engine.graph.operations import Mask, selected
from ..errors import QUIET
from ..functions.piecewise import sign
from ..numbers.arithmetic import Number
from ..numbers.kinds import admit, innermost
from ..numbers.points import ARRAY
from ..operators import Differentiable, elementwise
from ..settings import while_set
from ..tower import Tower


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
    return isinstance(_value(thing) if inner is None else inner, np.ndarray)


def _value(number: Number) -> Number:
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


def _operand(thing: Any) -> Number:
    if isinstance(thing, Differentiable):
        return thing
    return admit(np.asarray(thing) if isinstance(thing, list | tuple | range) else thing)[0]


def _real_value(number: Number) -> Number:
    value = ARRAY.convert(_value(number))
    if np.iscomplexobj(value):
        raise TypeError("complex numbers have no order; choose between them with np.where")
    return value


def _mask(condition: Any) -> Mask:
    mask = np.asarray(_value(condition), dtype=bool)
    return mask if mask.ndim else bool(mask)


def _where(condition: Any, *branches: Any) -> Any:
    if not branches:
        return np.nonzero(_mask(condition))
    if len(branches) != 2:
        raise ValueError("either both or neither of x and y should be given")
    return selected(_mask(condition), *map(_operand, branches))


def _extreme(is_ahead: np.ufunc, skips_nan: bool, a: Any, b: Any) -> Number:
    a, b = _operand(a), _operand(b)
    x, y = _real_value(a), _real_value(b)
    return _where(is_ahead(x, y) | np.isnan(y if skips_nan else x), a, b)


_maximum, _fmax = (partial(_extreme, np.greater_equal, skips) for skips in (False, True))
_minimum, _fmin = (partial(_extreme, np.less_equal, skips) for skips in (False, True))


def _clip(
    a: Any,
    a_min: Any = None,
    a_max: Any = None,
    out: Any = None,
    *,
    min: Any = None,
    max: Any = None,
) -> Number:
    _refuse_in_place("clip", out is not None)
    for extreme, bound in (_maximum, a_min), (_maximum, min), (_minimum, a_max), (_minimum, max):
        a = a if bound is None else extreme(a, bound)
    return a


def _select(condlist: Sequence[Any], choicelist: Sequence[Any], default: Any = 0) -> Number:
    """The first condition that holds decides."""
    if len(condlist) != len(choicelist):
        raise ValueError("list of cases must be same length as list of conditions")
    for condition, choice in zip(condlist[::-1], choicelist[::-1], strict=True):
        default = _where(condition, choice, default)
    return default


def _piecewise(x: Any, condlist: Any, funclist: Sequence[Any], *args: Any, **options: Any) -> Any:
    """The last condition that holds decides. A function that any point takes is given them all."""
    is_single = np.isscalar(condlist) or not isinstance(condlist[0], list | np.ndarray)
    is_one_for_all = isinstance(condlist, list | tuple) and not np.ndim(_value(x))
    masks = [_mask(c) for c in ([condlist] if is_single and not is_one_for_all else condlist)]
    if len(funclist) == len(masks) + 1:
        masks.append(~np.any(np.broadcast_arrays(*masks), axis=0))
    if len(funclist) != len(masks):
        count = len(masks)
        raise ValueError(
            f"with {count} condition(s), {count} or {count + 1} functions are expected"
        )
    result = np.zeros(np.shape(_value(x)))
    for mask, piece in zip(masks, funclist, strict=True):
        if np.any(mask):
            is_function = callable(piece) and not isinstance(piece, Differentiable)
            result = _where(mask, piece(x, *args, **options) if is_function else piece, result)
    return result


def _nan_to_num(
    x: Any, copy: bool = True, nan: Any = 0.0, posinf: Any = None, neginf: Any = None
) -> Number:
    _refuse_in_place("nan_to_num", not copy)
    value, largest = _value(x), sys.float_info.max
    if np.iscomplexobj(value) and not np.isfinite(value).all():
        raise TypeError("np.nan_to_num would replace parts of complex values; use np.where")
    for is_special, stand_in in (
        (value != value, nan),
        (value == math.inf, largest if posinf is None else posinf),
        (value == -math.inf, -largest if neginf is None else neginf),
    ):
        x = _where(is_special, stand_in, x) if np.any(is_special) else x
    return x


def _refuse_in_place(name: str, is_asked_for: bool) -> None:
    if is_asked_for:
        raise TypeError(f"np.{name} cannot work in place on a tower; use what it returns")


def _heaviside(x: Any, at_zero: Any) -> Any:
    if _spreads(x, at_zero):
        return elementwise(_heaviside, (x, at_zero))
    step = sign(x)
    return _where(_value(x) == 0, step + at_zero, (step + 1) / 2)


def _copysign(size: Any, x: Any) -> Any:
    if _spreads(size, x):
        return elementwise(_copysign, (size, x))
    value, side = _value(x), sign(x)
    if np.any(is_zero := value == 0):
        of_zero = np.copysign(1, value) if np.ndim(value) else int(math.copysign(1, value))
        side = side + is_zero * of_zero
    return abs(size) * side


def _spreads(*args: Any) -> bool:
    """Whether these give an array of results, as they would with an operator."""
    arrays = [arg for arg in args if isinstance(arg, np.ndarray)]
    numbers = [arg for arg in args if isinstance(arg, Differentiable)]
    return any(a.dtype == object or any(n._spreads_over(a) for n in numbers) for a in arrays)


# By the name of a function or ufunc of NumPy's, for arguments that `has_many_points` holds of.
SELECTIONS: dict[str, Callable[..., Any]] = {
    "where": _where,
    "select": _select,
    "piecewise": _piecewise,
    "maximum": _maximum,
    "minimum": _minimum,
    "fmax": _fmax,
    "fmin": _fmin,
    "clip": _clip,
    "nan_to_num": _nan_to_num,
}
# Ufuncs for numbers of any kind. They go by `sign`, so that they have no derivative at their jump.
JUMPS: dict[str, Callable[..., Any]] = {"heaviside": _heaviside, "copysign": _copysign}
