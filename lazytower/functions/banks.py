"""Which formula holds at a singular point where cuts end, going by the way it is approached.

The function itself is asked, at a number close by, since floats and balls put a cut on either bank.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb

from ..engine.graph import operations as ops
from ..numbers.arithmetic import Number
from ..numbers.exact import EXACT
from ..numbers.kinds import AMBIENT, innermost
from ..settings import while_set
from .near import EXPONENTIAL, Obstacle, Series, leading_sign, require_one_side, sign_near

SMALL = 1e-6


def heading(w: Series) -> complex | None:
    """The direction of its limit, moved off an axis as w leaves it.

    None for a symbol, and for the types of number that stay real.
    """
    try:
        if isinstance(limit := innermost(w[0]), int | Fraction | float) or np.ndim(limit):
            return None
        way = complex(limit / abs(limit))
    except (TypeError, ValueError):
        return None
    parts = [way.real, way.imag]
    for place, part in enumerate((ops.REAL, ops.IMAGINARY)):
        if abs(parts[place]) < SMALL:
            with suppress(TypeError):  # a complex variable, which has no parts
                parts[place] = SMALL * leading_sign(w._part(part))
    return complex(*parts)


def direction(u: Series) -> complex:
    """That in which it goes to infinity."""
    power, w = u._split()
    require_one_side(power, is_finite=False)
    return heading(w) or sign_near(u)


def require_off_the_poles(u: Series) -> None:
    """Gamma and its kin oscillate among their poles, along the negative axis."""
    if abs(direction(u) + 1) < 2 * SMALL:
        raise Obstacle(EXPONENTIAL)


def probe(f: Callable[..., Number], *args: Number) -> complex:
    """A value that only tells banks apart, and so is no part of a proof."""
    return complex(while_set(AMBIENT, EXACT, f, *args))


def _value_near(f: Callable[[Number], Number], x: complex, w: Series) -> complex:
    """With the conventions of the series' own type of number."""
    return probe(f, x if type(innermost(w[0])) is complex else acb(x))


def agreeing(f: Callable[[Number], Number], u: Series, limit: Number, *formulas: Series) -> Any:
    """At a square-root branch point, the formula that f follows. The first holds for reals."""
    if (found := (u - limit)._split()) is None or (way := heading(found[1])) is None:
        return formulas[0]
    wanted = _value_near(f, complex(limit) + SMALL * way, found[1])
    root = math.sqrt(SMALL / abs(complex(innermost(found[1][0]))))

    def miss(y: Series) -> float:
        first, second = (complex(innermost(y[power])) for power in (0, Fraction(found[0], 2)))
        return abs(first + second * root - wanted)

    return min(formulas, key=miss)


def sign_of_bank(f: Callable[[Number], Number], u: Series, scale: float) -> int | None:
    """That of the real part of f, where u has this size. None if it has no heading."""
    if (found := u._split()) is None or (way := heading(found[1])) is None:
        return None
    require_one_side(found[0], is_finite=found[0] > 0)
    return 1 if _value_near(f, scale * way, found[1]).real > 0 else -1
