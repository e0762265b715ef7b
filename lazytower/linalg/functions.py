"""The exponential, square root and logarithm of a matrix.

A function of the blocks [[a₀, a₁, a₂], [0, a₀, a₁], [0, 0, a₀]] has its terms in the first row.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from ..engine.graph.arrays.matrices import MatrixFunction, Means, Terms
from ..engine.graph.arrays.mixing import Transpose
from ..errors import FloatOnlyError
from ..numbers.arithmetic import Number
from ..numbers.floats import ULP
from .coefficients import (
    Array,
    MatrixError,
    epsilon,
    from_flint,
    holds_balls,
    identity,
    in_flint,
    inverse,
    is_rational,
    over,
    sizes,
    times,
)
from .declaring import applied, as_array_of, by_formula, floats_of, of_matrices, values_of

_MOST_STEPS = 2000


def _norm(a: Array) -> Any:
    return sizes(a).sum(0).max()


def _power_series(x: Array, first: Array, ratio: Callable[[int], Fraction]) -> Array:
    """`ratio(m)` is coefficient m over the one before. It goes on until no entry changes."""
    total = term = first
    reach = sizes(first)
    for m in count(1):
        term = over(times(term, x) * ratio(m).numerator, ratio(m).denominator)
        total, reach = total + term, reach + (size := sizes(term))
        if not (size > (0 if is_rational(x) else epsilon(x)) * reach).any():
            return total
    raise AssertionError


class Primary(MatrixFunction):
    """A function of a number, applied to a matrix."""

    name: str
    centre: int  # the number at which it has a rational series

    def series(self, x: Array) -> Array:
        """At the centre plus x."""
        raise NotImplementedError

    def anywhere(self, a: Array) -> Array:
        raise NotImplementedError

    def is_exact_at(self, a: Array) -> bool:
        return is_rational(a) and not np.tril(a - self.centre * identity(a)).any()

    def value(self, *matrices: Array, roughly: bool = True) -> Array:
        (a,) = matrices
        if self.is_exact_at(a):
            return self.series(a - self.centre * identity(a))
        if self.centre and not roughly:
            raise FloatOnlyError(f"{self.name} has no bound on its error; use eigh or eig")
        return self.anywhere(a if holds_balls(a) or a.dtype != object else floats_of(a))

    def terms(self, means: Means, count: int, *matrices: Terms) -> Terms:
        """The variable is rescaled, or large later terms would make the matrix seem hard."""
        (a,), shrink = matrices, 1
        if a[0].dtype != object or holds_balls(a[0]):
            first = float(_norm(a[0])) + (not self.centre)
            growths = [(float(_norm(term)) / first) ** (1 / j) for j, term in enumerate(a[1:], 1)]
            shrink = 2 ** max(math.frexp(max(growths, default=0))[1], 0)
        row = [over(term, shrink**j) for j, term in enumerate(a)] + [0 * a[0]] * (count - len(a))
        blocks = np.block([[0 * a[0]] * i + row[: count - i] for i in range(count)])
        found = np.hsplit(means.value(blocks)[: len(a[0])], count)
        return [term * shrink**j for j, term in enumerate(found)]

    def transpose(self, operand: int, result: Number, *matrices: Number) -> Transpose:
        a = as_array_of(matrices[0]).T
        size, reach = len(a), abs(floats_of(a)).max() or 1

        def formula(g: Array) -> Array:
            scale = (abs(floats_of(g)).max() or 1) / reach
            blocks = np.block([[a, g / scale], [np.zeros((size, size)), a]])
            found = (
                self.value(blocks) if type(blocks) is np.ndarray else applied(self, blocks, True)
            )
            return found[:size, size:] * scale

        return by_formula(formula)


class Exponential(Primary):
    name, centre = "expm", 0

    def series(self, x: Array) -> Array:
        return _power_series(x, identity(x), lambda m: Fraction(1, m))

    def anywhere(self, a: Array) -> Array:
        if balls := in_flint(a):
            return from_flint(balls[0].exp())
        halvings = max(math.frexp(_norm(a))[1], 0)
        y = self.series(a / 2**halvings)
        for _ in range(halvings):
            y = y @ y
        return y


class SquareRoot(Primary):
    name, centre = "sqrtm", 1

    def series(self, x: Array) -> Array:
        return _power_series(x, identity(x), lambda m: Fraction(3 - 2 * m, 2 * m))

    def anywhere(self, a: Array) -> Array:
        """By Denman and Beavers. Each further step doubles the orders that are right."""
        y, z, further = a, identity(a), len(a).bit_length()
        for _ in range(_MOST_STEPS):
            before, y, z = y, (y + inverse(z)) / 2, (z + inverse(y)) / 2
            further -= bool(_norm(y - before) ** 2 <= epsilon(a) * _norm(y) ** 2)
            if not further:
                return y
        raise MatrixError("the matrix is too near a singular one for its square root to be found")


class Logarithm(Primary):
    name, centre = "logm", 1

    def series(self, x: Array) -> Array:
        return _power_series(x, x, lambda m: Fraction(-m, m + 1))

    def anywhere(self, a: Array) -> Array:
        roots = 0
        while _norm(a - identity(a)) > 0.25:
            a, roots = SQUARE_ROOT.anywhere(a), roots + 1
        return self.series(a - identity(a)) * 2**roots


EXPONENTIAL, SQUARE_ROOT, LOGARITHM = Exponential(), SquareRoot(), Logarithm()


def _apply(function: Primary, a: Any) -> Any:
    values = floats_of(a)
    if not np.isfinite(values).all():
        raise MatrixError("the matrix has entries that are not finite")
    if function.centre:
        spectrum = np.linalg.eigvals(values)
        if ((spectrum.real <= 0) & (abs(spectrum.imag) <= 100 * ULP * abs(spectrum))).any():
            raise MatrixError(
                f"{function.name} takes no matrix with an eigenvalue that is 0 or negative"
            )
    return applied(function, a, inexact=not function.is_exact_at(values_of(a)))


@of_matrices()
def expm(A: Any) -> Any:
    """The exponential of a matrix. It is exact where the matrix is rational, and 0 at the point.

    >>> lt.derivatives(lambda t: lt.linalg.expm([[0, t], [-t, 0]])[0, 1], 0, 5)
    [0, 1, 0, -1, 0, 1]
    """
    return _apply(EXPONENTIAL, A)


@of_matrices()
def sqrtm(A: Any) -> Any:
    """The principal square root of a matrix.

    >>> lt.taylor(lambda t: lt.linalg.sqrtm([[1, t], [t, 1]])[0, 1], 0, 3)
    [0, Fraction(1, 2), 0, Fraction(1, 16)]
    """
    return _apply(SQUARE_ROOT, A)


@of_matrices()
def logm(A: Any) -> Any:
    """The principal logarithm of a matrix.

    >>> lt.taylor(lambda t: lt.linalg.logm([[1, t], [t, 1]])[0, 1], 0, 3)
    [0, 1, 0, Fraction(1, 3)]
    """
    return _apply(LOGARITHM, A)
