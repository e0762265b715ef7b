"""The ball arithmetic in which a graph of floats or mpmath numbers is computed again."""

import math
import sys
import zlib
from functools import cache

from flint import arb

from .arithmetic import Arithmetic
from .balls import Ball, Balls, to_ball


class Replay(Balls):
    """Stands in for `original` at a higher precision.

    A function that exists in floats only cannot be enclosed. With a `jitter` of 0 its float value
    is taken as exact; each higher one moves that value by a different rounding error, so that
    comparing the results shows how much they depend on it. With None it is refused.
    """

    transient = True

    def __init__(self, bits: int, original: Arithmetic, jitter: int | None) -> None:
        super().__init__(bits)
        self._original = original
        self.jitter = jitter

    @property
    def original(self) -> Arithmetic:
        return self._original

    def covers(self, other: Arithmetic) -> bool:
        return other is self or self.original.covers(other)


@cache
def replay_of(original: Arithmetic, bits: int, jitter: int | None) -> Replay:
    return Replay(bits, original, jitter)


def rounding_error(number: float | complex, salt: str, jitter: int) -> Ball:
    """A pseudo-random error of up to an ulp, which for 0 and subnormals is the smallest float."""
    if not jitter:
        return arb(0)
    seed = zlib.crc32(f"{salt} {number!r} {jitter}".encode(errors="replace"))
    ulp = to_ball(number) * 2.0**-52 if abs(number) > sys.float_info.min else arb(math.ulp(0.0))
    return ulp * (seed * 2654435761 % 2**32 / 2**31 - 1)
