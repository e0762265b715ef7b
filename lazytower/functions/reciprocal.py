"""The circular and hyperbolic functions of reciprocals and of half turns."""

from ..signatures import LiftedFunction
from .banks import SMALL
from .composing import composite
from .declaring import entire, function
from .elementary import (
    I,
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atanh,
    cos,
    pi,
    quarter_turn,
    sech,
    sin,
    tanh,
)
from .near import exponential, is_infinite, logarithmic, near, tends_to, whole_limit

# As quotients they have their poles in series, and need no values of their own.
cot = composite(lambda x: cos(x) / sin(x))
sec = composite(lambda x: 1 / cos(x))
csc = composite(lambda x: 1 / sin(x))
coth = composite(lambda x: 1 / tanh(x))
csch = composite(lambda x: sech(x) / tanh(x))  # sinh would overflow

acot = function(lambda u, y: -1 / (1 + u * u))
asec = composite(lambda x: acos(1 / x))
acsc = composite(lambda x: asin(1 / x))
acoth = composite(lambda x: atanh(1 / x))
asech = composite(lambda x: acosh(1 / x))
acsch = composite(lambda x: asinh(1 / x))

sinpi: LiftedFunction = entire(lambda u, y: pi * cospi(u))
cospi: LiftedFunction = entire(lambda u, y: -pi * sinpi(u))

near("acot", is_infinite, lambda u: atan(1 / u))
near("acot", lambda u: tends_to(u, 0), lambda u: quarter_turn(acot, u, SMALL) - atan(u))
logarithmic("acot", lambda u: abs(whole_limit(u, I) or 0) == 1)
exponential("sinpi", lambda u: sin(pi * u))
exponential("cospi", lambda u: cos(pi * u))
