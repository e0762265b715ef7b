"""Functions with corners and jumps, which have derivatives everywhere but there."""

from fractions import Fraction

from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..numbers.kinds import is_complex
from ..signatures import LiftedFunction
from .at_zero import like_power
from .composing import composite
from .declaring import function
from .near import (
    exponential,
    is_at_a_whole,
    is_infinite,
    is_sided_and_real,
    is_zero_or_infinite,
    limit_of,
    near,
    sign_near,
    whole_limit,
)

sign = function(lambda u, y: _flat_unless_zero(u), jumps=True, breaks_at_wholes=True)
_abs = function(
    lambda u, y: sign(u) + _flat_unless_zero(u), at_zero=like_power(Fraction(1)), lipschitz=True
)
floor = function(lambda u, y: _flat_unless_zero(u - y), jumps=True, breaks_at_wholes=True)
ceil = function(lambda u, y: _flat_unless_zero(u - y), jumps=True, breaks_at_wholes=True)
floordiv: LiftedFunction = function(
    lambda a, b, q: _flat_unless_zero(mod(a, b)),
    lambda a, b, q: _flat_unless_zero(mod(a, b)),
    jumps=True,
)
mod: LiftedFunction = function(
    lambda a, b, r: 1 + _flat_unless_zero(r),
    lambda a, b, r: _flat_unless_zero(r) - floordiv(a, b),
    jumps=True,
)
frac = composite(lambda x: x - floor(x))
step = function(lambda u, y: 0)  # 1 where its argument is not zero, and singular where it is

near("abs", is_zero_or_infinite, lambda u: sign_near(u) * u)
near("sign", is_zero_or_infinite, sign_near)
near("step", is_zero_or_infinite, lambda u: abs(sign_near(u)) or None)
near("floor", is_at_a_whole, lambda u: (n := whole_limit(u)) - (sign_near(u - n) < 0))
near("ceil", is_at_a_whole, lambda u: (n := whole_limit(u)) + (sign_near(u - n) > 0))
near("floordiv", lambda a, b: is_infinite(b) or is_at_a_whole(a / b), lambda a, b: floor(a / b))
near("mod", lambda a, b: is_infinite(b) or is_at_a_whole(a / b), lambda a, b: a - b * floor(a / b))
exponential("floor ceil")
# Between its jumps a step is a constant, which a further step of it must be able to see.
near("sign", is_sided_and_real, lambda u: sign(limit_of(u)))
near("floor", is_sided_and_real, lambda u: floor(limit_of(u)))
near("ceil", is_sided_and_real, lambda u: ceil(limit_of(u)))
near("floordiv", lambda a, b: is_sided_and_real(a / b), lambda a, b: floor(a / b))


def _flat_unless_zero(gap: Number) -> Number:
    """How a rule says "0, except at a jump"."""
    if is_complex(gap):
        raise SingularityError("a function that is not analytic has no complex derivative")
    return step(gap) - 1
