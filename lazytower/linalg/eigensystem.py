"""All eigenvalues and eigenvectors, as one function of a matrix.

Floats take them all at once. In a basis of eigenvectors, a·y = y·m with y = 1 + x. The eigenvalues
that coincide form a block of m, and x has zeros in those blocks.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ..engine.graph.arrays.matrices import MatrixFunction, Means, Terms
from ..engine.graph.arrays.mixing import Transpose
from ..engine.graph.arrays.sweeping import NotFinite
from ..engine.graph.variables import ALONG_AXES
from ..errors import TowerError
from ..numbers.arithmetic import Number
from ..numbers.balls import to_ball
from .coefficients import (
    Array,
    MatrixError,
    each,
    holds_balls,
    holds_complex_balls,
    identity,
    inverse,
    solved,
)
from .declaring import as_array_of, by_formula, floats_of
from .perturbation import Branches, Spectrum, bordered, is_diagonal, series

_EQUAL = 1e-12  # adjoints that differ less, relatively


class NoGradientError(TowerError, np.linalg.LinAlgError):
    """No SingularityError, after which towers would follow another branch along each axis."""


@dataclass(eq=False)
class Eigensystem(MatrixFunction):
    """Row 0 of the result has the eigenvalues, above their eigenvectors, which have any length."""

    at: Spectrum
    is_real: bool
    stays_exact: bool
    may_cross: bool = field(default_factory=lambda: not ALONG_AXES.get())
    why_missing = (
        "there is a repeated eigenvalue here, or a singular value that is repeated or 0, at least "
        "to within rounding. Such a one is differentiated only in one variable, without its "
        "vectors, and not where sorted values cross; lt.linalg.eigvals follows them through that"
    )

    def part_at(self, place: int) -> tuple[int, int]:
        row, column = divmod(place, len(self.at.values))
        group = self.at.groups[first := int(self.at.same[column].argmax())]
        return first, row * len(group) + int(group.searchsorted(column))

    def value(self, *matrices: Array) -> Array:
        (a,), at = matrices, self.at
        in_balls, is_plain = holds_balls(a), at.is_diagonal and is_diagonal(a)
        a = a if in_balls or a.dtype != object or self.stays_exact else floats_of(a)
        if is_plain and not (in_balls and at.is_repeated.any()):
            basis = each(to_ball, at.basis) if in_balls else at.basis.astype(a.dtype)
            return np.vstack([np.diagonal(a)[at.basis.argmax(0)], basis])
        if in_balls:
            return at.joined(lambda i: Branches(at.is_sorted, None).of([a], *at.start(i), 1)[0])
        return np.vstack([at.values, at.basis]) if at.is_defective.any() else self._refined(a)

    def _reciprocal_gaps(self, values: Array) -> Array:
        """1/(λⱼ - λᵢ) in row i and column j, and 0 within a block."""
        same = self.at.same
        return np.where(same, 0, 1 / np.where(same, 1, values[None, :] - values[:, None]))

    def _refined(self, a: Array) -> Array:
        """For a matrix within rounding errors of the one that LAPACK was given."""
        basis = self.at.basis + 0 * a
        guess = np.diagonal(b := solved(basis, a @ basis))
        b, gaps, x = b - np.diag(guess), self._reciprocal_gaps(guess), 0 * b
        for _ in range(4):
            m = np.where(self.at.same, w := b + b @ x, 0)
            x = gaps * (w - x @ m)
        return np.vstack([guess + np.diagonal(m), basis + basis @ x])

    def terms(self, means: Means, count: int, *matrices: Terms) -> Terms:
        (a,), at = matrices, self.at
        if a[0].dtype != object:
            found = self._in_floats(a, count)
            return list(found if means.part is None else self._part_of(found, means.part))
        assert means.part is not None
        value, guess = at.start(means.part)
        if holds_balls(a[0]):
            found = Branches(at.is_sorted, means.replay, self.may_cross).of(a, value, guess, count)
            if self.is_real and holds_complex_balls(found):
                raise MatrixError(
                    "a repeated eigenvalue parts into complex ones here; add 0j to the matrix"
                )
            return list(found)
        first = means.value(a[0])[:, at.groups[means.part]]
        if at.is_repeated[means.part]:
            return [first, *[np.full(first.shape, None)] * (count - 1)]
        y, m = series(a, first[0, 0], first[1:], guess, count)
        return list(map(np.vstack, zip(m, y, strict=True)))

    def _part_of(self, found: Array, first: int) -> Array:
        self.at.start(first)
        part = found[..., self.at.groups[first]]
        return np.where(np.isnan(part), None, part)

    def _in_floats(self, given: Terms, count: int) -> Array:
        """Term k of a·y = y·m gives m[k] on the diagonal, and y[k] off it. Balls do the rest."""
        first = self.value(given[0])
        if self.at.is_defective.any():
            return np.full((count, *first.shape), math.nan)
        values, basis, found = first[0], first[1:], [first]
        undo, gaps = inverse(basis), self._reciprocal_gaps(values)
        a, y = [undo @ term @ basis for term in given], [identity(basis)]
        for k in range(1, count):
            rest = sum((a[j] @ y[k - j] for j in range(1, min(k + 1, len(a)))), 0 * basis)
            rest = rest - sum(y[k - j] * found[j][0] for j in range(1, k))
            y.append(gaps * rest)
            found.append(np.vstack([np.diagonal(rest), basis @ y[k]]))
        return np.where(self.at.is_repeated, math.nan, found)

    def transpose(self, operand: int, result: Number, *matrices: Number) -> Transpose:
        a, result = as_array_of(matrices[0]), as_array_of(result)
        if self.at.is_repeated.any():
            return by_formula(lambda g: self._share_by_groups(a, result, g))
        basis, gaps = result[1:], self._reciprocal_gaps(result[0])
        undo = np.linalg.inv(basis).T
        return by_formula(lambda g: undo @ (np.diag(g[0]) + gaps * (basis.T @ g[1:])) @ basis.T)

    def _share_by_groups(self, a: Array, result: Array, g: Array) -> Array:
        """Of a repeated eigenvalue, only the sum over its branches has a gradient."""
        if type(g) is not np.ndarray:
            raise NotFinite
        share = np.zeros(a.shape)
        for first, group in self.at.groups.items():
            if not (own := g[:, group]).any():
                continue
            if self.at.is_repeated[first]:
                is_even = (abs(own[0] - own[0, 0]) <= _EQUAL * abs(own[0, 0])).all()
                if not (is_even or self.at.is_sorted):
                    raise NoGradientError(self.why_missing)
                if not is_even or own[1:].any() or type(result) is not np.ndarray:
                    raise NotFinite
            vectors = result[1:, group]
            system = bordered(a, result[0, first], vectors, self.at.start(first)[1])
            weights = np.linalg.solve(system.T, np.vstack([own[1:], np.diag(own[0])]))
            share = share - weights[: len(a)] @ vectors.T
        return share
