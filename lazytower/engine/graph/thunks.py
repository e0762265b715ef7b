"""The user's side of laziness: thunks and iterators, which run only when a term needs them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ...errors import CircularDefinitionError, LimitError, UnderdeterminedError

T = TypeVar("T")


def run_user_code(function: Callable[..., T], *args: int) -> T:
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


@dataclass(slots=True, eq=False)
class Thunk(Generic[T]):
    """Runs until it has succeeded once."""

    make: Callable[[], T] | None
    result: Any = None
    running: bool = field(default=False, init=False)

    @property
    def has_run(self) -> bool:
        return self.make is None

    def force(self) -> T:
        if self.make is None:
            return self.result
        if self.running:
            raise CircularDefinitionError(
                "circular definition: a thunk reads the very terms that it is to define"
            )
        try:
            self.running = True
            self.result = run_user_code(self.make)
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
                self._iterator, self._ended = iter(()), True
            except BaseException as failure:
                self._failure = failure
                raise
        return k < len(self.items)
