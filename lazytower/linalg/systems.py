"""Solutions, inverses and determinants. They are exact on rationals."""

import math
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import acb

from ..arrays.operating import recorded
from ..arrays.tensor import as_tensor, as_wholes, of_objects, ordered
from ..engine.graph.arrays.matrices import MatrixFunction, Means, Terms
from ..engine.graph.arrays.mixing import Transpose
from ..equations.linear import pivot_size
from ..errors import SingularityError, UndecidedError
from ..functions.elementary import exp, ln
from ..functions.parts import imag, real
from ..numbers.arithmetic import Number
from .coefficients import (
    Array,
    MatrixError,
    each,
    from_native,
    in_flint,
    inverse,
    native,
    over,
    product,
    products,
    solved,
)
from .declaring import as_array_of, by_formula, in_floats, of_matrices

_WELL_CONDITIONED = 1e5
_ALL_BUT_SINGULAR = 1e12
_FEW_ROWS = 8
_NO_LOGARITHM = "the matrix is singular, so its determinant has no logarithm"


def _quotient(count: int, a: Terms, b: Terms) -> Terms:
    """From a·x = b:  a[0]·x[k] = b[k] - Σ a[j]·x[k-j], over j ≥ 1."""
    divide = partial(solved, a[0])
    if a[0].dtype == object:  # for which an inverse loses nothing that more bits do not restore
        undo, *rest = native(inverse(a[0]), *a, *b)
        a, b, divide = rest[: len(a)], rest[len(a) :], partial(product, undo)
    x: Terms = []
    for k in range(count):
        known = products(zip(a[1:], reversed(x), strict=False), b[0] * 0)
        x.append(divide(b[k] - known if k < len(b) else -known))
    return list(map(from_native, x))


class Solution(MatrixFunction):
    def value(self, *matrices: Array) -> Array:
        return solved(*matrices)

    def terms(self, means: Means, count: int, *matrices: Terms) -> Terms:
        return _quotient(count, *matrices)

    def transpose(self, operand: int, result: Number, *matrices: Number) -> Transpose:
        a, x = as_array_of(matrices[0]).mT, as_array_of(result).mT
        return by_formula(
            lambda g: np.linalg.solve(a, g) if operand else -np.linalg.solve(a, g) @ x
        )


class LogDeterminant(MatrixFunction):
    """As a 1 × 1 matrix. For a real matrix it is that of the modulus."""

    takes_long_doubles = False

    def value(self, *matrices: Array) -> Array:
        (a,) = matrices
        if balls := in_flint(a):
            d = balls[0].det()
            if d.contains(0):
                raise UndecidedError("a matrix cannot be told from a singular one")
            is_turned = d.real.mid() < 0
            found = (-d if is_turned else d).log()
            return np.full((1, 1), found + acb.pi() * 1j * is_turned if type(d) is acb else found)
        sign, size = np.linalg.slogdet(a)
        if not sign.all():
            raise MatrixError(_NO_LOGARITHM)
        if a.dtype.kind == "c":
            size = size + 1j * np.where(sign.real < 0, np.angle(-sign) + math.pi, np.angle(sign))
        return size[..., None, None]

    def terms(self, means: Means, count: int, *matrices: Terms) -> Terms:
        """Its derivative is the trace of a⁻¹·a'."""
        (a,) = matrices
        slopes = _quotient(count - 1, a, [a[j] * j for j in range(1, len(a))] or [0 * a[0]])
        traces = (np.diagonal(x, 0, -2, -1).sum(-1, keepdims=True)[..., None] for x in slopes)
        return [means.value(a[0]), *(over(trace, k) for k, trace in enumerate(traces, 1))]

    def transpose(self, operand: int, result: Number, *matrices: Number) -> Transpose:
        slope = np.linalg.inv(as_array_of(matrices[0])).mT
        return by_formula(lambda g: g * slope)


SOLUTION, LOG_DETERMINANT = Solution(), LogDeterminant()


@of_matrices(stacks=True)
def solve(a: Any, b: Any) -> Any:
    """The x with a @ x == b, for a vector or a matrix b.

    >>> lt.linalg.solve([[2, 1], [1, 3]], [1, 0]).tolist()
    [Fraction(3, 5), Fraction(-1, 5)]
    """
    b = as_tensor(b)
    if b.ndim == 1:
        return solve(a, b[:, None])[..., 0]
    if not b.ndim or b.shape[-2] != a.shape[-1]:
        raise ValueError(
            f"a matrix of shape {a.shape} does not fit a right side of shape {b.shape}"
        )
    if a.shape[:-2] != b.shape[:-2]:
        batch = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
        a, b = (np.broadcast_to(m, batch + m.shape[-2:]) for m in (a, b))
    if (found := in_floats(SOLUTION, a, b)) is not None:
        return found
    if a.ndim > 2:
        return np.stack(list(map(solve, a, b)))
    try:
        return of_objects(solved(a._objects(), b._objects()))
    except SingularityError as error:
        raise MatrixError("the matrix is singular") from error


