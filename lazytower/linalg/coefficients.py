"""Products and solutions for the terms of a matrix, be they floats, balls, rationals or towers."""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_mat

from ..equations.linear import solve_linear
from ..errors import SingularityError, UndecidedError
from ..numbers.balls import to_ball
from ..numbers.exact import EXACT
from ..numbers.points import ARRAY

Array = Any
_RATIONAL = {int, Fraction}


class MatrixError(SingularityError, np.linalg.LinAlgError):
    """The matrix is one at which the function has no value, or no derivative."""


def each(function: Any, a: Array) -> Array:
    return np.frompyfunc(function, 1, 1)(a)


def _kinds(*matrices: Array) -> set[type]:
    return {
        kind for a in matrices for kind in (map(type, a.flat) if a.dtype == object else [float])
    }


def is_rational(a: Array) -> bool:
    return _kinds(a) <= _RATIONAL


def holds_balls(a: Array) -> bool:
    return a.dtype == object and type(a.flat[0]) in (arb, acb)


def in_flint(*matrices: Array) -> list[Any] | None:
    """None unless FLINT has matrices of these numbers."""
    kinds = _kinds(*matrices)
    if kinds <= _RATIONAL:
        return [fmpq_mat(each(EXACT.enter, a).tolist()) for a in matrices]
    if not kinds & {arb, acb}:
        return None
    balls = [each(to_ball, a) for a in matrices]
    return [(acb_mat if acb in _kinds(*balls) else arb_mat)(a.tolist()) for a in balls]


def from_flint(matrix: Any) -> Array:
    entries = matrix.entries()
    entries = map(EXACT.leave, entries) if type(entries[0]) is fmpq else entries
    return np.fromiter(entries, object).reshape(matrix.nrows(), matrix.ncols())


def times(a: Array, b: Array) -> Array:
    return from_flint(pair[0] * pair[1]) if (pair := in_flint(a, b)) else a @ b


def solved(a: Array, b: Array) -> Array:
    """The x with a·x = b."""
    if a.dtype != object and b.dtype != object:
        return _solved_in_floats(a, b)
    if not (pair := in_flint(a, b)):
        rows = solve_linear(a.tolist(), b.tolist())
        return np.fromiter((x for row in rows for x in row), object).reshape(b.shape)
    try:
        return from_flint(pair[0].solve(pair[1]))
    except ZeroDivisionError:
        if type(pair[0]) is fmpq_mat:
            raise MatrixError("the matrix is singular") from None
        raise UndecidedError("a matrix cannot be told from a singular one") from None


def _solved_in_floats(a: Array, b: Array) -> Array:
    """LAPACK has no long doubles, but their residuals show what it has missed."""
    rough = ARRAY.convert(a)
    try:
        x = np.linalg.solve(rough, ARRAY.convert(b))
    except np.linalg.LinAlgError:
        raise MatrixError("the matrix is singular") from None
    for _ in range(0 if rough is a else 3):
        x = x.astype(np.result_type(a, b))
        x += np.linalg.solve(rough, ARRAY.convert(b - a @ x))
    return x


def identity(a: Array) -> Array:
    return np.broadcast_to(np.eye(a.shape[-1], dtype=int).astype(a.dtype), a.shape)


def inverse(a: Array) -> Array:
    return solved(a, identity(a))


def sizes(a: Array) -> Array:
    """Moduli that can be compared, even those of balls."""
    return each(lambda x: abs(to_ball(x)).mid(), a) if a.dtype == object else abs(a)


def epsilon(a: Array) -> Any:
    return arb(2) ** -ctx.prec if a.dtype == object else np.finfo(a.dtype).eps


def over(a: Array, whole: int) -> Array:
    return a * Fraction(1, whole) if is_rational(a) else a / whole
