"""The root of F(y) = 0 as a function of everything else that F uses.

Its value comes from Newton's method and its slopes from the implicit function theorem, so it is a
function like any other: it composes, nests, compiles and is swept backwards.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..engine.evaluate.flint.doubling import linearised, solve_equation
from ..engine.evaluate.flint.truncated import TruncatedSeries
from ..engine.graph.operations import Apply
from ..engine.graph.program import Program
from ..errors import ConvergenceError, FloatOnlyError, SingularityError, UndecidedError
from ..lifting import Function
from ..numbers.arithmetic import Arithmetic, Number
from ..numbers.balls import Ball, Balls, accurate, to_ball, to_float
from ..numbers.exact import EXACT_OR_NOTHING, Exact, is_rational, nearest_simple
from ..numbers.floats import SEVERAL_ULPS, is_finite
from ..numbers.kinds import arithmetic_of
from ..numbers.multiprecision import Multiprecision, Proof, to_mpmath
from ..numbers.points import ARRAY
from ..printing import text
from .linear import Matrix, solve_linear
from .newton import damped_newton, enclose


def _singular() -> SingularityError:
    return SingularityError("∂F/∂y vanishes at the root, so the equation defines no smooth y there")


class Equation:
    """The arguments of its components are the program's parameters, and then a guess for each y."""

    _last: tuple[Sequence[Any], list[Number]] = ((), [])  # on the class, as pickles omit it

    def __init__(self, program: Program) -> None:
        self.program = program
        self.parameters = program.parameters
        self.components = [Component(self, i) for i in range(len(program.inputs))]

    def linearise(
        self, args: Sequence[Number], ys: Sequence[Number], wanted: Sequence[int] = ()
    ) -> tuple[list[Number], Matrix]:
        """The residuals, and their derivatives by the unknowns and then the wanted parameters."""
        program, also = self.program, [self.parameters[i] for i in wanted]
        given = zip(
            [*self.parameters, *program.inputs], [*args[: len(self.parameters)], *ys], strict=True
        )
        numbers = program.run(dict(given))
        sweeps = [program.pull_back(numbers.__getitem__, {out: 1}, also) for out in program.outputs]
        jacobian = [[sweep.get(node, 0) for node in (*program.inputs, *also)] for sweep in sweeps]
        return [numbers[output] for output in program.outputs], jacobian

    def root(self, arithmetic: Arithmetic, args: Sequence[Number]) -> list[Number]:
        """Each component asks in turn, so the last answer is kept."""
        key, (asked, answer) = (arithmetic, *args), self._last
        if len(asked) != len(key) or any(a is not b for a, b in zip(asked, key, strict=True)):
            answer = self._solve(arithmetic, args)
            self._last = key, answer
        return answer

    def _solve(self, arithmetic: Arithmetic, args: Sequence[Number]) -> list[Number]:
        guess = args[len(self.parameters) :]
        if arithmetic is ARRAY:
            return list(self._in_floats(args))
        if arithmetic.rank > Proof.rank:
            args = [arithmetic.convert(arg) for arg in args]
            if self._holds(args, args[len(self.parameters) :]):
                return list(args[len(self.parameters) :])
            raise ConvergenceError("a guess cannot be refined in this number type: give the root")
        if isinstance(arithmetic, Proof):
            args = [arithmetic.convert(arg) for arg in args]
        is_exact = all(map(is_rational, args))
        if is_exact and self._holds(args, args[len(self.parameters) :]):
            return list(args[len(self.parameters) :])
        if arithmetic is EXACT_OR_NOTHING:
            return EXACT_OR_NOTHING.require_rational(None)
        rough = self._in_floats([to_float(to_ball(arg)) for arg in args]).tolist()
        if not all(map(is_finite, rough)):
            try:  # doubles may have lacked the range or the digits
                return self._polished(
                    arithmetic, args, [to_ball(y).mid() for y in guess], strict=True
                )
            except (ValueError, ArithmeticError):
                shown = ", ".join(text(y) for y in guess)
                raise ConvergenceError(
                    f"no root found near {shown}: Newton's method did not converge"
                ) from None
        if is_exact and all(type(y) is float for y in rough):
            simple = [nearest_simple(y) for y in rough]
            is_near = all(abs(a - b) <= 1e-7 * abs(b) for a, b in zip(simple, rough, strict=True))
            if is_near and self._holds(args, simple):
                return simple
        return self._polished(arithmetic, args, rough)

    def _holds(self, args: Sequence[Number], ys: Sequence[Number]) -> bool:
        """Whether ys is an exact root, which must then be a simple one."""
        try:
            residuals, jacobian = self.linearise(
                args, [Fraction(y) if type(y) is int else y for y in ys]
            )
        except (ValueError, ArithmeticError):
            return False
        if all(map(is_rational, args)) and not all(map(is_rational, residuals)):
            return False
        if not all(arithmetic_of(r).is_zero(r) for r in residuals):
            return False
        try:
            solve_linear(
                [[0 if arithmetic_of(c).is_zero(c) else c for c in row] for row in jacobian],
                [[1]] * len(ys),
            )
        except ZeroDivisionError:
            raise _singular() from None
        return True

    def _in_floats(self, args: Sequence[Number]) -> Any:
        # As arrays, so that a step out of the domain gives NaN and can be halved.
        points = [np.atleast_1d(ARRAY.convert(arg)) for arg in args]
        roots = damped_newton(partial(self.linearise, points), points[len(self.parameters) :])
        return roots if any(np.ndim(arg) for arg in args) else roots[:, 0]

    def _polished(
        self, arithmetic: Arithmetic, args: Sequence[Number], rough: list[Any], strict: bool = False
    ) -> list[Any]:
        def enclosure() -> list[Ball]:
            return enclose(
                partial(self.linearise, list(map(to_ball, args))), list(map(to_ball, rough))
            )

        if isinstance(arithmetic, Balls):
            return arithmetic.run(enclosure)
        bits = getattr(arithmetic, "bits", 53)
        found: list[Ball] = []

        def worst() -> Ball:
            found[:] = enclosure()
            return min(found, key=lambda ball: ball.rel_accuracy_bits())

        try:
            accurate(worst, bits)
        except UndecidedError:
            raise _singular() from None
        except FloatOnlyError:
            if strict or isinstance(arithmetic, Multiprecision):
                raise
            return rough
        if isinstance(arithmetic, Multiprecision):
            return [to_mpmath(ball, bits) for ball in found]
        return [to_float(ball) for ball in found]


