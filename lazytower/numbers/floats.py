"""Python's `float` and `complex`."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from .arithmetic import Arithmetic, Constant, Number, Operator, Spellings
from .balls import accurate, evaluate_ball, to_ball, to_float

ULP = 2.0**-52
SEVERAL_ULPS = 16 * ULP  # which leaves the guard a margin for errors eight times as large


def rounded_from_balls(function: Spellings, args: Sequence[Number]) -> float | complex:
    """The function's value to the last bit, or the error that says why it has none."""
    if not all(is_finite(arg) for arg in args):
        return math.nan
    # A long rational may take all of its bits to get the first of the result's.
    length = sum(
        n.bit_length() for x in args if isinstance(x, int | Fraction) for n in x.as_integer_ratio()
    )
    return to_float(accurate(lambda: evaluate_ball(function, args), 53, length))


def is_finite(number: Number) -> bool:
    return bool(number - number == 0)


class Floats(Arithmetic):
    keeps_values = rounds = True

    def __init__(self, kind: type, rank: int) -> None:
        self.kind = kind
        self.rank = rank

    def convert(self, number: Number) -> Number:
        if isinstance(number, Constant):
            return number if isinstance(number, self.kind) else number + self.kind(0)
        return self.kind(number)

    def is_plainly_zero(self, number: Number) -> bool:
        return bool(number == 0) and not isinstance(number, Constant)

    def enter(self, number: Number) -> Number:
        return self.kind(number)

    def operate(self, op: Operator, a: Number, b: Number) -> Number:
        try:
            return self.kind(op(a, b))
        except OverflowError:  # an integer beyond the range of floats; the result need not be
            return self.kind(to_float(accurate(lambda: op(to_ball(a), to_ball(b)), 53)))

    def negate(self, a: Number) -> Number:
        return -a

    def evaluate(self, function: Spellings, args: Sequence[Number]) -> Number:
        plain: Callable[..., Number] | None
        if self.kind is float:
            plain = function.real
        else:
            plain, args = function.complex, [complex(arg) for arg in args]
        if plain is not None:
            try:
                return plain(*args)
            except (ValueError, ArithmeticError):
                pass  # balls tell a pole from an overflow from a value that is not real
        return rounded_from_balls(function, args)

    def derivative(self, term: Number, k: int) -> Number:
        if self.kind is complex:
            return complex(FLOAT.derivative(term.real, k), FLOAT.derivative(term.imag, k))
        try:
            return float(Fraction(term) * math.factorial(k))
        except (OverflowError, ValueError):
            return term * math.inf


FLOAT = Floats(float, rank=1)
COMPLEX = Floats(complex, rank=2)
