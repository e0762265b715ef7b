"""What a read asks for, and what its steps hand on to each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..errors import AccuracyWarning, warn
from ..numbers.arithmetic import Arithmetic
from ..numbers.floats import Floats
from ..numbers.points import ARRAY
from .graph.node import Node
from .graph.operations import Derivative, Source

# The shadows are random, so they are held to a fiftieth of the promised 1e-10: all three fall that
# far short of a real error of 1e-10 about once in a million times.
TOLERANCE = 2e-12
LARGEST_PLAIN_ORDER = 170  # above it n! overflows, and so a coefficient is apt to underflow
SINGULAR = "is inf or NaN at some points: they are singular, outside the domain, or overflow"

BEYOND_FLOATS = "is beyond the range of floats; digits= gives it as an mpmath number"
Caveats = dict[int, str]  # what is wrong with a result, by its order


@dataclass(slots=True)
class Request:
    """Taylor coefficients of a stream, or if `scaled`, k! times those: its derivatives."""

    node: Node
    orders: range
    scaled: bool
    check: bool | None
    caveats: Caveats
    tolerance: float = TOLERANCE
    digits: int | None = None

    def under_derivatives(self) -> "Request":
        """Asks the stream underneath, whose coefficients do not overflow as a derivative's do."""
        op, orders = self.node.op, self.orders
        if type(op) is not Derivative or not (self.scaled or orders.stop == 1):
            return self
        orders = range(orders.start + op.times, orders.stop + op.times)
        return replace(self, node=self.node.operands[0], orders=orders, scaled=True, caveats={})

    def as_given(self, arithmetic: Arithmetic) -> list[Any] | None:
        """The user's own coefficients, where just those are asked for."""
        op = self.node.op
        if isinstance(op, Source) and not self.scaled and arithmetic is not ARRAY:
            return op.items[self.orders.start : self.orders.stop]
        return None

    def is_guarded_in(self, arithmetic: Arithmetic) -> bool:
        if arithmetic is ARRAY:
            return self.check is not False or (
                self.scaled and self.orders[-1] > LARGEST_PLAIN_ORDER
            )
        return self.check is not False if isinstance(arithmetic, Floats) else arithmetic.rounds


@dataclass(slots=True)
class Estimates:
    """A term for each order asked for. Certifying puts balls in place of the `doubtful` orders."""

    terms: Any  # a list, or for many points an array
    doubtful: Sequence[int] = ()


def report(caveats: Mapping[Any, str]) -> None:
    """By order, or by the orders of a partial derivative."""
    for reason in dict.fromkeys(caveats.values()):
        first, *more = sorted(k for k in caveats if caveats[k] == reason)
        others = f" (and {len(more)} more, up to order {more[-1]})" if more else ""
        category = RuntimeWarning if reason == SINGULAR else AccuracyWarning
        warn(f"the result of order {first}{others} {reason}", category)
