"""Numbers that record how they were computed from x, and every comparison made on them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..engine.graph.operations import Binary
from ..functions.piecewise import ceil, floor
from ..locking import LOCK
from ..numbers.arithmetic import Arithmetic, Number, Operator
from ..numbers.exact import is_rational
from ..numbers.kinds import calculate
from ..numbers.nested import Lifted, Nested
from ..operators import Differentiable
from ..settings import while_set

T = TypeVar("T")
_NEARBY = 1e-3


class Untraceable(BaseException):
    """f does something that has no straight-line form. It must pass through f's own handlers."""


class UntraceableHere(Untraceable):
    """The obstacle belongs to this point, and others may do."""


class Guard(NamedTuple):
    """A comparison, as a step whose value is a truth, and how it came out."""

    test: Step
    outcome: bool


def key_of(number: Number) -> Any:
    if isinstance(number, Step):
        return number.index
    if not isinstance(number, int | float | Fraction):
        raise Untraceable(f"it computes with a {type(number).__name__}")
    return type(number), number


class Tape:
    """The steps of all traces of one function. Equal steps are one and the same."""

    def __init__(self) -> None:
        self._steps: dict[Hashable, Step] = {}
        self._samples: dict[int, float] = {}
        self.guards: dict[int, Guard] = {}
        self.latest: Step | None = None  # comparison
        self.x = self.step(None)

    def step(self, op: Any, *operands: Number) -> Step:
        keys = [key_of(operand) for operand in operands]
        key = op, frozenset(keys) if op in (operator.add, operator.mul) else tuple(keys)
        if key not in self._steps:
            self._steps[key] = Step(op, operands, len(self._steps))
        return self._steps[key]

    def record(self, work: Callable[[], T], x: float = math.nan) -> T:
        """Comparisons come out as they do at x."""
        with LOCK:
            if _TAPE.get() is not self:
                self._samples, self.guards = {self.x.index: x}, {}
            return while_set(_TAPE, self, work)

    def sample(self, number: Number, samples: dict[int, float] | None = None) -> Number:
        """The value at the point being traced; NaN where there is none."""
        samples = samples or self._samples
        for step in needed([number], samples):
            args = [samples[a.index] if isinstance(a, Step) else a for a in step.operands]
            try:
                samples[step.index] = step.op(*args)
            except (ValueError, ArithmeticError):
                samples[step.index] = math.nan
        return samples[number.index] if isinstance(number, Step) else number

    def stays_tied(self, test: Step) -> bool:
        """Whether its sides are equal here and nearby, as where a loop has converged."""
        (a, b), x = test.operands, self._samples[self.x.index]

        def is_tied(steps: int) -> bool:
            samples = {self.x.index: x + steps * _NEARBY * (abs(x) or 1)} if steps else None
            return bool(self.sample(a, samples) == self.sample(b, samples))

        return is_tied(0) and any(map(is_tied, (-3, -2, -1, 1, 2, 3)))

    def decide(self, op: Operator, a: Number, b: Number) -> bool:
        for value in (self.sample(a), self.sample(b)):
            key_of(value)
            if value != value:
                raise UntraceableHere("it branches on a value that is singular at this point")
        test = self.latest = self.step(op, a, b)
        return self.guards.setdefault(test.index, Guard(test, bool(self.sample(test)))).outcome


_TAPE: ContextVar[Tape | None] = ContextVar("lazytower_tape", default=None)


def _tape() -> Tape:
    if (tape := _TAPE.get()) is None:
        raise TypeError("this value was made while compiling, and has no meaning after it")
    return tape


def needed(numbers: Iterable[Number], known: Any = ()) -> list[Step]:
    """The steps that these numbers rest on, in order, but for those whose index is `known`."""
    found: dict[int, Step] = {}
    stack = list(numbers)
    while stack:
        step = stack.pop()
        if isinstance(step, Step) and step.index not in found and step.index not in known:
            found[step.index] = step
            stack += step.operands
    return [found[index] for index in sorted(found)]


def _is(number: Number, constant: int) -> bool:
    return not isinstance(number, Step) and number == constant


def _negated(number: Number) -> Number | None:
    """The b with number = -b, if that is how it is written."""
    if isinstance(number, Step):
        return number.operands[0] if number.op is operator.neg else None
    return -number if number < 0 else None


