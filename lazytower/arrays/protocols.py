"""NumPy's protocols, by which np.sin(tower) and array * tower come to lazytower.

The built-in functions must be declared first, so these are added to the number types from here.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NoReturn

import numpy as np

from .. import functions  # noqa: F401  (which declares them)
from ..engine.graph.arrays.bilinear import MATMUL
from ..functions.declaring import Builtin
from ..numbers.kinds import innermost
from ..numbers.nested import Lifted
from ..numbers.points import unmasked
from ..operators import Differentiable, boxed, synonym
from .many_points import has_entries, must_not_mix
from .objects import TowerArray
from .operating import BINARY, as_one_node, compared, entrywise
from .routines.table import OF_NUMBERS, POINTWISE, ROUTINES, takes
from .temporaries import starts_with_temporary
from .tensor import (
    Tensor,
    as_operand,
    is_array_like,
    is_array_of_towers,
    is_called_from,
    keeps_own_rules,
    objects_of,
)

OPERATORS: dict[str, Callable[..., Any]] = {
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
_REFLECTED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}
_POINT_BY_POINT = {"ndim", "shape", "stack", "hstack"}


@cache
def _function_of(name: str) -> Any:
    """What a ufunc of NumPy or scipy.special stands for."""
    library = "numpy" if type(getattr(np, name, None)) is np.ufunc else "scipy"
    return OPERATORS.get(name) or synonym(library, name)


@cache
def _one_node(ufunc: np.ufunc) -> Any:
    """The operation or the rule that a ufunc is, if it is just one."""
    if ufunc in ROUTINES:
        return MATMUL if ufunc is np.matmul else None
    function = _function_of(ufunc.__name__)
    return (
        function
        if type(function) is Builtin and function.arity == ufunc.nin
        else BINARY.get(function)
    )


_ORDINARY = frozenset((Tensor, np.ndarray, int, float, str))  # they hold no mask, and no points
_NEED_REAL_ARRAYS = ("numpy.", "pandas.", "xarray.", "dask.")


def _operands(things: Sequence[Any]) -> list[Any]:
    """A tower of arrays stays one, unless it meets an array of towers."""
    if Tensor in map(type, things):
        return list(map(as_operand, things))
    return [thing if isinstance(thing, Lifted) else as_operand(thing) for thing in things]


def over_entries(function: Callable[..., Any], args: Sequence[Any]) -> Any:
    if function in BINARY and (found := as_one_node(BINARY[function], args)) is not None:
        return found
    if any(isinstance(arg, Tensor | TowerArray | Lifted) for arg in args):
        return entrywise(function, _operands(args))
    return np.frompyfunc(function, len(args), 1)(*map(boxed, args))


def _array_ufunc(self: Any, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
    op = _one_node(ufunc) if method == "__call__" and not options else None
    if op and not is_called_from(_NEED_REAL_ARRAYS, 0):
        kept = inputs[0] if inputs[0] is not self and starts_with_temporary(inputs) else None
        if (result := as_one_node(op, inputs, kept)) is not None:
            return result
    others = {name: option for name, option in options.items() if name != "out"} if options else {}
    has_room = "out" not in options or (ufunc.nout == 1 and is_array_of_towers(options["out"][0]))
    result = _by_rule(ufunc, method, inputs, others) if has_room else NotImplemented
    if result is NotImplemented:
        _refuse_many_points(inputs, ufunc.__name__ + f".{method}" * (method != "__call__"))
        options = {name: _as_real_arrays(option, np.ndarray) for name, option in options.items()}
        args = [
            boxed(x) if isinstance(x, Lifted) else _as_real_arrays(x, np.ndarray) for x in inputs
        ]
        result = _as_real_arrays(getattr(ufunc, method)(*args, **options), TowerArray)
    elif "out" in options:
        (target,) = options["out"]
        target[...], result = result, target
    return _as_real_arrays(result, TowerArray) if is_called_from(_NEED_REAL_ARRAYS, 0) else result


def _by_rule(ufunc: Any, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    if len(inputs) > 1 and any(map(keeps_own_rules, inputs)) and Tensor in map(type, inputs):
        return NotImplemented
    name, operands = ufunc.__name__, _operands(inputs)
    if method == "outer" and not (options or must_not_mix(operands)):
        a, b = operands
        return ufunc(np.reshape(a, np.shape(a) + (1,) * np.ndim(b)), b)
    key = ufunc if method == "__call__" else (ufunc, method)
    if key in ROUTINES:
        return _by_routine(key, operands, options)
    function = _function_of(name)
    if function is None or method != "__call__" or options:
        return NotImplemented
    if type(function) is tuple:
        is_array = any(map(is_array_of_towers, operands))
        return tuple(entrywise(f, operands) if is_array else f(*operands) for f in function)
    if Tensor in map(type, operands) or any(map(is_array_of_towers, operands)):
        is_comparison = function.__name__ in _REFLECTED
        return compared(ufunc, operands) if is_comparison else entrywise(function, operands)
    if name not in OPERATORS or not isinstance(operands[0], np.ndarray):
        return function(*operands)
    reflected = _REFLECTED.get(function.__name__) or "r" + function.__name__
    return getattr(operands[1], f"__{reflected}__")(operands[0])  # the array's would come back here


def _by_routine(key: Any, args: Sequence[Any], options: dict[str, Any]) -> Any:
    routine = ROUTINES[key]
    if options:
        options = {name: o for name, o in options.items() if not _changes_nothing(key, name, o)}
    if "out" in options or not takes(routine, len(args), tuple(options)):
        return NotImplemented
    if key not in POINTWISE and not _ORDINARY.issuperset(map(type, args)):
        args = [as_operand(arg) if has_entries(arg) else arg for arg in args]
        if must_not_mix(args) or (key not in OF_NUMBERS and not any(map(is_array_like, args))):
            return NotImplemented
    return routine(*args, **options)


def _changes_nothing(key: Any, name: str, option: Any) -> bool:
    """A sum of towers "in floats" is that sum, but an array of floats like them is not towers."""
    if name != "dtype" or option is None:
        return name in ("dtype", "out") and option is None
    return np.dtype(option) in ((object, float) if key in (np.sum, np.mean) else (object,))


def _array_function(self: Any, function: Any, types: Any, args: Any, options: Any) -> Any:
    """Left alone, NumPy would take a tower of many points for one object."""
    if not _ORDINARY.issuperset(map(type, args)):
        unmasked(args)
    result = _by_routine(function, args, options) if function in ROUTINES else NotImplemented
    if result is NotImplemented:
        if function.__name__ not in _POINT_BY_POINT:
            _refuse_many_points([self], function.__name__)
        options = {name: _as_real_arrays(option, TowerArray) for name, option in options.items()}
        own = getattr(function, "_implementation", function)  # which has none if like= brought it
        result = _as_real_arrays(own(*_as_real_arrays(args, TowerArray), **options), TowerArray)
    return _as_real_arrays(result, TowerArray) if is_called_from(_NEED_REAL_ARRAYS, 0) else result


def _as_real_arrays(thing: Any, kind: type) -> Any:
    if type(thing) in (tuple, list):
        return type(thing)(_as_real_arrays(part, kind) for part in thing)
    if has_entries(thing):
        thing = as_operand(thing)
    if not is_array_of_towers(thing) or type(thing) not in (Tensor, TowerArray, np.ndarray):
        return unmasked(thing)
    return objects_of(thing).view(kind) if thing.ndim or kind is np.ndarray else thing.item()


def _data_for_masks(self: Differentiable) -> NoReturn:
    """A masked array's operators ask for this alone, and would pair each entry with all points."""
    if isinstance(innermost(self), np.ndarray):
        raise TypeError("a value that stands for many points cannot keep the mask of an array")
    raise AttributeError("_data")


def _refuse_many_points(things: Sequence[Any], name: str) -> None:
    if must_not_mix(things):
        raise TypeError(
            f"np.{name} is not supported for a value that stands for many points, each with "
            "its own derivatives; lt.compile runs a function of one number at many points"
        )


# NumPy applies np.sin to an array of objects by calling each one's `sin`. Completion omits those.
_METHODS = {
    name: lambda *args, function=function: function(*args)
    for name, ufunc in {u.__name__: u for u in vars(np).values() if type(u) is np.ufunc}.items()
    if (function := ufunc if ufunc in POINTWISE else _function_of(name))
    and name not in (*OPERATORS, "conjugate")
}
_HOOKS: dict[str, Any] = {
    "_over_entries": staticmethod(over_entries),
    "_data": property(_data_for_masks),
    "__dir__": lambda self: [
        name for name in object.__dir__(self) if name not in (*_METHODS, "_data")
    ],
    **_METHODS,
}
for _name, _hook in _HOOKS.items():
    setattr(Differentiable, _name, _hook)
_kind: Any
for _kind in Differentiable, Tensor, TowerArray:
    _kind.__array_ufunc__, _kind.__array_function__ = _array_ufunc, _array_function
