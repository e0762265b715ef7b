"""`lift` and `primitive`: two ways to declare a function, for library and user alike."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .engine.evaluate.flint.truncated import TruncatedSeries
from .engine.graph import operations as ops
from .engine.graph.node import Inquiry, Node
from .engine.graph.rule import EXACTLY, IN_BALLS, Rule
from .engine.graph.thunks import Remembered
from .errors import FloatOnlyError, SingularityError, TowerError, UnderdeterminedError
from .function import Function, Partial
from .numbers.arithmetic import Arithmetic, Number, Values
from .numbers.balls import Balls, to_ball
from .numbers.exact import EXACT_OR_NOTHING
from .numbers.floats import FLOAT
from .numbers.kinds import admit
from .numbers.multiprecision import Multiprecision, multiprecision, to_mpmath
from .numbers.points import ARRAY, pointwise
from .operators import FUNCTIONS, register
from .printing import text
from .sympy_input import as_function, is_expression
from .tower import Tower, wrap


class Declared(Function):
    """One of the library's functions, which has a version for every number type."""

    built_in = True

    def __init__(
        self,
        values: Values,
        *partials: Partial,
        series: Callable[..., TruncatedSeries] | None = None,
        at_zero: Callable[[Rule, Node], Inquiry[Node]] | None = None,
        is_lipschitz: bool = False,
        public: bool = True,
    ) -> None:
        """`series` maps whole prefixes, and the value, to the result up to a constant."""
        super().__init__(values.name, partials)
        self.values = values
        self.at_zero = at_zero
        self.is_lipschitz = is_lipschitz
        self.rounds_well = values.array_rounds_well
        self._series = series
        self.whole = 0 if series is None else IN_BALLS | EXACTLY
        self.__doc__ = values.doc
        if public:
            register(self, values.name, *values.ufuncs)

    def plain(self, arithmetic: Arithmetic, args: Sequence[Number]) -> Number:
        return arithmetic.evaluate(self.values, args)

    def evaluate(self, arithmetic: Arithmetic, args: Sequence[Number]) -> Number:
        if arithmetic is FLOAT:
            return FLOAT.evaluate(self.values, args)
        return super().evaluate(arithmetic, args)

    def series(self, args: Sequence[TruncatedSeries], value: Number) -> TruncatedSeries:
        return self._series(*args, value) if self._series else super().series(args, value)

    def __reduce__(self) -> Any:
        return _declared, (self.name,)


def _declared(name: str) -> Any:
    return FUNCTIONS[name]


class Foreign(Function):
    """A user's function, whose value comes from a callable of unknown abilities."""

    def __init__(self, value: Callable[..., Number], *partials: Partial, name: str | None) -> None:
        super().__init__(name or str(getattr(value, "__name__", "function")), partials)
        self.value = value

    def plain(self, arithmetic: Arithmetic, args: Sequence[Number]) -> Number:
        if isinstance(arithmetic, Balls):
            return self._enclosed(arithmetic, args)
        if arithmetic is ARRAY:
            return self._at_points([ARRAY.convert(arg) for arg in args])
        with arithmetic.active():
            result = self._checked([arithmetic.convert(arg) for arg in args])
        return (
            EXACT_OR_NOTHING.require_rational(result) if arithmetic is EXACT_OR_NOTHING else result
        )

    def _checked(self, args: Sequence[Number]) -> Number:
        try:
            result = self.value(*args)
        except ZeroDivisionError as error:
            raise SingularityError(
                f"{self.name} is singular at {', '.join(map(text, args))}"
            ) from error
        if isinstance(result, Tower) and result._variable is not None:
            raise TypeError(f"the value of {self.name} depends on a tower that is not its argument")
        result = result.value if isinstance(result, Tower) else result
        return admit(result, f"the value of {self.name}")[0]

    def _at_points(self, args: Sequence[Number]) -> Number:
        try:
            if any(np.size(arg) > 1 for arg in args):  # math.sin would take a single point
                return self._checked(
                    [np.broadcast_to(arg, np.shape(arg)) for arg in args]
                )  # read-only
        except (TypeError, ValueError):
            pass  # a function of one number at a time
        return pointwise(self.value, args)

    def _enclosed(self, arithmetic: Balls, args: Sequence[Number]) -> Number:
        """The callable gets constant towers, since math.sin would round a bare ball unnoticed."""
        sealed = [wrap(ops.constant(arg, arithmetic), None) for arg in args]
        original = arithmetic.original
        try:
            result = self.value(*sealed)
        except (TypeError, AttributeError, ValueError) as error:
            if isinstance(error, TowerError):
                raise
            result = (
                self._in_mpmath(arithmetic, args) if isinstance(original, Multiprecision) else None
            )
        if isinstance(result, Tower):
            return arithmetic.convert(result.value)
        is_constant = isinstance(result, int | Fraction | float | complex)
        if is_constant or (original is not arithmetic and hasattr(result, "context")):
            return arithmetic.convert(result)
        raise FloatOnlyError(
            f"{self.name} works in floats only. To reach other precisions, write its value with "
            "operators and lazytower's functions"
        )

    def _in_mpmath(self, arithmetic: Balls, args: Sequence[Number]) -> Number:
        with multiprecision(arithmetic.bits).active():
            result = self.value(*(to_mpmath(to_ball(arg), arithmetic.bits) for arg in args))
        return result if hasattr(result, "context") else None


