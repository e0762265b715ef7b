"""A graph of towers, computed again on series, which can hold the poles and roots on its way."""

from collections.abc import Sequence
from operator import mul, truediv

from ...engine.graph import operations as ops
from ...engine.graph.arrays.entries import Entry, written_out
from ...engine.graph.node import Node, closure
from ...functions.near import ONE_SIDED
from ...numbers.arithmetic import Number, by_squaring
from ...numbers.kinds import arithmetic_of, calculate
from ...settings import while_set
from ..series import Series, series_of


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
        is_replayed = node.op.is_pointwise or isinstance(node.op, ops.Part)
        return node.operands if is_replayed or type(node.op) in (ops.Shift, ops.Derivative) else ()

    def _again(self, node: Node, *args: Series) -> Series:
        op = node.op
        if not node.degree:
            return series_of(node)
        if isinstance(op, ops.Polynomial):
            return Series([self._scaled(c, k) for k, c in enumerate(op.coefficients)])
        if not args:  # such as the solution of an equation, which is regular or an error
            own = series_of(node)
            return own if self._direction == 1 else own(Series([0, self._direction]))
        if isinstance(op, ops.Shift):
            return self._scaled(args[0].shift(op.places), op.places)
        if isinstance(op, ops.Derivative):
            (u,) = args
            for _ in range(op.times):
                u = u.df
            return self._scaled(u, -op.times)
        return args[0] if type(op) is Entry else op.compute(*args)

    def _scaled(self, number: Number, k: int) -> Number:
        """Times direction**k."""
        if not k or self._direction == 1:
            return number
        if self._direction == -1:
            return arithmetic_of(number).negate(number) if k % 2 else number
        factor = by_squaring(self._direction, abs(k))
        return calculate(mul if k > 0 else truediv, number, factor)
