"""What stands for each of NumPy's functions. A call with other options is left to NumPy."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
ROUTINES: dict[Any, Callable[..., Any]] = {}  # by function, by ufunc, or by a ufunc and its method
POINTWISE: set[Any] = set()  # those that do not mix entries, and so take many points too
OF_NUMBERS = {np.linspace}  # any other that mixes entries leaves single numbers to NumPy


def implements(*functions: Any, pointwise: bool = False) -> Callable[[F], F]:
    def listed(routine: F) -> F:
        ROUTINES.update(dict.fromkeys(functions, routine))
        POINTWISE.update(functions if pointwise else ())
        return routine

    return listed


@cache
def takes(routine: Callable[..., Any], count: int, options: tuple[str, ...]) -> bool:
    try:
        inspect.signature(routine).bind(*range(count), **dict.fromkeys(options))
    except TypeError:
        return False
    return True
