"""The exponential, square root and logarithm of a matrix.

The methods for one matrix serve for a series of them, which is an array with a term in each row.
"""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from ..engine.graph.arrays.matrices import MatrixFunction, Means, Terms
from ..engine.graph.arrays.mixing import Transpose
from ..errors import UndecidedError
from ..numbers.arithmetic import Number
from ..numbers.floats import ULP
from .coefficients import (
    Array,
    MatrixError,
    around_zero,
    bound,
    epsilon,
    fixed_point,
    from_native,
    holds_balls,
    identity,
    inverse,
    is_exact,
    middle,
    native,
    over,
    product,
    products,
    sizes,
    times,
)
from .declaring import applied, as_array_of, by_formula, floats_of, of_matrices, values_of

_MOST_STEPS = 2000
_SMALL = 1 / 8  # the norm of a matrix whose power series is summed
_NO_ROOT = "the matrix is too near one with an eigenvalue that is 0 or negative"


def _size(a: Array) -> Any:
    """The norm, roughly."""
    return sizes(a).sum(0).max()


def _padded(a: Array, count: int) -> Array:
    return np.stack([*a, *[0 * a[0]] * (count - len(a))])


def _plus(a: Array, number: int) -> Array:
    return np.stack([a[0] + number * identity(a[0]), *a[1:]])


def _times(a: Array, b: Array) -> Array:
    """Of two series, to as many terms as the second has."""
    both = native(*a, *b)
    a, b = both[: len(a)], both[len(a) :]
    terms = (products(zip(a, b[k::-1], strict=False), b[0] * 0) for k in range(len(b)))
    return np.stack(list(map(from_native, terms)))


def _power_series(x: Array, first: Array, ratio: Callable[[int], Fraction]) -> Array:
    """`ratio(m)` is coefficient m over the one before. It goes on until no entry changes."""
    total = term = first
    ends, reach = is_exact(x), 0
    for m in itertools.count(1):
        term = over(_times(x, term) * ratio(m).numerator, ratio(m).denominator)
        total = total + term
        if ends and not (term != 0).any():
            return total
        if not ends:
            reach = reach + (size := sizes(term))
            if not (size > epsilon(x) * reach).any():
                return total + _remainder(x, term) if holds_balls(x) else total
    raise AssertionError


def _remainder(x: Array, last: Array) -> Array:
    """With the variable scaled so that x has a norm below 1/2, it is less than the last term."""
    if not _norm_bound(x[0]) < 0.25:
        raise UndecidedError("the entries of a matrix are too uncertain")
    growths = [(_norm_bound(term) ** (arb(1) / j)).upper() for j, term in enumerate(x[1:], 1)]
    scale = 5 * max(growths, default=0) or arb(1)
    size = sum(_norm_bound(term) / scale**k for k, term in enumerate(last))
    radii = [around_zero(arb(size * scale**k).upper(), x) for k in range(len(last))]
    return np.array(radii)[:, None, None]


def _norm_bound(a: Array) -> arb:
    return max(arb(sum(map(abs, column))).upper() for column in a.T)


class Primary(MatrixFunction):
    """A function of a number, applied to a matrix."""

    name: str
    centre: int  # the number at which it has a rational series

    def near_centre(self, x: Array, count: int) -> Array:
        """At the centre plus x."""
        raise NotImplementedError

    def anywhere(self, a: Array, count: int) -> Array:
        raise NotImplementedError

    def is_exact_at(self, a: Array) -> bool:
        """Whether that series ends."""
        if not is_exact(a):
            return False
        is_there = a - self.centre * identity(a) != 0
        return not (np.tril(is_there).any() and np.triu(is_there).any())

    def value(self, *matrices: Array) -> Array:
        (a,) = matrices
        if self.is_exact_at(a):
            return self.near_centre(_plus(a[None], -self.centre), 1)[0]
        a = floats_of(a) if a.dtype == object and not holds_balls(a) else a
        return self.anywhere(a[None], 1)[0]

    def terms(self, means: Means, count: int, *matrices: Terms) -> Terms:
        a = np.stack(matrices[0])
        if a.dtype != object or holds_balls(a):
            return list(self.anywhere(a, count))
        if is_exact(a) and self.is_exact_at(a[0]):
            return list(self.near_centre(_plus(a, -self.centre), count))
        # A function of [[a₀, a₁, a₂], [0, a₀, a₁], [0, 0, a₀]] has its terms in the first row.
        row = list(_padded(a, count))
        blocks = np.block([[0 * a[0]] * i + row[: count - i] for i in range(count)])
        return np.hsplit(means.value(blocks)[: len(a[0])], count)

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


def _one(like: Array, count: int) -> Array:
    return _plus(_padded(0 * like[:1], count), 1)


