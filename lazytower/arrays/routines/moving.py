"""Functions that move entries, or choose among them. NumPy's own say where each entry goes."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..contents import takes_wholes
from ..operating import moved, shape
from ..tensor import Tensor, array, as_operand, as_tensor, ordered
from .table import ROUTINES, implements

_OF_ONE = """reshape ravel transpose permute_dims matrix_transpose swapaxes moveaxis rollaxis
squeeze expand_dims flip fliplr flipud rot90 diagonal broadcast_to take take_along_axis repeat tile
roll delete resize split array_split hsplit vsplit dsplit unstack"""
_OF_EACH = "atleast_1d atleast_2d atleast_3d broadcast_arrays meshgrid"
_JOINING = "concatenate stack hstack vstack dstack column_stack"
_FILLING = "diag diagflat tril triu"
_PADDINGS = ("constant", "edge", "reflect", "symmetric", "wrap")


def _of_one(function: Any, a: Any, /, *args: Any, **options: Any) -> Any:
    tensor = as_tensor(a)
    found = function(tensor._places, *args, **options)
    return (
        type(found)(map(tensor._at, found))
        if isinstance(found, list | tuple)
        else tensor._at(found)
    )


def _of_each(function: Any, *arrays: Any, **options: Any) -> Any:
    operands = list(map(as_operand, arrays))
    given = [a if type(a) is np.ndarray and a.dtype != object else as_tensor(a) for a in operands]
    found = function(*(getattr(a, "_places", a) for a in given), **options)
    pairs = zip(given, found if isinstance(found, list | tuple) else [found], strict=True)
    results = [a._at(part) if type(a) is Tensor else part for a, part in pairs]
    return type(found)(results) if isinstance(found, list | tuple) else results[0]


def _joining(function: Any, arrays: Any, /, axis: Any = ...) -> Any:
    options = {} if axis is ... else {"axis": axis}
    return moved(lambda *places: function(places, **options), list(arrays))


def _filling(function: Any, a: Any, /, k: int = 0) -> Any:
    return moved(lambda places: function(places, k), [a])


for _names, _way in (
    (_OF_ONE, _of_one),
    (_OF_EACH, _of_each),
    (_JOINING, _joining),
    (_FILLING, _filling),
):
    _functions = filter(None, (getattr(np, name, None) for name in _names.split()))
    ROUTINES.update({function: partial(_way, function) for function in _functions})
_function: Any
for _function in np.fft.fftshift, np.fft.ifftshift, np.lib.stride_tricks.sliding_window_view:
    ROUTINES[_function] = partial(_of_one, _function)


@implements(np.block)
def _block(arrays: Any) -> Any:
    def leaves(part: Any) -> list[Any]:
        return [leaf for p in part for leaf in leaves(p)] if type(part) is list else [part]

    def filled(part: Any, places: Iterator[Any]) -> Any:
        return [filled(p, places) for p in part] if type(part) is list else next(places)

    return moved(lambda *places: np.block(filled(arrays, iter(places))), leaves(arrays))


@implements(np.append)
def _append(arr: Any, values: Any, axis: int | None = None) -> Any:
    return moved(lambda a, b: np.append(a, b, axis), [arr, values])


@implements(np.insert)
def _insert(arr: Any, obj: Any, values: Any, axis: int | None = None) -> Any:
    return moved(lambda a, b: np.insert(a, obj, b, axis), [arr, values])


@implements(np.pad)
def _pad(array: Any, pad_width: Any, mode: Any = "constant", *, constant_values: Any = 0) -> Any:
    if mode == "constant":
        return moved(lambda a, c: np.pad(a, pad_width, constant_values=c), [array, constant_values])
    if mode not in _PADDINGS:
        return NotImplemented
    return moved(lambda a: np.pad(a, pad_width, mode), [array])


@implements(np.compress)
def _compress(condition: Any, a: Any, axis: int | None = None) -> Any:
    return moved(lambda places: np.compress(ordered(condition), places, axis), [a])


@implements(np.choose)
def _choose(a: Any, choices: Any) -> Any:
    return moved(lambda *places: np.choose(a, places), list(choices))


@implements(np.sort)
def _sort(a: Any, axis: int | None = -1, kind: Any = None, *, stable: Any = None) -> Any:
    return np.take_along_axis(a, np.argsort(ordered(a), axis, kind="stable"), axis)


@implements(np.copy)
def _copy(a: Any, order: Any = "K") -> Any:
    return array(a)


@implements(np.full_like)
def _full_like(a: Any, fill_value: Any, dtype: Any = None, *, shape: Any = None) -> Any:
    wanted = np.shape(a) if shape is None else shape
    if dtype not in (None, object):
        return np.full(wanted, fill_value, dtype)
    if type(fill_value) is int and takes_wholes() and as_tensor(a)._contents.is_inexact:
        return as_tensor(np.full(wanted, float(fill_value)))
    return np.broadcast_to(as_tensor(fill_value), wanted)


@implements(np.zeros_like, np.empty_like)
def _zeros_like(a: Any, dtype: Any = None, *, shape: Any = None) -> Any:
    return _full_like(a, 0, dtype, shape=shape)


@implements(np.ones_like)
def _ones_like(a: Any, dtype: Any = None, *, shape: Any = None) -> Any:
    return _full_like(a, 1, dtype, shape=shape)


@implements(np.fill_diagonal)
def _fill_diagonal(a: Any, val: Any) -> None:
    count = min(a.shape)
    a[(np.arange(count),) * a.ndim] = np.resize(val, count)


@implements(np.copyto)
def _copy_to(dst: Any, src: Any) -> Any:
    return dst.__setitem__(..., src) if type(dst) is Tensor else NotImplemented


def _by_shape(function: Any, a: Any, /, *args: Any, **options: Any) -> Any:
    return function(np.broadcast_to(False, shape(as_operand(a))), *args, **options)


def _by_order(function: Any, a: Any, /, *args: Any, **options: Any) -> Any:
    return function(ordered(a), *(ordered(b) if type(b) is Tensor else b for b in args), **options)


for _function in np.shape, np.ndim, np.size, np.diag_indices_from:
    ROUTINES[_function] = partial(_by_shape, _function)
for _name in "argmax argmin argsort argpartition nonzero flatnonzero count_nonzero any all".split():
    ROUTINES[getattr(np, _name)] = partial(_by_order, getattr(np, _name))


@implements(np.searchsorted)
def _search_sorted(a: Any, v: Any, side: Any = "left") -> Any:
    return np.searchsorted(ordered(a), ordered(v), side)
