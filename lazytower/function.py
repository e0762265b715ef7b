"""`Function`: one declaration, a value and its slopes, that serves every kind of number."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .engine.evaluate.flint.by_series import BySeries
from .engine.evaluate.flint.truncated import TruncatedSeries
from .engine.graph import operations as ops
from .engine.graph.node import Node
from .engine.graph.rule import Family, Rule, Slopes
from .engine.graph.variables import Variable
from .engine.read import resolve
from .errors import SingularityError
from .numbers.arithmetic import Arithmetic, Number, join
from .numbers.exact import EXACT, NotRational, is_rational
from .numbers.floats import COMPLEX, is_finite
from .numbers.kinds import AMBIENT, arithmetic_of, common_arithmetic, innermost
from .numbers.multiprecision import Proof
from .numbers.nested import Nested
from .operators import Differentiable, elementwise, outermost
from .printing import text
from .tower import Tower, as_node, const, wrap

Partial = Callable[..., Number]


class _Argument(Tower):
    """An argument as a rule sees it. Its functions are shared, so sin and cos form a ring."""

    __slots__ = ("_family", "_operands")
    _family: dict[Any, Node]
    _operands: tuple[Node, ...]

    def _apply(self, function: Any, args: Sequence[Number]) -> Tower:
        if tuple([getattr(arg, "_node", None) for arg in args]) != self._operands:
            return super()._apply(function, args)
        return wrap(
            ops.apply_once(function, self._operands, self._variable, self._family), self._variable
        )


class Function(Rule):
    """A subclass supplies `plain`, the value on numbers that carry no derivatives."""

    def __init__(self, name: str, partials: Sequence[Partial]) -> None:
        super().__init__(name)
        self.__name__ = name
        self.partials = partials
        self.arity = len(partials)
        self._successor: Function | None = None

    def follow_with(self, successor: Function, negated: bool) -> None:
        """Make this a member of a cyclic list, in which its derivative is ± the successor."""
        self._successor, self._negated, self.arity = successor, negated, 1
        self.is_lipschitz = self.built_in
        self.partials = [lambda u, y: -successor(u) if negated else successor(u)]

    def __repr__(self) -> str:
        return f"<lazytower function {self.name}>"

    def __call__(self, *args: Any) -> Any:
        if len(args) != self.arity:
            raise TypeError(f"{self.name} takes {self.arity} argument(s), not {len(args)}")
        first = args[0]
        if type(first) is Tower and self.arity == 1:
            return wrap(ops.apply(self, (first._node,), first._variable), first._variable)
        owner = outermost(args)
        for arg in args:
            if isinstance(arg, list | tuple):
                return self(*(np.asarray(a) if isinstance(a, list | tuple) else a for a in args))
            if isinstance(arg, np.ndarray) and (
                owner._spreads_over(arg)
                if isinstance(owner, Differentiable)
                else arg.dtype == object
            ):
                return elementwise(self, args)
        return self._of_numbers(args) if owner is None else owner._apply(self, args)

    def _of_numbers(self, args: Sequence[Number]) -> Number:
        args = [arg.item() if isinstance(arg, np.generic) else arg for arg in args]
        arithmetic: Arithmetic = EXACT
        for arg in args:
            arithmetic = join(arithmetic, arithmetic_of(arg, f"the argument of {self.name}"))
        if arithmetic.rank <= COMPLEX.rank and isinstance(AMBIENT.get(), Proof):
            # A float would pass for exact and spoil the proof. A constant tower holds a ball.
            result = self(*map(const, args))
            return result.value if is_rational(result.value) else result
        value = self.plain(arithmetic, args)
        if type(value) in (float, complex) and not is_finite(value) and all(map(is_finite, args)):
            raise OverflowError(f"{self.name}({', '.join(map(text, args))}) is not a finite float")
        return value

    def plain(self, arithmetic: Arithmetic, args: Sequence[Number]) -> Number:
        raise NotImplementedError

    def evaluate(self, arithmetic: Arithmetic, args: Sequence[Number]) -> Number:
        if isinstance(arithmetic, Nested):
            return self(*map(arithmetic.wrap, args))
        return self.plain(arithmetic, args)

    def by_rule(self, args: Sequence[Number], value: Number, wanted: Sequence[int]) -> list[Number]:
        partials = self.partials
        return [partials[i](*args, value) for i in wanted]

    def slopes(self, args: Sequence[Number], value: Number, wanted: Sequence[int]) -> list[Number]:
        try:
            if type(value) is float and type(args[0]) is float:
                return self.by_rule(args, value, wanted)
            # A rule divides as it likes, and a quotient of ints would be a float.
            arithmetic = common_arithmetic(value, *args)
            lift = (
                Fraction if arithmetic is EXACT else getattr(arithmetic, "wrap", arithmetic.convert)
            )
            with arithmetic.active():
                slopes = self.by_rule([lift(arg) for arg in args], lift(value), wanted)
            return [EXACT.convert(s) if type(s) is Fraction else s for s in slopes]
        except ZeroDivisionError as error:
            raise self._no_slope(args) from error

    def expand(self, node: Node, family: Family) -> Slopes:
        operands, variable = node.operands, node.variable
        if self._successor is not None and node.degree:  # as the rule would, without its towers
            following = ops.apply_once(self._successor, operands, variable, family)
            return (ops.negate(following) if self._negated else following,)
        args, wanted = [], []
        for place, operand in enumerate(operands):
            arg = object.__new__(_Argument)
            arg._node, arg._variable = operand, variable
            arg._family, arg._operands = family, operands
            args.append(arg)
            if operand.degree:
                wanted.append(place)
        slopes: list[Node | None] = [None] * len(operands)
        try:
            found = self.by_rule(args, wrap(node, variable), wanted)
        except SingularityError as error:
            raise self._no_slope([operand.value for operand in operands]) from error
        for place, slope in zip(wanted, found, strict=True):
            slopes[place] = as_node(slope, variable, "what a derivative rule returns")
        return tuple(slopes)

    def series(self, args: Sequence[TruncatedSeries], value: Number) -> TruncatedSeries:
        """By the rule, for a function that knows no faster way."""
        arithmetic, order = args[0].arithmetic, args[0].length - 1
        leaves = [ops.polynomial(list(map(arithmetic.leave, u.terms())), arithmetic) for u in args]
        roots = [ops.apply(self, tuple(leaves), None)]
        if resolve(roots, order, arithmetic.original).arithmetic is not arithmetic.original:
            raise NotRational
        evaluation = BySeries(roots, order, arithmetic)
        evaluation.make_plan(0)
        return evaluation.compute_series()[0]

    def _no_slope(self, args: Sequence[Number]) -> SingularityError:
        shown = ", ".join(text(innermost(arg)) for arg in args)
        return SingularityError(f"{self.name} has no derivative at {shown}")


def constant_like(model: Number, number: Number) -> Number:
    """A constant in the arithmetic of `model`, for rules that need one such as log 2."""
    if isinstance(model, Differentiable):
        return model._constant_like(number)
    return arithmetic_of(model).convert(number)


def apply_together(
    functions: Sequence[Function], operands: tuple[Node, ...], variable: Variable | None
) -> list[Tower]:
    """Applications that their rules will find again, rather than make anew."""
    family: dict[Any, Node] = {}
    return [wrap(ops.apply_once(f, operands, variable, family), variable) for f in functions]
