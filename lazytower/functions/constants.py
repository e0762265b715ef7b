"""Irrational constants for rules, which must hold in every arithmetic and so contain no float."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..engine.graph.operations import Binary
from ..numbers.arithmetic import Arithmetic, Number
from ..numbers.exact import EXACT, is_rational
from ..operators import Differentiable, constant_like


class Constant(Differentiable):
    """An expression such as 2/sqrt(pi), computed in the arithmetic of the number that it meets."""

    _depth = 3

    def __init__(self, beside: Callable[[Number], Number]) -> None:
        self.beside = beside

    def _apply(self, function: Any, args: Sequence[Number]) -> Constant:
        return Constant(
            lambda model: function(*(a.beside(model) if type(a) is Constant else a for a in args))
        )

    def _combine(self, op: Binary, other: Any, reflected: bool) -> Any:
        combined = self._apply(op.compute, (other, self) if reflected else (self, other))
        return combined if type(other) is Constant or is_rational(other) else combined.beside(other)

    def _arithmetic(self) -> Arithmetic:
        return EXACT


def exactly(whole: int) -> Any:
    return Constant(partial(constant_like, number=whole))
