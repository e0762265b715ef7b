"""Spreads a range of points over threads, in chunks that stay in the cache."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache

CHUNK = 8192


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@cache
def _helpers(count: int, process: int) -> ThreadPoolExecutor:
    """One pool for each process, because threads do not survive a fork."""
    return ThreadPoolExecutor(count, thread_name_prefix="lazytower")


def in_chunks(work: Callable[[int, int], bool], points: int, threads: int | None = None) -> bool:
    """Whether `work(start, stop)` gave True for every chunk."""
    starts = iter(range(0, points, CHUNK))

    def drain() -> bool:
        results = [work(start, min(start + CHUNK, points)) for start in starts]
        return all(results)

    helpers = min(threads or available_cores(), -(-points // CHUNK)) - 1
    if helpers < 1:
        return drain()
    pool = _helpers((threads or available_cores()) - 1, os.getpid())
    futures = [pool.submit(copy_context().run, drain) for _ in range(helpers)]
    try:
        results = [drain()]
    finally:
        for _ in starts:  # after an error or Ctrl-C, leave the helpers nothing more to take
            pass
    return all(results + [future.cancel() or future.result() for future in futures])