class Component(Function):
    is_lipschitz = True  # the root is a simple one
    error = SEVERAL_ULPS

    def __init__(self, equation: Equation, index: int) -> None:
        super().__init__(f"the implicit function y[{index}]", ())
        self.equation, self.index = equation, index
        count = len(equation.program.inputs)
        self.arity = len(equation.parameters) + count
        steps = equation.program.steps
        self.built_in = all(n.op.rule.built_in for n in steps if isinstance(n.op, Apply))

    def has_series(self, arithmetic: Arithmetic) -> bool:
        return (
            isinstance(arithmetic, Exact) and self.built_in and len(self.equation.components) == 1
        )

    def value_at(self, arithmetic: Arithmetic, args: Sequence[Number]) -> Number:
        return self.equation.root(arithmetic, args)[self.index]

    def by_rule(self, args: Sequence[Number], value: Number, wanted: Sequence[int]) -> list[Number]:
        """∂y/∂p = -(∂F/∂y)⁻¹·∂F/∂p"""
        equation = self.equation
        if any(i >= len(equation.parameters) for i in wanted):  # a guess does not move the root
            return [
                0 if i >= len(equation.parameters) else self.by_rule(args, value, [i])[0]
                for i in wanted
            ]
        shared, key = getattr(args[0], "_family", {}), (equation, tuple(wanted))
        if key not in shared:
            ys = [value if y is self else y(*args) for y in equation.components]
            _, rows = equation.linearise(args, ys, wanted)
            shared[key] = solve_linear([r[: len(ys)] for r in rows], [r[len(ys) :] for r in rows])
        return [-slope for slope in shared[key][self.index]]

    def series(self, args: Sequence[TruncatedSeries], value: Number) -> TruncatedSeries:
        F = linearised(
            self.equation.program, dict(zip(self.equation.parameters, args, strict=False))
        )
        return solve_equation(F, TruncatedSeries.of([value], 1, args[0].arithmetic), args[0].length)
