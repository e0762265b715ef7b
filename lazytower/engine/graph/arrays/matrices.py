"""Functions of whole matrices, such as a solution or the eigenvalues (declared in linalg/)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ....errors import SingularityError, TowerError
from ....numbers.arithmetic import Arithmetic, Number
from ....numbers.balls import Balls, to_ball
from ....numbers.floats import COMPLEX, FLOAT
from ....numbers.kinds import common_arithmetic
from ....numbers.multiprecision import Multiprecision, to_mpmath
from ....numbers.nested import Lifted
from ....numbers.points import ARRAY
from ....numbers.replays import Replay
from ..node import ENDLESS, Cache, Node, Operation
from ..streams import Streams
from .mixing import Array, Mixing, Place, Shape, Transpose, shape_of, whole_term

Terms = list[Array]  # of a matrix; those past the end of the list are zero
_TERMS: Cache[dict[tuple[Arithmetic, int], Terms]] = Cache()
_HUBS: Cache[dict[int, Node]] = Cache()
ONE_POINT_ONLY = "this function of a matrix takes one point at a time; loop over the points"


class SingleOnlyError(TowerError, TypeError):
    pass


@dataclass(slots=True)
class Means:
    """`value` is the function itself, on matrices of the numbers at hand. Those may be the balls
    of a `replay`. Single streams want only one `part` of the result."""

    value: Callable[..., Array]
    replay: Replay | None = None
    part: int | None = None


class MatrixFunction:
    """Its matrices hold floats, with any axes before the last two, or else objects."""

    takes_long_doubles = True
    why_missing = ""  # a term that does not exist is NaN among floats, and None among objects

    def value(self, *matrices: Array) -> Array:
        raise NotImplementedError

    def part_at(self, place: int) -> tuple[int, int]:
        """Which part of the result holds an entry, and where."""
        return 0, place

    def terms(self, means: Means, count: int, *matrices: Terms) -> Terms:
        raise NotImplementedError

    def transpose(self, operand: int, result: Number, *matrices: Number) -> Transpose:
        raise NotImplementedError


def _available(operands: Sequence[Node], arithmetic: Arithmetic, k: int) -> int:
    """All terms are found at once, so as many are taken as the operands have."""
    return max(min((len(u.terms(arithmetic)) for u in operands if u.degree), default=0), k + 1)


def _kept(
    node: Node, k: int, arithmetic: Arithmetic, find: Callable[[int], Terms], part: int = 0
) -> Array:
    kept = _TERMS.get(node) or _TERMS.put(node, {})
    if len(kept.get((arithmetic, part), ())) <= k:
        kept[arithmetic, part] = find(_available(node.operands, arithmetic, k))
    return kept[arithmetic, part][k]


@dataclass(slots=True, eq=False)
class OfMatrices(Mixing):
    function: MatrixFunction

    def on_arrays(self, *arrays: Array) -> Array:
        return self.function.value(*arrays)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        arithmetic: Any = streams.arithmetic
        function = self.function
        convert = arithmetic.convert if function.takes_long_doubles else ARRAY.convert

        def given(term: Array) -> Array:
            """LAPACK's result is that for a matrix nearby, even if this one is exact."""
            return arithmetic.jittered(convert(term))

        def find(count: int) -> Terms:
            terms = partial(function.terms, Means(function.value), count)
            matrices = [
                [given(whole_term(u, j, streams)) for j in range(min(count, u.degree + 1))]
                for u in node.operands
            ]
            return arithmetic.with_own_errors(terms, matrices)

        return _kept(node, k, arithmetic, find)

    def transpose(self, node: Node, operand: int) -> Transpose:
        return self.function.transpose(operand, node.value, *(u.value for u in node.operands))

    def _matrix_at(self, node: Node, place: int) -> tuple[int, int]:
        return divmod(place, math.prod(shape_of(node.value)[-2:]))

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        if (matrix := self._matrix_at(node, place)[0]) in (_HUBS.get(node) or ()):
            return ()
        sizes = [(u, math.prod(shape_of(u.value)[-2:])) for u in node.operands]
        return [(u, matrix * size + i) for u, size in sizes for i in range(size)]

    def single(self, node: Node, place: int, entries: Sequence[Node]) -> Node:
        hubs, (matrix, place) = _HUBS.get(node) or _HUBS.put(node, {}), self._matrix_at(node, place)
        if matrix not in hubs:
            shapes = tuple(shape_of(u.value)[-2:] for u in node.operands)
            hubs[matrix] = Hub(self.function, shapes).of(*entries)
        return Pick(place).of(hubs[matrix])

    def work(self, node: Node) -> float:
        return math.inf  # written out, it runs in balls


