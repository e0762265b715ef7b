"""A graph of towers, computed again on series, which can hold the poles and roots on its way."""

from collections.abc import Sequence
from functools import reduce
from operator import mul, truediv

from ...engine.graph import operations as ops
from ...engine.graph.arrays.entries import Entry, written_out
from ...engine.graph.node import Node, Operation, closure
from ...functions.near import ONE_SIDED
from ...numbers.arithmetic import Number, by_squaring
from ...numbers.kinds import arithmetic_of, calculate
from ...settings import while_set
from ..series import Series, series_of


def acts_on_series(op: Operation) -> bool:
    kinds = ops.Shift, ops.Derivative, Entry
    return op.is_pointwise or isinstance(op, ops.Part) or type(op) in kinds


def on_series(op: Operation, operands: Sequence[Series]) -> Series:
    if type(op) is ops.Shift:
        return operands[0].shift(op.places)
    if type(op) is ops.Derivative:
        return reduce(lambda u, _: u.df, range(op.times), operands[0])
    return operands[0] if type(op) is Entry else op.compute(*operands)


class Beside:
    """The series of each stream in z > 0, where x is x0 + direction·z.

    The graph must not have been read, since that puts an error in the place of a root.
    """

    def __init__(self, direction: Number) -> None:
        self._direction = direction
        self._series: dict[Node, Series] = {}

    def __call__(self, root: Node) -> Series:
        for node in closure([root], self._parts):
            if node not in self._series:
                args = map(self._series.__getitem__, self._parts(node))
                self._series[node] = while_set(ONE_SIDED, True, self._again, node, *args)
        return self._series[root]

    def _parts(self, node: Node) -> Sequence[Node]:
        if node in self._series or not node.degree:
            return ()
        if type(node.op) is Entry:
            return written_out(node, 0).operands
        return node.operands if acts_on_series(node.op) else ()

    def _again(self, node: Node, *args: Series) -> Series:
        op = node.op
        if not node.degree:
            return series_of(node)
        if isinstance(op, ops.Polynomial):
            return Series([self._scaled(c, k) for k, c in enumerate(op.coefficients)])
        if not args:  # such as the solution of an equation, which is regular or an error
            own = series_of(node)
            return own if self._direction == 1 else own(Series([0, self._direction]))
        order = (
            op.places if type(op) is ops.Shift else -op.times if type(op) is ops.Derivative else 0
        )
        return self._scaled(on_series(op, args), order)

    def _scaled(self, number: Number, k: int) -> Number:
        """Times direction**k."""
        if not k or self._direction == 1:
            return number
        if self._direction == -1:
            return arithmetic_of(number).negate(number) if k % 2 else number
        factor = by_squaring(self._direction, abs(k))
        return calculate(mul if k > 0 else truediv, number, factor)
