"""Partial derivatives from lines through the point, where forms will not do.

Along a line, towers resolve a 0/0, follow a tie and perturb an eigenvalue. Term k along the
direction h is a form in h, if f has a Taylor polynomial of that order.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import takewhile
from operator import mul

from ...calculus.near_point import NearPoint
from ...engine.evaluate.choice import terms_of
from ...engine.graph import operations as ops
from ...engine.graph.node import Node, inputs_of
from ...engine.read import read_quietly, resolve
from ...errors import QUIET, SingularityError
from ...locking import LOCK, READING
from ...numbers.arithmetic import Arithmetic, Number, join
from ...numbers.exact import EXACT, is_rational
from ...numbers.floats import FLOAT
from ...numbers.kinds import arithmetic_of
from ...numbers.symbolic import SYMBOLIC
from ...settings import limits, while_set
from ..along_lines import near_on_path, with_no_word_of_sides
from ..coordinates import Point
from .indices import Index, Indices, within
from .interpolation import ByLines, Direction, grid_of, scattered, slanted

_BENDS = (2, 3, 4, 9)  # the powers of t with which curves leave an axis
_TERMS_OF_PARAMETERS = 2  # that must fit, where the terms are towers themselves
_BYTES_OF_A_LINE = 100_000


class Lines:
    """One result of a function, along any lines through a point."""

    def __init__(self, f: Callable[[Number], Number], point: Point) -> None:
        self._least, self._size = point.arithmetic, len(point.vector.items)
        self._run = cache(partial(_run, f, point))

    def table(self, indices: Indices, first: int, scaled: bool) -> Node:
        """The variables that are not differentiated by need only show that they do no harm."""
        wanted, size, order = indices.listed[first:], self._size, indices.order
        moving = [i for i, cap in enumerate(indices.caps) if cap]
        axes = [tuple(Fraction(i == j) for j in range(size)) for i in moving]

        def spanned_by(basis: list[Direction], exponents: Sequence[Index]) -> Node:
            grid, checks = within((order,) * len(basis), order), scattered(len(basis))
            grid.require_room(_BYTES_OF_A_LINE * math.comb(order + len(basis) - 1, order))
            directions = (
                tuple(sum(map(mul, h, row), Fraction()) for row in zip(*basis, strict=True))
                for h in (*grid_of(grid), *checks)
            )
            runs = [self._run(h, (1,) * size) for h in directions]
            lines, arithmetic = self._streams(runs, order)
            op = ByLines(wanted[: len(exponents)], scaled, grid, arithmetic, exponents, checks)
            return _checked(op, lines)

        exponents = [tuple(index[i] for i in moving) for index in wanted]
        if len(moving) == size:
            table = spanned_by(axes, exponents)
        else:
            table = spanned_by([slanted(size), scattered(size)[0]], [(0, 0)])
        if 0 < len(moving) < size:
            try:
                table = spanned_by(axes, exponents)
            except SingularityError:  # f may be 0/0 all along those axes, as y·sin(x)/x is
                table = spanned_by([*axes, slanted(2 * size)[size:]], [(*e, 0) for e in exponents])
        self._require_one_limit()
        return table

    def _require_one_limit(self) -> None:
        """x²y/(x⁴ + y²) tends to 0 along every line, but not along a parabola."""
        size, origin = self._size, [(0,)]
        bends = [
            tuple(1 if i == j else p for j in range(size)) for i in range(size) for p in _BENDS
        ]
        curves = [self._run(slanted(size), powers) for powers in ((1,) * size, *bends)]
        streams, arithmetic = self._streams(curves, 0)
        checks = [(Fraction(1),)] * len(bends)
        _checked(ByLines(origin, False, within((0,), 0), arithmetic, origin, checks), streams)

    def _streams(self, runs: Sequence[NearPoint], order: int) -> tuple[list[Node], Arithmetic]:
        """They are read quietly, since it is the table that has to be accurate."""

        def stream(run: NearPoint) -> Node:
            return with_no_word_of_sides(run.columns, range(order + 1), False, None)[0][0]

        lines: list[Node] = while_set(QUIET, True, list, map(stream, runs))
        arithmetic = reduce(join, (resolve([u], order).arithmetic for u in lines), self._least)
        if self._least is EXACT and arithmetic is FLOAT and (exact := _in_rationals(lines, order)):
            return exact, EXACT
        return lines, arithmetic


def _run(f: Callable[[Number], Number], point: Point, h: Direction, powers: Index) -> NearPoint:
    return near_on_path(f, point, lambda t: [t**p * d for p, d in zip(powers, h, strict=True)])


def _checked(op: ByLines, lines: Sequence[Node]) -> Node:
    table, first, count = op.of(*lines), len(op.wanted), len(op.checks)
    misfits = read_quietly(table, range(first, first + count * (op.indices.order + 1)))
    for place, misfit in enumerate(misfits):
        if not _is_zero(misfit):
            raise SingularityError(
                f"f has no derivatives of order {order} at this point: the limit that would give "
                "them depends on the direction. lt.directional follows one line"
                if (order := place // count)
                else "f has no value at this point: the limit depends on the direction or the path"
            )
    return table


def _is_zero(misfit: Number) -> bool:
    if hasattr(misfit, "contains"):
        return bool(misfit.contains(0))
    with limits(search=_TERMS_OF_PARAMETERS):
        return arithmetic_of(misfit).is_zero(misfit)


def _in_rationals(lines: Sequence[Node], order: int) -> list[Node] | None:
    """The length of a direction is irrational, though sin(r)/r has rational terms all the same."""
    found = []
    with LOCK, READING, suppress(ValueError, TypeError, ArithmeticError):
        for u in lines:
            if not all(map(is_rational, inputs_of(u))):
                return None
            terms = (terms_of(u, k, SYMBOLIC)[k] for k in range(order + 1))
            rationals = [Fraction(c.p, c.q) for c in takewhile(lambda c: c.is_Rational, terms)]
            if len(rationals) <= order:
                return None
            found.append(ops.polynomial(rationals, EXACT))
        return found
    return None
