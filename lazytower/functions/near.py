"""What a function is near its poles and branch points, and at infinity.

Its rule says nothing there, so it is given as a formula in functions that are regular. The
arguments are series in a small z > 0, and a parameter is a constant one.
"""

from collections import defaultdict
from collections.abc import Callable
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..numbers.exact import EXACT, Rational, is_rational
from ..numbers.kinds import as_rational, innermost, is_complex
from ..numbers.nested import Lifted

Series = Any
_FINEST = 1000  # the largest denominator that a float is taken to be the rounding of


class Form(NamedTuple):
    """Both take a family's parameters, and then the arguments. The formula may give None."""

    applies: Callable[..., Any]
    formula: Callable[..., Any]


FORMS: dict[str, list[Form]] = defaultdict(list)  # by the function's name; the first that applies
# While a function is expanded: whether that is for z > 0 alone, or for both signs.
ONE_SIDED: ContextVar[bool | None] = ContextVar("lazytower_one_sided", default=None)


class SidesDiffer(SingularityError):
    """The formula depends on the sign of z, which has not been given."""


def near(names: str, applies: Callable[..., Any], formula: Callable[..., Any]) -> None:
    """The test must read no term above that of z⁰, since the series may still be being defined."""
    for name in names.split():
        FORMS[name].append(Form(applies, formula))


def is_infinite(u: Series) -> bool:
    return bool(u._trend() < 0)


def tends_to(u: Series, limit: Number) -> bool:
    return bool((u - limit if limit else u)._trend() > 0)


def is_zero_or_infinite(u: Series) -> bool:
    return bool(u._trend())


def whole_limit(u: Series) -> Any:
    """The whole number that it tends to, or None."""
    if is_infinite(u) or np.ndim(limit := innermost(u[0])) or isinstance(limit, Lifted):
        return None
    try:
        nearest = round(limit if is_rational(limit) else complex(limit).real)
    except (TypeError, ValueError, OverflowError):
        return None
    return nearest if tends_to(u, nearest) else None


def is_at_a_whole(u: Series) -> bool:
    return whole_limit(u) is not None


def fixed(u: Series) -> Number | None:
    """The plain number that a constant series is."""
    return None if u._varies() or isinstance(value := u[0], Lifted) or np.ndim(value) else value


def fraction(u: Series) -> Rational | None:
    """The rational that a constant series is, or that its float stands for, as 1/3 does."""
    if (value := fixed(u)) is None or (exact := as_rational(value)) is None:
        return None
    if isinstance(value, int | Fraction) or getattr(value, "is_Rational", False):
        return EXACT.convert(exact)
    simple = exact.limit_denominator(_FINEST)
    return EXACT.convert(simple) if float(simple) == float(exact) else None


def require_one_side(power: Rational, is_finite: bool) -> None:
    """For a formula that takes |z|^power to be z^power.

    At infinity z is positive by convention, except while a function is expanded on both sides.
    """
    one_sided = ONE_SIDED.get()
    if (is_finite and one_sided is None) or (one_sided is False and power % 2 == 1):
        raise SidesDiffer(
            "the function differs on the two sides of this point; side=1 or side=-1 chooses one"
        )


def sign_near(u: Series) -> int:
    """That of a real series for small z."""
    if (found := u._split()) is None:
        return 0
    power, leading = found[0], found[1][0]
    if is_complex(leading) or np.ndim(innermost(leading)):
        raise SidesDiffer("the result depends on a sign, and the argument has no one sign here")
    require_one_side(power, is_finite=power > 0)
    return 1 if leading > 0 else -1


def by_leading_power(function: Any, p: Rational | None, u: Series, *others: Series) -> Series:
    """For a function with f(z^v·w) = z^(v·p)·f(w)."""
    if p is None or (found := u._split()) is None:
        return None
    v, w = found
    try:
        function(innermost(w[0]), *(other[0] for other in others))
    except ValueError:
        raise ValueError(
            f"{function.name} is not real on this side of the point, where its argument is "
            "negative; take the other side=, or a complex point"
        ) from None
    return function(w, *others).shift(v * p)