@of_matrices(stacks=True)
def inv(a: Any) -> Any:
    """The inverse.

    >>> lt.derivative(lambda t: lt.linalg.inv([[1, t], [0, 2]])[0, 1], 0)
    Fraction(-1, 2)
    """
    return solve(a, np.eye(a.shape[-1], dtype=int))


@of_matrices(stacks=True)
def det(a: Any) -> Any:
    """The determinant. It is smooth at a singular matrix too.

    >>> lt.taylor(lambda t: lt.linalg.det([[1 + t, 2], [2, 4 + t]]), 0, 3)
    [0, 5, 1, 0]
    """
    if a.shape[-1] <= 3:
        return _by_cofactors(a)
    if as_wholes([a]) and np.all(np.linalg.cond(values := ordered(a), 1) < _WELL_CONDITIONED):
        sign = 1 if values.dtype.kind == "c" else np.linalg.slogdet(values).sign
        return sign * exp(in_floats(LOG_DETERMINANT, a)[..., 0, 0])
    return _by_elimination(a) if a.ndim == 2 else np.stack(list(map(det, a)))


def exactly_divisible(divisor: Number) -> Number:
    """A quotient of plain ints would be a float."""
    return Fraction(divisor) if type(divisor) is int else divisor


def _by_cofactors(a: Any) -> Any:
    def minor(row: int, columns: list[int]) -> Any:
        if len(columns) == 1:
            return recorded(a[..., row, columns[0]], a)
        total = 0
        for column in reversed(columns):
            rest = [other for other in columns if other != column]
            total = a[..., row, column] * minor(row + 1, rest) - total
        return total

    return minor(0, list(range(a.shape[-1])))


def _by_elimination(a: Any) -> Any:
    """By the largest pivots, for as long as it is safe to divide by them."""
    found, first = 1, 0.0
    while len(a) > 1:
        values = ordered(a)
        sizes = each(pivot_size, values).astype(float) if values.dtype == object else abs(values)
        i, j = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
        first = first or sizes[i, j]
        least = 0 if values.dtype == object else 1e-4 if len(a) <= _FEW_ROWS else 1e-15
        if not sizes[i, j] > least * first:
            break
        pivot, others = a[i, j], np.delete(a, i, 0)
        found = (-1) ** (i + j) * pivot * found
        a = np.delete(others, j, 1) - np.outer(
            others[:, j] / exactly_divisible(pivot), np.delete(a[i], j)
        )
    return found * _without_division(a)


def _without_division(a: Any) -> Any:
    """Bird's method: n - 1 products with a triangular matrix that is made from the last."""
    x, size = a, len(a)
    for _ in range(size - 1):
        below = np.append(np.cumsum(np.diagonal(x)[:0:-1])[::-1], 0)
        x = (np.diag(below) - np.triu(x, 1)) @ a
    return x[0, 0]


class SlogdetResult(NamedTuple):
    sign: Any
    logabsdet: Any


@of_matrices(stacks=True)
def slogdet(a: Any) -> SlogdetResult:
    """The sign of the determinant, and the logarithm of its modulus.

    >>> lt.derivative(lambda t: lt.linalg.slogdet([[t, 1], [1, 2]]).logabsdet, 1)
    2
    """
    if (found := in_floats(LOG_DETERMINANT, a)) is None:
        if np.all((determinant := det(a)) == 0):
            raise MatrixError(_NO_LOGARITHM)
        size = abs(determinant)
        return SlogdetResult(determinant / exactly_divisible(size), ln(size))
    logarithm, values = found[..., 0, 0], ordered(a)
    if values.dtype.kind == "c":
        return SlogdetResult(exp(1j * imag(logarithm)), real(logarithm))
    return SlogdetResult(_sign_of_determinant(values), logarithm)


def _sign_of_determinant(a: Array) -> Any:
    """Near a singular matrix LAPACK's is a matter of chance."""
    if np.all(np.linalg.cond(a, 1) < _ALL_BUT_SINGULAR):
        return np.linalg.slogdet(a).sign
    if a.ndim > 2:
        return np.array(list(map(_sign_of_determinant, a)))
    return 1.0 if native(each(Fraction, a))[0].det() > 0 else -1.0
