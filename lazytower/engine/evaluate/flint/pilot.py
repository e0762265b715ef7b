"""Short runs of a read, which show how much memory the whole would take."""

import math
from collections.abc import Callable

from ....numbers.arithmetic import Arithmetic
from ....numbers.balls import Balls
from ....numbers.effort.memory import bytes_of, extrapolated, forecast
from ....numbers.exact import is_rational
from ....settings import limits, while_set
from ...graph.operations import Polynomial
from ...plan.walk import Plan
from .calls import METER, WORKSPACE, Meter
from .truncated import TruncatedSeries


def may_be_large(plan: Plan, length: int, arithmetic: Arithmetic) -> bool:
    """By a crude bound, which spares most reads the pilots."""
    if length < 32:  # a pilot would be most of the work
        return False
    if isinstance(arithmetic, Balls):
        bits = 2.0 * arithmetic.bits
    else:  # term k holds k! and the k-th power of an input
        inputs = [node.value for node in plan]
        inputs += [c for node in plan if type(node.op) is Polynomial for c in node.op.coefficients]
        largest = max(
            (abs(c.numerator) | c.denominator for c in inputs if is_rational(c)), default=1
        )
        bits = length * (math.log2(length) + largest.bit_length())
    return (WORKSPACE + len(plan)) * bytes_of(length, bits) > limits.memory / 4


def run_pilots(compute: Callable[[int], list[TruncatedSeries]], length: int) -> None:
    """Compute ever more terms, up to a sixteenth of `length`, or until that is seen not to fit."""
    peaks: list[float] = []

    def memory_for(count: int) -> float:
        return bytes_of(count, extrapolated(peaks[-3:], count / short))

    longest = max(length // 16, min(length // 2, 48))  # shorter ones may all go termwise
    for halvings in reversed(range(longest.bit_length() - 1)):
        short, meter = longest >> halvings, Meter(length)
        for result in while_set(METER, meter, compute, short):
            meter.note(result.poly)
        peaks.append(meter.peak / short)
        if len(peaks) >= 3:
            forecast(short, length, memory_for)
