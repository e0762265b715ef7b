"""Timing and memory measurement."""

import gc
import multiprocessing
import time
from collections.abc import Callable, Sequence
from pathlib import Path

Work = Callable[[], object]
_ROUND = 0.05  # seconds
_PATIENCE = 3.0


def _timed(work: Work, calls: int) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        work()
    return (time.perf_counter() - start) / calls


def best_times(*sides: Work) -> list[float]:
    """Seconds a call: the best of several rounds, taken in turns so that drift hits all alike.

    The garbage collector stays on, as it is for users.
    """
    firsts = [_timed(side, 1) for side in sides]
    warm = [
        first if first > _ROUND else _timed(side, 3)
        for side, first in zip(sides, firsts, strict=True)
    ]
    calls = [max(1, int(_ROUND / max(seconds, 1e-7))) for seconds in warm]
    rounds = max(2, min(15, int(_PATIENCE / sum(max(seconds, _ROUND) for seconds in warm))))
    best = [float("inf")] * len(sides)
    for _ in range(rounds):
        for place, side in enumerate(sides):
            gc.collect()
            best[place] = min(best[place], _timed(side, calls[place]))
    return best


def _kilobytes(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field))


def _peak_here(prepare: Callable[..., Work], args: Sequence[object]) -> float:
    work = prepare(*args)
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = _kilobytes("VmRSS")
    work()
    return (_kilobytes("VmHWM") - before) / 1024


def peak_megabytes(prepare: Callable[..., Work], *args: object) -> float:
    """How far one call raises the resident memory of a fresh process. Linux only."""
    if not Path("/proc/self/clear_refs").exists():
        return float("nan")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_peak_here, (prepare, args))
