"""One run of a function of several variables."""

from __future__ import annotations

import random
from functools import cache
from typing import Any

from ...arrays.contents import SINGLY
from ...arrays.objects import object_array
from ...calculus.ties import Ties
from ...engine.graph import operations as ops
from ...engine.graph.node import closure, inputs_of
from ...engine.graph.variables import PAST_POLES, Variable, new_scope
from ...errors import QUIET, LimitError, MixedVariablesError, SingularityError, UndecidedError
from ...numbers.kinds import BUILT_IN
from ...settings import while_set
from ...tower import OF_TOWERS
from ..along_lines import is_tied
from ..coordinates import Vector, point_of, vector_of
from ..forward import Function, origin_of, run_on


@cache
def _slopes(size: int) -> list[int]:
    """In no simple relation to each other, and whole, so that every number type has them."""
    return random.Random(0).sample(range(1 << 29, 1 << 30), size)


class Run:
    """f along a slanted line through the point. One that `is_singular` has steps with no value."""

    def __init__(self, f: Function, given: Vector) -> None:
        self.f, self.given = f, given
        self.point = point_of(object_array(*given))
        self.is_singular = False
        try:
            self._run()
        except (SingularityError, UndecidedError) as error:
            if isinstance(error, LimitError):
                raise
            self.is_singular = True
            while_set(PAST_POLES, True, self._run)
        steps = closure(self.outputs, lambda node: node.operands if node.degree else ())
        self._steps = [(node.degree and node.op, node.value) for node in steps]

    def _run(self) -> None:
        point, ties = self.point, Ties()
        variable = Variable(new_scope(), origin_of(point.vector.items), elementwise=True)
        lines = zip(point.vector.items, _slopes(len(point.vector.items)), strict=True)
        self.axes = [ops.polynomial(line, point.arithmetic) for line in lines]
        for node in self.axes:
            node.variable = variable
        self.outputs, self.shape = run_on(self.results, point, self.axes, variable, ties)
        self.is_tied = is_tied(ties, point)
        nested = (n for u in self.outputs if u.arithmetic is OF_TOWERS for n in inputs_of(u))
        if any(getattr(number, "_variable", None) is variable for number in nested):
            raise MixedVariablesError(
                "f calls a series on one of its variables, while the coefficients vary with them "
                "too. Use s.evaluate(t, n), or for the solution of an equation lt.ode(f, t, y0)"
            )

    def results(self, v: Any) -> Any:
        """Of f, as single towers."""
        v.item(0)._variable.is_one_of_several = True
        found = vector_of(while_set(SINGLY, True, self.f, v))
        return object_array(*found) if found.shape else found.items[0]

    def require_unchanged(self) -> None:
        """Before f is run again: a lambda sees the latest values of the names that it mentions."""
        if self._outline() != while_set(QUIET, True, Run, self.f, self.given)._outline():
            raise ValueError(
                "this read must run f again, but f no longer computes what it did in lt.partials. "
                "If it uses a variable that has changed since, bind that: lambda v, a=a: ..."
            )

    def _outline(self) -> list[object]:
        return [
            (op.label if op and op.is_pointwise else None, type(value) in BUILT_IN and repr(value))
            for op, value in self._steps
        ]
