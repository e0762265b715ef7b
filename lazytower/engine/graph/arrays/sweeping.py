"""The reverse sweep of a program whose steps may be arrays of floats, or towers of those."""

from collections.abc import Collection, Sequence
from functools import partial
from operator import add, truediv
from typing import Any

import numpy as np

from ....numbers.arithmetic import Number
from ....numbers.kinds import calculate, innermost
from ....numbers.nested import Lifted
from ..node import Node
from ..operations import DIVIDE, Part, where_constant
from ..program import NotPointwise, Numbers, Program, weighted
from .entries import Entry, Stack, entry_of
from .linear import ByMatrix, Gather, Linear, Scatter, Total
from .mixing import Array, Transpose, is_array, numbered, shape_of, value_of

_IN_NUMPY = (np.ndarray, float, int, complex, np.float64)


class NotFinite(NotPointwise):
    """Floats have failed a sweep over arrays. One over single numbers may say why, or do better."""


def _add(adjoints: Numbers, node: Node, share: Number) -> None:
    if (earlier := adjoints.get(node)) is not None:
        is_plain = type(earlier) in _IN_NUMPY and type(share) in _IN_NUMPY
        share = earlier + share if is_plain else calculate(add, earlier, share)
    adjoints[node] = share


def _times(weight: Number, adjoint: Number) -> Number:
    if type(weight) is int and weight == 1:
        return adjoint
    is_plain = type(weight) in _IN_NUMPY and type(adjoint) in _IN_NUMPY
    return weight * adjoint if is_plain else weighted(weight, adjoint)


def _of_quotient(node: Node) -> tuple[Transpose, Transpose]:
    """The divisor is divided out last, or the slope -y/b could underflow."""
    b, minus_y = node.operands[1].value, _times(-1, node.value)
    return lambda adjoint: _over(adjoint, b), lambda adjoint: _over(_times(minus_y, adjoint), b)


def _over(a: Number, b: Number) -> Number:
    is_plain = type(a) in _IN_NUMPY and type(b) is np.ndarray
    return a / b if is_plain else _pending_refused(calculate(truediv, a, b))


def _pending_refused(number: Number) -> Number:
    if isinstance(number, Lifted) and innermost(number) is None:
        raise NotFinite
    return number


def _then(first: Transpose, second: Transpose) -> Transpose:
    return lambda adjoint: second(first(adjoint))


def transposes_of(
    node: Node, active: Collection[Node], used: Array = None
) -> list[tuple[Node, Transpose]]:
    """For each active operand. Of a pointwise step, only the entries that are `used` count."""
    op = node.op
    if not op.is_pointwise:
        return [(u, op.transpose(node, i)) for i, u in enumerate(node.operands) if u in active]
    if op is DIVIDE:
        shares = zip(node.operands, _of_quotient(node), strict=True)
        return [(u, _onto(u, node, share, used)) for u, share in shares if u in active]
    edges = op.edges(value_of, active, node)
    return [(u, _onto(u, node, partial(_times, _pending_refused(w)), used)) for u, w in edges]


def _onto(operand: Node, node: Node, share: Transpose, used: Array = None) -> Transpose:
    """Sums over the axes along which the operand was broadcast."""
    own, whole = operand.value, node.value
    if type(own) is type(whole) is np.ndarray and own.shape == whole.shape and used is None:
        return share
    shape = shape_of(whole)
    if used is not None:
        chosen = Gather(np.where(used, numbered(shape) + 1, 0))
        share = _then(share, partial(chosen.compute, 0.0))
    if shape_of(own) != shape:
        share = _then(share, Total(shape_of(own)).compute)
    if is_array(operand) or not is_array(node):
        return share
    return _then(share, partial(entry_of, place=0))


class ArraySweep:
    """The adjoints of single entries wait until their array's turn, and are then added at once."""

    def __init__(self, program: Program) -> None:
        self._active, self._steps = program.active, program.steps
        self._transposes: dict[Node, list[tuple[Node, Transpose]]] = {}
        self._used: dict[Node, Array] = {}
        self._waiting: dict[Node, list[tuple[int, Number]]] = {}

    def add_entry(self, array: Node, place: int, share: Number) -> None:
        self._waiting.setdefault(array, []).append((place, share))

    def take(self, adjoints: Numbers, node: Node) -> Number:
        if entries := self._waiting.pop(node, None):
            (places, shares), shape = zip(*entries, strict=True), shape_of(node.value)
            if shape or len(shares) > 1 or type(shares[0]) is not float:
                share = Scatter(np.array(places), shape).compute(
                    Stack((len(shares),)).compute(*shares)
                )
            else:
                share = np.array(shares[0])
            _add(adjoints, node, share)
        return adjoints.pop(node, None)

    def back(self, steps: Sequence[Node], adjoints: Numbers) -> None:
        for node in reversed(steps):
            if (adjoint := self.take(adjoints, node)) is None:
                continue
            if type(node.op) is Entry:
                self.add_entry(node.op.array, node.op.place, adjoint)
                continue
            if (transposes := self._transposes.get(node)) is None:
                transposes = self._transposes[node] = self._transposes_of(node)
            for operand, transpose in transposes:
                if operand in adjoints:
                    _add(adjoints, operand, transpose(adjoint))
                else:
                    adjoints[operand] = transpose(adjoint)

    def _transposes_of(self, node: Node) -> list[tuple[Node, Transpose]]:
        return transposes_of(node, self._active, self._used.get(node))

    def leave_out_unused(self, outputs: Sequence[Node]) -> bool:
        """From now on an entry that is dropped or constant has no share, not even NaN.

        False if that changes nothing.
        """
        if self._used:
            return False
        counting = _Counting(self._active)
        counting.back(
            self._steps, {u: np.ones(shape_of(u.value)) if is_array(u) else 1.0 for u in outputs}
        )
        self._used, self._transposes, self._waiting = counting.used, {}, {}
        return bool(self._used)


class _Counting(ArraySweep):
    """Its adjoints count the paths from an entry to the outputs."""

    def __init__(self, active: Any) -> None:
        super().__init__(Program([], [], []))
        self._active, self.used = active, dict[Node, Array]()

    def take(self, adjoints: Numbers, node: Node) -> Number:
        paths = super().take(adjoints, node)
        if paths is not None and node.op.is_pointwise and is_array(node):
            paths = np.where(where_constant(node), 0, paths)
            self.used.update({} if paths.all() else {node: paths != 0})
        return paths

    def _transposes_of(self, node: Node) -> list[tuple[Node, Transpose]]:
        if isinstance(node.op, Linear) and not isinstance(node.op, ByMatrix):
            return super()._transposes_of(node)
        operands = [u for u in node.operands if u in self._active]
        if node.op.is_pointwise or isinstance(node.op, Part):
            return [(u, _onto(u, node, lambda paths: paths)) for u in operands]
        return [(u, partial(_all_of, u)) for u in operands]


def _all_of(operand: Node, paths: Number) -> Number:
    return np.ones(shape_of(operand.value)) if is_array(operand) else 1.0
