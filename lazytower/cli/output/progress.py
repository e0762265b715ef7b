"""A line on the terminal that says how far long work has come."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .streams import tell

_DELAY = 1.0  # seconds without output before the line appears
_INTERVAL = 0.25


class Progress:
    def __init__(self) -> None:
        self.status = ""
        self._shown = 0  # the length of the line now on the screen
        self._started = self._last_output = time.monotonic()
        self._lock, self._finished = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> "Progress":
        if sys.stderr is not None and sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._finished.set()
        if self._thread.is_alive():
            self._thread.join()
        self._erase()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Keep the line out of the way of output to the same terminal."""
        if not self._thread.is_alive() or sys.stdout is None or not sys.stdout.isatty():
            yield
            return
        with self._lock:
            self._erase()
            yield
            self._last_output = time.monotonic()

    def _tick(self) -> None:
        while not self._finished.wait(_INTERVAL):
            with self._lock:
                now = time.monotonic()
                if now - self._last_output >= _DELAY:
                    line = f"{self.status} ({now - self._started:.0f} s)".ljust(self._shown)
                    self._shown = len(line)
                    tell(f"\r{line}")

    def _erase(self) -> None:
        if self._shown:
            tell(f"\r{' ' * self._shown}\r")
            self._shown = 0
