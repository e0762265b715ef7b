"""NumPy's protocols, by which np.sin(tower) and array * tower come to lazytower.

The built-in functions must be declared first, so these are added to the number types from here.
"""

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from .. import functions  # noqa: F401  (which declares them)
from ..numbers.kinds import innermost
from ..numbers.nested import Lifted
from ..numbers.points import unmasked
from ..operators import FUNCTIONS, Differentiable, boxed
from .selection import JUMPS, SELECTIONS, has_many_points

_OPERATORS: dict[str, Callable[..., Any]] = {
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
_POINT_BY_POINT = {"ndim", "shape", "iscomplexobj", "polyval", "stack", "hstack"}
PARTS: dict[Any, Callable[..., Any]] = {
    np.real: lambda val: FUNCTIONS["re"](val),
    np.imag: lambda val: FUNCTIONS["im"](val),
    np.angle: FUNCTIONS["arg"],
}

# The function that a ufunc of NumPy or scipy.special stands for, by the ufunc's name.
UFUNCS: dict[str, Callable[..., Any]] = {
    **{getattr(np, name, f).__name__: f for name, f in FUNCTIONS.items() if name != "power"},
    **{f"{kind}v": FUNCTIONS[f"bessel{kind}"] for kind in "jyik"},
    "absolute": FUNCTIONS["modulus"],
    "fabs": FUNCTIONS["abs"],
    "psi": FUNCTIONS["digamma"],
    "_riemann_zeta": FUNCTIONS["zeta"],
    "_lambertw": lambda z, k, tolerance: FUNCTIONS["lambertw"](z, int(k)),
    **JUMPS,
}


def _array_ufunc(
    self: Differentiable, ufunc: Any, method: str, *inputs: Any, **options: Any
) -> Any:
    name = ufunc.__name__
    unmasked(inputs)
    if method == "__call__" and not options:
        first, *rest = operands = [_operand(x) for x in inputs]
        if name in SELECTIONS and has_many_points(operands):
            return SELECTIONS[name](*operands)
        op = _OPERATORS.get(name)
        if op is None and name in UFUNCS:
            return UFUNCS[name](*operands)
        if op and not (op.__name__ in _REFLECTED and any(map(holds_objects, operands))):
            if not isinstance(first, np.ndarray):
                return op(first, *rest)
            reflected = _REFLECTED.get(op.__name__) or "r" + op.__name__
            return getattr(self, f"__{reflected}__")(first)  # the array's own would come back here
    _refuse_if_many_points(self, name if method == "__call__" else f"{name}.{method}")
    args = [boxed(x) if isinstance(x, Lifted) else x for x in inputs]
    return getattr(ufunc, method)(*args, **options)


def _array_function(
    self: Differentiable, function: Any, types: Any, args: Any, options: Any
) -> Any:
    """Left alone, NumPy would take a tower of many points for one object."""
    unmasked(args)
    if function in PARTS:
        return PARTS[function](*args, **options)
    if function.__name__ in SELECTIONS and has_many_points([*args, *options.values()]):
        return SELECTIONS[function.__name__](*args, **options)
    if function is np.where and len(args) == 3 and not np.ndim(args[0]):
        return args[1] if args[0] else args[2]
    if function.__name__ not in _POINT_BY_POINT:
        _refuse_if_many_points(self, function.__name__)
    return function._implementation(*args, **options)


def _data_for_masks(self: Differentiable) -> NoReturn:
    """A masked array's operators ask for this alone, and would pair each entry with all points."""
    if isinstance(innermost(self), np.ndarray):
        raise TypeError("a value that stands for many points cannot keep the mask of an array")
    raise AttributeError("_data")


def _operand(thing: Any) -> Any:
    """A sequence as an array, as NumPy takes it, and a single number as Python's own."""
    if isinstance(thing, list | tuple | range):
        return np.asarray(thing)
    if isinstance(thing, np.generic | np.ndarray) and not thing.ndim:
        thing = thing.item()
    if isinstance(thing, np.inexact):  # item() leaves a long double as it is
        return complex(thing) if np.iscomplexobj(thing) else float(thing)
    return thing


def holds_objects(thing: Any) -> bool:
    return isinstance(thing, np.ndarray) and thing.dtype == object


def _stands_for_many_points(number: Differentiable) -> bool:
    inner = innermost(number)
    return isinstance(number._main_value() if inner is None else inner, np.ndarray)


def _refuse_if_many_points(number: Differentiable, name: str) -> None:
    if _stands_for_many_points(number):
        raise TypeError(
            f"np.{name} is not supported for a value that stands for many points, each with "
            "its own derivatives; lt.compile runs a function of one number at many points"
        )


# NumPy applies np.sin to an array of objects by calling each one's `sin`. Completion omits those.
_METHODS = {
    name: lambda *args, function=function: function(*args)
    for name, function in UFUNCS.items()
    if isinstance(getattr(np, name, None), np.ufunc) and name not in (*_OPERATORS, "conjugate")
}
_HOOKS: dict[str, Any] = {
    "__array_ufunc__": _array_ufunc,
    "__array_function__": _array_function,
    "_data": property(_data_for_masks),
    "__dir__": lambda self: [
        name for name in object.__dir__(self) if name not in (*_METHODS, "_data")
    ],
    **_METHODS,
}
for _name, _hook in _HOOKS.items():
    setattr(Differentiable, _name, _hook)
