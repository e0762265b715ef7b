"""Derivatives at a dual number of floats, which by itself keeps no graph for the guard."""

from ..dual import OF_DUALS, Dual
from ..engine.graph import operations as ops
from ..engine.graph.copying import Copier
from ..engine.graph.node import Node, inputs_of
from ..engine.graph.variables import Variable
from ..engine.read import read
from ..numbers.arithmetic import Number
from ..numbers.kinds import common_arithmetic
from ..tower import OF_TOWERS, wrap


def read_guarded(node: Node, orders: range, scaled: bool, check: bool | None) -> list[Number]:
    """As `read`, with the tower a + b·ε standing in for each Dual(a, b)."""
    if node.arithmetic is not OF_DUALS or check is False or not _has_plain_floats(node):
        return read(node, orders, scaled, check)
    epsilon = Variable(0)

    def as_tower(number: Number) -> Number:
        if not isinstance(number, Dual):
            return number
        parts = number.real, number.dual
        return wrap(ops.polynomial(parts, common_arithmetic(*parts)), epsilon)

    towers = map(OF_TOWERS.wrap, read(Copier(as_tower)(node), orders, scaled, check))
    return [Dual(*tower.taylor(1)) for tower in towers]


def _has_plain_floats(node: Node) -> bool:
    parts = [p for n in inputs_of(node) for p in ((n.real, n.dual) if type(n) is Dual else (n,))]
    return common_arithmetic(*parts).rounds
