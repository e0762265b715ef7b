"""The functions of `np.linalg` that these stand for, and those that follow from them."""

from typing import Any

import numpy as np

from ..arrays.routines.reductions import squared_modulus
from ..arrays.routines.table import implements
from ..arrays.tensor import as_tensor
from .declaring import floats_of
from .factors import cholesky, left_inverse, pinv, qr
from .norms import norm
from .spectra import eig, eigh, eigvals, eigvalsh, svd
from .systems import det, inv, slogdet, solve

_function: Any
for _function in (
    cholesky,
    det,
    eig,
    eigh,
    eigvals,
    eigvalsh,
    inv,
    norm,
    pinv,
    qr,
    slogdet,
    solve,
    svd,
):
    implements(getattr(np.linalg, _function.__name__))(_function)


@implements(np.linalg.svdvals)
def _singular_values(x: Any) -> Any:
    return svd(x, compute_uv=False)


@implements(np.linalg.vector_norm)
def _vector_norm(x: Any, *, axis: int | None = None, ord: Any = 2) -> Any:
    return norm(np.ravel(x) if axis is None else x, ord, axis)


@implements(np.linalg.matrix_norm)
def _matrix_norm(x: Any, *, keepdims: bool = False, ord: Any = "fro") -> Any:
    return norm(x, ord, (-2, -1), keepdims)


@implements(np.linalg.cond)
def _condition(x: Any, p: Any = 2) -> Any:
    if p in (None, 2):
        return (values := _singular_values(x))[..., 0] / values[..., -1]
    return _matrix_norm(x, ord=p) * _matrix_norm(inv(x), ord=p)


@implements(np.linalg.matrix_rank)
def _rank(A: Any) -> Any:
    return np.linalg.matrix_rank(floats_of(A))


@implements(np.linalg.matrix_power)
def _power(a: Any, n: int) -> Any:
    if n < 0:
        return _power(inv(a), -n)
    if n < 2:
        return a.copy() if n else np.broadcast_to(np.eye(a.shape[-1], dtype=int), a.shape).copy()
    half = _power(a, n // 2)
    return half @ half @ a if n % 2 else half @ half


@implements(np.linalg.lstsq)
def _least_squares(a: Any, b: Any, rcond: float | None = None) -> tuple[Any, Any, int, Any]:
    a, b = as_tensor(a), as_tensor(b)
    x = pinv(a, rcond and max(rcond, 0)) @ b
    squares = np.atleast_1d(np.sum(squared_modulus(b - a @ x), 0))
    return x, squares if len(a) > a.shape[1] else np.empty(0), min(a.shape), _singular_values(a)


@implements(np.polyfit)
def _fit(x: Any, y: Any, deg: int) -> Any:
    """NumPy scales the columns, so their sizes do not count against the rank."""
    powers = as_tensor(np.vander(x, deg + 1))
    return (left_inverse if len(powers) > deg else pinv)(powers) @ y