def _simplified(op: Operator, a: Number, b: Number) -> Number:
    """Only rewrites that change no bit of a finite result."""
    key_of(a), key_of(b)
    minus_a, minus_b = _negated(a), _negated(b)
    if op in (operator.add, operator.sub):
        if _is(b, 0):
            return a
        if _is(a, 0):
            return b if op is operator.add else -b
        if minus_b is not None:
            return a - minus_b if op is operator.add else a + minus_b
        if minus_a is not None:
            return b - minus_a if op is operator.add else -(minus_a + b)
    elif op is operator.mul and (_is(a, 0) or _is(b, 0)):
        return 0
    elif _is(b, 1) or (op is operator.mul and _is(a, 1)):
        return a if _is(b, 1) else b
    elif minus_a is not None or minus_b is not None:
        return -(op(a, minus_b) if minus_a is None else op(minus_a, b))
    return _tape().step(op, a, b)


def _plain(number: Number) -> Number:
    return number.item() if isinstance(number, np.generic) else number


class Step(Differentiable):
    """One operation of a trace, standing for its result. x itself has no `op`."""

    __slots__ = ("index", "op", "operands")
    _depth = -1

    def __init__(self, op: Any, operands: Sequence[Number], index: int) -> None:
        self.op = op
        self.operands = operands
        self.index = index

    def _combine(self, op: Binary, other: Any, reflected: bool) -> Any:
        if isinstance(other, Lifted) and not isinstance(other, Step):
            return NotImplemented
        if reflected and not op.commutes:
            return _simplified(op.operator, _plain(other), self)
        return _simplified(op.operator, self, _plain(other))

    def _compare(self, op: Operator, other: Any) -> Any:
        if other is None or (isinstance(other, Lifted) and not isinstance(other, Step)):
            return NotImplemented
        return _tape().decide(op, self, _plain(other))

    def __neg__(self) -> Number:
        return self.operands[0] if self.op is operator.neg else _tape().step(operator.neg, self)

    def _pinned(self) -> Number:
        """A plain number holds only where it is the same, so that becomes a guard."""
        value = _tape().sample(self)
        _tape().decide(operator.eq, self, value)
        return value

    def __float__(self) -> float:  # type: ignore[override]
        return float(self._pinned())

    def __floor__(self) -> Any:
        return int(floor(self)._pinned())

    def __ceil__(self) -> Any:
        return int(ceil(self)._pinned())

    def __int__(self) -> int:  # type: ignore[override]
        return self.__floor__() if self >= 0 else self.__ceil__()

    __trunc__ = __int__

    def __round__(self, digits: int | None = None) -> Number:
        return round(float(self), digits)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(float(self))

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        try:
            return super().__array_ufunc__(ufunc, method, *inputs, **options)
        except TypeError:  # one that is for plain numbers only
            plain = [float(x) if isinstance(x, Step) else x for x in inputs]
            return getattr(ufunc, method)(*plain, **options)

    def __format__(self, specification: str) -> str:
        return format(_tape().sample(self), specification)

    def _apply(self, function: Any, args: Sequence[Number]) -> Step:
        return _tape().step(function, *map(_plain, args))

    def _arithmetic(self) -> Arithmetic:
        return TRACED

    def _constant_like(self, number: Number) -> Number:
        return number

    def _inner(self) -> Number:
        return _tape().sample(self)

    def _main_value(self) -> Step:
        return self

    # A trace takes every divisor to be non-zero. Where one is not, the result is not finite, and
    # that point is left to the lazy towers.

    def _is_zero(self) -> bool:
        return False

    def _is_unit(self) -> bool:
        return True


class _Traced(Nested):
    """What does not depend on x stays a plain number, which folds the constants."""

    keeps_values = True

    def wrap(self, number: Number) -> Number:
        key_of(number)
        return number

    def operate(self, op: Operator, a: Number, b: Number) -> Number:
        return op(a, b) if isinstance(a, Step) or isinstance(b, Step) else calculate(op, a, b)

    def times(self, term: Number, whole: Number) -> Number:
        """The recurrences divide by the order and often multiply by it again."""
        if isinstance(term, Step) and term.op is operator.truediv and type(whole) is int:
            numerator, divisor = term.operands
            if type(divisor) is int and whole % divisor == 0:
                return super().times(numerator, whole // divisor)
        return super().times(term, whole)

    def is_plainly_zero(self, number: Number) -> bool:
        return (is_rational(number) or type(number) is float) and number == 0


TRACED = _Traced(Step)
