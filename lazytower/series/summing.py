"""The sum of a series' first terms at a number."""

import math
from fractions import Fraction
from functools import partial, reduce
from operator import add, mul, sub, truediv

import numpy as np

from ..engine.graph import operations as ops
from ..engine.read import read, resolve
from ..functions.elementary import power
from ..numbers.arithmetic import Constant, Number, join
from ..numbers.constants import exactly
from ..numbers.floats import is_finite
from ..numbers.kinds import admit, calculate
from ..numbers.nested import Lifted
from ..numbers.points import ARRAY
from ..numbers.symbolic import SYMBOLIC, sympy
from ..sympy_input import is_expression
from ..tower import Tower, wrap
from .puiseux import Power, Puiseux


def is_infinity(at: Number) -> bool:
    if is_expression(at):
        return bool(at.is_infinite)
    return (isinstance(at, float | np.floating) or hasattr(at, "context")) and bool(
        abs(at) == math.inf
    )


def distance(x: Number, at: Number, side: int, has_roots: bool) -> Number:
    """The z of a series about that point, with no rounding that the guard would not see."""
    x = exactly(x) if type(x) in (float, complex) and is_finite(x) else x
    if not is_infinity(at):
        ends = (x, at) if side > 0 else (at, x)
        return (
            sub(*ends) if any(isinstance(end, Constant) for end in ends) else calculate(sub, *ends)
        )
    z = truediv(1, x) if isinstance(x, Constant) else calculate(truediv, 1, x)
    return z + 0j if has_roots and at < 0 and not is_expression(z) else z


def partial_sum(series: Puiseux, first: int, last: Power, z: Number) -> Number:
    """From z**first to z**last. Floats may cancel, so the sum is left to the guard."""
    orders = range(max(series.place_of(first), 0), series.place_of(last) + 1)
    own = resolve([series.node], max(orders.stop - 1, 0)).arithmetic
    horner = partial(_horner, series.power_of(orders.start), series.q)

    def rounded() -> list[Number]:
        return list(read(series.node, orders, False)) if orders else []

    def unrounded() -> list[Tower]:
        return [wrap(ops.Coefficient(-k).of(series.node), None) for k in orders]

    if isinstance(z, Lifted):
        terms = rounded()
        if own.rounds and isinstance(z, Tower) and z._node.arithmetic.rank <= ARRAY.rank:
            values, terms = terms, unrounded()
            for term, value in zip(terms, values, strict=True):
                term._node.value, term._node.arithmetic = own.convert(value), own
        return own.run(horner, terms, z)
    z, of_z = admit(z, "z")
    is_number = of_z is SYMBOLIC and z.is_number and (own.rounds or z.has(sympy.Float))
    if is_number or series.grid > 1 or (both := join(own, of_z)).rounds or both is ARRAY:
        return horner(unrounded(), wrap(ops.constant(z, of_z), None)).derivative(0)
    return own.run(horner, rounded(), z)


def _horner(lowest: Power, q: int, terms: list[Number], z: Number) -> Number:
    t = z if q == 1 else power(z, Fraction(1, q))
    step = lambda so_far, c: calculate(add, calculate(mul, so_far, t), c)
    total = reduce(step, terms[::-1], 0 if terms else 0 * z)
    if type(lowest) is Fraction:
        return total * power(z, lowest)
    for _ in range(-int(lowest)):
        total = calculate(truediv, total, z)
    return total
