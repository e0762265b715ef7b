"""The values of a problem's function around its point, in floats, for drawing."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

import lazytower as lt

from ..reading.syntax import InputError, Tree
from .evaluation import Evaluator
from .problems import Problem

Array = Any
_NO_VALUE = (ArithmeticError, ValueError, TypeError, lt.TowerError, InputError)
_STEP_ORDER = 12
_STEP_TOLERANCE = 1e-8
_MOST_STEPS = 300


def as_float(constant: Tree) -> float | complex:
    value = Evaluator({}, proving=False)(constant)
    return (value.value if isinstance(value, lt.Tower) else value) * 1.0


def curve(problem: Problem, offsets: Array) -> Array:
    """At the point plus each of the ascending offsets; NaN where there is no value to be had."""
    values = np.full(len(offsets), complex(math.nan, math.nan))
    with suppress(*_NO_VALUE), lt.limits(search=20, precision=256):
        point = as_float(problem.point)
        if problem.starts:
            for side in (np.flatnonzero(offsets >= 0), np.flatnonzero(offsets < 0)[::-1]):
                found = _continued(problem, point, offsets[side].tolist())
                values[side[: len(found)]] = found
        else:
            for index, offset in enumerate(offsets.tolist()):
                with suppress(*_NO_VALUE):
                    values[index] = problem.towers(lt.var(point + offset), (), False)[0].value
    return values


def _safe_step(terms: Sequence[Any]) -> float:
    """How far the last terms of a Taylor polynomial stay negligible beside an earlier one."""
    sizes, half = [abs(term) for term in terms], len(terms) // 2
    steps = [
        max((_STEP_TOLERANCE * sizes[j] / sizes[k]) ** (1 / (k - j)) for j in range(half))
        for k in range(half + 2, len(terms))
        if sizes[k] and any(sizes[:half])
    ]
    return min(steps, default=math.inf)


def _continued(problem: Problem, point: float | complex, offsets: list[float]) -> list[Any]:
    """Follows an equation's solution outwards by Taylor steps, which shrink at a singularity."""
    values: list[Any] = []
    here, end = 0.0, offsets[-1]
    with suppress(*_NO_VALUE):
        state = [as_float(start) for start in problem.starts]
        for _ in range(_MOST_STEPS):
            towers = problem.towers(lt.var(point + here), state, False)
            series = [tower.taylor(_STEP_ORDER, check=False) for tower in towers]
            # Taylor terms do not see a corner coming, so no step is long.
            step = min(abs(end) / 40, *map(_safe_step, series))
            if not np.isfinite(series).all() or step < 1e-6 * abs(end):
                break
            while abs(offsets[len(values)] - here) <= step:
                values.append(polyval(offsets[len(values)] - here, series[0]))
                if len(values) == len(offsets):
                    return values
            step = math.copysign(step, end)
            here, state = here + step, [polyval(step, terms).item() for terms in series]
    return values