@dataclass(slots=True, eq=False)
class Hub(Operation):
    """The same on single streams, in any arithmetic. Its own terms are 0: `Pick` reads results."""

    function: MatrixFunction
    shapes: tuple[Shape, ...]
    values: Array = None

    def _matrices(self, numbers: Sequence[Number]) -> list[Array]:
        rest, is_float = iter(numbers), common_arithmetic(*numbers) in (FLOAT, COMPLEX)
        flat = [np.fromiter(islice(rest, math.prod(shape)), object) for shape in self.shapes]
        kind = complex if any(isinstance(number, complex) for number in numbers) else float
        return [
            (a.astype(kind) if is_float else a).reshape(s)
            for a, s in zip(flat, self.shapes, strict=True)
        ]

    def _value(self, *matrices: Array) -> Array:
        numbers = [number for matrix in matrices for number in matrix.ravel().tolist()]
        arithmetic, shapes = common_arithmetic(*numbers), tuple(m.shape for m in matrices)
        if lifted := [number for number in numbers if isinstance(number, Lifted)]:
            hub = lifted[0]._build(Hub(self.function, shapes), numbers)
            shape = hub._node.op.values.shape
            return np.fromiter(
                (hub._build(Pick(i), [hub]) for i in range(math.prod(shape))), object
            ).reshape(shape)
        if isinstance(arithmetic, Multiprecision):
            balls = Balls(2 * arithmetic.bits + 64)
            found = balls.run(self._value, *map(np.frompyfunc(balls.convert, 1, 1), matrices))
            return np.frompyfunc(lambda ball: to_mpmath(to_ball(ball), arithmetic.bits), 1, 1)(
                found
            )
        if isinstance(arithmetic, Balls):
            matrices = tuple(np.frompyfunc(arithmetic.convert, 1, 1)(m) for m in matrices)
        return arithmetic.run(lambda: self.function.value(*matrices))

    def of(self, *operands: Node) -> Node:
        values = self._value(*self._matrices([u.value for u in operands]))
        arithmetic = common_arithmetic(*values.ravel().tolist(), *(u.value for u in operands))
        degree = ENDLESS if any(u.degree for u in operands) else 0
        op = Hub(self.function, self.shapes, values)
        return Node(op, operands, arithmetic.convert(0), arithmetic, 0, degree)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        return streams.zero

    def result(self, node: Node, k: int, streams: Streams, place: int) -> Number:
        if (arithmetic := streams.arithmetic).original is ARRAY:
            raise SingleOnlyError(ONE_POINT_ONLY)
        replay = arithmetic if isinstance(arithmetic, Replay) else None
        part, place = self.function.part_at(place)

        def numbers(j: int) -> list[Number]:
            return [arithmetic.leave(streams.term(u, j)) for u in node.operands]

        def find(count: int) -> Terms:
            given = min(count, max(u.degree for u in node.operands) + 1)
            matrices = map(
                list, zip(*(self._matrices(numbers(j)) for j in range(given)), strict=True)
            )
            return self.function.terms(Means(self._value, replay, part), count, *matrices)

        return _kept(node, k, arithmetic, find, part).item(place)


@dataclass(slots=True, unsafe_hash=True)
class Pick(Operation):
    place: int

    def of(self, *operands: Node) -> Node:
        (hub,) = operands
        value = hub.op.values.item(self.place)  # type: ignore[attr-defined]
        return Node(self, operands, hub.arithmetic.convert(value), hub.arithmetic, 0, hub.degree)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        (hub,) = node.operands
        assert isinstance(hub.op, Hub)
        if (term := hub.op.result(hub, k, streams, self.place)) is None:
            raise SingularityError(hub.op.function.why_missing)
        return streams.arithmetic.enter(term)
