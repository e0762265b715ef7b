"""Eigenvalues and singular values, with their vectors."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays.routines.reductions import squared_modulus
from ..arrays.tensor import of_objects
from ..functions.elementary import sqrt
from ..functions.parts import conj, real
from ..numbers.constants import exactly
from .coefficients import Array, is_rational
from .declaring import applied, floats_of, has_complex_entries, of_matrices, values_of
from .eigensystem import Eigensystem
from .factors import adjoint, completed, has_full_rank, hermitian, qr
from .perturbation import Spectrum


class EigResult(NamedTuple):
    eigenvalues: Any
    eigenvectors: Any


def _eigensystem(a: Any, is_hermitian: bool) -> tuple[Any, Any, Array]:
    at = Spectrum.of(values := values_of(a), is_hermitian)
    is_real = not (has_complex_entries(a) or np.iscomplexobj(at.basis))
    found = applied(Eigensystem(at, is_real, at.is_diagonal), a, inexact=not at.is_diagonal)
    if at.is_diagonal and at.is_repeated.any() and is_rational(values):
        # The branches of a repeated eigenvalue need not be rational.
        rounded = applied(Eigensystem(at, is_real, False), a, inexact=True)
        found = of_objects(np.where(at.is_repeated, rounded._objects(), found._objects()))
    return real(found[0]) if is_hermitian else found[0], found[1:], at.basis


def _normalised(vectors: Any, at_point: Array) -> Any:
    """Of length 1, and real in the entry that LAPACK made real."""
    if has_complex_entries(vectors):
        rows = np.where(at_point.imag == 0, abs(at_point), 1e-8 * abs(at_point)).argmax(0)
        columns = np.arange(len(rows))
        vectors = vectors * (conj(vectors[rows, columns]) * at_point[rows, columns])
    return vectors / sqrt(np.sum(squared_modulus(vectors), 0))


@of_matrices()
def eigvalsh(a: Any, UPLO: str = "L") -> Any:
    """The eigenvalues of a symmetric or Hermitian matrix, in ascending order.

    They are exact where the matrix is rational and, at the point, diagonal.

    >>> lt.taylor(lambda t: lt.linalg.eigvalsh([[0, t], [t, 1]])[0], 0, 6)
    [0, 0, -1, 0, 1, 0, -2]
    """
    return _eigensystem(hermitian(a, UPLO), True)[0]


@of_matrices()
def eigh(a: Any, UPLO: str = "L") -> EigResult:
    """Those eigenvalues, and a matrix whose columns are their eigenvectors.

    >>> lt.taylor(lambda t: lt.linalg.eigh([[0, t], [t, 1]]).eigenvectors[1, 0], 0, 3)
    [0, -1, 0, Fraction(3, 2)]
    """
    values, vectors, at_point = _eigensystem(hermitian(a, UPLO), True)
    return EigResult(values, _normalised(vectors, at_point))


@of_matrices()
def eigvals(a: Any) -> Any:
    """The eigenvalues of any square matrix, in the order that NumPy has at the point.

    >>> lt.taylor(lambda t: lt.linalg.eigvals([[1, t], [2 * t, 3]])[0], 0, 4)
    [1, 0, -1, 0, Fraction(1, 2)]
    """
    return _eigensystem(a, False)[0]


@of_matrices()
def eig(a: Any) -> EigResult:
    """Those eigenvalues, and a matrix whose columns are their eigenvectors, of length 1.

    >>> lt.derivative(lambda t: lt.linalg.eig([[1, t], [0, 3]]).eigenvectors[0, 1], 0)
    Fraction(1, 2)
    """
    values, vectors, at_point = _eigensystem(a, False)
    return EigResult(values, _normalised(vectors, at_point))


class SVDResult(NamedTuple):
    U: Any
    S: Any
    Vh: Any


@of_matrices(square=False)
def svd(
    a: Any, full_matrices: bool = True, compute_uv: bool = True, hermitian: bool = False
) -> Any:
    """U, S and Vh with a = U·diag(S)·Vh, or S alone. The singular values descend.

    >>> round(lt.derivative(lambda t: lt.linalg.svd([[3.0, t]], compute_uv=False)[0], 4.0), 12)
    0.8
    """
    values, rank = floats_of(a), min(a.shape)
    u, s, v = _singular_triples(a, has_full_rank(values), compute_uv)
    if not compute_uv:
        return s
    u0, _, vh0 = np.linalg.svd(values, full_matrices)
    turns = np.sum(floats_of(u).conj() * u0[:, :rank], 0)
    turns = np.exp(1j * np.angle(turns)) if np.iscomplexobj(turns) else np.where(turns < 0, -1, 1)
    u, v = completed(u * turns, u0[:, rank:]), completed(v * turns, vh0[rank:].conj().T)
    return SVDResult(u, s, adjoint(v))


def _singular_triples(a: Any, is_regular: bool, with_vectors: bool) -> tuple[Any, Any, Any]:
    """They are the upper eigenpairs of [[0, a], [aᴴ, 0]]. A square one has none at 0."""
    rows, columns = a.shape
    if rows < columns:
        return _singular_triples(adjoint(a), is_regular, with_vectors)[::-1]
    if rows > columns and is_regular:
        q, r = qr(a)
        u, s, v = _singular_triples(r, is_regular, with_vectors)
        return q @ u if with_vectors else None, s, v
    zeros = [np.zeros((size, size), dtype=int) for size in a.shape]
    values, vectors, at_point = _eigensystem(
        np.block([[zeros[0], a], [adjoint(a), zeros[1]]]), True
    )
    upper = slice(-1, -1 - columns, -1)
    if not with_vectors:
        return None, values[upper], None
    vectors = _normalised(vectors[:, upper], at_point[:, upper]) * sqrt(exactly(2))
    return vectors[:rows], values[upper], vectors[rows:]
