"""Functions that are given by their samples: differences, quadrature and interpolation."""

from typing import Any

import numpy as np

from ...numbers.nested import Lifted
from ..tensor import as_operand, as_tensor, ordered
from .reductions import axes_of
from .table import implements


@implements(np.diff)
def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    rows = np.moveaxis(as_tensor(a), axis, -1)

    def as_end(end: Any) -> Any:
        return (
            np.moveaxis(end, axis, -1)
            if np.ndim(end)
            else np.broadcast_to(end, (*rows.shape[:-1], 1))
        )

    if n and (prepend is not None or append is not None):
        before, after = (
            [] if end is None else [as_end(as_operand(end))] for end in (prepend, append)
        )
        rows = np.concatenate([*before, rows, *after], -1)
    for _ in range(n):
        rows = rows[..., 1:] - rows[..., :-1]
    return np.moveaxis(rows, -1, axis)


@implements(np.ediff1d)
def _flat_diff(ary: Any) -> Any:
    return _diff(np.ravel(ary))


@implements(np.trapezoid, getattr(np, "trapz", np.trapezoid))
def _trapezoid(y: Any, x: Any = None, dx: Any = 1, axis: int = -1) -> Any:
    rows = np.moveaxis(as_tensor(y), axis, -1)
    if x is not None:
        dx = np.diff(x if np.ndim(x) == 1 else np.moveaxis(x, axis, -1))
    return np.sum((rows[..., 1:] + rows[..., :-1]) * dx, -1) / 2


@implements(np.gradient)
def _gradient(f: Any, *spacings: Any, axis: Any = None, edge_order: int = 1) -> Any:
    f = as_tensor(f)
    axes = axes_of(f, axis)
    if len(spacings) <= 1 and not any(map(np.ndim, spacings)):
        spacings = (spacings or (1,)) * len(axes)
    if len(spacings) != len(axes) or edge_order not in (1, 2):
        raise ValueError("np.gradient takes a spacing for each axis, and an edge_order of 1 or 2")
    found = tuple(
        np.moveaxis(_slopes(np.moveaxis(f, i, -1), as_operand(spacing), edge_order), -1, i)
        for i, spacing in zip(axes, spacings, strict=True)
    )
    return found if len(found) > 1 else found[0]


def _slopes(y: Any, spacing: Any, edge_order: int) -> Any:
    """Those of the parabola through each three neighbours, by divided differences."""
    if (count := y.shape[-1]) <= edge_order:
        raise ValueError(f"np.gradient needs at least {edge_order + 1} samples along an axis")
    h = np.diff(spacing) if np.ndim(spacing) else np.broadcast_to(spacing, count - 1)
    first = np.diff(y) / h
    second = np.diff(first) / (h[:-1] + h[1:])
    start, end = first[..., :1], first[..., -1:]
    if edge_order == 2:
        start, end = start - second[..., :1] * h[:1], end + second[..., -1:] * h[-1:]
    inner = (first[..., :-1] * h[1:] + first[..., 1:] * h[:-1]) / (h[:-1] + h[1:])
    return np.concatenate([start, inner, end], -1)


@implements(np.interp, pointwise=True)
def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    x, xp, fp = x if isinstance(x, Lifted) else as_operand(x), as_operand(xp), as_operand(fp)
    if np.ndim(xp) != 1 or np.shape(xp) != np.shape(fp):
        raise ValueError("xp and fp must be vectors of one length")
    found = fp[0] + 0 * x
    if len(xp) > 1:
        i = np.clip(np.searchsorted(ordered(xp), ordered(x), "right") - 1, 0, len(xp) - 2)
        found = fp[i] + (x - xp[i]) * (fp[i + 1] - fp[i]) / (xp[i + 1] - xp[i])
    found = np.where(x < xp[0], fp[0] if left is None else left, found)
    return np.where(x > xp[-1], fp[-1] if right is None else right, found)


@implements(np.linspace)
def _linspace(start: Any, stop: Any, num: int = 50, endpoint: bool = True) -> Any:
    start, stop = np.broadcast_arrays(as_tensor(start), as_tensor(stop))
    steps = np.arange(num).reshape(num, *[1] * np.ndim(start))
    return start + steps * as_tensor(stop - start) / max(num - endpoint, 1)


@implements(np.vander)
def _vander(x: Any, N: int | None = None, increasing: bool = False) -> Any:
    columns = [np.ones_like(x), *[x] * ((len(x) if N is None else N) - 1)]
    powers = np.cumprod(np.stack(columns, -1), -1)[:, :N]
    return powers if increasing else powers[:, ::-1]
