"""Comparisons as they come out next to the point, where the values tie or are infinite."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from operator import eq, ne
from typing import Any, NamedTuple

import numpy as np

from ...engine.graph.operations import as_meant
from ...engine.read import ask
from ...errors import LimitError, ZeroSearchError
from ...functions.near import Series
from ...numbers.arithmetic import Number, Operator
from ...numbers.kinds import common_arithmetic, innermost, is_complex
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
    """None where the values decide: they differ, or only their roundings are the same."""
    forms = a._resolved(), b._resolved()
    is_finite = all(
        form.offset >= 0 or u._trend() >= 0 for form, u in zip(forms, (a, b), strict=True)
    )
    if is_finite and not _tie(innermost(a[0]), innermost(b[0])):
        return None
    difference, found = (a - b)._resolved(), None
    with suppress(ZeroSearchError), limits(search=depth * difference.q):
        found = split(difference._replace(node=ask(as_meant(difference.node))))
    if found is None:
        return Gap(0, None)
    power, rest = found
    return None if is_finite and not power else Gap(power, coefficient(rest, 0))


def _tie(x: Number, y: Number) -> bool:
    return not (np.ndim(x) or np.ndim(y)) and common_arithmetic(x, y).compare(eq, x, y)


class Patience:
    """A loop that ends at the point may never end beside it, as `while x > 0: x /= 2` at 0."""

    def __init__(self) -> None:
        self._ties = self._others = 0

    def spend(self, gap: Gap | None) -> None:
        self._ties += gap is not None
        self._others += gap is None and self._ties > 0
        if self._ties > limits.unfolding // 10 or self._others > limits.unfolding:
            raise LimitError(
                "next to this point a loop of the function does not end, or makes too many "
                "comparisons; see lt.limits.unfolding"
            )
