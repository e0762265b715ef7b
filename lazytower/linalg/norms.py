"""Norms of vectors and of matrices."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ..arrays.routines.reductions import axes_of, in_shape, squared_modulus
from ..arrays.tensor import as_tensor
from ..functions.elementary import sqrt
from .declaring import plain_if_constant
from .spectra import svd


def norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    """The norm of a vector or of a matrix, for each `ord` that NumPy has.

    >>> lt.gradient(lt.linalg.norm, [3, 4]).tolist()
    [Fraction(3, 5), Fraction(4, 5)]
    """
    x = as_tensor(x)
    axes = axes_of(x, axis)
    if ord is None or (len(axes), ord) in ((1, 2), (2, "fro")):
        found = sqrt(np.sum(squared_modulus(x), axis))
    elif len(axes) == 1 and not isinstance(ord, str):
        found = _of_vectors(x, ord, axes[0])
    elif len(axes) == 2 and ord in (1, -1, 2, -2, math.inf, -math.inf, "nuc"):
        found = _of_matrices(np.moveaxis(x, axes, (-2, -1)), ord)
    else:
        raise ValueError(f"there is no norm of order {ord!r} over {len(axes)} axes")
    return plain_if_constant(in_shape(found, x, axes, keepdims))


def _of_vectors(x: Any, p: Any, axis: int) -> Any:
    if p == 0:
        return np.count_nonzero(x, axis)
    if p in (math.inf, -math.inf):
        return (np.max if p > 0 else np.min)(abs(x), axis)
    return np.sum(abs(x) ** p, axis) ** (1 / Fraction(p) if isinstance(p, int | float) else 1 / p)


def _of_matrices(x: Any, order: Any) -> Any:
    if order in (2, -2, "nuc"):
        values = svd(x, compute_uv=False)
        return np.sum(values, -1) if order == "nuc" else values[..., 0 if order > 0 else -1]
    return (np.max if order > 0 else np.min)(np.sum(abs(x), -2 if abs(order) == 1 else -1), -1)
