"""The terms of an array of towers, as arrays of numbers."""

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from ..arrays.tensor import Tensor, of_objects, of_rows, whole_of
from ..engine.read import read, read_array, read_several
from ..numbers.points import ARRAY
from ..settings import checked_digits, checked_order
from ..tower import Tower, const, df
from .results import as_array


def _terms(
    tensor: Tensor, orders: range, scaled: bool, digits: int | None, check: bool | None
) -> Any:
    whole = whole_of(tensor) if digits is None else None
    if whole is not None and (terms := read_array(whole._node, orders, scaled, check)) is not None:
        return of_rows(terms)
    nodes = [(t if isinstance(t, Tower) else const(t))._node for t in tensor._objects().flat]
    if digits is None:
        columns = read_several(nodes, orders, scaled, check)
    else:
        columns = [read(node, orders, scaled, check, checked_digits(digits)) for node in nodes]
    rows = [column[k] for k in range(len(orders)) for column in columns]
    return as_array(rows, (len(orders), *tensor.shape))


def _derivative(
    tensor: Tensor, n: int = 1, *, digits: int | None = None, check: bool | None = None
) -> Any:
    """The n-th derivative of each entry."""
    return _terms(tensor, range(checked_order(n), n + 1), True, digits, check)[0]


def _derivatives(
    tensor: Tensor, n: int | None = None, *, digits: int | None = None, check: bool | None = None
) -> Any:
    """The derivatives of orders 0..n along a new first axis; with no n, an endless iterator."""
    if n is None:
        fixed = tensor.copy()
        return map(lambda k: _derivative(fixed, k, digits=digits, check=check), count())  # noqa: C417
    return _terms(tensor, range(checked_order(n) + 1), True, digits, check)


def _taylor(tensor: Tensor, n: int, *, digits: int | None = None, check: bool | None = None) -> Any:
    """The Taylor coefficients of orders 0..n along a new first axis."""
    return _terms(tensor, range(checked_order(n) + 1), False, digits, check)


def _value(tensor: Tensor) -> Any:
    whole = whole_of(tensor)
    if (
        whole is not None
        and whole._node.arithmetic is ARRAY
        and np.isfinite(whole._node.value).all()
    ):
        return whole.value
    return as_array([getattr(t, "value", t) for t in tensor._objects().flat], tensor.shape)


_METHODS: dict[str, Callable[..., Any] | property] = {
    **{"derivative": _derivative, "derivatives": _derivatives, "taylor": _taylor},
    "value": property(_value),
    "df": property(lambda tensor: of_objects(df(tensor._objects()))),
}
for _name, _method in _METHODS.items():
    setattr(Tensor, _name, _method)
