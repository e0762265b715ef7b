"""How a function of matrices is applied to arrays of towers, and what its callers share."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any, TypeVar, cast

import numpy as np

from ..arrays.contents import built, plain_value
from ..arrays.many_points import must_not_mix
from ..arrays.objects import object_array
from ..arrays.tensor import Tensor, as_tensor, as_wholes, of_objects, of_whole, ordered
from ..calculus.results import as_array
from ..engine.graph.arrays.matrices import ONE_POINT_ONLY, Hub, MatrixFunction, OfMatrices, Pick
from ..engine.graph.arrays.mixing import Transpose
from ..engine.graph.realness import any_complex
from ..numbers.arithmetic import Number
from ..numbers.balls import to_ball, to_float
from ..numbers.kinds import innermost
from ..numbers.nested import Lifted
from ..tower import Tower, const

F = TypeVar("F", bound=Callable[..., Any])
Array = Any


def of_matrices(square: bool = True, stacks: bool = False) -> Callable[[F], F]:
    """The first argument becomes an array of towers. Unless the function takes `stacks` of matrices
    it is given them one at a time. Plain numbers give plain arrays."""

    def declared(function: F) -> F:
        def of_each(a: Any, *args: Any, **options: Any) -> Any:
            if stacks or a.ndim == 2:
                return function(a, *args, **options)
            results = [of_each(part, *args, **options) for part in a]
            if isinstance(results[0], tuple):
                return type(results[0])(*map(np.stack, zip(*results, strict=True)))
            return np.stack(results)

        @wraps(function)
        def checked(*args: Any, **options: Any) -> Any:
            if not args:  # the matrix is given by name
                call = signature(function).bind(**options)
                args, options = call.args, call.kwargs
            if isinstance(args[0], Tower) and must_not_mix(args[0]):
                raise TypeError("at many points a matrix is written as lt.array([[...], [...]])")
            a, args = as_tensor(args[0]), args[1:]
            if a.ndim < 2 or not a.size or (square and a.shape[-1] != a.shape[-2]):
                wanted = "a square matrix" if square else "a matrix"
                raise np.linalg.LinAlgError(
                    f"{function.__name__} takes {wanted}, not shape {a.shape}"
                )
            return plain_if_constant(of_each(a, *args, **options))

        return cast(F, checked)

    return declared


def plain_if_constant(result: Any) -> Any:
    if isinstance(result, tuple):
        return type(result)(*map(plain_if_constant, result))
    if isinstance(result, Tower):
        return result.value if _is_constant(result) else result
    if type(result) is not Tensor:
        return result
    if result._contents.objects is None and (whole := result._whole()) is not None:
        return whole.value if _is_constant(whole) else result
    items = list(map(plain_if_constant, result._objects().flat))
    return result if any(isinstance(x, Lifted) for x in items) else as_array(items, result.shape)


def _is_constant(tower: Tower) -> bool:
    """A ball stays a tower, as lt.sqrt(2) does under digits=."""
    is_ball = hasattr(tower._node.value, "rad")
    return tower._variable is None and not tower._node.degree and not is_ball


def values_of(a: Any) -> Array:
    """Under any nesting. Those that were pending are read."""
    if (found := ordered(a)).dtype != object:
        return found
    for entry in found.flat:
        while isinstance(entry, Tower):
            entry._node.value = entry = entry.value
        if isinstance(entry, Lifted):
            raise TypeError(
                "this function of a matrix takes no Dual or Series, and cannot be compiled or "
                "stand in a limit; use lt.taylor or lt.derivative"
            )
        if np.ndim(entry):
            raise TypeError(ONE_POINT_ONLY)
    return np.frompyfunc(innermost, 1, 1)(found)


def has_complex_entries(a: Any) -> bool:
    """Though they be real at the point."""
    found = ordered(a)
    return any_complex(*found.flat) if found.dtype == object else found.dtype.kind == "c"


def floats_of(a: Any) -> Array:
    if (values := values_of(a)).dtype != object:
        return values
    if any(getattr(value, "free_symbols", None) for value in values.flat):
        raise TypeError(
            "this function needs a matrix of numbers at the point; put numbers for the symbols"
        )
    return np.array([to_float(to_ball(value)) for value in values.flat]).reshape(values.shape)


def in_floats(function: MatrixFunction, *matrices: Any, inexact: bool = False) -> Any:
    """One node, or None if these are no arrays of floats. They may be rational, if `inexact`."""
    wholes = as_wholes(matrices, inexact)
    if wholes is None or not all(np.isfinite(plain_value(whole)).all() for whole in wholes):
        return None
    return of_whole(built(OfMatrices(function), *wholes))


def applied(function: MatrixFunction, a: Any, inexact: bool) -> Any:
    """To one matrix of any numbers."""
    if (found := in_floats(function, a, inexact=inexact)) is not None:
        return found
    entries = [x if isinstance(x, Tower) else const(x) for x in a._objects().flat]
    hub = built(Hub(function, (a.shape,)), *entries)
    values = hub._node.op.values  # type: ignore[attr-defined]
    return of_objects(object_array([built(Pick(i), hub) for i in range(values.size)], values.shape))


def by_formula(formula: Callable[[Any], Any]) -> Transpose:
    """A transpose that is written for arrays, of floats or of towers."""

    def transpose(adjoint: Number) -> Number:
        share = formula(as_array_of(adjoint))
        return share._whole() if type(share) is Tensor else share

    return transpose


def as_array_of(number: Number) -> Any:
    return of_whole(number) if isinstance(number, Tower) else number
