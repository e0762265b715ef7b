"""A SymPy expression in one symbol, as a function of towers. Nothing is turned into code."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial, reduce
from operator import add, mul, truediv
from types import FunctionType
from typing import Any

import numpy as np

from .errors import PrecisionError, SingularityError
from .numbers.arithmetic import Number
from .numbers.constants import exactly
from .numbers.exact import is_rational
from .numbers.kinds import as_rational, calculate
from .operators import FUNCTIONS, constant_like

_RENAMED = {"Abs": "modulus", "ceiling": "ceil", "Mod": "mod"}
_QUOTIENTS = {
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "cot": ("cos", "sin"),
    "csch": (None, "sinh"),
    "coth": (None, "tanh"),
}
_OF_RECIPROCALS = {"asec": "acos", "acsc": "asin", "acoth": "atanh"}
_RELATIONS = {
    "StrictLessThan": lambda a, b: a < b,
    "LessThan": lambda a, b: a <= b,
    "StrictGreaterThan": lambda a, b: a > b,
    "GreaterThan": lambda a, b: a >= b,
    "Equality": lambda a, b: a == b,
    "Unequality": lambda a, b: a != b,
    "And": lambda *truths: all(truths),
    "Or": lambda *truths: any(truths),
    "BooleanTrue": lambda: True,
    "Max": max,
    "Min": min,
}


def is_expression(thing: Any) -> bool:
    return "sympy" in sys.modules and isinstance(thing, sys.modules["sympy"].Expr)


def as_function(f: Any, symbol: Any = None) -> Callable[..., Any]:
    """f itself, or the function of `symbol` that a SymPy expression stands for."""
    if type(f) is FunctionType or not is_expression(f):
        if not callable(f):
            raise TypeError(f"expected a function or a SymPy expression, not {type(f).__name__}")
        if symbol is not None:
            raise TypeError("symbol= names the variable of a SymPy expression, not of a function")
        return f
    expression = f.expr if type(f).__name__ == "Lambda" else f
    if symbol is not None:
        if not getattr(symbol, "is_Symbol", False):
            raise TypeError(f"symbol must be a SymPy Symbol, not {type(symbol).__name__}")
        return partial(of_symbol, expression, symbol)
    if len(expression.free_symbols) > 1:
        names = ", ".join(sorted(map(str, expression.free_symbols)))
        raise ValueError(
            f"the expression must have one free symbol, but it has {names}; symbol= names the "
            "variable, and leaves the others as parameters"
        )
    return AsFunction(expression)


class AsFunction:
    def __init__(self, expression: Any) -> None:
        self.expression = expression

    def __call__(self, x: Number) -> Number:
        return of_symbol(self.expression, next(iter(self.expression.free_symbols), None), x)


def of_symbol(expression: Any, symbol: Any, x: Number) -> Number:
    return _Values(symbol, x)[expression]


class _Values(dict[Any, Number]):
    """Of the parts of an expression, each computed once."""

    def __init__(self, symbol: Any, x: Number) -> None:
        self[symbol] = self._x = x
        self._symbol = symbol

    def __missing__(self, part: Any) -> Number:
        is_parameter = is_expression(part) and part.free_symbols and not part.has(self._symbol)
        self[part] = part if is_parameter else _evaluate(part, self._x, self.__getitem__)
        return self[part]


def _as_quotient(part: Any) -> tuple[list[Any], list[Any]]:
    """The factors above and below the line. SymPy has no quotients, and 1/x alone is a pole."""
    sympy, above, below = sys.modules["sympy"], [], []
    for factor in sympy.Mul.make_args(part):
        base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
        top, bottom = base, sympy.S.One
        if type(base).__name__ in _QUOTIENTS and exponent.is_Integer:
            names = _QUOTIENTS[type(base).__name__]
            top, bottom = (getattr(sympy, n)(*base.args) if n else sympy.S.One for n in names)
        if exponent.is_Number and exponent < 0:
            top, bottom, exponent = bottom, top, -exponent
        if bottom is sympy.S.One:
            above.append(factor)
        else:
            above.append(top if top is sympy.S.One else top**exponent)
            below.append(bottom**exponent)
    return above, below


def _evaluate(part: Any, x: Number, value: Callable[[Any], Number]) -> Number:
    name = type(part).__name__
    if part.is_Rational:
        return as_rational(part) if part.q > 1 else int(part)
    if part.is_Float:
        exact = as_rational(sys.modules["sympy"].Rational(part))
        return float(part) if exact == float(part) else exact
    if part.is_NumberSymbol or name == "ImaginaryUnit":
        return exactly(part)
    if name == "Piecewise":
        for piece, condition in part.args:
            if value(condition):
                return value(piece)
        raise ValueError("no piece of the Piecewise holds at this point")
    if is_expression(part) and (quotient := _as_quotient(part))[1]:
        return calculate(truediv, *(reduce(mul, map(value, factors)) for factors in quotient))
    args = [value(arg) for arg in part.args]
    if part.is_Add or part.is_Mul:
        return reduce(add if part.is_Add else mul, args)
    if name in _RELATIONS:
        return _RELATIONS[name](*args)  # type: ignore[operator]

    # An irrational constant is computed in the arithmetic of x, so that it is as precise.
    def precise(number: Number) -> Number:
        return constant_like(x, number) if is_rational(number) else number

    if part.is_Pow:
        base, exponent = precise(args[0]), args[1]
        return FUNCTIONS["power"](base, exponent) if is_rational(base) else base**exponent
    if name.startswith("bessel") and name in FUNCTIONS:
        return FUNCTIONS[name](args[0], precise(args[1]))
    if name == "LambertW":
        return FUNCTIONS["lambertw"](precise(args[0]), *args[1:])
    if name == "polygamma" and args[0] == 0:
        return FUNCTIONS["digamma"](precise(args[1]))
    if name == "factorial":
        return FUNCTIONS["gamma"](precise(args[0]) + 1)
    if name == "acot":
        return _acot(precise(args[0]))
    if name in _OF_RECIPROCALS:
        return FUNCTIONS[_OF_RECIPROCALS[name]](1 / precise(args[0]))
    if part.is_Function and _RENAMED.get(name, name) in FUNCTIONS and not _is_undefined(part):
        return FUNCTIONS[_RENAMED.get(name, name)](*map(precise, args))
    raise ValueError(f"lazytower has no rule for SymPy's {name}")


def _acot(x: Number) -> Number:
    """atan(1/x), and at 0 the same turned by an eighth, since SymPy's is π/2 there."""
    is_zero: Any = False
    with suppress(SingularityError, PrecisionError):
        is_zero = x == 0
    atan, turn = FUNCTIONS["atan"], 1 * is_zero
    if not np.any(turn):
        return atan(1 / x)
    return atan(exactly(1)) * (0 * x + turn) + atan((1 - turn * x) / (x + turn))


def _is_undefined(part: Any) -> bool:
    return isinstance(part, sys.modules["sympy"].core.function.AppliedUndef)
