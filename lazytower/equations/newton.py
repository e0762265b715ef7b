"""Finds the root of a system of equations in floats, and encloses it in balls."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import acb, arb, ctx

from ..errors import SingularityError, UndecidedError
from ..numbers.arithmetic import Number
from ..numbers.balls import Ball
from .linear import Matrix, solve_linear

# From a guess, the residuals and their Jacobian.
System = Callable[[Sequence[Number]], tuple[list[Number], Matrix]]
Array = Any

_ITERATIONS = 200
_HALVINGS = 30


def _size(vectors: Array) -> Array:
    return abs(vectors).max(axis=0)


def damped_newton(system: System, start: Sequence[Number]) -> Array:
    """The root at every point of the arrays involved, unknowns first; NaN where none is found."""

    def at(y: Array) -> tuple[Array, Array]:
        residuals, jacobian = system(list(y))
        flat = np.broadcast_arrays(y[0], *residuals, *(c for row in jacobian for c in row))[1:]
        both = np.moveaxis(np.array(flat) * 1.0, 0, -1)
        F, J = both[..., : len(y)], both[..., len(y) :].reshape(*both.shape[:-1], len(y), len(y))
        singular = ~(abs(np.linalg.slogdet(J)[0]) > 0)
        step = np.linalg.solve(np.where(singular[..., None, None], np.eye(len(y)), J), F[..., None])
        size = abs(F).max(axis=-1)
        step = np.where(singular, np.nan, np.moveaxis(step[..., 0], -1, 0))
        return size, np.where(size == 0, 0, step)

    with np.errstate(all="ignore"):
        y: Array = np.array(np.broadcast_arrays(*start)) * 1.0
        size, step = at(y)
        y = y.reshape(len(y), *[1] * (step.ndim - y.ndim), *y.shape[1:]) + np.zeros_like(step)
        scale, moving = abs(y), np.isfinite(step).all(axis=0)

        def exceeds(step: Array, tolerance: float, floor: Array = 0) -> Array:
            """Each unknown has its own scale, but one that is 0 takes noise from the others."""
            noise = np.minimum(1e-15 * _size(y), 1e-14) * (len(y) > 1)
            return ~(abs(step) <= tolerance * np.maximum(abs(y), floor) + noise).all(axis=0)

        for _ in range(_ITERATIONS):
            moving &= exceeds(step, 1e-15)
            if not moving.any():
                break
            trying = moving
            for halvings in range(_HALVINGS):
                trial: Array = y - np.where(trying, step, 0) / 2**halvings
                # A multiple root at 0 is approached for ever, with no relative progress.
                trial = trial if halvings else np.where(abs(trial) < 1e-30 * scale, 0, trial)
                new_size, new_step = at(trial)
                # The rounding of one large equation can hide the progress of a small one.
                better = trying & (
                    (new_size < size) | ((new_size == size) & (_size(new_step) < _size(step)))
                )
                y, size = np.where(better, trial, y), np.where(better, new_size, size)
                step, trying = np.where(better, new_step, step), trying & ~better
                if not (trying & exceeds(step, 1e-13)).any():
                    break
            moving &= ~trying
        # Rounding noise stops a multiple root at about the square root of the precision.
        return np.where(exceeds(step, 1e-7, 1e-7 * scale), np.nan, y)


def enclose(system: System, guess: Sequence[Ball]) -> list[Ball]:
    """Balls proven, by Krawczyk's test, to hold exactly one root. At FLINT's precision."""
    identity = [[int(i == j) for j in range(len(guess))] for i in range(len(guess))]

    def newton_step(y: Sequence[Ball]) -> tuple[Matrix, list[Ball]]:
        residuals, jacobian = system(y)
        try:
            inverse = solve_linear(
                [[(arb(0) + c).mid() for c in row] for row in jacobian], identity
            )
        except SingularityError:
            raise UndecidedError("∂F/∂y cannot be told from 0 at the root") from None
        inverse = [[(arb(0) + c).mid() for c in row] for row in inverse]
        return inverse, [_dot(row, residuals) for row in inverse]

    y, previous = list(guess), arb.pos_inf()
    for _ in range(_ITERATIONS):
        _, steps = newton_step(y)
        size = max(abs(s).mid() for s in steps)
        tiny = arb(2) ** (4 - ctx.prec)
        arrived = all(
            s.contains(0) or abs(s) < abs(c) * tiny for s, c in zip(steps, y, strict=True)
        )
        if arrived or not size < previous:  # steps that grow lead away from the guess
            break
        y, previous = [(c - s).mid() for c, s in zip(y, steps, strict=True)], size
    inverse, steps = newton_step(y)
    radius = (
        max(abs(s).upper() for s in steps) + max(abs(c).upper() for c in y) * arb(2) ** -ctx.prec
    )
    for inflation in (2, 64) if radius.is_finite() else ():
        spread = arb(0, radius * inflation)
        box = acb(spread, spread) if any(type(c) is acb for c in (*y, *steps)) else spread
        columns = list(zip(*system([c + box for c in y])[1], strict=True))
        drift = [
            _dot(
                [one - _dot(row, column) for one, column in zip(unit, columns, strict=True)],
                [box] * len(y),
            )
            for row, unit in zip(inverse, identity, strict=True)
        ]
        if radius == 0 or all(
            box.contains_interior(d - s) for d, s in zip(drift, steps, strict=True)
        ):
            exact = all(s == 0 for s in steps)
            return y if exact else [c + (d - s) for c, d, s in zip(y, drift, steps, strict=True)]
    raise UndecidedError("∂F/∂y cannot be told from 0 at the root")


def _dot(xs: Sequence[Number], ys: Sequence[Number]) -> Ball:
    return sum((x * y for x, y in zip(xs, ys, strict=True)), arb(0))
