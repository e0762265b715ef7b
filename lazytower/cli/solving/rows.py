"""Answers a problem one order at a time: exactly while that is possible, then in proven digits."""

import math
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from functools import cache
from typing import Any, NamedTuple

from flint import arb, fmpq, fmpz

import lazytower as lt

from ...engine.in_turn import InBatches
from ...numbers.balls import at_precision, to_ball
from ...numbers.exact import is_rational
from ..reading.syntax import InputError
from .evaluation import Evaluator
from .problems import Problem

# Proven beyond those shown, so that rounding for display does not spoil the last one.
_GUARD_DIGITS = 6
_SEARCH = 200
# What says that there is no exact answer. The proof then finds the answer or the real reason.
_NOT_EXACT = (ArithmeticError, ValueError, TypeError, lt.TowerError, InputError)


class Row(NamedTuple):
    order: int
    derivative: Any  # an fmpq if exact, else an arb or acb whose midpoint has the digits
    coefficient: Any

    @property
    def is_exact(self) -> bool:
        return isinstance(self.coefficient, fmpq)


def rows(problem: Problem, order: int, digits: int) -> Iterator[Row]:
    done = 0
    for row in _exact_rows(problem, order):
        yield row
        done += 1
    if done <= order:
        yield from _proven_rows(problem, range(done, order + 1), digits + _GUARD_DIGITS)


def _rational_point(problem: Problem) -> Any:
    with suppress(*_NOT_EXACT):
        point = Evaluator({}, proving=False)(problem.point)
        return point if is_rational(point) else None
    return None


def _exact_rows(problem: Problem, order: int) -> Iterator[Row]:
    point = _rational_point(problem)
    if point is None:
        return

    @cache
    def solution() -> lt.Tower:
        return problem.solution(lt.var(point), proving=False)

    def terms(orders: range) -> Any:
        # Floats are only looked at to see that they are floats, so they need no repair or warning.
        with warnings.catch_warnings(action="ignore"), lt.limits(search=_SEARCH, precision=1024):
            return solution().taylor(orders[-1], check=False)[orders.start :]

    factorial = fmpz(1)
    with suppress(*_NOT_EXACT):
        for k, term in enumerate(InBatches(terms, order + 1)):
            if not is_rational(term):
                return
            factorial *= max(k, 1)
            coefficient = fmpq(term.numerator, term.denominator)
            yield Row(k, coefficient * factorial, coefficient)


def _patience(order: int, bits: int) -> AbstractContextManager[None]:
    """Limits in proportion to the question, so that a small hopeless one fails quickly."""
    most_bits = min(8192 + 4 * bits + 512 * order, max(lt.limits.precision, 4 * bits))
    return lt.limits(search=_SEARCH, precision=most_bits, digits=bits)


def _row_of(k: int, term: Any) -> Row:
    coefficient = to_ball(term)
    return Row(k, coefficient * arb.fac_ui(k), coefficient)


def _proven_rows(problem: Problem, wanted: range, digits: int) -> Iterator[Row]:
    point, bits = _rational_point(problem), math.ceil(digits * math.log2(10))

    def f(x: lt.Tower) -> lt.Tower:
        if point is None:
            x = Evaluator({}, proving=True)(problem.point) + x
        return problem.solution(x, proving=True)

    def terms(places: range) -> Any:
        orders = wanted[places.start : places.stop]
        with _patience(wanted[-1], bits):
            return lt.taylor(f, point or 0, orders[-1], digits=digits)[orders.start :]

    for k, term in zip(wanted, InBatches(terms, len(wanted)), strict=True):
        yield at_precision(bits + 32, _row_of, k, term)
