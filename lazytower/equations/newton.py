"""Searches for the root of a system of equations in floats, at many points at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..numbers.arithmetic import Number

Array = Any  # its last axis runs over the points
# From the unknowns at the points with those indices, the residuals and their Jacobian.
Systems = Callable[[Array, Array], tuple[Array, Array]]

_ITERATIONS = 200
_HALVINGS = 30
_FAR = 2**26


def has_strayed(size: Number, first_size: Number, residual: Number, first_residual: Number) -> Any:
    """A start with next to no slope is flung far, where a step below an ulp says nothing."""
    return (size > _FAR) & (size > _FAR * first_size) & (residual * _FAR > first_residual)


def inverted(matrices: Array) -> Array:
    """Not finite at the points where the matrix is singular."""
    if len(matrices) == 1:
        return 1 / matrices
    stack = np.moveaxis(matrices, -1, 0)
    is_regular = (abs(np.linalg.slogdet(stack)[0]) > 0)[:, None, None]
    inverses = np.linalg.inv(np.where(is_regular, stack, np.eye(len(matrices))))
    return np.moveaxis(np.where(is_regular, inverses, np.nan), 0, -1)


def times(matrices: Array, vectors: Array) -> Array:
    return (matrices * vectors).sum(axis=1)


def _size(vectors: Array) -> Array:
    return abs(vectors).max(axis=0)


def _exceeds(step: Array, y: Array, tolerance: Array, floor: Array = 0) -> Array:
    """Each unknown has its own scale, but one that is 0 takes noise from the others."""
    noise = np.minimum(1e-15 * _size(y), 1e-14) if len(y) > 1 else 0
    return ~(abs(step) <= tolerance * np.maximum(abs(y), floor) + noise).all(axis=0)


def damped_newton(systems: Systems, start: Array) -> tuple[Array, Array]:
    """Where the search ends for each point, and whether its steps were small there.

    That is no evidence of a root. A point leaves the search when it is done, so that the
    hopeless ones do not hold up the rest.
    """

    def at(y: Array, where: Array) -> tuple[Array, Array]:
        F, J = systems(y, where)
        size = _size(F)
        step = F / J[0] if len(F) == 1 else times(inverted(J), F)
        return size, np.where(size == 0, 0, step)

    where = np.arange(start.shape[1])
    first_size, step = at(start, where)
    y, size, scale = start + np.zeros_like(step), first_size, abs(start)
    ends, last_size, last_step = y.copy(), size.copy(), step.copy()
    halvings = iterations = np.zeros(len(where), np.int32)
    while True:
        moving = np.isfinite(step).all(axis=0) & (halvings < _HALVINGS) & (iterations < _ITERATIONS)
        moving &= _exceeds(step, y, np.where(halvings, 1e-13, 1e-15))
        if not moving.all():
            ends[:, where], last_size[where], last_step[:, where] = y, size, step
            where, y, size, step, scale, halvings, iterations = (
                state.compress(moving, axis=-1)
                for state in (where, y, size, step, scale, halvings, iterations)
            )
        if not len(where):
            break
        trial = y - step * np.ldexp(1.0, -halvings)
        # A multiple root at 0 is approached for ever, with no relative progress.
        trial[(abs(trial) < 1e-30 * scale) & (halvings == 0)] = 0
        new_size, new_step = at(trial, where)
        # The rounding of one large equation can hide the progress of a small one.
        better = (new_size < size) | ((new_size == size) & (_size(new_step) < _size(step)))
        y, size = np.where(better, trial, y), np.where(better, new_size, size)
        step = np.where(better, new_step, step)
        halvings, iterations = np.where(better, 0, halvings + 1), iterations + better
    ends[:, has_strayed(_size(ends), _size(start), last_size, first_size)] = np.nan
    # Rounding noise stops a multiple root at about the square root of the precision.
    return ends, ~_exceeds(last_step, ends, 1e-7, 1e-7 * abs(start))
