"""The sum of a series' first terms at a number."""

from functools import reduce
from operator import add, mul, truediv

from ..engine.graph import operations as ops
from ..engine.read import read, resolve
from ..numbers.arithmetic import Number, join
from ..numbers.kinds import admit, calculate
from ..numbers.nested import Lifted
from ..numbers.points import ARRAY
from ..tower import Tower, wrap
from .laurent import Laurent


def partial_sum(series: Laurent, first: int, last: int, z: Number) -> Number:
    """From z**first to z**last. Floats may cancel, so their sum is read as a guarded stream."""
    orders = range(first - series.offset, last - series.offset + 1)
    own = resolve([series.node], orders[-1]).arithmetic
    both = own if isinstance(z, Lifted) else join(own, admit(z, "z")[1])
    if isinstance(z, Lifted) or not (both.rounds or both is ARRAY):
        return own.run(_horner, list(read(series.node, orders, False)), first, z)
    # Term k of the stream is the value of what is left of it from there on.
    terms = [wrap(ops.without(series.node, k), None) for k in orders]
    total: Tower = _horner(terms, first, wrap(ops.constant(*admit(z)), None))
    return total.derivative(0)


def _horner(terms: list[Number], first: int, z: Number) -> Number:
    total = reduce(lambda so_far, c: calculate(add, calculate(mul, so_far, z), c), terms[::-1], 0)
    for _ in range(-first):
        total = calculate(truediv, total, z)
    return total
