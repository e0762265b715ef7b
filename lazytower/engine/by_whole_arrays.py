"""A read that takes one call of NumPy for each term of an array, and vouches for what it can.

The recurrences run again with random errors added at every rounding. A term that those move too far
is tried in long doubles, and after that left to a read of single streams.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import TowerError
from ..numbers.arithmetic import Arithmetic, Number
from ..numbers.floats import is_finite
from ..numbers.kinds import innermost
from ..numbers.nested import holds_towers
from ..numbers.points import ARRAY
from .evaluate.recurrences import run_recurrences
from .evaluate.whole import MAGNIFIED, TIERS, NestedWhole, Whole, nested_whole
from .graph.arrays.matrices import OfMatrices
from .graph.arrays.mixing import is_array, shape_of, work_of
from .graph.node import Node
from .graph.operations import Apply
from .graph.streams import Streams
from .plan.survey import Survey
from .request import Request
from .resolve import Resolver

Array = Any
_PROMISED = 1e-10
_JITTER_OVER_ERROR = 2.5  # how much larger a jitter is than the rounding errors that it stands for
_FEW_NESTED = 4  # entries for each node, below which single streams are as fast
_WITHIN_REACH = 1e4  # by how much a term may miss, for long doubles to be worth a try


def by_whole_arrays(
    request: Request, arithmetic: Arithmetic, resolver: Resolver, is_outermost: bool
) -> Array | None:
    """A row for each order, with NaN for what is in doubt; or if nested, a list of towers.

    None if single streams are the way.
    """
    runs = _Runs(request, resolver)
    try:
        with suppress(TowerError, ValueError, ArithmeticError):  # single streams will say what
            if holds_towers(arithmetic):
                return runs.nested(nested_whole(arithmetic.kind))  # type: ignore[attr-defined]
            return runs.certified() if runs.are_worth_it() else None
    finally:
        for node in runs.met if is_outermost else ():
            if isinstance(node.op, Apply):
                node.op.forget_slopes()
    return None


class _Runs:
    def __init__(self, request: Request, resolver: Resolver) -> None:
        self._request, self._resolver = request, resolver
        self._first: Survey | None = None
        self.met: set[Node] = set()

    def _survey(self, run: Arithmetic) -> Survey:
        found = self._resolver.resolve([self._request.node], self._request.orders[-1], run)
        self.met.update(found.plan)
        return found

    def are_worth_it(self) -> bool:
        """For few entries the kernel is faster, and the more so at high orders."""
        self._first = found = self._survey(TIERS[0][0])
        count = self._request.orders.stop
        return bool(found.stops) or _work_per_node(found) > min(count * (count + 3) / 2, 1000)

    def nested(self, run: NestedWhole) -> list[Number] | None:
        """The outer read could not tell an entry that is singular in the inner variable."""
        request, found = self._request, self._survey(run)
        is_small = not found.stops and _work_per_node(found) < _FEW_NESTED
        if is_small or not all(map(_is_regular, filter(is_array, found.plan))):
            return None
        run_recurrences(found.plan, Streams(run))
        node, terms = request.node, request.node.terms(run)
        terms = [
            run.derivative(terms[k], k) if request.scaled else terms[k] for k in request.orders
        ]
        if is_array(node):
            terms = [run.spread(term, shape_of(node.value)) for term in terms]
        return terms if all(map(_is_finite, terms)) else None

    def _terms(self, run: Whole) -> Array:
        node, orders = self._request.node, self._request.orders
        assert self._first is not None
        is_first = run is TIERS[0][0]
        plan = (self._first if is_first or not self._first.stops else self._survey(run)).plan
        for known in filter(_has_usable_value, plan) if is_first else ():
            if not (terms := known.terms(run)):
                terms.append(run.enter(known.value))
        run.run(run_recurrences, plan, Streams(run))
        terms, shape = node.terms(run)[orders.start : orders.stop], shape_of(node.value)
        return np.array([t if t.shape == shape else np.full(shape, t) for t in terms])

    def certified(self) -> Array:
        return ARRAY.run(self._in_tiers)

    def _in_tiers(self) -> Array:
        request, out = self._request, None
        for plain, *jittered in TIERS:
            terms = self._terms(plain)
            excess = None if request.check is False else self._excess(terms, jittered)
            if excess is not None:
                terms = np.where(excess <= 1, terms, math.nan)
            terms = _in_doubles(terms, request)
            out = terms if out is None else np.where(np.isnan(out), terms, out)
            if excess is None or not np.isnan(out[(excess > 1) & (excess < _WITHIN_REACH)]).any():
                break
        assert out is not None
        if (value := request.node.value) is not None and request.node.arithmetic is ARRAY:
            out = np.where(np.isfinite(value), out, math.nan)  # log has no slope at -1
            return out + 0j if np.iscomplexobj(value) else out
        return out

    def _excess(self, terms: Array, jittered: list[Whole]) -> Array:
        """By what factor each term moves more than it may; None if none does.

        Fewer runs will do if they show a change so small that luck explains it no better.
        """
        change, size, tolerance = 0.0, abs(terms), self._request.tolerance
        for count, run in enumerate(jittered, 1):
            change = np.maximum(change, abs(self._terms(run) - terms))
            share = _PROMISED * (tolerance / _PROMISED) ** (len(jittered) / count)
            allowed = MAGNIFIED * _JITTER_OVER_ERROR * share * size
            if (change <= allowed).all():
                return None
        return np.where(change == 0, 0, change / allowed)


def _work_per_node(found: Survey) -> float:
    return sum(map(work_of, filter(is_array, found.plan))) / max(len(found.plan), 1)


def _is_finite(number: Number) -> bool:
    return (value := innermost(number)) is not None and bool(
        np.isfinite(ARRAY.convert(value)).all()
    )


def _is_regular(node: Node) -> bool:
    slopes = node.op.expanded(node) if type(node.op) is Apply and node.degree else ()
    return not isinstance(node.op, OfMatrices) and all(
        _is_finite(u.value) for u in (node, *filter(None, slopes))
    )


def _has_usable_value(node: Node) -> bool:
    if node.value is None or node.valuation or (type(node.op) is Apply and node.op.rule.has_jumps):
        return False
    return node.arithmetic is ARRAY or is_finite(node.value)


def _in_doubles(terms: Array, request: Request) -> Number:
    """With NaN for what is beyond their range."""
    if request.scaled:
        terms = np.array(list(map(ARRAY.derivative, terms, request.orders)))
    doubles = ARRAY.convert(terms)
    return np.where(
        np.isfinite(doubles) & ((abs(terms) > 1e-300) | (terms == 0)), doubles, math.nan
    )
