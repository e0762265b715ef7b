"""SymPy expressions in several symbols, as a function of one array."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..numbers.symbolic import sympy
from ..sympy_input import as_function, is_expression, of_symbols


def checked_symbols(given: Sequence[Any]) -> Sequence[Any]:
    if not all(getattr(s, "is_Symbol", False) for s in given) or len(set(given)) < len(given):
        raise TypeError(f"expected a different SymPy Symbol for each variable, not {given}")
    return given


def _by_name(symbol: Any) -> str:
    """x2 comes before x10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), str(symbol))


def as_function_of_several(f: Any, symbol: Any, size: int) -> Callable[[Any], Any]:
    """f itself, or the function that an expression, or a list or matrix of them, stands for."""
    if type(f).__name__ == "Lambda":
        f, symbol = f.expr, f.variables if symbol is None else symbol
    is_column = getattr(f, "cols", None) == 1
    parts = np.array(list(f) if is_column else f, dtype=object)
    if not any(map(is_expression, parts.flat)):
        return as_function(f, symbol)
    expressions = [sympy.sympify(part, strict=True) for part in parts.flat]
    if symbol is None:
        symbol = sorted(set().union(*(e.free_symbols for e in expressions)), key=_by_name)
    symbols = checked_symbols(list(symbol) if np.iterable(symbol) else [symbol])
    if len(symbols) != size:
        raise ValueError(
            f"the point has {size} coordinates, but the symbols are {symbols}; symbol= lists the "
            "variables in their order, and leaves the others as parameters"
        )

    def function(v: Any) -> Any:
        found = (of_symbols(e, symbols, list(v.flat)) for e in expressions)
        return np.fromiter(found, object).reshape(parts.shape).tolist()

    return function
