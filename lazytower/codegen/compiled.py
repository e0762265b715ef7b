"""`compile`: the derivatives of a function, traced once and reused at any point."""

from __future__ import annotations

import builtins
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain
from types import CodeType, FunctionType
from typing import Any, Protocol, cast

import numpy as np

from ..calculus.near_point import NearPoint
from ..engine.certify.points import note_singular, repair
from ..engine.evaluate.kernel import schedule
from ..engine.request import LARGEST_PLAIN_ORDER, SINGULAR, Caveats, report
from ..errors import LimitError, SingularityError
from ..locking import LOCK
from ..numbers.arithmetic import Constant, Number
from ..numbers.exact import is_rational
from ..numbers.points import as_points, unmasked
from ..settings import checked_order, whole_number
from ..sympy_input import as_function
from .batch import Batch, NotReal
from .c import CEmitter
from .emitter import Emitter
from .fortran import FortranEmitter
from .paths import Paths, SeveralResults
from .python import PythonEmitter
from .scalar import STUB, ScalarEmitter

_EMITTERS: dict[str, type[Emitter]] = {
    "python": PythonEmitter,
    "c": CEmitter,
    "fortran": FortranEmitter,
}
_GUARDED_FROM = 3  # below that order, the guard would cost many times the derivative
_FIRST_SAMPLE = 0.5  # where to trace when source is asked for before any call
_LONGEST_WITHOUT_KERNEL = 40  # straight-line code grows as the square of the order


class CompiledFunction(Protocol):
    order: int

    def __call__(self, x: Any, check: bool | None = None, threads: int | None = None) -> Any: ...

    def source(self, language: str = "python", *, name: str = "derivatives") -> str: ...


def _code_of(source: str) -> CodeType:
    module = builtins.compile(source, "<lazytower.compile>", "exec")
    return next(constant for constant in module.co_consts if isinstance(constant, CodeType))


