"""The locks, and the global settings of other libraries that are changed only while one is held."""

import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

# Memos are shared between threads, and FLINT's precision is one global of the process.
LOCK: Any = threading.RLock()
# Held only while the graph may change, unlike LOCK, which `digits=` holds as long as f runs.
READING: Any = threading.RLock()
_TO_RESTORE: list[tuple[Any, str, Any]] = []


def while_assigned(
    context: Any, name: str, value: Any, work: Callable[..., T], args: tuple[Any, ...]
) -> T:
    """As `while_set`, for an attribute. Ctrl-C may strike within its setter, so that runs twice."""
    with LOCK:
        saved, depth = getattr(context, name), len(_TO_RESTORE)
        try:
            _TO_RESTORE.append((context, name, saved))
            setattr(context, name, value)
            result = work(*args)
            setattr(context, name, saved)
        except BaseException:
            setattr(context, name, saved)
            raise
        finally:
            del _TO_RESTORE[depth:]
    return result


def _after_fork() -> None:
    """The other threads are gone from the child, and will release and restore nothing."""
    if not LOCK._is_owned():
        LOCK._at_fork_reinit()
        while _TO_RESTORE:
            setattr(*_TO_RESTORE.pop())
    if not READING._is_owned():
        READING._at_fork_reinit()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
