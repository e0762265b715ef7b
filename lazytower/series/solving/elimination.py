"""Series.solve: undetermined coefficients, for equations that need not give them in order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter

from flint import arb

from ...engine.certify.precision import goal_of_repair
from ...engine.evaluate.choice import terms_of
from ...engine.graph import realness
from ...engine.graph.node import ENDLESS, Cache, Copying, Demands, Node, Operation, closure
from ...engine.graph.operations import Part
from ...engine.graph.streams import Streams
from ...engine.graph.thunks import Thunk
from ...engine.read import resolve
from ...errors import PrecisionError, UnderdeterminedError
from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.exact import EXACT
from ...numbers.replays import Replay, replay_of
from ..puiseux import polynomial
from .unknowns import Form, WithUnknowns

# How many equations past its own may still pin a coefficient down.
_LOOKAHEAD = 24


def _undetermined(k: int) -> UnderdeterminedError:
    return UnderdeterminedError(
        f"the initial terms leave coefficient {k} undetermined: give {k + 1} or more of them"
    )


@dataclass(slots=True, eq=False)
class Ansatz(Operation):
    """The y that F is given: the `count` terms of its operand, and then unknowns."""

    count: int

    def of(self, *operands: Node) -> Node:
        (initial,) = operands
        value = initial.value if self.count else None
        return Node(self, operands, value, initial.arithmetic, min(initial.valuation, self.count))

    def demands(self, node: Node, k: int) -> Demands:
        return ((node.operands[0], min(k, self.count - 1)),)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        if k < self.count:
            return streams.term(node.operands[0], k)
        if isinstance(streams.arithmetic, WithUnknowns):
            return streams.arithmetic.unknown(k)
        raise _undetermined(k)


def _refuse_complex_parts(residual: Node, y: Node) -> None:
    """The equations are polynomials in the unknowns, which a conjugate is not."""
    operands = attrgetter("operands")
    parts = [node for node in closure([residual], operands) if isinstance(node.op, Part)]
    of_y = [part.operands[0] for part in parts if y in closure([part], operands)]
    if of_y and any(realness.shown_so_far(u) & realness.IS_COMPLEX for u in (residual, *of_y)):
        raise TypeError(
            "in a complex equation F may not take the parts, modulus or angle of y; "
            "use lt.ode or Series.define"
        )


class _Blurred(Replay):
    """Every input is uncertain in its last few bits, as one that was rounded is."""

    def enter(self, number: Number) -> Number:
        return super().enter(number) * arb(1, arb(2) ** (6 - getattr(self.original, "bits", 53)))


class _Elimination:
    """The coefficients of the residual, set to zero one by one, in one arithmetic."""

    def __init__(self, residual: Node, y: Node, count: int, numbers: Arithmetic) -> None:
        self.residual, self.y, self.count = residual, y, count
        self.arithmetic = WithUnknowns(numbers)
        self.next = 0 if residual.is_null else residual.valuation
        self.waiting: list[tuple[int, Form]] = []  # equations that are not linear yet
        self.past_initial = False
        self.terms: list[Number] = []

    def extend(self, k: int) -> Arithmetic | None:
        """Find terms 0..k, or else the wider arithmetic that an equation on the way calls for.

        Even an initial term is given only once the equations have had their say on those.
        """
        arithmetic = self.arithmetic
        while (j := len(self.terms)) <= k:
            term = arithmetic.current(terms_of(self.y, j, arithmetic)[j])
            last = self.residual.valuation % ENDLESS + max(j, self.count) + _LOOKAHEAD
            if type(term) is not Form and (self.past_initial or self.next > last):
                self.terms.append(term)
            elif self.next > last:
                raise _undetermined(min(i for monomial in term.parts for i in monomial))
            elif wider := self.advance():
                return wider
        return None

    def advance(self) -> Arithmetic | None:
        power, original = self.next, self.arithmetic.original
        resolved = resolve([self.residual], power, original)
        if resolved.arithmetic is not original:
            return resolved.arithmetic
        if original is not EXACT:
            _refuse_complex_parts(self.residual, self.y)
        equation = terms_of(self.residual, power, self.arithmetic, resolved)[power]
        pending = [*self.waiting, (power, equation)]
        while True:
            left = [(k, equation) for k, equation in pending if not self._use(k, equation)]
            if len(left) == len(pending):
                break
            pending = left
        self.waiting, self.next = left, power + 1
        return None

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
        original = numbers.original
        if not original.rounds or isinstance(numbers, _Blurred):
            return False
        blurred = _Blurred(getattr(original, "bits", 53) + 64, original, jitter=0)
        blurred.transient = False  # or it would evict the terms of the elimination that is asking
        check = _Elimination(self.residual, self.y, self.count, blurred)
        while check.next <= power:
            blurred.run(check.advance)
        return True


_ELIMINATIONS: Cache[dict[Arithmetic, _Elimination]] = Cache()


@dataclass(slots=True, eq=False)
class Solution(Operation):
    """The terms of the ansatz y, `count` of them given, that make the residual vanish."""

    residual: Thunk[Node]
    y: Node
    count: int

    def of(self, *operands: Node) -> Node:
        return Node(self, (), None, self.y.arithmetic)

    def open(self, node: Node, k: int, arithmetic: Arithmetic, may_run: bool) -> Arithmetic | None:
        """Only solving shows how many equations are needed. Floats will be solved for in balls."""
        if not may_run:
            return None
        numbers = arithmetic
        if arithmetic.rounds:
            begun = (a for a in _ELIMINATIONS.get(node) or () if a.original is arithmetic)
            bits = goal_of_repair(arithmetic, scaled=False).first_bits
            numbers = next(begun, replay_of(arithmetic, bits, None))
        with suppress(PrecisionError):
            return numbers.run(self._elimination(node, numbers).extend, k) or node.arithmetic
        return node.arithmetic

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        elimination = self._elimination(node, streams.arithmetic.base)
        if elimination.extend(k):
            raise TypeError("F(z, y) turns to a wider number type; use that type in `initial`")
        return elimination.terms[k]

    def _elimination(self, node: Node, numbers: Arithmetic) -> _Elimination:
        begun = _ELIMINATIONS.get(node) or {}
        if numbers not in begun:
            begun = {a: elimination for a, elimination in begun.items() if not a.transient}
            begun[numbers] = _Elimination(self.residual.force(), self.y, self.count, numbers)
            _ELIMINATIONS.put(node, begun)
        return begun[numbers]

    def copy(self, node: Node, copier: Copying) -> Node:
        residual = Thunk(lambda: copier(self.residual.force()))
        return Solution(residual, copier(self.y), self.count).of()


def solution(equation: Callable[[Node], Thunk[Node]], initial: Sequence[Number]) -> Node:
    """`equation` maps the stream y to a thunk for the stream that is to vanish."""
    y = Ansatz(len(initial)).of(polynomial(initial).node)
    realness.mark(y, realness.IS_OPEN)
    return Solution(equation(y), y, len(initial)).of()
