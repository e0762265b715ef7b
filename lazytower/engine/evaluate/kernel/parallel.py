"""Spreads a range of points over threads, in chunks that stay in the cache."""

import _thread
import math
import os
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context

# Points in a chunk: enough to be worth a handover of the GIL, few enough to stay in the cache.
_FEWEST, _MOST = 4096, 25_600
_MOST_WORK = 2 * 10**8  # products in a chunk, which a helper finishes even after Ctrl-C


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def in_chunks(
    work: Callable[[int, int], object], points: int, cost: int, threads: int | None = None
) -> None:
    """Call `work(start, stop)` for every chunk. `cost` is about the products that a point takes.

    The threads are bare ones of this call's own: a pool survives neither a fork, nor the start of
    the interpreter's exit, nor Ctrl-C within its locks.
    """
    threads = threads or available_cores()
    rounds = math.ceil(points / (threads * _MOST))
    size = max(_FEWEST, math.ceil(points / (threads * rounds or 1)))
    size = min(size, max(32, _MOST_WORK // cost))
    starts = iter(range(0, points, size))
    failures: list[BaseException] = []

    def drain() -> None:
        try:
            for start in starts:
                work(start, min(start + size, points))
        finally:
            deque(starts, maxlen=0)  # after an error or Ctrl-C, leave the others nothing to take

    def assist(busy: _thread.LockType) -> None:
        try:
            drain()
        except BaseException as failure:
            failures.append(failure)
        finally:
            busy.release()

    helpers = []
    with suppress(RuntimeError):  # no thread can be started
        for _ in range(min(threads, math.ceil(points / size)) - 1):
            busy = _thread.allocate_lock()
            busy.acquire()
            _thread.start_new_thread(copy_context().run, (assist, busy))
            helpers.append(busy)
    drain()
    for busy in helpers:
        busy.acquire()
    if failures:
        raise failures[0]