class _Compiled:
    """The state behind a compiled function.

    What the user holds is a plain function, since calling an object would cost more than a cheap
    derivative does. Its code is replaced as new paths are traced.
    """

    class Unseen(Exception):
        """The point takes a branch that has not been traced."""

    def __init__(
        self, f: Callable[[Any], Any], order: int, check: bool, threads: int | None
    ) -> None:
        function = FunctionType(
            _code_of(STUB), {"compiled": self, "__name__": __name__}, argdefs=(None, None)
        )
        self.__setstate__((f, order, check, threads, function, []))

    def __getstate__(self) -> tuple[Any, ...]:
        samples = self._inherited + self.paths.samples
        return self.paths.f, self.paths.order, self.check, self.threads, self.function, samples

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        f, order, self.check, self.threads, self.function, self._inherited = state
        self.paths = Paths(f, order)
        self.extras: list[Callable[..., Any]] = []
        self.function.__code__ = _code_of(STUB)
        self._twin: _Compiled | None = None
        self._installed = 0  # how many paths the function's code has

    def _catch_up(self) -> None:
        """After unpickling, trace again the paths that were known."""
        with LOCK:
            while self._inherited:
                self.paths.trace(self._inherited.pop())

    def general(self, x: Any, check: bool | None, threads: int | None) -> Any:
        check = self.check if check is None else bool(check)
        if isinstance(x, list | tuple) or (hasattr(x, "__array__") and not np.isscalar(x)):
            return self._at_points(np.asanyarray(unmasked(x)), check, threads)
        if not (isinstance(x, float | np.floating | np.integer) or is_rational(x)):
            return self.lazily(x)
        if check and (isinstance(x, Constant) or float(x) != x):  # it must not be rounded first
            return tuple(y + 0.0 if is_rational(y) else y for y in self.lazily(x))
        if check != self.check:
            return self._otherwise(check)(float(x))
        return self.function(float(x), None) if self._installed else self.unseen(float(x))

    def _otherwise(self, check: bool) -> Callable[[float], Any]:
        """The code for one float is either guarded or not, so the other kind is a twin."""
        if self._twin is None:
            self._twin = _Compiled(self.paths.f, self.paths.order, check, self.threads)
            self._twin.paths = self.paths
        return self._twin.function

    def lazily(self, x: Number) -> tuple[Any, ...]:
        return tuple(self._read(x, range(self.paths.order + 1)))

    def unseen(self, x: float) -> tuple[Any, ...]:
        paths = self.paths
        highest = LARGEST_PLAIN_ORDER if schedule.kernel else _LONGEST_WITHOUT_KERNEL
        if x - x != 0 or paths.order > highest:
            return self.lazily(x)
        with LOCK:
            self._catch_up()
            if self._installed == len(paths.samples):
                paths.trace(x)
            is_new = self._installed < len(paths.samples)
            if is_new:
                emitter = ScalarEmitter(paths.order, self.check, self.extras)
                code = _code_of(emitter.source(paths.root))
                self.function.__globals__.update(emitter.namespace())
                self.function.__code__, self._installed = code, len(paths.samples)
        return self.function(x, None) if is_new else self.lazily(x)

    def _at_points(self, x: Any, check: bool, threads: int | None) -> Any:
        paths, orders = self.paths, range(self.paths.order + 1)
        threads = self.threads if threads is None else whole_number(threads, "threads", least=1)
        x = x if type(x) is np.ndarray and x.dtype.kind in "biuf" else as_points(x)
        self._catch_up()
        if paths.root is None and x.dtype.kind != "c" and x.size:
            paths.trace(float(x.flat[0]))
        if x.dtype.kind == "c" or (paths.root is None and paths.is_full):
            return self._untraced(x, check)
        batch = Batch(paths, x, check or paths.order > LARGEST_PLAIN_ORDER, threads)
        try:
            batch.run()
            batch.trace_the_rest()
        except NotReal:
            return self._untraced(x, check)
        if not batch.all_finite:
            caveats: Caveats = {}
            batch.read_doubtful(caveats)
            for index in chain.from_iterable(batch.untraced):
                repair(batch.out[:, index], orders, partial(self._read, batch.point(index)))
            if batch.untraced:
                note_singular(batch.out, orders, caveats)
            report(caveats)
        return batch.out.reshape(len(orders), *x.shape)

    def _read(self, x: Number, orders: range) -> list[Number]:
        return NearPoint(self.paths.f, x).read(orders, True, None)

    def _untraced(self, x: Any, check: bool) -> Any:
        """Lazy towers over the whole array if f gives one number and takes no branch."""
        orders = range(self.paths.order + 1)
        if not isinstance(self.paths.obstacle, SeveralResults):
            with suppress(TypeError, ValueError):
                table = NearPoint(self.paths.f, x).read(orders, True, check)
                if np.shape(table) == (len(orders), *x.shape):
                    return table

        def at(point: Number) -> Any:
            try:
                return self.lazily(point)
            except SingularityError:
                return None

        found = [at(point) for point in as_points(x).ravel().tolist()]
        shape = next((np.shape(column) for column in found if column is not None), (len(orders),))
        columns = np.array([np.full(shape, np.nan) if c is None else c for c in found])
        if any(column is None for column in found):
            report({0: SINGULAR})
        return np.moveaxis(columns, 0, -1).reshape(*shape, *x.shape)

    def source(self, language: str = "python", *, name: str = "derivatives") -> str:
        """Standalone source in "python", "c" or "fortran", with the branches seen so far."""
        if not isinstance(language, str) or language.lower() not in _EMITTERS:
            raise ValueError(
                f"the language must be one of {', '.join(_EMITTERS)}, not {language!r}"
            )
        if self.paths.order > LARGEST_PLAIN_ORDER:
            raise LimitError(
                f"source is limited to order {LARGEST_PLAIN_ORDER}, where n! overflows"
            )
        with LOCK:
            self._catch_up()
            if self.paths.root is None and not self.paths.trace(_FIRST_SAMPLE):
                raise ValueError(
                    f"this function has no straight-line source: {self.paths.obstacle}"
                )
            return _EMITTERS[language.lower()](self.paths.order, name).source(self.paths.root)


def compile(
    f: Any,
    order: int = 1,
    *,
    check: bool | None = None,
    threads: int | None = None,
    symbol: Any = None,
) -> CompiledFunction:
    """A fast function g whose g(x) is the derivatives of f of orders 0..order.

    That is a tuple for a float, and an array of shape (order + 1, *x.shape) for an array.
    f must depend on x alone: it is traced once for each path through its branches.
    Results are guarded from order 3 up, unless `check` says otherwise. Arrays use all cores, or as
    many as `threads`. g takes both options too, and `g.source(language)` gives standalone code.

    >>> g = lt.compile(lambda x: x**3 if x > 0 else -x, order=2)
    >>> g(2.0), g(-2.0)
    ((8.0, 12.0, 12.0), (2.0, -1.0, 0.0))
    """
    threads = None if threads is None else whole_number(threads, "threads", least=1)
    is_guarded = checked_order(order) >= _GUARDED_FROM if check is None else bool(check)
    compiled = _Compiled(as_function(f, symbol), checked_order(order), is_guarded, threads)
    compiled.function.__dict__.update(source=compiled.source, order=order)
    compiled.function.__doc__ = f"The derivatives of orders 0 to {order} at x, a float or an array."
    return cast(CompiledFunction, compiled.function)
