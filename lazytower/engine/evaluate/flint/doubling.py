"""Newton's method on exact series, which doubles the number of right terms at every step."""

from collections.abc import Callable, Iterator

from ....numbers.arithmetic import Number
from ...graph.node import Node
from ...graph.program import Numbers, Program
from .truncated import TruncatedSeries

# From a guess, the residual and its derivative by the guess; that to fewer terms, as given.
Linearisation = Callable[[TruncatedSeries, int], tuple[TruncatedSeries, TruncatedSeries]]


def _doublings(length: int) -> Iterator[tuple[int, int]]:
    lengths = [length]
    while lengths[-1] > 1:
        lengths.append((lengths[-1] + 1) // 2)
    return zip(lengths[:0:-1], lengths[-2::-1], strict=True)


def linearised(program: Program, parameters: Numbers) -> Linearisation:
    """For a program with one input and one output."""
    (unknown,), (output,) = program.inputs, program.outputs

    def at(guess: TruncatedSeries, short: int) -> tuple[TruncatedSeries, TruncatedSeries]:
        given = {node: series.resized(guess.length) for node, series in parameters.items()}
        numbers = program.run({**given, unknown: guess})

        def value(node: Node) -> Number:
            return numbers[node].resized(short)

        slope = program.pull_back(value, {output: 1}).get(unknown, 0)
        return numbers[output], (guess * 0).resized(short) + slope

    return at


def solve_equation(F: Linearisation, y: TruncatedSeries, length: int) -> TruncatedSeries:
    """The y with F(y) = 0 that has the given value."""
    for known, wanted in _doublings(length):
        y = y.resized(wanted)
        residual, slope = F(y, wanted - known)
        step = residual.shifted(-known).resized(wanted - known) / slope
        y = y - step.resized(wanted).shifted(known)
    return y


def solve_differential(rate: Linearisation, y: TruncatedSeries, length: int) -> TruncatedSeries:
    """The y with y' = rate(y) that has the given value.

    The correction obeys d' = slope·d + residual, so with E = exp(∫slope) it is E·∫(residual/E).
    """
    for known, wanted in _doublings(length):
        y, short = y.resized(wanted), wanted - known
        value, slope = rate(y, short)
        residual = (value - y.derivative()).shifted(1 - known).resized(short)
        E = slope.integral().flint("exp")
        integral = (residual / E).resized(wanted).shifted(known - 1).integral()
        y = y + (integral.shifted(-known).resized(short) * E).resized(wanted).shifted(known)
    return y
