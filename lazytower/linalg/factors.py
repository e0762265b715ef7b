"""Cholesky's and the QR factorisation, and the pseudo-inverse."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays.operating import moved, recorded
from ..arrays.tensor import array, as_wholes, ordered
from ..engine.graph.arrays.matrices import MatrixFunction, Means, Terms
from ..engine.graph.arrays.mixing import Transpose
from ..functions.elementary import sqrt
from ..functions.parts import conj, real
from ..numbers.arithmetic import Number
from ..numbers.kinds import innermost
from .coefficients import Array, MatrixError, inverse, times
from .declaring import (
    as_array_of,
    by_formula,
    floats_of,
    has_complex_entries,
    in_floats,
    of_matrices,
)
from .systems import exactly_divisible, inv, solve

_NOT_DEFINITE = "the matrix is not positive definite"


def adjoint(a: Any) -> Any:
    return conj(a).mT


def hermitian(a: Any, triangle: str = "L") -> Any:
    """From one triangle, which is all that NumPy looks at."""
    if triangle.upper() not in ("L", "U"):
        raise ValueError(f"UPLO must be 'L' or 'U', not {triangle!r}")
    is_given = np.tri(a.shape[-1], dtype=bool)
    is_given = is_given if triangle.upper() == "L" else is_given.T
    if not has_complex_entries(a):
        return moved(lambda places: np.where(is_given, places, places.mT), [a])
    return np.where(is_given & is_given.T, real(a), np.where(is_given, a, adjoint(a)))


def _is_not_positive(pivot: Number) -> bool:
    """At any of many points. A symbol of unknown sign is taken to be positive."""
    if getattr(value := innermost(pivot), "free_symbols", None):
        return value.is_positive is False
    return not np.all(pivot > 0)


def _by_columns(a: Any) -> Any:
    columns, size = [], len(a)
    for _ in range(size):
        if _is_not_positive(pivot := real(recorded(a[0, 0], a))):
            raise MatrixError(_NOT_DEFINITE)
        rest = a[1:, 0] / exactly_divisible(root := sqrt(pivot))
        columns.append(np.append(array([root]), rest))
        a = a[1:, 1:] - np.outer(rest, conj(rest))
    return np.stack([np.pad(column, (size - len(column), 0)) for column in columns], 1)


def _lower_half(a: Any) -> Any:
    """The lower triangle, with half the diagonal."""
    return (np.tril(a) + np.tril(a, -1)) / 2


class Cholesky(MatrixFunction):
    """Of a real, symmetric matrix."""

    takes_long_doubles = False

    def value(self, *matrices: Array) -> Array:
        (a,) = matrices
        try:
            return _by_columns(a) if a.dtype == object else np.linalg.cholesky(a)
        except np.linalg.LinAlgError:
            raise MatrixError(_NOT_DEFINITE) from None

    def terms(self, means: Means, count: int, *matrices: Terms) -> Terms:
        """From y·yᵀ = a, in which y[k] stands with y[0] alone."""
        (a,) = matrices
        y = [means.value(a[0])]
        undo = np.tril(inverse(y[0]))
        for k in range(1, count):
            rest = (a[k] if k < len(a) else 0 * a[0]) - sum(
                times(y[j], y[k - j].mT) for j in range(1, k)
            )
            y.append(times(y[0], _lower_half(times(times(undo, rest), undo.mT))))
        return y

    def transpose(self, operand: int, result: Number, *matrices: Number) -> Transpose:
        y = as_array_of(result)
        undo = np.linalg.inv(y)
        return by_formula(lambda g: undo.mT @ _lower_half(y.mT @ g) @ undo)


CHOLESKY = Cholesky()


@of_matrices(stacks=True)
def cholesky(a: Any, *, upper: bool = False) -> Any:
    """The lower triangular L with L·Lᴴ = a, or if `upper`, Lᴴ.

    >>> lt.taylor(lambda t: lt.linalg.cholesky([[1, t], [t, 1]])[1, 1], 0, 4)
    [1, 0, Fraction(-1, 2), 0, Fraction(-1, 8)]
    """
    if upper:
        return adjoint(cholesky(adjoint(a)))
    a = hermitian(a)
    if ordered(a).dtype.kind == "f" and (found := in_floats(CHOLESKY, a)) is not None:
        return found
    return _by_columns(a) if a.ndim == 2 else np.stack(list(map(cholesky, a)))


def orthonormal(nearly: Any) -> Any:
    """Gram and Schmidt's, which is stable for columns that are nearly so at the point."""
    return adjoint(solve(cholesky(adjoint(nearly) @ nearly), adjoint(nearly)))


def completed(q: Any, rest: Array) -> Any:
    """With further orthonormal columns, which are `rest` at the point."""
    return np.hstack([q, orthonormal(rest - q @ (adjoint(q) @ rest))]) if rest.size else q


def has_full_rank(values: Array) -> bool:
    """Whatever the units of the columns."""
    units = abs(values).max(0)
    return bool(np.linalg.matrix_rank(values / np.where(units, units, 1)) == min(values.shape))


class QRResult(NamedTuple):
    Q: Any
    R: Any


@of_matrices(square=False)
def qr(a: Any, mode: str = "reduced") -> Any:
    """Q with orthonormal columns and R upper triangular, with NumPy's signs.

    `mode` is "reduced", "complete" or "r".

    >>> round(lt.derivative(lambda t: lt.linalg.qr([[3.0], [t]]).R[0, 0], 4.0), 12)
    -0.8
    """
    if mode not in ("reduced", "complete", "r"):
        raise ValueError(f"mode must be 'reduced', 'complete' or 'r', not {mode!r}")
    rank = min(a.shape)
    if not has_full_rank(values := floats_of(a)[:, :rank]):
        raise MatrixError("qr needs independent columns, and to within rounding these are not")
    q0, r0 = np.linalg.qr(values, "complete" if mode == "complete" else "reduced")
    q = completed(orthonormal(a[:, :rank] @ np.triu(np.linalg.inv(r0[:rank]))), q0[:, rank:])
    r = np.triu(adjoint(q) @ a)
    return r if mode == "r" else QRResult(q, r)


@of_matrices(square=False)
def pinv(
    a: Any, rcond: float | None = None, hermitian: bool = False, *, rtol: float | None = None
) -> Any:
    """The pseudo-inverse of a matrix of full rank. Where the rank changes it jumps.

    >>> lt.derivative(lambda t: lt.linalg.pinv([[1], [t]])[0, 0], 1)
    Fraction(-1, 2)
    """
    if a.shape[0] < a.shape[1]:
        return adjoint(pinv(adjoint(a), rcond, rtol=rtol))
    cutoff = rcond or rtol
    if (cutoff or as_wholes([a])) and np.linalg.cond(floats_of(a)) * (cutoff or 1e-15) >= 1:
        raise MatrixError("pinv needs a matrix of full rank, and to within rcond this is not one")
    return left_inverse(a)


def left_inverse(a: Any) -> Any:
    if a.shape[0] == a.shape[1]:
        return inv(a)
    basis = qr(a).Q if as_wholes([a]) else a  # whose product with a is then not ill-conditioned
    return solve(adjoint(basis) @ a, adjoint(basis))
