"""`Series`: a second view of the streams that towers are made of."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import eq, ne
from typing import Any, overload

import numpy as np

from ..engine.graph import operations as ops
from ..engine.graph import realness
from ..engine.graph.node import ENDLESS, Node
from ..engine.graph.thunks import Remembered, Thunk
from ..engine.graph.variables import SERIES
from ..engine.in_turn import InTurn
from ..engine.read import ask, read, resolve
from ..errors import warn
from ..numbers.arithmetic import Arithmetic, Number, Operator
from ..numbers.kinds import find_arithmetic
from ..numbers.nested import Lifted, Nested
from ..operators import Differentiable
from ..settings import checked_order, whole_number
from ..signatures import D
from ..sympy_input import as_function, is_expression
from ..tower import Tower, variable_over, wrap
from . import puiseux
from .definitions import fixed_point
from .display import as_latex, as_sympy, as_text
from .pade import pade
from .puiseux import Puiseux
from .solving.elimination import solution
from .summing import partial_sum

Build = Callable[..., Puiseux]
_ANY = -(2**62)


class Series(Differentiable):
    """A lazy Laurent series in z, from an iterable of coefficients or a function of the index.

    >>> z = lt.Series.var()
    >>> catalan = lt.Series.define(lambda c: 1 + z * c * c)
    >>> catalan[:7]
    [1, 1, 2, 5, 14, 42, 132]
    >>> 1 / lt.tan(z)
    1/z - 1/3*z - 1/45*z^3 - 2/945*z^5 + O(z^7)
    """

    # An operation that has to read terms, such as a division, waits in `_recipe` until the result
    # is read, since its operands may still be being defined. So do all that use that result.
    __slots__ = ("__weakref__", "_form", "_recipe")
    __iter__ = None  # list(s) would never end
    _depth = 2
    _form: Puiseux | None
    _recipe: tuple[Build, tuple[Series, ...]] | None

    def __init__(
        self, coefficients: Iterable[Number] | Callable[[int], Number], *, symbol: Any = None
    ) -> None:
        self._recipe = None
        if isinstance(coefficients, list | tuple | np.ndarray):
            self._form = puiseux.polynomial(coefficients)
        elif isinstance(coefficients, Iterable) and not isinstance(coefficients, str | dict | set):
            self._form = Puiseux(
                0, ops.Source(partial(item_or_zero, Remembered(coefficients))).of()
            )
        elif is_expression(coefficients) or (
            callable(coefficients) and not isinstance(coefficients, Lifted)
        ):
            self._form = Puiseux(0, ops.Source(as_function(coefficients, symbol)).of())
        else:
            raise TypeError(
                "Series takes an iterable of coefficients or a function of the index, "
                f"not {type(coefficients).__name__}"
            )

    @staticmethod
    def var() -> Series:
        """The series z.

        >>> (1 + lt.Series.var()) ** 2
        1 + 2*z + z^2
        """
        return Series([0, 1])

    @staticmethod
    def cons(head: Number, tail: Any) -> Series:
        """head + z·tail, where the tail may be a thunk.

        >>> powers = lt.Series.cons(1, lambda: 2 * powers)
        >>> powers[:4]
        [1, 2, 4, 8]
        """
        if find_arithmetic(tail) is None and callable(tail):
            tail = series_of(ops.deferred(Thunk(partial(stream_of_thunk, tail))))
        return Series([head]) + as_series(tail).shift()

    @overload
    @staticmethod
    def define(f: Callable[[Series], Any], *, valuation: int | Sequence[int] = 0) -> Series: ...
    @overload
    @staticmethod
    def define(f: Callable[..., Any], *, valuation: int | Sequence[int] = 0) -> Any: ...
    @staticmethod
    def define(f: Callable[..., Any], *, valuation: int | Sequence[int] = 0) -> Any:
        """The fixed point s = f(s). An f of k arguments defines k series, and gives a tuple.

        Each term must follow from earlier ones. `valuation` states that lower powers are absent,
        which an equation such as s = z + s² leaves open.

        >>> lt.Series.define(lambda s: 1 + s.shift(1) + s.shift(2))[:6]
        [1, 1, 2, 3, 5, 8]
        """
        return fixed_point(f, valuation, _of_form, stream_of)

    @staticmethod
    def solve(F: Callable[[Series, Series], Any], initial: Iterable[Number]) -> Series:
        """The series y with F(z, y) == 0 whose first coefficients are `initial`.

        F may use y.df, and the equation may be singular.

        >>> lt.Series.solve(lambda z, y: z * y.df.df + y.df + y, [1])[:3]
        [1, -1, Fraction(1, 4)]
        """
        if not isinstance(initial, Iterable):
            raise TypeError("initial must be a list of the first coefficients")

        def residual(y: Node) -> Thunk[Node]:
            return Thunk(
                partial(stream_of, as_series(F(Series.var(), _of_form(Puiseux(0, y)))), None)
            )

        return series_of(solution(residual, list(initial)))

    def _resolved(self) -> Puiseux:
        stack = [self]
        while self._form is None:
            series = stack[-1]
            recipe = series._recipe
            waiting = [a for a in recipe[1] if a._form is None] if recipe else []
            if waiting:
                stack += waiting
                continue
            if recipe is not None and series._form is None:
                form = recipe[0](*(a._form for a in recipe[1]))
                # If it has been resolved meanwhile, from within its own definition, that stands.
                series._form, series._recipe = series._form or form, None
            stack.pop()
        return self._form

    def _start(self) -> int:
        form = self._resolved()
        return form.offset and min(0, self.valuation)  # type: ignore[return-value]

    @overload
    def __getitem__(self, index: int) -> Number: ...
    @overload
    def __getitem__(self, index: slice) -> list[Number]: ...
    def __getitem__(self, index: int | slice) -> Any:
        """The coefficient of z**k, or a list. A negative index is a negative power."""
        if not isinstance(index, slice):
            k = whole_number(index, "a power", _ANY)
            return self._between(k, k + 1)[0]
        if index.stop is None:
            raise ValueError("a slice of a series needs an end; coefficients() has none")
        start = self._start() if index.start is None else whole_number(index.start, "a power", _ANY)
        step = 1 if index.step is None else whole_number(index.step, "the step", least=1)
        return self._between(start, whole_number(index.stop, "a power", _ANY))[::step]

    def _between(self, start: int, stop: int) -> list[Number]:
        if stop <= start:
            return []
        checked_order(max(stop - 1, stop - start - 1))
        offset, node = self._resolved()
        checked_order(max(stop - 1 - offset, 0))
        zeros = [0] * (min(stop, offset) - start)
        orders = range(max(start - offset, 0), stop - offset)
        if not orders:  # they are zero if the stream is bounded, which a zero factor checks
            resolve([ops.shift(node, 1)], 0)
        return zeros + list(read(node, orders, False)) if orders else zeros

    def coefficients(self, *, check: bool | None = None) -> Iterator[Number]:
        """All coefficients in turn, from z**0 or from the lowest negative power.

        >>> next(lt.Series([7, 8]).coefficients())
        7
        """
        offset, node = self._resolved()
        terms = InTurn(node, False, check)
        return itertools.islice(terms, self._start() - offset, None) if offset else terms

    @property
    def valuation(self) -> int | float:
        """The lowest power with a non-zero coefficient; infinity for a zero polynomial.

        >>> (lt.cos(lt.Series.var()) - 1).valuation
        2
        """
        lowest = puiseux.lowest_power(self._resolved())
        return math.inf if lowest is None else lowest

    @property
    def df(self) -> Series:
        """The derivative by z.

        >>> lt.Series([1, 1, 1]).df
        1 + 2*z
        """
        return _derived(puiseux.derivative, self)

    def integral(self, c: Number = 0) -> Series:
        """The antiderivative whose constant term is c.

        >>> lt.Series([1, 2]).integral(5)[:4]
        [5, 1, 1, 0]
        """
        has_poles = bool(self._form and self._form.offset)
        return _derived(partial(puiseux.integral, c=c), self, later=has_poles)

    def shift(self, k: int = 1) -> Series:
        """This series times z**k.

        >>> lt.Series([1, 2]).shift(-1)
        1/z + 2
        """
        k = whole_number(k, "the power", _ANY)
        return _derived(partial(Puiseux.times_z, k=k), self)

    def map(self, fn: Callable[[Number], Number], *, symbol: Any = None) -> Series:
        """The series of fn of each coefficient.

        >>> lt.Series([1, -2]).map(abs)[:3]
        [1, 2, 0]
        """
        build = partial(mapped, self, as_function(fn, symbol))
        return _derived(build, self, later=bool(self._form and self._form.offset))

    @property
    def tower(self) -> Tower:
        """The tower whose Taylor coefficients these are. It combines with any variable.

        >>> lt.Series([1, 1, 1, 1]).tower.derivatives(3)
        [1, 1, 2, 6]
        """
        form = self._form
        if form is None:
            node = ops.deferred(Thunk(partial(stream_of, self, 0)))
        else:
            node = ops.add(form.from_power(), puiseux.constant(0).node)
        node.variable = SERIES
        return wrap(node, variable_over(node.value, free=True))

    @overload
    def __call__(self, t: D) -> D: ...
    @overload
    def __call__(self, t: Number) -> Number: ...
    def __call__(self, t: Any) -> Any:
        """The composition with a series or tower that is 0 at the origin.

        >>> lt.Series([0, 1, 1])(lt.Series([0, 2]))
        2*z + 4*z^2
        """
        if isinstance(t, Series):
            plain = bool(
                self._form and t._form and t._form.node.valuation and not self._form.offset
            )
            return _derived(puiseux.compose, self, t, later=not plain)
        if isinstance(t, Tower):
            if t._variable is not None:
                t._variable.is_open = True
            return wrap(self(t.series).tower._node, t._variable)
        if self._resolved().node.degree < ENDLESS or (find_arithmetic(t) and t == 0):
            return self(Series([t]))[0]
        raise TypeError("an infinite series has no value at a number; evaluate(z, n) sums n terms")

    def revert(self) -> Series:
        """The compositional inverse: the r with self(r) == z.

        >>> lt.Series([0, 1, -1]).revert()[:6]
        [0, 1, 1, 2, 5, 14]
        """
        return _derived(puiseux.revert, self, later=True)

    def evaluate(self, z: Number, n: int) -> Number:
        """The sum of the terms up to z**n.

        >>> lt.exp(lt.Series.var()).evaluate(1, 3)
        Fraction(8, 3)
        """
        return partial_sum(self._resolved(), self._start(), checked_order(n), z)

    def agrees(self, other: Any, n: int) -> bool:
        """Whether the two have the same terms up to z**n. `==` compares constant terms alone.

        >>> z = lt.Series.var()
        >>> lt.sin(z).agrees(lt.tan(z), 2), lt.sin(z).agrees(lt.tan(z), 3)
        (True, False)
        """
        last = whole_number(n, "a power", _ANY)
        return ask(puiseux.vanishes_up_to((self - as_series(other))._resolved(), last))

    def pade(self, L: int, M: int) -> tuple[list[Number], list[Number]]:
        """The coefficients (p, q) of the Padé approximant of degrees L and M, with q[0] == 1.

        A degenerate one comes in lowest terms, padded with zeros.

        >>> lt.Series(lambda k: 2**k).pade(0, 1)
        ([1], [1, -2])
        """
        checked_order(checked_order(L) + checked_order(M))
        return pade(self._resolved().from_power(), L, M)

    def to_sympy(self, symbol: Any, n: int) -> Any:
        """The terms up to symbol**n as a SymPy expression, with its O-term.

        >>> import sympy
        >>> lt.sin(lt.Series.var()).to_sympy(sympy.Symbol("x"), 3)
        x - x**3/6 + O(x**4)
        """
        return as_sympy(self._start(), self[: checked_order(n) + 1], symbol)

    def _operate(self, op: ops.Binary, a: Any, b: Any) -> Series:
        a, b = as_series(a), as_series(b)
        reads = op is ops.DIVIDE and not (b._form and puiseux.is_plain_divisor(b._form))
        return _derived(puiseux.OPERATORS[op], a, b, later=reads)

    def __neg__(self) -> Series:
        return _derived(puiseux.negate, self)

    def _apply(self, function: Any, args: Sequence[Number]) -> Series:
        return _derived(partial(puiseux.apply, function), *map(as_series, args))

    def _doubts(self) -> int:
        return realness.of_stream(self._form.node) if self._form else realness.IS_OPEN

    def _part_of_terms(self, part: ops.Part) -> Series:
        return _derived(partial(puiseux.part, part), self)

    def _select(self, mask: Any, a: Number, b: Number) -> Series:
        return _derived(partial(puiseux.select, mask.copy()), as_series(a), as_series(b))

    def _compare(self, op: Operator, other: Any) -> Any:
        answer = super()._compare(op, other)
        if op in (eq, ne) and isinstance(other, Series) and other is not self:
            is_constant = not (self._resolved().node.degree or other._resolved().node.degree)
            if not is_constant and np.all(answer == (op is eq)):
                warn(
                    "== and != compare only the constant terms of series; s.agrees(t, n) takes more"
                )
        return answer

    def _arithmetic(self) -> Arithmetic:
        return OF_SERIES

    @staticmethod
    def _constant(number: Number) -> Series:
        return Series([number])

    def _constant_like(self, number: Number) -> Series:
        return Series([self._form.node.arithmetic.convert(number) if self._form else number])

    def _inner(self) -> Number:
        return self._form.node.value if self._form and not self._form.offset else None

    def _main_value(self) -> Number:
        return read(self._resolved().from_power(), range(1), False)[0]

    def _is_zero(self) -> bool:
        return self.valuation == math.inf

    def _is_unit(self) -> bool:
        return bool(self._form and puiseux.is_plain_divisor(self._form))

    def __repr__(self) -> str:
        return as_text(self._resolved)

    def _repr_latex_(self) -> str:
        return as_latex(self._resolved)


OF_SERIES = Nested(Series)


def _of_form(form: Puiseux | None) -> Series:
    series = object.__new__(Series)
    series._form, series._recipe = form, None
    return series


def series_of(node: Node) -> Series:
    """A stream as a series. The mark tells the engine that its variable no longer matters."""
    if node.variable is not None or node.operands or isinstance(node.op, ops.Integral):
        node = ops.add(node, puiseux.constant(0).node)
        node.variable = SERIES
    return _of_form(Puiseux(0, node))


def as_series(thing: Any) -> Series:
    return thing if isinstance(thing, Series) else _of_form(puiseux.constant(thing))


def _derived(build: Build, *operands: Series, later: bool = False) -> Series:
    if not later and all(operand._form is not None for operand in operands):
        return _of_form(build(*(operand._form for operand in operands)))
    series = _of_form(None)
    series._recipe = (build, operands)
    return series


# What a series has still to do is held as a partial of one of these, which unlike a closure can
# be pickled.


def stream_of(series: Any, power: int | None) -> Node:
    """From z**power on, or with None from whatever power the series starts at."""
    form = as_series(series)._resolved()
    return form.node if power is None else form.from_power(power)


def stream_of_thunk(thunk: Callable[[], Any]) -> Node:
    return stream_of(thunk(), 0)


def item_or_zero(given: Remembered[Number], k: int) -> Number:
    return given.items[k] if given.reaches(k) else 0


def mapped(series: Series, fn: Callable[[Number], Number], form: Puiseux) -> Puiseux:
    start = series._start()
    return Puiseux(start, ops.Source(partial(mapped_term, series, fn, start), rounds=True).of())


def mapped_term(series: Series, fn: Callable[[Number], Number], start: int, k: int) -> Number:
    return series._resolved().node.arithmetic.run(fn, series[start + k])
