"""`Dual`: a value and one derivative, computed at once."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from functools import reduce
from typing import Any

from .engine.graph import operations as ops
from .engine.graph import realness
from .engine.graph.program import weighted
from .numbers.arithmetic import Arithmetic, Number
from .numbers.kinds import admit, arithmetic_of
from .numbers.nested import Nested
from .operators import Differentiable
from .printing import latex


class Dual(Differentiable):
    """real + dual·ε with ε² = 0. It keeps no graph, so it is cheap, first-order and unguarded.

    >>> lt.sqrt(lt.Dual(4, 1)) * 3
    Dual(6, Fraction(3, 4))
    """

    __slots__ = ("dual", "real")
    _depth = 1

    def __init__(self, real: Number, dual: Number = 0) -> None:
        self.real: Number = admit(real, "the real part")[0]
        self.dual: Number = admit(dual, "the dual part")[0]

    def _operate(self, op: ops.Binary, a: Any, b: Any) -> Dual:
        x, y = (u.real if isinstance(u, Dual) else u for u in (a, b))
        value = op.compute(x, y)
        # A quotient's slopes are taken times y, and y divided out last, or value/y could underflow.
        is_quotient = op is ops.DIVIDE
        slopes = zip(op.slopes(x, 1 if is_quotient else y, value), (a, b), strict=True)
        result = _chained(value, [(slope, u) for slope, u in slopes if isinstance(u, Dual)])
        return _pair(value, op.compute(result.dual, y)) if is_quotient else result

    def __neg__(self) -> Dual:
        return _pair(-self.real, -self.dual)

    def _apply(self, function: Any, args: Sequence[Number]) -> Dual:
        reals = [arg.real if isinstance(arg, Dual) else arg for arg in args]
        value = function(*reals)
        varying = [i for i, arg in enumerate(args) if isinstance(arg, Dual) and arg._varies()]
        slopes = function.slopes(reals, value, varying)
        return _chained(value, [(slope, args[i]) for i, slope in zip(varying, slopes, strict=True)])

    def _select(self, mask: Any, a: Number, b: Number) -> Dual:
        x, y = (u if isinstance(u, Dual) else _pair(u, 0) for u in (a, b))
        return _pair(ops.selected(mask, x.real, y.real), ops.selected(mask, x.dual, y.dual))

    def _varies(self) -> bool:
        """Dual(0, 0) may be x·x at 0, under which a function can still be singular."""
        is_flat = type(self.dual) is int and self.dual == 0
        return not is_flat or (type(self.real) is int and self.real == 0)

    def _doubts(self) -> int:
        """Nothing tells whether a complex one varies along the real axis."""
        doubts = realness.of_number(self.real) | realness.of_number(self.dual)
        return doubts | realness.IN_COMPLEX_VARIABLE if doubts & realness.IS_COMPLEX else doubts

    def _part_of_terms(self, part: ops.Part) -> Dual:
        return _pair(part.compute(self.real), part.compute(self.dual))

    def _arithmetic(self) -> Arithmetic:
        return OF_DUALS

    @staticmethod
    def _constant(number: Number) -> Dual:
        return Dual(number)

    def _inner(self) -> Number:
        return self.real

    _main_value = _inner

    def _is_zero(self) -> bool:
        return all(arithmetic_of(part).is_zero(part) for part in (self.real, self.dual))

    def _is_unit(self) -> bool:
        return arithmetic_of(self.real).is_unit(self.real)

    def __copy__(self) -> Dual:
        return _pair(self.real, self.dual)

    def __deepcopy__(self, memo: dict[int, Any]) -> Dual:
        return _pair(*deepcopy((self.real, self.dual), memo))

    def __repr__(self) -> str:
        return f"Dual({self.real!r}, {self.dual!r})"

    def _repr_latex_(self) -> str:
        return rf"${latex(self.real)} + \left({latex(self.dual)}\right)\varepsilon$"


OF_DUALS = Nested(Dual)


def _chained(value: Number, slopes: Sequence[tuple[Number, Dual]]) -> Dual:
    shares = [weighted(slope, arg.dual) for slope, arg in slopes] or [0]
    return _pair(value, reduce(ops.ADD.compute, shares))


def _pair(real: Number, dual: Number) -> Dual:
    pair = object.__new__(Dual)
    pair.real, pair.dual = real, dual
    return pair
