"""The ball arithmetic in which a graph of floats or mpmath numbers is computed again."""

import math
import sys
import zlib
from functools import cache

from flint import arb

from .arithmetic import Arithmetic, Constant, Number
from .balls import Ball, Balls, to_ball
from .kinds import as_rational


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


class Nudged(Replay):
    """Each input that looks rounded is moved by an ulp or two, and equal ones alike."""

    def __init__(self, bits: int, original: Arithmetic, seed: int) -> None:
        super().__init__(bits, original, jitter=0)
        self._seed = seed

    def enter(self, number: Number) -> Ball:
        ball = super().enter(number)
        if not looks_rounded(number):
            return ball
        bits = 53 if isinstance(number, float | complex) else getattr(self.original, "bits", 53)
        share = _random(f"{number!r} {self._seed}")
        return ball * (1 + arb(share + math.copysign(1, share)) * arb(2) ** (1 - bits))


@cache
def nudged(original: Arithmetic, bits: int, seed: int) -> Nudged:
    return Nudged(bits, original, seed)


def looks_rounded(number: Number) -> bool:
    """Whether a float or an mpmath number is longer than one that is meant as it stands."""
    is_binary = isinstance(number, float | complex) or hasattr(number, "context")
    if not is_binary or isinstance(number, Constant):
        return False
    parts = filter(None, map(as_rational, (number.real, number.imag)))
    return any(
        part.denominator > 2**24 < abs(part.numerator) or arb(part.numerator).bits() > 40
        for part in parts
    )


def _random(salt: str) -> float:
    """Between -1 and 1."""
    return zlib.crc32(salt.encode(errors="replace")) * 2654435761 % 2**32 / 2**31 - 1


def rounding_error(number: float | complex, salt: str, jitter: int) -> Ball:
    """A pseudo-random error of up to an ulp, which for 0 and subnormals is the smallest float."""
    if not jitter:
        return arb(0)
    ulp = to_ball(number) * 2.0**-52 if abs(number) > sys.float_info.min else arb(math.ulp(0.0))
    return ulp * _random(f"{salt} {number!r} {jitter}")
