"""Householder's methods, of which Newton's and Halley's are the first two."""

from contextlib import suppress
from typing import Any

import numpy as np
from flint import acb

from ..calculus.digits import exact_point, proven
from ..engine.graph.questions import is_zero
from ..engine.read import ask, read_quietly
from ..errors import QUIET, ConvergenceError, PrecisionError, SingularityError
from ..numbers.arithmetic import Constant, Number
from ..numbers.exact import EXACT, is_rational, nearest_simple
from ..numbers.kinds import arithmetic_of
from ..numbers.multiprecision import Multiprecision, to_mpmath
from ..printing import text
from ..settings import checked_digits, checked_order, while_set, whole_number
from ..sympy_input import as_function, is_expression
from ..tower import admit_point
from .evidence import Function, bits_of, confirmed, is_exact_root, stream_at, ulp_of_one
from .newton import has_strayed
from .regular import regular_solution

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


def root(f: Any, x0: Any, *, order: int = 1, digits: int | None = None, symbol: Any = None) -> Any:
    """A root of f, by Newton's method (order 1), Halley's (2), or Householder's of any order.

    A sequence x0 means a system, and gives a tuple. Systems, balls, and functions
    that involve towers go by Newton's method whatever the order, and need a simple root.
    With `digits`, the result is an mpmath number with that many proven digits, and x0 may be text.

    >>> lt.root(lambda x: x*x - 2, 1.0, order=2)
    1.4142135623730951
    >>> import mpmath
    >>> mpmath.nstr(lt.root(lt.sin, "3.1", digits=30), 30)
    '3.14159265358979323846264338328'
    """
    f, order = as_function(f, symbol), checked_order(whole_number(order, "the order", least=1))
    if digits is not None:
        return _proven_root(f, x0, order, checked_digits(digits))
    return while_set(QUIET, True, _root, f, x0, order)


def _root(f: Function, x0: Any, order: int) -> Any:
    if not _is_system(x0):
        x0, arithmetic = admit_point(x0)
        if arithmetic.rank <= Multiprecision.rank:
            value = stream_at(f, x0)
            (first,) = read_quietly(value, range(1))
            if (found := arithmetic_of(first)).rank <= Multiprecision.rank:
                if first == 0 and is_exact_root(f, x0, value, x0):
                    return x0
                x = found.run(_iterate, f, found.convert(x0), first, order)
                return _exact_if_possible(f, x) if found is EXACT else x
    ys = regular_solution(lambda _, y: f(y), 0, x0)
    return tuple(y.value for y in ys) if isinstance(ys, tuple) else ys.value


def _is_system(x0: Any) -> bool:
    return isinstance(x0, list | tuple) or (isinstance(x0, np.ndarray) and x0.ndim > 0)


def _exact_start(x0: Any) -> Number:
    """A guess may look like a rounded π, and is none the worse for that."""
    if is_expression(x0) or isinstance(x0, Constant):
        x0 = float(x0) if complex(x0).imag == 0 else complex(x0)
    x0 = while_set(QUIET, True, exact_point, x0)
    return to_mpmath(acb(x0), 53) if type(x0) is complex else x0


def _proven_root(f: Function, x0: Any, order: int, digits: int) -> Any:
    """The root that floats find, if they do. A multiple one has a proof only if it is rational."""
    rough: list[Number] = []
    if _is_system(x0):
        x0 = list(map(_exact_start, x0))
    else:
        x0 = _exact_start(x0)
        with suppress(ValueError, ArithmeticError):
            found = root(f, x0, order=order)
            rough = [_exact_start(found), *_simple_near(found)]

    def under_proof(_: object) -> Any:
        for x in rough:
            with suppress(ValueError, ArithmeticError):
                if ask(is_zero(stream_at(f, x), 0)):
                    return x
        if rough:
            try:
                return _root(f, rough[0], order)
            except ConvergenceError as error:  # the float may lie between two roots
                if isinstance(error, PrecisionError):
                    raise
        return _root(f, x0, order)

    try:
        return proven(under_proof, 0, range(1), False, digits)[0]
    except SingularityError as error:
        raise PrecisionError(f"cannot prove {digits} digits: {error}") from None


def _simple_near(x: Number) -> list[Number]:
    """The rational that x may be the rounding of, if there is one."""
    is_near = type(x) is float and abs((simple := nearest_simple(x)) - x) <= 1e-12 * abs(x)
    return [simple] if is_near else []


def _exact_if_possible(f: Function, x: Number) -> Number:
    for simple in _simple_near(x):
        (residual,) = read_quietly(stream_at(f, simple), range(1))
        if is_rational(residual) and residual == 0:
            return simple
    return x
