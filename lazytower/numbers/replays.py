"""The ball arithmetic in which a graph of floats or mpmath numbers is computed again."""

from functools import cache

from .arithmetic import Arithmetic
from .balls import Balls


class Replay(Balls):
    """Stands in for `original` at a higher precision.

    A function that exists in floats only cannot be enclosed. With a `jitter` of 0 its float value
    is taken as exact; each higher one moves that value by a different rounding error, so that
    comparing the results shows how much they depend on it. With None it is refused.
    """

    transient = True

    def __init__(self, bits: int, original: Arithmetic, jitter: int | None) -> None:
        super().__init__(bits)
        self.original = original
        self.jitter = jitter

    def covers(self, other: Arithmetic) -> bool:
        return other is self or self.original.covers(other)


@cache
def replay_of(original: Arithmetic, bits: int, jitter: int | None) -> Replay:
    return Replay(bits, original, jitter)
