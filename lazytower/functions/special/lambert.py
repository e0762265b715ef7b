"""Lambert's W."""

from fractions import Fraction
from typing import Any, overload

from ...operators import FUNCTIONS
from ...settings import whole_number
from ...signatures import D
from ..banks import agreeing, heading
from ..declaring import family
from ..elementary import e, exp, sqrt
from ..near import (
    Series,
    is_infinite,
    logarithmic,
    near,
    raised,
    tends_to,
)
from ..parts import conj

_lambertw = family("lambertw", lambda k, u, w: exp(-w) / (1 + w), "lambertw".format, endless=False)


@overload
def lambertw(z: D, k: int = 0) -> D: ...
@overload
def lambertw(z: Any, k: int = 0) -> Any: ...
def lambertw(z: Any, k: int = 0) -> Any:
    """Lambert's W, the w with w·exp(w) = z, on branch k.

    >>> lt.derivatives(lt.lambertw, 0, 5)
    [0, 1, -2, 9, -64, 625]
    """
    return _lambertw(whole_number(k, "the branch", least=-(2**62)))(z)


FUNCTIONS["lambertw"] = lambertw


def _at_branch_point(k: int, u: Series) -> Series:
    """With W = t - 1, it is t that solves 1 + (t - 1)·exp(t) = e·u + 1."""
    found = (gap := e * u + 1)._split()
    is_below = found and (heading(found[1]) or 0).imag < 0
    if k == (-1 if is_below else 1):  # the bank on which this branch is regular
        return conj(_lambertw(1)(conj(u))) if is_below else None
    t, root = type(u).var(), raised(2 * gap, Fraction(1, 2))
    inverse = sqrt(2 + 2 * (t - 1) * exp(t)).revert()
    sign = -1 if k else 1
    return agreeing(_lambertw(k), u, -1 / e, inverse(sign * root) - 1, inverse(-sign * root) - 1)


logarithmic("lambertw", lambda k, u: is_infinite(u) or (k and tends_to(u, 0)))
near("lambertw", lambda k, u: abs(k) <= 1 and tends_to(e * u + 1, 0), _at_branch_point)
