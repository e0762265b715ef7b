"""The limits that turn a runaway computation into a `LimitError`."""

import operator
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

from .errors import LimitError

T = TypeVar("T")


def _default_memory() -> int:
    """Half of what the process may have, where the system tells, and 4 GiB at most."""
    bounds = [8 << 30]
    with suppress(AttributeError, ValueError, OSError):
        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ImportError):
        import resource

        bounds.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(bound for bound in bounds if bound > 0) // 2


_defaults = {
    "order": 100_000,
    "digits": 100_000,
    "precision": 1_000_000,
    "search": 1_000,
    "unfolding": 20_000,
    "memory": _default_memory(),
}
_overrides: ContextVar[dict[str, int] | None] = ContextVar("lazytower_limits", default=None)


def while_set(variable: ContextVar[Any], value: Any, work: Callable[..., T], *args: Any) -> T:
    """Not a `with` block, since Ctrl-C can strike an __exit__ before it has restored anything."""
    saved = variable.get()
    try:
        variable.set(value)
        return work(*args)
    finally:
        variable.set(saved)


def whole_number(value: Any, name: str, least: int = 0) -> int:
    """`value` as an int, or an error that names the argument."""
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


class _Limit:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> int:
        overrides = _overrides.get()
        if overrides and self._name in overrides:
            return overrides[self._name]
        return _defaults[self._name]

    def __set__(self, instance: object, value: int) -> None:
        _defaults[self._name] = whole_number(value, f"limits.{self._name}")


class Limits:
    """`lt.limits`: assign to a limit for good, or call it to change some for one block and thread.

    order: the highest order of a derivative or coefficient.
    digits: the largest `digits=`.
    precision: the most bits used to repair a float or to prove digits.
    search: how many terms are tried in looking for a non-zero one, as in 0/0.
    unfolding: how many new towers thunks may make in one read, beyond one for each order. It also
        bounds the comparisons next to a tie or in a limit, and the lines that `partials` follows.
    memory: the bytes that exact or many-digit work may take in one read, by estimate.

    >>> with lt.limits(order=10):
    ...     lt.var(0.5).derivative(11)
    Traceback (most recent call last):
    lazytower.errors.LimitError: order 11 is above the limit of 10...
    """

    __slots__ = ()
    order = _Limit()
    digits = _Limit()
    precision = _Limit()
    search = _Limit()
    unfolding = _Limit()
    memory = _Limit()

    @contextmanager
    def __call__(self, **changes: int) -> Iterator[None]:
        for name in changes.keys() - _defaults.keys():
            raise TypeError(f"there is no limit {name!r}; the limits are {', '.join(_defaults)}")
        checked = {name: whole_number(value, f"limits.{name}") for name, value in changes.items()}
        saved = _overrides.get()
        try:
            _overrides.set({**(saved or {}), **checked})
            yield
        finally:
            _overrides.set(saved)

    def __repr__(self) -> str:
        return f"limits({', '.join(f'{name}={getattr(self, name)}' for name in _defaults)})"


limits = Limits()


def _within(limit: str, number: int) -> int:
    bound = getattr(limits, limit)
    if number > bound:
        shown = number if number < 10**30 else "over 10**30"
        raise LimitError(f"{limit} {shown} is above the limit of {bound}; see lt.limits.{limit}")
    return number


def checked_order(n: Any) -> int:
    if type(n) is int and 0 <= n <= limits.order:
        return n
    return _within("order", whole_number(n, "the order"))


def checked_digits(digits: Any) -> int:
    return _within("digits", whole_number(digits, "digits", least=1))


def checked_side(side: Any) -> Any:
    if side is not None and (isinstance(side, bool) or side not in (1, -1)):
        raise ValueError(f"side must be 1 for the right, -1 for the left, or None, not {side!r}")
    return side and int(side)
