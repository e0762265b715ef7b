"""Sums and products over k = 1, 2, ..., whose k-th member changes nothing below z**k.

With the members from k on, the sum is z^k·R(k) and the product 1 + z^k·R(k). Each R(k) is a stream
that a thunk makes from R(k + 1), so only those up to the order that is read ever exist.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...engine.graph import operations as ops
from ...engine.graph.node import Node
from ...engine.graph.questions import is_meant_zero
from ...engine.graph.thunks import Thunk
from ...engine.read import ask, read_quietly
from ...errors import CircularDefinitionError, SingularityError
from ...functions.near import Series
from ...numbers.kinds import arithmetic_of, find_arithmetic
from ..puiseux import Puiseux, constant, subtract
from .grids import AsSeries

_AHEAD_FROM = 32


class Ahead(Thunk[Node]):
    """One that may be run to read ahead. Without that, n terms read one by one would cost n³."""

    __slots__ = ()
    has_run = True


@dataclass(slots=True, eq=False)
class Members:
    member: Callable[[int], Any]
    is_product: bool
    as_series: AsSeries
    first: Thunk[Series]

    def __call__(self) -> Puiseux:
        """The first member shows the denominator of the powers, unless it rests on the result."""
        q = 1
        with suppress(CircularDefinitionError):
            q = self.first.force()._form.grid
            self._own(1, q)  # or the constant term would rest on no check at all
        total = ops.shift(self._later(1, q), q)
        return Puiseux(0, ops.add(constant(1).node, total) if self.is_product else total, q)

    def _later(self, k: int, q: int) -> Node:
        return ops.deferred(
            (Thunk if k < _AHEAD_FROM else Ahead)(partial(Members.rest, self, k, q))
        )

    def rest(self, k: int, q: int) -> Node:
        """R(k), where member k is z^k·u, or 1 + z^k·u."""
        u, others = self._own(k, q), ops.shift(self._later(k + 1, q), q)
        total = ops.add(others, u)
        return (
            ops.add(total, ops.shift(ops.multiply(others, u), k * q)) if self.is_product else total
        )

    def _own(self, k: int, q: int) -> Node:
        form = (self.first.force() if k == 1 else self.as_series(self.member(k)))._resolved()
        name, call = ("factor", "Series.product") if self.is_product else ("term", "Series.sum")
        if q % form.grid:
            raise SingularityError(
                f"{name} {k} of {call} has powers of z^(1/{form.grid}), which the first {name} did "
                "not show. Write it in t = z^(1/q) for a common denominator q, and then substitute"
            )
        form = subtract(form, constant(1)) if self.is_product else form
        start = math.floor(form.offset)
        stream, count = form.stream(start, q), (k - start) * q
        if (place := _first_among(stream, count)) is not None:
            raise ValueError(
                f"{name} {k} of {call}{', less 1,' * self.is_product} has a term in "
                f"z^({Puiseux(start, stream, q).power_of(place)}), and may have none below z^{k}. "
                f"Take the first {name}s out, or count them so that the powers keep up with k"
            )
        return ops.without(stream, count)


def members(member: Callable[[int], Any], is_product: bool, as_series: AsSeries) -> Members:
    if not callable(member) or find_arithmetic(member):
        raise TypeError("expected a function of k, such as lambda k: z**k")
    return Members(member, is_product, as_series, Thunk(partial(first_member, member, as_series)))


def first_member(member: Callable[[int], Any], as_series: AsSeries) -> Series:
    (series := as_series(member(1)))._resolved()
    return series


def _first_among(u: Node, count: int) -> int | None:
    """The first of that many terms that is not zero. One read is faster than a question each."""
    places = range(u.valuation, min(count, u.degree + 1))
    for k, term in zip(places, read_quietly(u, places) if places else (), strict=True):
        if not (arithmetic_of(term).is_plainly_zero(term) or ask(is_meant_zero(u, k))):
            return k
    return None
