"""The sum of a series' first terms at a number."""

from functools import reduce
from operator import add, mul, truediv

from ..engine.graph import operations as ops
from ..engine.read import read, resolve
from ..numbers.arithmetic import Number, join
from ..numbers.kinds import admit, calculate
from ..numbers.nested import Lifted
from ..numbers.points import ARRAY
from ..numbers.symbolic import SYMBOLIC, sympy
from ..tower import Tower, wrap
from .puiseux import Puiseux


def partial_sum(series: Puiseux, first: int, last: int, z: Number) -> Number:
    """From z**first to z**last. Floats may cancel, so the sum is left to the guard."""
    orders = range(first - series.offset, last - series.offset + 1)
    own = resolve([series.node], orders[-1]).arithmetic

    def unrounded() -> list[Tower]:
        return [wrap(ops.Coefficient(-k).of(series.node), None) for k in orders]

    if isinstance(z, Lifted):
        terms = list(read(series.node, orders, False))
        if own.rounds and isinstance(z, Tower) and z._node.arithmetic.rank <= ARRAY.rank:
            values, terms = terms, unrounded()
            for term, value in zip(terms, values, strict=True):
                term._node.value, term._node.arithmetic = own.convert(value), own
        return own.run(_horner, terms, first, z)
    z, of_z = admit(z, "z")
    is_number = of_z is SYMBOLIC and z.is_number and (own.rounds or z.has(sympy.Float))
    if is_number or (both := join(own, of_z)).rounds or both is ARRAY:
        return _horner(unrounded(), first, wrap(ops.constant(z, of_z), None)).derivative(0)
    return own.run(_horner, list(read(series.node, orders, False)), first, z)


def _horner(terms: list[Number], first: int, z: Number) -> Number:
    total = reduce(lambda so_far, c: calculate(add, calculate(mul, so_far, z), c), terms[::-1], 0)
    for _ in range(-first):
        total = calculate(truediv, total, z)
    return total
