"""The circular and hyperbolic functions of reciprocals and of half turns."""

from ..signatures import LiftedFunction
from .composing import formula
from .declaring import entire, function
from .elementary import acos, acosh, asin, asinh, atanh, cos, pi, sech, sin, tanh

# As quotients they have their poles in series, and need no values of their own.
cot = formula(lambda x: cos(x) / sin(x))
sec = formula(lambda x: 1 / cos(x))
csc = formula(lambda x: 1 / sin(x))
coth = formula(lambda x: 1 / tanh(x))
csch = formula(lambda x: sech(x) / tanh(x))  # sinh would overflow

acot = function(lambda u, y: -1 / (1 + u * u))
asec = formula(lambda x: acos(1 / x))
acsc = formula(lambda x: asin(1 / x))
acoth = formula(lambda x: atanh(1 / x))
asech = formula(lambda x: acosh(1 / x))
acsch = formula(lambda x: asinh(1 / x))

sinpi: LiftedFunction = entire(lambda u, y: pi * cospi(u))
cospi: LiftedFunction = entire(lambda u, y: -pi * sinpi(u))
