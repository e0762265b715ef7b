"""The Taylor coefficients of a solution of c₀·y + c₁·y' + c₂·y'' + ... + g = 0."""

import inspect
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial, reduce
from operator import mul

import numpy as np

from ...numbers.arithmetic import Number

Terms = Sequence[Number]


def coefficients_of(equation: Callable[..., Number], order: int) -> tuple[list[Number], Number]:
    """The c's and g, from the left side as a function of y and its derivatives."""
    free = equation(*[0] * (order + 1))
    units = ([int(i == j) for i in range(order + 1)] for j in range(order + 1))
    return [equation(*unit) - free for unit in units], free


class Recurrence:
    """`rows` has the Taylor coefficients of each c, and `free` those of g.

    The power t^n of the equation settles term n + `shift`, which at a regular point is the order.
    """

    def __init__(self, rows: Sequence[Terms], free: Terms = ()) -> None:
        self.order, self._free = len(rows) - 1, free
        parts = ((j, i, c) for j, row in enumerate(rows) for i, c in enumerate(row))
        self._parts = [(j, i, c) for j, i, c in parts if not c == 0]  # noqa: SIM201  (a ball may be neither)
        self.shift = max((j - i for j, i, _ in self._parts), default=0)
        self._leading = [(j, c) for j, i, c in self._parts if j - i == self.shift]

    def divisor(self, k: int) -> Number:
        """The factor of term k, as a polynomial in k called indicial."""
        return sum(c * math.perm(k, j) for j, c in self._leading)

    def dividend(self, terms: Terms) -> Number:
        """For the term after these."""
        n = len(terms) - self.shift
        total = self._free[n] if n < len(self._free) else 0
        for j, i, c in self._parts:
            if i <= n and j - i < self.shift:
                total = total + c * math.perm(n - i + j, j) * terms[n - i + j]
        return -total

    def terms_left_open(self) -> float:
        """How many must be given. A solution may hold t^ρ for any root ρ of the divisor, unless a
        derivative of a higher order is known to exist. At an irregular point nothing is known."""
        if not self._leading or self._leading[-1][0] < self.order:
            return math.inf
        if self.shift == self.order:
            return self.order
        indicial = reduce(
            np.polyadd, (complex(c) * np.poly(np.arange(j)) for j, c in self._leading)
        )
        highest = max(np.roots(indicial).real, default=0)
        return max(math.ceil(highest - 1e-7) + 1, self.shift, 1)


def order_of(equation: Callable[..., Number], given: int) -> int:
    """Of a user's equation, which is checked to be linear at one point."""
    parameters = inspect.signature(equation).parameters.values()
    order = sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters) - 2
    if order < 1:
        raise TypeError(
            "an equation takes x, y and its derivatives, as lambda x, y, dy: dy - y does"
        )
    if given < order:
        raise TypeError(
            f"an equation of order {order} needs a list of {order} functions: y, y', ..."
        )
    gap, ys = 0.0, [2.5 + j for j in range(order + 1)]
    with suppress(ValueError, TypeError):  # it has no number for a value here
        factors, free = coefficients_of(partial(equation, 0.6180339), order)
        terms = [free, *map(mul, factors, ys), -equation(0.6180339, *ys)]
        gap = float(abs(sum(terms))) - 1e-9 * float(sum(map(abs, terms)))
    if gap > 0:
        raise ValueError("the equation must be linear in y and its derivatives; lt.ode takes any")
    return order
