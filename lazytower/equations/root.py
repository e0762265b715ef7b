"""Householder's methods, of which Newton's and Halley's are the first two."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..calculus.at_point import AtPoint
from ..engine.graph.questions import is_zero
from ..engine.read import ask, read_quietly
from ..errors import ConvergenceError, TowerError
from ..numbers.arithmetic import Number
from ..numbers.exact import EXACT, is_rational, nearest_simple
from ..numbers.kinds import arithmetic_of
from ..numbers.multiprecision import Multiprecision
from ..printing import text
from ..settings import checked_order, whole_number
from ..sympy_input import as_function
from ..tower import admit_point
from .implicit import implicit

_ITERATIONS = 400


def _taylor(f: Callable[[Any], Any], x: Number, order: int) -> list[Number]:
    expansion = AtPoint(f, x)
    if expansion.rebuild is not None:
        raise ValueError("f must return one number; for a system give a list as x0")
    (node,) = expansion.nodes
    if node.arithmetic.rank <= Multiprecision.rank and ask(is_zero(node, 0)):
        return read_quietly(node, range(1))  # a root, even if f has no derivative there
    a = read_quietly(node, range(order + 1))
    if order and a[0] == 0:
        raise ArithmeticError("f underflows here, but is not zero")
    return a


def _householder_step(a: list[Number]) -> Number:
    """c[d-1]/c[d] for the coefficients c of 1/f, in units of Newton's step against overflow."""
    newton = -a[0] / a[1]
    scaled = [a[k] / a[1] * newton ** (k - 1) for k in range(1, len(a))]
    c = [1]
    for _ in scaled:
        c.append(sum(s * earlier for s, earlier in zip(scaled, reversed(c), strict=False)))
    return newton * c[-2] / c[-1]


def _refuse_pole(f: Callable[[Any], Any], x: Number) -> None:
    """Newton's step is tiny at a pole too. f·f''/f'² is (m - 1)/m at a root of order m."""
    try:
        a0, a1, a2 = _taylor(f, x, 2)
    except TowerError:  # f has no second derivative to judge by
        return
    if abs(2 * (a0 / a1) * (a2 / a1)) >= 1:
        raise ZeroDivisionError("this is a pole, or f varies faster than floats can follow")


def _iterate(f: Callable[[Any], Any], x0: Number, order: int) -> Number:
    x = float(x0) if is_rational(x0) else x0
    bits = getattr(arithmetic_of(x), "bits", 53)
    ulp, previous = (x * 0 + 2).real ** (1 - bits), None
    for iteration in range(_ITERATIONS + 2 * bits):
        try:
            a = _taylor(f, x, order)
            if a[0] == 0:
                return x
            size = abs(a[0] / a[1])
            # Values that cannot be repaired make the last steps noise, which stops shrinking.
            if size <= ulp * abs(x) or (
                previous is not None and previous <= size < 1e4 * ulp * abs(x)
            ):
                _refuse_pole(f, x)
                return x - a[0] / a[1]
            x, previous = x + _householder_step(a), size
            if abs(x) < ulp**2 * abs(x0) and _taylor(f, x * 0, order)[0] == 0:
                return x * 0
        except (ValueError, ArithmeticError) as error:
            if not iteration and not isinstance(error, ZeroDivisionError):
                raise
            raise ConvergenceError(
                f"no root found near {text(x0)}: the iteration broke down at {text(x)}"
            ) from error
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
            first = _taylor(f, x0, 0)[0]
            if (found := arithmetic_of(first)).rank <= Multiprecision.rank:
                if first == 0:
                    return x0
                x = found.run(_iterate, f, found.convert(x0), order)
                return _exact_if_possible(f, x) if found is EXACT else x
    ys = implicit(lambda _, y: f(y), 0, x0)
    return tuple(y.value for y in ys) if isinstance(ys, tuple) else ys.value


def _exact_if_possible(f: Callable[[Any], Any], x: Number) -> Number:
    if type(x) is float:
        simple = nearest_simple(x)
        if abs(simple - x) <= 1e-12 * abs(x):
            residual = _taylor(f, simple, 0)[0]
            return simple if is_rational(residual) and residual == 0 else x
    return x
