"""The choice of a method for each table: forms if they will do, and otherwise lines."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...engine.graph import operations as ops
from ...engine.graph.node import Node
from ...engine.plan.walk import Plan, plan_terms
from ...engine.read import answer, read_quietly, resolve
from ...engine.request import Caveats, Request, report
from ...errors import SingularityError, UndecidedError
from ...locking import LOCK, READING
from ...numbers.arithmetic import Arithmetic, Number, join
from ...numbers.exact import EXACT
from ...numbers.floats import FLOAT
from ..along_lines import unless_it_turns
from ..coordinates import vector_of
from .indices import Index, Indices, below
from .lines import Lines
from .on_kernel import estimates
from .run import Run
from .tables import ByForms, rests_on_a_limit, runs_on_forms

_ON_KERNEL, _IN_PYTHON = 80, 200  # bytes that a coefficient of a stream takes


class Expansion:
    """One number among the results of a run."""

    def __init__(self, run: Run, place: int) -> None:
        self._run, self._line = run, run.outputs[place]
        self._lines = Lines(lambda v: vector_of(run.results(v)).items[place], run.point)

    def table(self, indices: Indices, scaled: bool) -> Node:
        return self._planned(indices, 0, scaled)[0]

    def read(
        self, indices: Indices, first: int, scaled: bool, check: bool | None
    ) -> tuple[list[Number], bool]:
        """The entries from that place on, and whether they came with no warning."""
        with LOCK, READING:
            table, plan = self._planned(indices, first, scaled)
            axes, wanted, found = self._run.axes, indices.listed[first:], None
            if plan and table.arithmetic is FLOAT:
                found = estimates(plan, axes, indices, first, scaled, check)
            if found is None:  # interpolation loses digits, so it is always guarded
                terms, caveats = _read(table, wanted, check if plan else None)
            else:
                terms, has_doubts = found
                caveats = self._repair(terms, wanted, scaled) if has_doubts else {}
        return terms, not (caveats or (plan and self._run.is_tied))

    def _repair(self, terms: list[float], wanted: Sequence[Index], scaled: bool) -> Caveats:
        """Only what the doubtful ones rest on is computed again."""
        places = [place for place, term in enumerate(terms) if math.isnan(term)]
        doubtful = [wanted[place] for place in places]
        table = ByForms(doubtful, scaled, below(doubtful), FLOAT, self._run.axes).of(self._line)
        repaired, caveats = _read(table, doubtful, True)
        for place, term in zip(places, repaired, strict=True):
            terms[place] = term
        return caveats

    def _planned(self, indices: Indices, first: int, scaled: bool) -> tuple[Node, Plan | None]:
        """The table, and the plan of its line if that runs on forms."""
        run = self._run
        indices.require_room()

        def by_lines() -> Node:
            run.require_unchanged()
            return self._lines.table(indices, first, scaled)

        if run.is_singular or (regular := self._regular(indices.order)) is None:
            return by_lines(), None
        if run.is_tied and (followed := unless_it_turns(by_lines, [self._line])):
            return followed, None
        (plan, arithmetic), starts = regular, indices.starts
        held = sum(starts[min(need, node.degree) + 1] for node, need in plan.items())
        digits = indices.order * indices.order.bit_length() // 8 * (arithmetic is EXACT)  # of n!
        indices.require_room(held * (_ON_KERNEL if arithmetic is FLOAT else _IN_PYTHON + digits))
        table = ByForms(indices.listed[first:], scaled, indices, arithmetic, run.axes)
        return table.of(self._line), plan

    def _regular(self, order: int) -> tuple[Plan, Arithmetic] | None:
        with LOCK, READING:
            try:
                if compared := self._run.compared:
                    resolve(compared, 0)
                resolved = resolve([self._line], order)
                plan = (not resolved.stops and resolved.plan) or plan_terms([self._line], order)
                if any(type(n.op) is ops.Apply and n.op.rule.has_jumps for n in plan):
                    read_quietly(self._line, range(order + 1))  # a jump shows only in its terms
            except (SingularityError, UndecidedError):
                return None
        if rests_on_a_limit([self._line, *compared]):
            return None
        arithmetic = join(resolved.arithmetic, self._run.point.arithmetic)
        return (plan, arithmetic) if runs_on_forms(plan, self._run.axes) else None


def _read(table: Node, wanted: Sequence[Index], check: bool | None) -> tuple[list[Number], Caveats]:
    caveats: Caveats = {}
    terms = answer(Request(table, range(len(wanted)), False, check, caveats))
    report({wanted[k]: caveat for k, caveat in caveats.items()})
    return terms, caveats