class Minus(NamedTuple):
    """In a cyclic list, the negative of an earlier entry. It then needs no stream of its own."""

    values: Values


def cycle(*entries: Any, series: Sequence[Any] = (), name: str | None = None) -> list[Any]:
    """The functions f, f', f'', ... of a list that repeats."""
    members: dict[int, Function] = {}
    for place, entry in enumerate(entries):
        if isinstance(entry, Values):
            members[place] = Declared(entry, series=series[place])
        elif not isinstance(entry, Minus):
            members[place] = Foreign(_callable(entry, place), name=None if place else name)
    for place, member in members.items():
        following = (place + 1) % len(entries)
        entry = entries[following]
        is_negated = isinstance(entry, Minus)
        member.follow_with(
            members[entries.index(entry.values) if is_negated else following], is_negated
        )
    return list(members.values())


def _callable(entry: Any, order: int) -> Callable[..., Number]:
    if not callable(entry) and not is_expression(entry):
        raise TypeError(
            f"entry {order} of lift's list must be a function, not {type(entry).__name__}"
        )
    return as_function(entry)


class _Ladder:
    """The entries of a list that does not repeat, as functions, each made on first need."""

    def __init__(self, functions: Iterable[Callable[..., Number]], name: str | None) -> None:
        self._entries = Remembered(functions)
        self._rungs: dict[int, _Rung] = {}
        self._name = name

    def __getitem__(self, order: int) -> _Rung:
        if order not in self._rungs:
            if not self._entries.reaches(order):
                known = len(self._entries.items)
                raise UnderdeterminedError(
                    f"the list given to lift ends after {known} function(s), so the derivative of "
                    f"order {known} is unknown. Extend it, or pass cyclic=True if it repeats"
                )
            value = _callable(self._entries.items[order], order)
            self._rungs[order] = _Rung(value, self, order, None if order else self._name)
        return self._rungs[order]


class _Rung(Foreign):
    endless = True
    whole = IN_BALLS

    def __init__(self, value: Any, ladder: _Ladder, order: int, name: str | None) -> None:
        super().__init__(value, lambda u, y: ladder[order + 1](u), name=name)
        self._ladder, self._order = ladder, order

    def series(self, args: Sequence[TruncatedSeries], value: Number) -> TruncatedSeries:
        (u,), arithmetic = args, args[0].arithmetic
        terms, factorial = [value], to_ball(1)
        for k in range(1, u.length):
            factorial *= k
            rung = self._ladder[self._order + k]
            terms.append(arithmetic.enter(rung.replay(arithmetic, [u.value], None)) / factorial)
        return TruncatedSeries.of(terms, u.length, arithmetic).compose(u.with_value(0))


def lift(
    functions: Iterable[Callable[..., Number]], *, cyclic: bool = False, name: str | None = None
) -> Callable[[Any], Any]:
    """A function on towers, from the list f, f', f'', ... of functions on plain numbers.

    The list may be endless, or repeat if `cyclic`. Reading past the end of any other is an error.

    >>> import math
    >>> sinh = lt.lift([math.sinh, math.cosh], cyclic=True)
    >>> lt.derivatives(sinh, 0.0, 3)
    [0.0, 1.0, 0.0, 1.0]
    """
    if not isinstance(functions, Iterable):
        raise TypeError("lift takes an iterable of functions: f, f', f'', ...")
    if not cyclic:
        return _Ladder(functions, name)[0]
    entries = Remembered(functions)
    if entries.reaches(_LONGEST_CYCLE) or not entries.items:
        raise ValueError(f"a cyclic list must have from 1 to {_LONGEST_CYCLE} functions")
    return cycle(*entries.items, name=name)[0]


_LONGEST_CYCLE = 10_000


def primitive(
    value: Callable[..., Number], *partials: Partial, name: str | None = None
) -> Callable[..., Any]:
    """A function on towers, from its value on plain numbers and a rule for each argument.

    Each partial is given the arguments and then the result, and is written as for towers.

    >>> import math
    >>> tan = lt.primitive(math.tan, lambda u, y: 1 + y*y)
    >>> lt.derivatives(tan, 0.0, 5)
    [0.0, 1.0, 0.0, 2.0, 0.0, 16.0]
    """
    if not partials or not all(map(callable, partials)):
        raise TypeError("primitive takes a function for the value, then one for each partial")
    return Foreign(as_function(value), *partials, name=name)
