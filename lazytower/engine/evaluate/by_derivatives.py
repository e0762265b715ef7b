"""Exact derivatives of high order, which may be small where their Taylor coefficients are huge."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flint import fmpq, fmpz

from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.exact import EXACT
from ..graph import operations as ops
from ..graph.node import Node
from .evaluation import FEW
from .recurrences import ByRecurrences

HIGH_ORDER = 2000  # below it the factorials are small enough for FLINT's series to be faster
_SHORT = 32  # the degree of a polynomial that is cheap to multiply by, term by term


@dataclass(slots=True)
class OverFactorial:
    """The number q/k!."""

    q: fmpq
    k: int

    def times_factorial(self, n: int) -> fmpq:
        if n == self.k or not self.q:
            return self.q
        ratio = fmpz(min(n, self.k) + 1).rising(abs(n - self.k))
        return self.q * ratio if n > self.k else self.q / ratio

    def __add__(self, other: OverFactorial) -> OverFactorial:
        if not (self.q and other.q):
            return self if self.q else other
        k = max(self.k, other.k)
        return OverFactorial(self.times_factorial(k) + other.times_factorial(k), k)

    def __neg__(self) -> OverFactorial:
        return OverFactorial(-self.q, self.k)

    def __mul__(self, other: OverFactorial) -> OverFactorial:
        k = self.k + other.k
        return OverFactorial(self.q * other.q * math.comb(k, self.k), k)

    def height_bits(self) -> int:
        return self.q.height_bits()


class OverFactorials(Arithmetic):
    """Stands in for the rationals. A division by the next index costs nothing."""

    rank = EXACT.rank
    original = base = EXACT

    def enter(self, number: Number) -> OverFactorial:
        return OverFactorial(EXACT.enter(number), 0)

    def leave(self, term: OverFactorial) -> Number:
        return EXACT.leave(term.times_factorial(0))

    def times(self, term: OverFactorial, whole: int) -> OverFactorial:
        return OverFactorial(term.q * whole, term.k)

    def over(self, term: OverFactorial, whole: int) -> OverFactorial:
        if 0 < whole - term.k <= _SHORT:
            return OverFactorial(term.times_factorial(whole - 1), whole)
        return OverFactorial(term.q / whole, term.k)

    def divide(self, a: OverFactorial, b: OverFactorial) -> OverFactorial:
        return OverFactorial(a.q / b.times_factorial(0), a.k)

    def derivative(self, term: OverFactorial, k: int) -> fmpq:
        return term.times_factorial(k)


OVER_FACTORIALS = OverFactorials()


class ByDerivatives(ByRecurrences):
    """The recurrences, where each term takes a few products, and integration brings factorials."""

    reads_ahead_from = FEW

    def make_plan(self, known: int) -> bool:
        super().make_plan(known)
        integrates = any(type(node.op) in (ops.Apply, ops.Integral) for node in self.plan)
        return (integrates or known > 0) and all(map(_takes_few_products, self.plan))


def _takes_few_products(node: Node) -> bool:
    short = [u.degree - u.valuation <= _SHORT for u in node.operands]
    match node.op:
        case ops.Multiply():
            return any(short)
        case ops.Divide():
            return short[1]
        case ops.Apply():
            return all(short) and not node.op.rule.endless
    return type(node.op) in _TERMWISE


_TERMWISE = {
    *(ops.Polynomial, ops.Add, ops.Subtract, ops.Negate),
    *(ops.Shift, ops.Derivative, ops.Integral, ops.Deferred),
}
