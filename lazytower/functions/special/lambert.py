"""Lambert's W."""

from fractions import Fraction
from typing import Any, overload

from ...operators import FUNCTIONS
from ...settings import whole_number
from ...signatures import D
from ..banks import agreeing, heading
from ..declaring import family
from ..elementary import e, exp, ln, sqrt
from ..near import (
    Series,
    asymptotically,
    is_infinite,
    logarithmic,
    near,
    raised,
    tends_to,
)
from ..parts import conj
from .hypergeometric import hyp1f1
from .remainders import inverse_at_infinity, solved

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


# On the real branches, w + log|w| = log|u|.
_upper = inverse_at_infinity(1, lambda t: 0, lambda L: lambertw(exp(L)))
_lower = inverse_at_infinity(1, lambda t: 0, lambda L: lambertw(-exp(L), -1), sign=-1)
# With W = p·(1 + v) - 1 and p² = 2·(e·u + 1). The sign of p is that of the branch.
_excess = solved(
    lambda p, v: (1 + v) ** 2 * hyp1f1(2, 3, p * (1 + v)) - 1,
    lambda p: (lambertw((p * p / 2 - 1) / e, 0 if p > 0 else -1) + 1) / p - 1,
)


def _far_out(k: int, u: Series) -> Series:
    return _upper(ln(u)) if not k else _lower(ln(-u)) if k == -1 and tends_to(u, 0) else None


def _where_the_real_branches_meet(k: int, u: Series) -> Series:
    p = (-1 if k else 1) * sqrt(2 * (e * u + 1))
    return p * (1 + _excess(p)) - 1


logarithmic("lambertw", lambda k, u: is_infinite(u) or (k and tends_to(u, 0)), _far_out)
asymptotically(
    "lambertw", lambda k, u: k in (0, -1) and tends_to(e * u + 1, 0), _where_the_real_branches_meet
)
near("lambertw", lambda k, u: abs(k) <= 1 and tends_to(e * u + 1, 0), _at_branch_point)
