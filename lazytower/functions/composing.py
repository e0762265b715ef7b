"""Functions that are a formula in the others, and so need no rule."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import numpy as np

from ..errors import CircularDefinitionError, PrecisionError
from ..lifting import over_arrays
from ..numbers.arithmetic import Number
from ..numbers.exact import is_rational
from ..numbers.kinds import AMBIENT, as_rational, innermost
from ..numbers.multiprecision import Proof
from ..numbers.nested import Lifted
from ..operators import SYNONYMS, outermost
from ..signatures import LiftedFunction
from ..tower import Tower, const
from .descriptions import docstring

LONGEST_PRODUCT = 100_000  # factors, or steps of a recurrence, that are written out as operations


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


def either(
    test: Callable[[], Any], then: Callable[[], Number], otherwise: Callable[[], Number]
) -> Number:
    """Of two formulas for one function. The second must hold where the test cannot be decided."""
    holds = False
    with suppress(TypeError, CircularDefinitionError, PrecisionError):
        holds = test()
    if np.all(holds) or not np.any(holds):
        return then() if np.any(holds) else otherwise()
    return np.where(holds, then(), otherwise())


def constant_value(number: Any) -> Any:
    """The plain number or array, or None if it may vary."""
    if isinstance(number, Tower) and number._variable is None and not number._node.degree:
        number = number._node.value
    return None if isinstance(number, Lifted) else number


def whole(number: Any, least: int = -LONGEST_PRODUCT) -> int | None:
    """A plain number that is whole and not too large, as an int."""
    value = None if isinstance(number, Lifted) else as_rational(number)
    is_whole = value is not None and value.denominator == 1 and least <= value <= LONGEST_PRODUCT
    return int(value) if value is not None and is_whole else None


def required_whole(number: Any, role: str) -> int:
    if (found := whole(number, 0)) is None:
        raise TypeError(
            f"{role} must be one plain whole number from 0 to {LONGEST_PRODUCT}, and cannot vary"
        )
    return found
