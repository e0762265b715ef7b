"""Comparisons as they come out next to the point, where the values tie or are infinite."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from operator import eq, ne
from typing import Any, NamedTuple

from ...engine.graph.glances import is_clear_of_zero
from ...engine.graph.operations import less_its_value
from ...engine.graph.questions import is_meant_zero
from ...engine.read import ask
from ...errors import LimitError, ZeroSearchError
from ...functions.near import Series
from ...numbers.arithmetic import Number, Operator
from ...numbers.kinds import is_complex
from ...settings import limits
from ..puiseux import Power, split
from ..terms import coefficient

DEPTH = 24  # two series that share so many terms beyond those asked for compare as equal
# Set while a function is expanded. It is given the comparison and two series, and may give None.
NEAR: ContextVar[Callable[[Operator, Series, Series], Any] | None] = ContextVar(
    "lazytower_near", default=None
)


class Gap(NamedTuple):
    """The leading term of a - b."""

    power: Power
    coefficient: Number

    def satisfies(self, op: Operator, side: int = 1) -> Any:
        """Whether op(a, b) holds where z has that sign. Roots of z know only one."""
        sign = side if self.power % 2 == 1 else 1
        if op in (eq, ne):
            return op(self.coefficient is not None, False)
        if self.coefficient is None:
            return op(0, 0)
        if is_complex(self.coefficient):
            raise TypeError("complex numbers have no order")
        return bool(op(sign * self.coefficient, 0))


def gap_between(a: Series, b: Series, depth: int) -> Gap | None:
    """None where the values decide."""
    difference, found = (a - b)._resolved(), None
    offset, node, q = difference
    if not offset:
        with suppress(ZeroSearchError):  # of a value that is a tower in an outer variable
            if is_clear_of_zero(node) or not ask(is_meant_zero(node, 0)):
                return None
        difference = difference._replace(node=less_its_value(node))
    with suppress(ZeroSearchError), limits(search=depth * q):
        found = split(difference)
    return Gap(0, None) if found is None else Gap(found[0], coefficient(found[1], 0))


class Patience:
    """A loop that ends at the point may never end beside it, as `while x > 0: x /= 2` at 0."""

    def __init__(self, at_the_point: int = 0) -> None:
        """From the number of comparisons made there, if it is known."""
        self._ties = self._others = 0
        self._most = 4 * at_the_point + limits.unfolding // (100 if at_the_point else 1)

    def spend(self, gap: Gap | None) -> None:
        self._ties += gap is not None
        self._others += gap is None and self._ties > 0
        if self._ties > limits.unfolding // 10 or self._others > self._most:
            raise LimitError(
                "next to this point a loop of the function does not end, or makes too many "
                "comparisons; see lt.limits.unfolding"
            )
