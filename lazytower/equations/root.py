"""Householder's methods, of which Newton's and Halley's are the first two."""

from typing import Any

import numpy as np

from ..engine.read import read_quietly
from ..errors import ConvergenceError
from ..numbers.arithmetic import Number
from ..numbers.exact import EXACT, is_rational, nearest_simple
from ..numbers.kinds import arithmetic_of
from ..numbers.multiprecision import Multiprecision
from ..printing import text
from ..settings import checked_order, whole_number
from ..sympy_input import as_function
from ..tower import admit_point
from .evidence import Function, bits_of, confirmed, is_exact_root, stream_at, ulp_of_one
from .implicit import implicit
from .newton import has_strayed

_ITERATIONS = 400


def _householder_step(a: list[Number]) -> Number:
    """c[d-1]/c[d] for the coefficients c of 1/f, in units of Newton's step against overflow."""
    newton = -a[0] / a[1]
    scaled = [a[k] / a[1] * newton ** (k - 1) for k in range(1, len(a))]
    c = [1]
    for _ in scaled:
        c.append(sum(s * earlier for s, earlier in zip(scaled, reversed(c), strict=False)))
    return newton * c[-2] / c[-1]


def _iterate(f: Function, x0: Number, first: Number, order: int) -> Number:
    """`first` is f at x0."""
    x = float(x0) if is_rational(x0) else x0
    ulp, previous = ulp_of_one(x), None
    for iteration in range(_ITERATIONS + 2 * bits_of(x)):
        try:
            value = stream_at(f, x)
            if is_exact_root(f, x, value, x0):  # even if f has no derivative there
                return x
            a = read_quietly(value, range(order + 1))
            step = -a[0] / a[1] if a[0] else 0  # where f underflows, only balls can go on
            # Values that cannot be repaired make the last steps noise, which stops shrinking.
            if abs(step) <= ulp * abs(x) or (
                previous is not None and previous <= abs(step) < 1e4 * ulp * abs(x)
            ):
                if has_strayed(abs(x), abs(x0), abs(a[0]), abs(first)):
                    raise ConvergenceError("floats are too far apart to follow f")
                return confirmed(f, x, step, x0)
            x, previous = x + _householder_step(a), abs(step)
            if abs(x) < ulp**2 * abs(x0) and is_exact_root(f, x * 0, stream_at(f, x * 0), x0):
                return x * 0
        except (ValueError, ArithmeticError) as error:
            if not iteration and not isinstance(error, ZeroDivisionError | ConvergenceError):
                raise
            why = error if type(error) is ConvergenceError else "the iteration broke down"
            raise ConvergenceError(f"no root found near {text(x0)}: {why} at {text(x)}") from error
    raise ConvergenceError(f"no root found near {text(x0)}: the iteration did not converge")


def root(f: Any, x0: Any, *, order: int = 1) -> Any:
    """A root of f, by Newton's method (order 1), Halley's (2), or Householder's of any order.

    A sequence x0 means a system, and gives a tuple. Systems, balls, and functions
    that involve towers go by Newton's method whatever the order, and need a simple root.

    >>> lt.root(lambda x: x*x - 2, 1.0, order=2)
    1.4142135623730951
    """
    f, order = as_function(f), checked_order(whole_number(order, "the order", least=1))
    if not isinstance(x0, list | tuple | np.ndarray):
        x0, arithmetic = admit_point(x0)
        if arithmetic.rank <= Multiprecision.rank:
            value = stream_at(f, x0)
            (first,) = read_quietly(value, range(1))
            if (found := arithmetic_of(first)).rank <= Multiprecision.rank:
                if first == 0 and is_exact_root(f, x0, value, x0):
                    return x0
                x = found.run(_iterate, f, found.convert(x0), first, order)
                return _exact_if_possible(f, x) if found is EXACT else x
    ys = implicit(lambda _, y: f(y), 0, x0)
    return tuple(y.value for y in ys) if isinstance(ys, tuple) else ys.value


def _exact_if_possible(f: Function, x: Number) -> Number:
    if type(x) is float:
        simple = nearest_simple(x)
        if abs(simple - x) <= 1e-12 * abs(x):
            (residual,) = read_quietly(stream_at(f, simple), range(1))
            return simple if is_rational(residual) and residual == 0 else x
    return x
