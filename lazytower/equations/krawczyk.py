"""Proves in balls that a system of equations has a simple root, and encloses it."""

from collections.abc import Callable, Sequence

from flint import acb, arb, ctx

from ..errors import ConvergenceError, SingularityError, UndecidedError
from ..numbers.arithmetic import Number
from ..numbers.balls import Ball, accurate, to_ball
from .linear import Matrix, solve_linear

# From a guess, the residuals and their Jacobian.
System = Callable[[Sequence[Number]], tuple[list[Number], Matrix]]

_ITERATIONS = 200
_STEADY_FALL = 2.0**-10  # steps shrink faster towards a multiple root, and slower along a tail


class StalledError(UndecidedError, ConvergenceError):
    """Newton's method has come to no root, though at a higher precision it might."""


def enclose(system: System, guess: Sequence[Ball], iterations: int = _ITERATIONS) -> list[Ball]:
    """Balls proven, by Krawczyk's test, to hold exactly one root. At FLINT's precision."""
    identity = [[int(i == j) for j in range(len(guess))] for i in range(len(guess))]

    def newton_step(y: Sequence[Ball]) -> tuple[Matrix, list[Ball]]:
        residuals, jacobian = system(y)
        try:
            inverse = solve_linear(_midpoints(jacobian), identity)
        except SingularityError:
            inverse = [[arb.nan()]]
        if not all(to_ball(c).is_finite() for row in inverse for c in row):
            raise _failure(all(to_ball(r).contains(0) for r in residuals))
        inverse = _midpoints(inverse)
        return inverse, [_dot(row, residuals) for row in inverse]

    y, sizes = list(guess), [arb.pos_inf()]
    for _ in range(iterations):
        _, steps = newton_step(y)
        size = max(abs(s).mid() for s in steps)
        tiny = arb(2) ** (4 - ctx.prec)
        arrived = all(
            s.contains(0) or abs(s) < abs(c) * tiny for s, c in zip(steps, y, strict=True)
        )
        if arrived or not size < sizes[-1]:  # steps that grow lead away from the guess
            break
        y = [(c - s).mid() for c, s in zip(y, steps, strict=True)]
        sizes.append(size)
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
    is_closing_in = len(sizes) > iterations and size < sizes[1] * _STEADY_FALL
    raise _failure(is_closing_in or (arrived and radius.is_finite()))


def enclose_to(
    bits: int, system: System, guess: Sequence[Number], iterations: int = _ITERATIONS
) -> list[Ball]:
    """The same, at whatever precision gives each unknown that many right bits."""
    found: list[Ball] = []

    def worst() -> Ball:
        found[:] = enclose(system, list(map(to_ball, guess)), iterations)
        return min(found, key=lambda ball: ball.rel_accuracy_bits())

    accurate(worst, bits)
    return found


def _failure(seems_a_root: bool) -> UndecidedError:
    if seems_a_root:
        return UndecidedError("∂F/∂y cannot be told from 0 at the root")
    return StalledError("no root found: Newton's method did not converge")


def _midpoints(matrix: Matrix) -> Matrix:
    return [[(arb(0) + c).mid() for c in row] for row in matrix]


def _dot(xs: Sequence[Number], ys: Sequence[Number]) -> Ball:
    return sum((x * y for x, y in zip(xs, ys, strict=True)), arb(0))