class Exponential(Primary):
    name, centre = "expm", 0

    def near_centre(self, x: Array, count: int) -> Array:
        return _power_series(x, _one(x, count), lambda m: Fraction(1, m))

    def anywhere(self, a: Array, count: int) -> Array:
        halvings = max(math.frexp(_size(a[0]) / (_SMALL if holds_balls(a) else 1))[1], 0)
        y = self.near_centre(a / 2**halvings, count)
        for _ in range(halvings):
            y = _times(y, y)
        return y


def _approximate_root(a: Array) -> Array:
    """By Denman and Beavers. The further steps are for entries that are far smaller than others."""
    pair, further = (middle(a), middle(identity(a))), len(a).bit_length()
    for _ in range(_MOST_STEPS):
        y, z = pair
        pair = middle((y + inverse(z)) / 2), middle((z + inverse(y)) / 2)
        changes = (_size(new - old) / _size(new) for new, old in zip(pair, (y, z), strict=True))
        further -= all(change**2 <= epsilon(a) for change in changes)
        if not further:
            return pair[0]
    raise MatrixError(_NO_ROOT)


def _sylvester(y: Array) -> Callable[[Array], Array]:
    """From c, the x with y·x + x·y = c, if the eigenvalues of y have positive real parts.

    By Smith: x = Σ qⁱ·x₀·qⁱ for q = (y - s)/(y + s), and each square of q doubles the summands.
    """
    in_balls, shift = holds_balls(y), math.sqrt(_size(y) / _size(inverse(y)))
    undo = inverse(y + (shifted := identity(y) * (arb(shift) if in_balls else shift)))
    squares = [times(y - shifted, undo)]
    # Among floats no bound shows what is left out, so it must be nothing even to tiny entries.
    while not (_norm_bound(squares[-1]) <= epsilon(y) if in_balls else _size(squares[-1]) < 1e-150):
        if len(squares) > 200:
            raise (UndecidedError if in_balls else MatrixError)(_NO_ROOT)
        squares.append(times(squares[-1], squares[-1]))
    left_out = 2 * len(y) * _norm_bound(squares[-1]) ** 2 if in_balls else 0
    # A q near -1 takes a square for each bit of 1 + q that floats lose, and about nine more.
    bits_left = max(53 - max(len(squares) - 9, 0), 1)
    undo, *squares = native(undo, *squares[:-1])

    def solution(c: Array) -> Array:
        x = product(product(undo, native(c * (2 * shift), y)[0]), undo)
        for q in squares:
            x = x + product(product(q, x), q)
        x = from_native(x)
        return x + around_zero((left_out * bound(x)).upper(), x) if in_balls else x

    def refined(c: Array) -> Array:
        x = solution(c)
        for _ in range(44 // bits_left):
            x = x + solution(c - y @ x - x @ y)
        return x

    return solution if in_balls else refined


class SquareRoot(Primary):
    name, centre = "sqrtm", 1

    def near_centre(self, x: Array, count: int) -> Array:
        return _power_series(x, _one(x, count), lambda m: Fraction(3 - 2 * m, 2 * m))

    def anywhere(self, a: Array, count: int) -> Array:
        """From y·y = a, in which y[k] stands with y[0] alone."""
        root = _approximate_root(a[0])
        if holds_balls(a):
            solution, rest = _sylvester(root), a[0] - times(root, root)
            step = lambda x: solution(rest - times(x, x))
            root = root + fixed_point(step, [solution(rest)], _NO_ROOT)
        if count == 1:
            return root[None]
        solution, y = _sylvester(root), list[Any]()
        for term in native(*_padded(a, count))[1:]:
            rest = from_native(-products(zip(y, reversed(y), strict=True), -term))
            y.append(native(solution(rest), a[0])[0])
        return np.stack([root, *map(from_native, y)])


class Logarithm(Primary):
    name, centre = "logm", 1

    def near_centre(self, x: Array, count: int) -> Array:
        return _power_series(x, _padded(x, count), lambda m: Fraction(-m, m + 1))

    def anywhere(self, a: Array, count: int) -> Array:
        roots = 0
        while _size(a[0] - identity(a[0])) > _SMALL:
            a, roots = SQUARE_ROOT.anywhere(a, count), roots + 1
        return self.near_centre(_plus(a, -1), count) * 2**roots


EXPONENTIAL, SQUARE_ROOT, LOGARITHM = Exponential(), SquareRoot(), Logarithm()


def _apply(function: Primary, a: Any) -> Any:
    if function.is_exact_at(values_of(a)):
        return applied(function, a, inexact=False)
    values = floats_of(a)
    if not np.isfinite(values).all():
        raise MatrixError("the matrix has entries that are not finite")
    if function.centre:
        spectrum = np.linalg.eigvals(values)
        if ((spectrum.real <= 0) & (abs(spectrum.imag) <= 100 * ULP * abs(spectrum))).any():
            raise MatrixError(
                f"{function.name} takes no matrix with an eigenvalue that is 0 or negative, "
                "or within rounding of that"
            )
    return applied(function, a, inexact=True)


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
