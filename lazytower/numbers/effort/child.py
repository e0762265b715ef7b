"""One long call to FLINT in a child process, which can be killed, and whose abort harms nobody."""

import faulthandler
import gc
import operator
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq_poly, fmpz

from ...errors import LimitError
from ...settings import limits
from .memory import in_units

if sys.platform != "win32":
    import fcntl
    import resource

T = TypeVar("T")
_SLACK = 64 << 20  # bytes, for Python's own needs in the child
_is_child = False


def in_child(work: Callable[..., T], *args: Any, seconds: float = 0) -> T:
    """`work` must change nothing. TimeoutError if it takes more `seconds` of processor time.

    Where there can be no child, it runs here, without those bounds.
    """
    if _is_child or not hasattr(os, "fork") or ctx.threads > 1:  # threads do not survive a fork
        return work(*args)
    forked: list[int] = []
    source, sink = os.pipe()
    with open(source, "rb") as reading, open(sink, "wb") as writing:
        try:
            with suppress(OSError, RuntimeError):
                forked += map(operator.call, [os.fork])  # no Ctrl-C can lose the pid on this way
            if not forked:
                return work(*args)
            if forked == [0]:
                reading.close()
                _serve(writing, seconds, work, args)
            writing.close()
            outcome = _received(reading)
        finally:
            if forked == [0]:
                os._exit(0)
            ending = _stop(forked[0]) if forked else 0
    if outcome is None and ending == -signal.SIGPROF:
        raise TimeoutError
    if outcome is None or isinstance(outcome, MemoryError):
        raise LimitError(
            f"FLINT was stopped, having run out of memory: the limit is {in_units(limits.memory)}. "
            "Ask for a lower order or fewer digits, or raise lt.limits.memory"
        )
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _received(pipe: IO[bytes]) -> Any:
    try:
        return pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        return None


def _stop(pid: int) -> int:
    """How the child ended. It is gone already if the user's program reaps children itself."""
    try:
        os.kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    except (ProcessLookupError, ChildProcessError):
        return 0


def _serve(pipe: IO[bytes], seconds: float, work: Callable[..., Any], args: Any) -> None:
    _confine(pipe.fileno(), seconds)
    try:
        outcome = work(*args)
    except Exception as error:
        outcome = error
    signal.signal(signal.SIGIO, signal.SIG_IGN)  # the parent's reading would raise it too
    pickler = _Pickler(pipe)
    pickler.fast = True  # or it would keep a copy of every number
    pickler.dump(outcome)
    pipe.flush()


def _confine(pipe: int, seconds: float) -> None:
    """The child is silent, runs none of the user's code, and has bounded time and memory."""
    global _is_child
    _is_child = True
    gc.disable()
    faulthandler.disable()
    endings = {signal.SIGPROF, signal.SIGIO}
    signal.pthread_sigmask(signal.SIG_SETMASK, signal.valid_signals() - endings - {signal.SIGTSTP})
    for ending in endings:
        signal.signal(ending, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    for stream in {1, 2} - {pipe}:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(OSError, ValueError, OverflowError):  # Linux only
        fcntl.fcntl(pipe, fcntl.F_SETOWN, os.getpid())  # SIGIO, should the parent die
        fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
        held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (held + limits.memory + _SLACK,) * 2)


def _integer(number: int) -> fmpz:
    """In Python, so that unpickling a long list looks for Ctrl-C."""
    return fmpz(number)


class _Pickler(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        kind = type(thing)
        if kind is fmpz:
            return _integer, (int(thing),)
        if kind is arb:
            parts = thing.mid(), thing.rad()
            return arb, tuple(part.man_exp() if part.is_finite() else float(part) for part in parts)
        if kind is acb:
            return acb, (thing.real, thing.imag)
        if kind is fmpq_poly:
            return kind, (thing.numer().coeffs(), thing.denom())
        return (kind, (thing.coeffs(),)) if kind in (arb_poly, acb_poly) else NotImplemented
