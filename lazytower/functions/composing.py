"""Functions that are a formula in the others, and so need no rule."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from ..lifting import over_arrays
from ..numbers.arithmetic import Number
from ..numbers.exact import is_rational
from ..numbers.kinds import AMBIENT, as_rational, innermost
from ..numbers.multiprecision import Proof
from ..numbers.nested import Lifted
from ..operators import SYNONYMS, outermost
from ..signatures import LiftedFunction
from ..tower import const
from .descriptions import docstring

LONGEST_PRODUCT = 10_000  # factors, or steps of a recurrence, that are written out as operations


def composite(definition: Callable[..., Number]) -> LiftedFunction:
    """Plain arguments become constant towers, so that their arithmetic is exact or guarded."""

    @wraps(definition)
    def of_anything(*args: Any) -> Any:
        owner: Any = outermost(args)
        if (found := over_arrays(of_anything, args, owner)) is not None:
            return found
        if owner is not None:
            return definition(*map(owner._arithmetic().wrap, args))
        result = definition(*map(const, args))
        stays_a_ball = isinstance(AMBIENT.get(), Proof) and not is_rational(innermost(result))
        return result if stays_a_ball else result.derivative(0)

    return of_anything


def public(function: Callable[..., Any], name: str = "") -> LiftedFunction:
    """Other libraries reach it by its name, before a rule of that name."""
    function.__name__ = function.__qualname__ = name = name or function.__name__
    SYNONYMS[name], function.__doc__ = function, docstring(name)
    return function


def whole(number: Any, least: int = -LONGEST_PRODUCT) -> int | None:
    """A plain number that is whole and not too large, as an int."""
    value = None if isinstance(number, Lifted) else as_rational(number)
    is_whole = value is not None and value.denominator == 1 and least <= value <= LONGEST_PRODUCT
    return int(value) if value is not None and is_whole else None


def required_whole(number: Any, role: str) -> int:
    if (found := whole(number, 0)) is None:
        raise TypeError(
            f"{role} cannot vary: it must be one plain whole number from 0 to {LONGEST_PRODUCT}"
        )
    return found


def three_term(step: Callable[..., Number], n: int, before: Number, first: Number) -> Number:
    """Member n of a sequence in which step(k, member k, member k - 1) is member k + 1."""
    for k in range(n):
        before, first = first, step(k, first, before)
    return first
