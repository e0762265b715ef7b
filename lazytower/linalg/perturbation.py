"""Eigenvalues and eigenvectors as series, by Rayleigh and Schrödinger's recurrence.

In a basis of eigenvectors, a·y = y·m with y = 1 + x. The eigenvalues that coincide form a block of
m, and x has zeros in those blocks. With no such eigenvalues m is diagonal.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import acb, arb

from ..engine.graph.arrays.matrices import MatrixFunction, Means, Terms
from ..engine.graph.arrays.mixing import Transpose
from ..engine.graph.arrays.sweeping import NotFinite
from ..errors import FloatOnlyError, UndecidedError
from ..numbers.arithmetic import Number
from ..numbers.balls import to_ball
from ..numbers.floats import ULP
from .coefficients import (
    Array,
    MatrixError,
    each,
    holds_balls,
    identity,
    inverse,
    is_rational,
    over,
    sizes,
    solved,
    times,
)
from .declaring import as_array_of, by_formula, floats_of

_SAME = 1000 * ULP  # eigenvalues that are closer, relatively, count as one
_DEFECTIVE = 1e5  # an eigenvalue is that much more sensitive than in a symmetric matrix


def is_diagonal(a: Array) -> bool:
    return bool((a[~np.eye(len(a), dtype=bool)] == 0).all())


def _are_close(values: Array, scales: Array) -> Array:
    return abs(values - values[:, None]) <= _SAME * (scales + scales[:, None]) / 2


def _closure(is_close: Array) -> Array:
    """Two eigenvalues that are both close to a third are in one block."""
    while not np.array_equal(wider := is_close.astype(float) @ is_close > 0, is_close):
        is_close = wider
    return is_close


@dataclass(eq=False)
class Eigensystem(MatrixFunction):
    """Row 0 of the result has the eigenvalues, above their eigenvectors, which have any length."""

    basis: Array  # the eigenvectors at the point, as floats give them
    same: Array  # whether two eigenvalues coincide there
    is_sorted: bool
    why_missing = (
        "there is a repeated eigenvalue (or singular value) here. Its eigenvectors have no "
        "derivative, nor have sorted eigenvalues where they cross. In one variable, "
        "lt.linalg.eigvals follows each eigenvalue through a crossing"
    )

    @staticmethod
    def at(a: Array, is_hermitian: bool) -> Eigensystem:
        if is_diagonal(a):
            values = np.diagonal(a)
            is_exact = a.dtype == object and not holds_balls(a)
            values = values if is_exact else floats_of(values)
            order = np.argsort(values.real, kind="stable") if is_hermitian else np.arange(len(a))
            gaps = values[order] - values[order][:, None]
            same = (
                gaps == 0 if is_exact else _closure(_are_close(values[order], abs(values[order])))
            )
            return Eigensystem(np.eye(len(a), dtype=int)[:, order], same, is_hermitian)
        if not np.isfinite(a := floats_of(a)).all():
            raise MatrixError("the matrix has entries that are not finite")
        values, basis = (np.linalg.eigh if is_hermitian else np.linalg.eig)(a)
        errors = np.ones(len(a))
        if not is_hermitian:
            is_basis = np.linalg.cond(basis) < 1 / ULP
            errors = np.linalg.norm(np.linalg.inv(basis), axis=1) if is_basis else errors / ULP
        same = _closure(_are_close(values, abs(a).max() * errors))
        if (errors[same.sum(0) > 1] > _DEFECTIVE).any():
            raise MatrixError(
                "there is a repeated eigenvalue here with too few eigenvectors, near which "
                "eigenvalues have branch points"
            )
        return Eigensystem(basis, same, is_hermitian)

    @property
    def stays_exact(self) -> bool:
        """On rationals. The branches of a repeated eigenvalue need not be rational."""
        return self.basis.dtype.kind == "i" and not self._blocks

    @property
    def _blocks(self) -> list[Array]:
        firsts = np.unique(self.same.argmax(0)[self.same.sum(0) > 1])
        return [np.flatnonzero(self.same[first]) for first in firsts]

    def _reciprocal_gaps(self, values: Array) -> Array:
        """1/(λⱼ - λᵢ) in row i and column j, and 0 within a block."""
        gaps = np.where(self.same, 1, values[None, :] - values[:, None])
        return np.where(self.same, 0, (Fraction(1) if is_rational(gaps) else 1) / gaps)

    def _times_blocks(self, y: Array, m: Array) -> Array:
        product = y * np.diagonal(m)
        for block in self._blocks:
            product[:, block] = times(y[:, block], m[np.ix_(block, block)])
        return product

    def value(self, *matrices: Array, roughly: bool = True) -> Array:
        (a,) = matrices
        a = floats_of(a) if is_rational(a) and not self.stays_exact else a
        if self.basis.dtype.kind == "i" and is_diagonal(a):
            basis = each(to_ball, self.basis) if holds_balls(a) else self.basis.astype(a.dtype)
            return np.vstack([np.diagonal(a)[self.basis.argmax(0)], basis])
        a = floats_of(a) if a.dtype == object and not holds_balls(a) else a
        basis = each(to_ball, self.basis) if a.dtype == object else self.basis + 0 * a
        b = solved(basis, times(a, basis))
        guess = np.diagonal(each(lambda ball: ball.mid(), b) if a.dtype == object else b)
        b, gaps = b - np.diag(guess), self._reciprocal_gaps(guess)

        def step(x: Array) -> tuple[Array, Array]:
            w = b + times(b, x)
            m = np.where(self.same, w, 0 * w)
            return gaps * (w - self._times_blocks(x, m)), m

        x = _enclosure(step, gaps * b) if a.dtype == object else step(step(gaps * b)[0])[0]
        m = step(x)[1] + np.diag(guess)
        for block in self._blocks if a.dtype == object else ():
            within = m[np.ix_(block, block)]
            if not _is_one_number(within, sizes(within).max(), roughly):
                raise MatrixError("two eigenvalues are too close for floats to tell them apart")
        return np.vstack([np.diagonal(m), basis + times(basis, x)])

    def terms(self, means: Means, count: int, *matrices: Terms) -> Terms:
        """Term k of a·y = y·m gives m[k] within the blocks, and y[k] outside them."""
        (given,) = matrices
        found = [means.value(given[0])]
        values, basis = found[0][0], found[0][1:]
        undo, gaps = inverse(basis), self._reciprocal_gaps(values)
        a = [times(undo, times(term, basis)) for term in given]
        y, m, scales = [identity(basis)], [np.diag(values)], [basis]
        for k in range(1, count):
            known = sum((times(a[j], y[k - j]) for j in range(1, min(k + 1, len(a)))), 0 * basis)
            rest = known - sum(self._times_blocks(y[k - j], m[j]) for j in range(1, k))
            y.append(gaps * rest)
            m.append(np.where(self.same, rest, 0 * rest))
            scales.append(known)
            found.append(np.vstack([np.diagonal(rest), times(basis, y[k])]))
        for block in self._blocks:
            for term in found[1:]:
                term[:, block] = None if term.dtype == object else math.nan
            if holds_balls(basis):
                effective = [term[np.ix_(block, block)] for term in m]
                for term, row in zip(
                    found[1:], self._branches(effective, scales, means), strict=False
                ):
                    term[0, block] = row
        return found

    def _branches(self, m: Terms, scales: Terms, means: Means) -> Terms:
        """Terms 1, 2, … of the eigenvalues of one block, as far as they exist."""
        rows: Terms = []
        for k in range(1, len(m)):
            if not _is_one_number(m[k], sizes(scales[k]).max(), means.roughly):
                return rows if self.is_sorted and k % 2 else rows + self._parting(m[k:], means)
            rows.append(over(np.diagonal(m[k]).sum(keepdims=True), len(m[k])))
        return rows

    def _parting(self, m: Terms, means: Means) -> Terms:
        """The basis is orthonormal for a Hermitian matrix, so its first such term is Hermitian."""
        inner = Eigensystem.at(m[0], self.is_sorted)
        value = lambda a: inner.value(a, roughly=means.roughly)
        return [term[0] for term in inner.terms(Means(value, means.roughly), len(m), m)]

    def transpose(self, operand: int, result: Number, *matrices: Number) -> Transpose:
        result = as_array_of(result)
        basis, gaps = result[1:], self._reciprocal_gaps(result[0])
        undo, is_repeated = np.linalg.inv(basis).T, self.same.sum(0) > 1

        def formula(g: Array) -> Array:
            are_plain = type(g) is type(result) is np.ndarray
            if is_repeated.any() and (not are_plain or g[:, is_repeated].any()):
                raise NotFinite
            return undo @ (np.diag(g[0]) + gaps * (basis.T @ g[1:])) @ basis.T

        return by_formula(formula)


def _is_one_number(m: Array, scale: Number, roughly: bool) -> bool:
    """Whether the matrix is a multiple of 1, or as near to one as rounded inputs can make it."""
    rest = m - m[0, 0] * identity(m)
    if all(ball.contains(0) for ball in rest.flat):
        return True
    if sizes(rest).max() > _SAME * scale:
        return False
    if not roughly:
        raise FloatOnlyError(
            "a repeated eigenvalue is not exactly so; give the matrix in fractions"
        )
    return True


def _enclosure(step: Callable[[Array], tuple[Array, Array]], guess: Array) -> Array:
    """A box that the step maps into itself holds a fixed point, and so do all its images."""
    radius = 4 * max(abs(to_ball(ball)).upper() for ball in guess.flat)
    box = acb(arb(0, radius), arb(0, radius)) if acb in map(type, guess.flat) else arb(0, radius)
    x = step(np.full(guess.shape, box))[0]
    if not all(box.contains(ball) for ball in x.flat):
        raise UndecidedError("an eigenvalue cannot be told from a repeated one")
    while 0 < 2 * (narrower := max(ball.rad() for ball in x.flat)) < radius:
        x, radius = step(x)[0], narrower
    return x
