"""The user's side of laziness: thunks and iterators, which run only when a term needs them."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice, starmap
from typing import Any, Generic, TypeVar

from ...errors import CircularDefinitionError, LimitError, UnderdeterminedError

T = TypeVar("T")


def run_user_code(function: Callable[..., T], results: list[T], *args: int) -> None:
    """The result goes into the list with no instruction between, at which Ctrl-C could lose it.

    The user's code may read other streams, and that is the one way in which reads recurse.
    """
    count = len(results)
    try:
        results.extend(starmap(function, [args]))
    except CircularDefinitionError:
        raise
    except RecursionError:
        raise LimitError(
            "a definition unfolds for ever, or its thunks and maps read each other more deeply "
            "than Python's recursion limit allows"
        ) from None
    if len(results) == count:
        raise StopIteration  # as the function did


@dataclass(slots=True, eq=False)
class Thunk(Generic[T]):
    """Runs until it has succeeded once."""

    make: Callable[[], T] | None
    result: Any = None
    running: int | None = field(default=None, init=False)  # in which process, for a forked child

    @property
    def has_run(self) -> bool:
        return self.make is None

    def force(self) -> T:
        if self.make is None:
            return self.result
        if self.running == os.getpid():
            raise CircularDefinitionError(
                "circular definition: a thunk reads the very terms that it is to define"
            )
        results: list[T] = []
        try:
            self.running = os.getpid()
            run_user_code(self.make, results)
        finally:
            self.running = None
            if results:
                self.result, self.make = results[0], None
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
        while (count := len(self.items)) <= k and not self._ended:
            try:
                self.items.extend(islice(self._iterator, 1))
            except BaseException as failure:
                self._failure = failure if len(self.items) == count else None
                raise
            if len(self.items) == count:
                # A generator that has raised looks finished, which must not pass for its end.
                if self._failure is not None:
                    raise UnderdeterminedError(
                        f"the iterator failed at item {count} and cannot be resumed"
                    ) from self._failure
                self._iterator, self._ended = iter(()), True
            self._failure = None
        return k < len(self.items)
