"""Spreads a range of points over threads, in chunks that stay in the cache."""

import math
import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache

# Points in a chunk: enough to be worth a handover of the GIL, few enough to stay in the cache.
_FEWEST, _MOST = 4096, 25_600


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@cache
def _helpers(count: int, process: int) -> ThreadPoolExecutor:
    """One pool for each process, because threads do not survive a fork."""
    return ThreadPoolExecutor(count, thread_name_prefix="lazytower")


def in_chunks(work: Callable[[int, int], object], points: int, threads: int | None = None) -> None:
    """Call `work(start, stop)` for every chunk, with an equal share for each thread."""
    threads = threads or available_cores()
    rounds = math.ceil(points / (threads * _MOST))
    size = max(_FEWEST, math.ceil(points / (threads * rounds or 1)))
    starts = iter(range(0, points, size))

    def drain() -> None:
        for start in starts:
            work(start, min(start + size, points))

    helpers = min(threads, math.ceil(points / size)) - 1
    if helpers < 1:
        return drain()
    pool = _helpers(threads - 1, os.getpid())
    futures = [pool.submit(copy_context().run, drain) for _ in range(helpers)]
    try:
        drain()
    finally:
        deque(starts, maxlen=0)  # after an error or Ctrl-C, leave the helpers nothing to take
    for future in futures:
        if not future.cancel():
            future.result()
    return None
