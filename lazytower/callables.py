"""A user's function of plain numbers, of unknown abilities, called in every arithmetic."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from .engine.graph import operations as ops
from .errors import FloatOnlyError, SingularityError, TowerError
from .numbers.arithmetic import Arithmetic, Number
from .numbers.balls import Balls, to_ball
from .numbers.exact import EXACT_OR_NOTHING
from .numbers.kinds import admit
from .numbers.multiprecision import Multiprecision, multiprecision, to_mpmath
from .numbers.points import ARRAY, pointwise
from .printing import text
from .tower import Tower, wrap

Value = Callable[..., Number]


def call_in(arithmetic: Arithmetic, f: Value, name: str, args: Sequence[Number]) -> Number:
    if isinstance(arithmetic, Balls):
        return _enclosed(arithmetic, f, name, args)
    args = [arithmetic.convert(arg) for arg in args]
    if arithmetic is ARRAY:
        with suppress(TypeError, ValueError):  # a function of one number at a time
            if any(np.size(arg) > 1 for arg in args):  # math.sin would take a single point
                read_only = [np.broadcast_to(arg, np.shape(arg)) for arg in args]
                return _checked(f, name, read_only)
        return pointwise(f, args)
    result = arithmetic.run(_checked, f, name, args)
    return EXACT_OR_NOTHING.require_rational(result) if arithmetic is EXACT_OR_NOTHING else result


def _checked(f: Value, name: str, args: Sequence[Number]) -> Number:
    try:
        result = f(*args)
    except ZeroDivisionError as error:
        raise SingularityError(f"{name} is singular at {', '.join(map(text, args))}") from error
    if isinstance(result, Tower) and result._variable is not None:
        raise TypeError(f"the value of {name} depends on a tower that is not its argument")
    return admit(result.value if isinstance(result, Tower) else result, f"the value of {name}")[0]


def _enclosed(balls: Balls, f: Value, name: str, args: Sequence[Number]) -> Number:
    """f gets constant towers, since math.sin would round a bare ball unnoticed."""
    try:
        result = f(*(wrap(ops.constant(arg, balls), None) for arg in args))
    except (TypeError, AttributeError, ValueError) as error:
        if isinstance(error, TowerError):
            raise
        result = _in_mpmath(balls, f, args) if isinstance(balls.original, Multiprecision) else None
    if isinstance(result, Tower):
        return balls.convert(result.value)
    is_constant = isinstance(result, int | Fraction | float | complex)
    if is_constant or (balls.original is not balls and hasattr(result, "context")):
        return balls.convert(result)
    raise FloatOnlyError(
        f"{name} works in floats only. To reach other precisions, write its value with "
        "operators and lazytower's functions"
    )


def _in_mpmath(balls: Balls, f: Value, args: Sequence[Number]) -> Number:
    rounded = [to_mpmath(to_ball(arg), balls.bits) for arg in args]
    result = multiprecision(balls.bits).run(f, *rounded)
    return result if hasattr(result, "context") else None
