"""The circular and hyperbolic functions of reciprocals and of half turns."""

from contextlib import suppress

from ..errors import CircularDefinitionError, SingularityError
from ..numbers.arithmetic import Number
from ..numbers.kinds import innermost
from ..signatures import LiftedFunction
from .composing import composite
from .declaring import entire, function
from .elementary import acos, acosh, asin, asinh, atan, atanh, cos, pi, sech, sin, tanh


def _is_infinite(x: Number) -> bool:
    """As a series with a pole is."""
    try:
        with suppress(CircularDefinitionError):
            return innermost(x) is None and x._main_value() is None
    except SingularityError:
        return True
    return False


# As quotients they have their poles in series, and need no values of their own.
cot = composite(lambda x: cos(x) / sin(x))
sec = composite(lambda x: 1 / cos(x))
csc = composite(lambda x: 1 / sin(x))
coth = composite(lambda x: 1 / tanh(x))
csch = composite(lambda x: sech(x) / tanh(x))  # sinh would overflow

_acot = function(lambda u, y: -1 / (1 + u * u))
acot = composite(lambda x: atan(1 / x) if _is_infinite(x) else _acot(x))
asec = composite(lambda x: acos(1 / x))
acsc = composite(lambda x: asin(1 / x))
acoth = composite(lambda x: atanh(1 / x))
asech = composite(lambda x: acosh(1 / x))
acsch = composite(lambda x: asinh(1 / x))

sinpi: LiftedFunction = entire(lambda u, y: pi * cospi(u))
cospi: LiftedFunction = entire(lambda u, y: -pi * sinpi(u))
