"""Series.solve: undetermined coefficients, for equations that need not give them in order."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import arb

from ..engine.evaluate.choice import terms_of
from ..engine.graph import make
from ..engine.graph import node as graph
from ..engine.graph.node import Node
from ..engine.graph.thunks import Solver, Thunk
from ..engine.resolve import settled
from ..errors import UnderdeterminedError
from ..numbers.arithmetic import Arithmetic, Number
from ..numbers.replays import Replay
from .laurent import polynomial
from .unknowns import Form, WithUnknowns

# How many equations past its own may still pin a coefficient down.
_LOOKAHEAD = 24


def _undetermined(k: int) -> UnderdeterminedError:
    return UnderdeterminedError(
        f"the initial terms leave coefficient {k} undetermined: give {k + 1} or more of them"
    )


class _Ansatz(Solver):
    """The y that F is given: the initial terms, and then unknowns."""

    def __init__(self, initial: Node, count: int) -> None:
        self.initial, self.count = initial, count

    def extend(self, terms: list[Number], order: int, arithmetic: Arithmetic) -> None:
        for k in range(len(terms), order + 1):
            if k < self.count:
                terms.append(
                    arithmetic.enter(self.initial.detail[k] if k <= self.initial.degree else 0)
                )
            elif isinstance(arithmetic, WithUnknowns):
                terms.append(arithmetic.unknown(k))
            else:
                raise _undetermined(k)

    def copy(self, copier: Callable[[Node], Node]) -> _Ansatz:
        return _Ansatz(copier(self.initial), self.count)


class _Blurred(Replay):
    """Every input is uncertain in its last few bits, as one that was rounded is."""

    def enter(self, number: Number) -> Number:
        return super().enter(number) * arb(1, arb(2) ** (6 - getattr(self.original, "bits", 53)))


class _Elimination:
    """The coefficients of the residual, set to zero one by one, in one arithmetic."""

    def __init__(self, residual: Node, y: Node, numbers: Arithmetic) -> None:
        self.residual, self.y = residual, y
        self.arithmetic = WithUnknowns(numbers)
        self.next = 0 if residual.is_null else residual.valuation
        self.waiting: list[tuple[int, Form]] = []  # equations that are not linear yet
        self.past_initial = False

    def coefficient(self, k: int) -> Number:
        """Even an initial term is given only once the equations have had their say on those."""
        arithmetic = self.arithmetic
        unknown = terms_of(self.y, k, arithmetic)[k]
        last = self.residual.valuation % graph.ENDLESS + max(k, self.y.detail.count) + _LOOKAHEAD
        while type(term := arithmetic.current(unknown)) is Form or not self.past_initial:
            if self.next > last:
                if type(term) is not Form:
                    break
                raise _undetermined(min(i for monomial in term.parts for i in monomial))
            self.advance()
        return term

    def advance(self) -> None:
        power = self.next
        pending = [*self.waiting, (power, terms_of(self.residual, power, self.arithmetic)[power])]
        while True:
            left = [(k, equation) for k, equation in pending if not self._use(k, equation)]
            if len(left) == len(pending):
                break
            pending = left
        self.waiting, self.next = left, power + 1

    def _use(self, power: int, equation: Number) -> bool:
        arithmetic = self.arithmetic
        equation = arithmetic.current(equation)
        if type(equation) is not Form:
            if not arithmetic.is_zero(equation) and not self._is_rounding(power):
                raise UnderdeterminedError(
                    "the initial terms are contradictory: "
                    f"coefficient {power} of F(z, y) cannot be 0"
                )
            return True
        self.past_initial = True
        newest = max(i for monomial in equation.parts for i in monomial)
        if [monomial for monomial in equation.parts if newest in monomial] != [(newest,)]:
            return False
        rest = Form({m: c for m, c in equation.parts.items() if newest not in m})
        arithmetic.solved[newest] = arithmetic.divide(-rest, equation.parts[(newest,)])
        return True

    def _is_rounding(self, power: int) -> bool:
        """Whether the equation would hold if floats such as sqrt(2) had not been rounded."""
        numbers = self.arithmetic.numbers
        original = getattr(numbers, "original", numbers)
        if not original.rounds or isinstance(numbers, _Blurred):
            return False
        blurred = _Blurred(getattr(original, "bits", 53) + 64, original, jitter=0)
        blurred.transient = False  # or it would evict the terms of the elimination that is asking
        check = _Elimination(self.residual, self.y, blurred)
        with blurred.active():
            while check.next <= power:
                check.advance()
        return True


class _Solution(Solver):
    def __init__(self, residual: Thunk[Node], y: Node) -> None:
        self._residual, self._y = residual, y
        self._eliminations: dict[Arithmetic, _Elimination] = {}

    def extend(self, terms: list[Number], order: int, arithmetic: Arithmetic) -> None:
        numbers = arithmetic.base
        if numbers not in self._eliminations:
            self._eliminations = {a: e for a, e in self._eliminations.items() if not a.transient}
            self._eliminations[numbers] = _Elimination(self._residual.force(), self._y, numbers)
        elimination = self._eliminations[numbers]
        while len(terms) <= order:
            terms.append(settled(lambda: elimination.coefficient(len(terms))))

    def copy(self, copier: Callable[[Node], Node]) -> _Solution:
        return _Solution(Thunk(lambda: copier(self._residual.force())), copier(self._y))


def solution(equation: Callable[[Node], Callable[[], Node]], initial: Sequence[Number]) -> Node:
    """`equation` maps the stream y to a thunk for the stream that is to vanish."""
    start = polynomial(initial).node
    y = make.solution(_Ansatz(start, len(initial)), start.arithmetic)
    if initial:
        y.value, y.valuation = start.value, min(start.valuation, len(initial))
    return make.solution(_Solution(Thunk(equation(y)), y), start.arithmetic)
