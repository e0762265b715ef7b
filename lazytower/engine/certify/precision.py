"""Raising the precision until balls are narrow enough."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from ...errors import UndecidedError
from ...numbers.arithmetic import Arithmetic
from ...numbers.balls import Ball, log2_size, parts
from ...numbers.multiprecision import Multiprecision
from ...settings import limits

T = TypeVar("T")
_LOG2_E = 1 / math.log(2)


class Goal(NamedTuple):
    """Each result is to have `bits` right, or else be proven smaller than 2**-`zero`."""

    bits: int
    zero: int
    zero_of_derivative: bool  # whether that bound is on k! times the coefficient
    tells_zero: bool = True  # whether 0 must mean zero, and not merely too small (sizes.py)
    by_parts: bool = False  # whether real and imaginary parts each need their bits

    @property
    def first_bits(self) -> int:
        """The precision that a replay starts at."""
        return _in_whole_words(self.bits + 64)

    def shortfall(self, ball: Ball, k: int, working: int) -> float:
        """How many more bits of precision this coefficient should be tried with."""
        if self.by_parts and len(pieces := parts(ball)) > 1:
            return max(self.shortfall(piece, k, working) for piece in pieces)
        accuracy = ball.rel_accuracy_bits()
        if accuracy >= self.bits:
            return 0
        if not ball.is_finite():
            return math.inf
        if accuracy > 2:
            return self.bits - accuracy
        above_zero: float = log2_size(ball.rad()) + self.zero
        if self.zero_of_derivative:
            above_zero += math.lgamma(k + 1) * _LOG2_E
        # Most such balls hide a small number rather than a zero, and need far less than that.
        return min(max(above_zero + 3, 0), 2 * working)

    def worst(self, terms: Iterable[tuple[int, Ball]], working: int) -> float:
        return max((self.shortfall(ball, k, working) for k, ball in terms), default=0)


def goal_of_repair(arithmetic: Arithmetic, scaled: bool) -> Goal:
    """A few bits more than this arithmetic shows, or less than it can tell from zero."""
    if isinstance(arithmetic, Multiprecision):
        return Goal(arithmetic.bits + 4, arithmetic.bits + 1000, zero_of_derivative=True)
    return Goal(bits=56, zero=1076, zero_of_derivative=scaled, tells_zero=False)


def _in_whole_words(bits: int) -> int:
    return -(-bits // 64) * 64


def until_accurate(attempt: Callable[[int], tuple[T, float]], bits: int) -> tuple[T, bool]:
    """The last result of `attempt(bits) -> (result, shortfall)`, and whether it met its goal."""
    patience = 4 * bits + 8192  # what is undecided at this precision is taken to stay so
    before = math.inf
    while True:
        bits = min(_in_whole_words(bits), max(limits.precision, 64))
        last = bits >= limits.precision
        try:
            result, shortfall = attempt(bits)
        except UndecidedError:
            if last or bits > patience:
                raise
            bits *= 3
            continue
        if shortfall <= 0 or last or (shortfall == math.inf and bits > patience):
            return result, shortfall <= 0
        step = 2 * bits if shortfall == math.inf else int(shortfall * 1.05) + 16
        # A ball that did not narrow is a mere bound, which says nothing of the bits that it needs.
        bits += max(step, bits) if shortfall > before - 1 else step
        before = shortfall
