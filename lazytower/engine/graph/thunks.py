"""The user's side of laziness: thunks, and coefficients that come from outside."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ...errors import CircularDefinitionError, FloatOnlyError, LimitError, UnderdeterminedError
from ...numbers.arithmetic import Arithmetic, Number, join
from ...numbers.exact import EXACT
from ...numbers.kinds import admit
from ...numbers.replays import Replay, rounding_error

if TYPE_CHECKING:
    from .node import Node

T = TypeVar("T")


def _guarded(function: Callable[..., T], *args: int) -> T:
    """The user's code may read other streams, and that is the one way in which reads recurse."""
    try:
        return function(*args)
    except CircularDefinitionError:
        raise
    except RecursionError:
        raise LimitError(
            "a definition unfolds for ever, or its thunks and maps read each other more deeply "
            "than Python's recursion limit allows"
        ) from None


class Thunk(Generic[T]):
    """Runs until it has succeeded once."""

    __slots__ = ("make", "result", "running")

    def __init__(self, make: Callable[[], T]) -> None:
        self.make: Callable[[], T] | None = make
        self.result: Any = None
        self.running = False

    def force(self) -> T:
        if self.make is None:
            return self.result
        if self.running:
            raise CircularDefinitionError(
                "circular definition: a thunk reads the very terms that it is to define"
            )
        try:
            self.running = True
            self.result = _guarded(self.make)
            self.make = None
        finally:
            self.running = False
        return self.result


class Remembered(Generic[T]):
    """An iterable that can be indexed, and is never advanced further than asked."""

    def __init__(self, iterable: Iterable[T]) -> None:
        self.items: list[T] = []
        self._iterator = iter(iterable)
        self._failure: BaseException | None = None
        self._ended = False

    def reaches(self, k: int) -> bool:
        """Whether there is an item k."""
        while len(self.items) <= k and not self._ended:
            try:
                self.items.append(next(self._iterator))
                self._failure = None
            except StopIteration:
                # A generator that has raised looks finished, which must not pass for its end.
                if self._failure is not None:
                    raise UnderdeterminedError(
                        f"the iterator failed at item {len(self.items)} and cannot be resumed"
                    ) from self._failure
                self._ended = True
            except BaseException as failure:
                self._failure = failure
                raise
        return k < len(self.items)


class Source:
    """Coefficients from a function of the index, each asked for once and in order."""

    __slots__ = ("_arithmetics", "_running", "items", "produce", "rounds")

    def __init__(
        self, produce: Callable[[int], Number], items: list[Number], arithmetics: list[Arithmetic]
    ) -> None:
        self.produce = produce
        self.items = items
        self._arithmetics = arithmetics  # for each item, that which holds it and all before it
        self._running = False
        self.rounds = False  # whether its floats are rounded results, rather than inputs

    def term(self, k: int, arithmetic: Arithmetic) -> Number:
        item = self.items[k]
        if not (
            self.rounds and isinstance(item, float | complex) and isinstance(arithmetic, Replay)
        ):
            return arithmetic.enter(item)
        if arithmetic.jitter is None:
            raise FloatOnlyError("Series.map gives rounded floats; operators and functions do not")
        return arithmetic.enter(item) + rounding_error(item, str(k), arithmetic.jitter)

    def pull(self, k: int) -> Arithmetic:
        """Fetch items 0..k, and give the arithmetic that holds them."""
        while len(self._arithmetics) <= k:
            index = len(self._arithmetics)
            if self._running:
                raise CircularDefinitionError(
                    f"circular definition: the term of order {index} is needed to produce itself"
                )
            try:
                self._running = True
                item, arithmetic = admit(_guarded(self.produce, index), f"coefficient {index}")
            finally:
                self._running = False
            self.items[index:] = [item]
            self._arithmetics.append(join(self._arithmetics[-1] if index else EXACT, arithmetic))
        return self._arithmetics[k]


class Solver:
    """Coefficients that can be computed afresh in any arithmetic."""

    def extend(self, terms: list[Number], order: int, arithmetic: Arithmetic) -> None:
        raise NotImplementedError

    def copy(self, copier: Callable[[Node], Node]) -> Solver:
        raise NotImplementedError
