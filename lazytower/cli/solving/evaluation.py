"""Turns a tree into a tower, refusing what would be too large before it is computed."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import lazytower as lt

from ...numbers.exact import is_rational
from ...numbers.kinds import innermost
from ..reading.syntax import Call, InputError, Literal, Place, Power, Product, Sum, Symbol, Tree
from ..reading.vocabulary import CONSTANTS, ENTRIES, LARGEST_PARAMETER, QUOTIENTS
from .sizes import EXACT_BUDGET, exact_cost, exceeds

Value = Any  # a Fraction or a tower; never a float, which under `digits=` would pass for exact
Letters = Mapping[tuple[str, int], Value]  # by letter and number of primes
_EXPONENT_REACH = 15
_SMALL = 50_000  # an exact cost not worth counting


class TooLargeForExact(ArithmeticError):
    """The numbers are rational, but only their leading digits can be had."""


class _Ratio(NamedTuple):
    """A division by what vanishes at the point is put off, so that 1/x - 1/sin(x) has a value."""

    top: Value
    bottom: Value = None

    def divided(self) -> Value:
        return self.top if self.bottom is None else self.top / self.bottom


def _times(a: Value, b: Value) -> Value:
    return b if a is None else a if b is None else a * b


def _value_at_point(value: Value) -> Any:
    """None where that must wait, as for a 0/0 in the unknown of an equation."""
    if innermost(value) is None:
        with suppress(ValueError, lt.CircularDefinitionError):
            return value.value
    return innermost(value)


def _as_value(result: Any) -> Value:
    if is_rational(result):
        return Fraction(result)
    return result if isinstance(result, lt.Tower) else lt.const(result)


def _check_reach(value: Value, reach: int | None, what: str, place: Place) -> None:
    if reach is not None and exceeds(_value_at_point(value), reach):
        raise InputError(f"{what} is too large: the limit is 1e{reach}", place)


class Evaluator:
    """`proving` says that this runs under `digits=`, where a huge rational can become a ball."""

    def __init__(self, letters: Letters, proving: bool, cancel_poles: bool = False) -> None:
        self._letters, self._proving, self._cancel_poles = letters, proving, cancel_poles
        self._budget = 0 if proving else EXACT_BUDGET

    def __call__(self, tree: Tree) -> Value:
        return self._ratio(tree).divided()

    def _ratio(self, tree: Tree) -> _Ratio:
        match tree:
            case Literal(_, value):
                return _Ratio(value)
            case Symbol(_, letter, primes):
                known = self._letters.get((letter, primes))
                return _Ratio(CONSTANTS[letter]() if known is None else known)
            case Sum():
                return self._sum(tree)
            case Product():
                return self._product(tree)
            case Power():
                return self._power(tree)
            case Call():
                return self._call(tree)

    def _affords(self, cost: int) -> bool:
        """Outside a proof there is no other way to go on, so the answer is yes or an exception."""
        if cost <= _SMALL:
            return True
        self._budget -= cost
        if self._budget < 0 and not self._proving:
            raise TooLargeForExact("the numbers are too large")
        return self._budget >= 0

    def _bounded(self, top: Value, bottom: Value = None) -> _Ratio:
        is_affordable = self._affords(exact_cost(innermost(top)))
        return _Ratio(top if is_affordable or not is_rational(top) else lt.const(top), bottom)

    def _sum(self, tree: Sum) -> _Ratio:
        total = None
        for sign, term in tree.terms:
            top, bottom = self._ratio(term)
            top = -top if sign == "-" else top
            if total is not None:
                top = _times(total.top, bottom) + _times(top, total.bottom)
                bottom = _times(total.bottom, bottom)
            total = self._bounded(top, bottom)
        assert total is not None
        return total

    def _product(self, tree: Product) -> _Ratio:
        (_, first), *others = tree.factors
        total = self._ratio(first)
        for sign, factor in others:
            ratio = self._ratio(factor)
            if sign == "/":
                total = self._quotient(total, ratio, factor.place)
            else:
                total = self._bounded(total.top * ratio.top, _times(total.bottom, ratio.bottom))
        return total

    def _quotient(self, above: _Ratio, below: _Ratio, place: Place) -> _Ratio:
        if is_rational(below.top) and not below.top:
            raise InputError("division by zero", place)
        top = _times(above.top, below.bottom)
        if self._cancel_poles and innermost(below.top) == 0:
            return self._bounded(top, _times(above.bottom, below.top))
        return self._bounded(top / below.top, above.bottom)

    def _power(self, tree: Power) -> _Ratio:
        exponent = self(tree.exponent)
        _check_reach(exponent, _EXPONENT_REACH, "this exponent", tree.exponent.place)
        match tree.base:
            case Symbol(_, "e", 0) if ("e", 0) not in self._letters:
                return _Ratio(_as_value(lt.exp(exponent)))
        base = self._ratio(tree.base)
        if not is_rational(exponent) or exponent.denominator > 1:
            return _Ratio(self._any_power(base.divided(), exponent))
        times = abs(exponent.numerator)
        bottom = None if base.bottom is None else self._whole_power(base.bottom, times)
        result = _Ratio(self._whole_power(base.top, times), bottom)
        return self._quotient(_Ratio(Fraction(1)), result, tree.place) if exponent < 0 else result

    def _whole_power(self, base: Value, times: int) -> Value:
        at_point = _value_at_point(base)
        if self._affords(exact_cost(at_point) * times):
            return base**times
        sign = 1 if at_point > 0 else -1
        return sign**times * _as_value(lt.exp(times * lt.log(sign * base)))

    def _any_power(self, base: Value, exponent: Value) -> Value:
        at_point = _value_at_point(exponent)
        times = int(abs(at_point)) if is_rational(at_point) else 0
        if not self._affords(exact_cost(_value_at_point(base)) * times):
            return _as_value(lt.exp(exponent * lt.log(base)))
        if not is_rational(base):
            return base**exponent
        result = lt.const(base) ** exponent
        is_exact = is_rational(exponent) and is_rational(innermost(result))
        return Fraction(result.value) if is_exact else result

    def _call(self, tree: Call) -> _Ratio:
        arguments = [self(argument) for argument in tree.arguments]
        if tree.name not in QUOTIENTS:
            return self._apply(tree.name, arguments, tree)
        above, below = QUOTIENTS[tree.name]
        top = _Ratio(Fraction(1)) if above is None else self._apply(above, arguments, tree)
        return self._quotient(top, self._apply(below, arguments, tree), tree.place)

    def _apply(self, name: str, arguments: list[Value], tree: Call) -> _Ratio:
        entry = ENTRIES[name]
        for index, (argument, typed) in enumerate(zip(arguments, tree.arguments, strict=True)):
            if index == entry.parameter:
                arguments[index] = _parameter(name, argument, typed.place)
            _check_reach(argument, entry.reach, f"the argument of {tree.name}", typed.place)
        return self._bounded(_as_value(entry.function(*arguments)))


def _parameter(name: str, value: Value, place: Place) -> int:
    role, least = ("branch", -LARGEST_PARAMETER) if name == "lambertw" else ("order", 0)
    if not (is_rational(value) and value.denominator == 1 and least <= value <= LARGEST_PARAMETER):
        raise InputError(
            f"the {role} of {name} must be a whole constant from {least} to {LARGEST_PARAMETER}",
            place,
        )
    return int(value)
