"""A SymPy expression in one symbol, as a function of towers. Nothing is turned into code."""

import sys
from collections.abc import Callable
from functools import reduce
from operator import add, mul
from types import FunctionType
from typing import Any

from .numbers.arithmetic import Number
from .numbers.constants import exactly
from .numbers.exact import is_rational
from .numbers.kinds import as_rational
from .operators import FUNCTIONS, constant_like

_RENAMED = {"Abs": "abs", "ceiling": "ceil", "Mod": "mod"}
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "csch": "sinh", "coth": "tanh"}
_OF_RECIPROCALS = {"asec": "acos", "acsc": "asin", "acot": "atan", "acoth": "atanh"}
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


def as_function(f: Any) -> Callable[..., Any]:
    """f itself, or the function that a SymPy expression stands for."""
    if type(f) is FunctionType or not is_expression(f):
        if not callable(f):
            raise TypeError(f"expected a function or a SymPy expression, not {type(f).__name__}")
        return f
    expression = f.expr if type(f).__name__ == "Lambda" else f
    if len(expression.free_symbols) > 1:
        names = ", ".join(sorted(map(str, expression.free_symbols)))
        raise ValueError(f"the expression must have one free symbol, but it has {names}")
    return AsFunction(expression)


class AsFunction:
    def __init__(self, expression: Any) -> None:
        self.expression = expression

    def __call__(self, x: Number) -> Number:
        known: dict[Any, Number] = {}

        def value(part: Any) -> Number:
            if part not in known:
                known[part] = _evaluate(part, x, value)
            return known[part]

        return value(self.expression)


def _evaluate(part: Any, x: Number, value: Callable[[Any], Number]) -> Number:
    name = type(part).__name__
    if part.is_Symbol:
        return x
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
    if name in _RECIPROCALS:
        return 1 / FUNCTIONS[_RECIPROCALS[name]](precise(args[0]))
    if name in _OF_RECIPROCALS:
        return FUNCTIONS[_OF_RECIPROCALS[name]](1 / precise(args[0]))
    if part.is_Function and _RENAMED.get(name, name) in FUNCTIONS and not _is_undefined(part):
        return FUNCTIONS[_RENAMED.get(name, name)](*map(precise, args))
    raise ValueError(f"lazytower has no rule for SymPy's {name}")


def _is_undefined(part: Any) -> bool:
    return isinstance(part, sys.modules["sympy"].core.function.AppliedUndef)
