"""Between single streams and arrays: an array of them, and one entry of an array.

Only floats are computed as whole arrays. For all else, be it balls, a 0/0 or a pickle, an entry is
*written out*: as the graph of single streams that a loop over the entries would have built.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ....errors import UnderdeterminedError
from ....numbers.arithmetic import Number
from ....numbers.floats import is_finite
from ....numbers.kinds import arithmetic_of, innermost
from ....numbers.nested import Lifted
from ....numbers.points import ARRAY
from .. import operations as ops
from ..node import Cache, Copying, Inquiry, Node, Operation
from ..rule import Family
from ..streams import Streams
from .linear import Gather, Linear, place_in
from .mixing import Array, Mixing, Place, Shape, Transpose, is_array, is_held_in_array, shape_of

WRITTEN_OUT: Cache[dict[int, Node]] = Cache()


@dataclass(slots=True, eq=False)
class Stack(Linear):
    """An array of single streams."""

    shape: Shape
    rounds = False

    def on_arrays(self, *arrays: Array) -> Array:
        stacked = np.array(arrays)
        if stacked.dtype.kind not in "fc":
            stacked = np.array(list(map(ARRAY.convert, arrays)))
        return stacked.reshape(self.shape)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        return self.compute(*[streams.term(u, k) for u in node.operands])

    def transpose(self, node: Node, operand: int) -> Transpose:
        return partial(entry_of, place=operand)

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        return [(node.operands[place], 0)]


@dataclass(slots=True, eq=False)
class Unknowns(Mixing):
    """The argument of a reverse sweep. `unknown` makes the stream of an entry from its value."""

    unknown: Callable[[Number], Node]

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        if k:
            raise UnderdeterminedError("the argument of a reverse sweep has no one derivative")
        return streams.arithmetic.enter(node.value)

    def reads(self, node: Node, place: int) -> Sequence[Place]:
        return ()

    def single(self, node: Node, place: int, entries: Sequence[Node]) -> Node:
        return self.unknown(entry_of(node.value, place))


@dataclass(slots=True, eq=False)
class Entry(Operation):
    """Unresolved while its operand is the array, and resolved by writing it out."""

    array: Node
    place: int

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        term = streams.term(node.operands[0], k)
        if not node.unresolved or isinstance(term, np.generic) or not is_held_in_array(term):
            return term
        place = place_in(shape_of(term), shape_of(self.array.value), self.place)
        return entry_of(term, place) if isinstance(term, Lifted) else term.flat[place]

    def blocks(self, node: Node, k: int) -> bool:
        return True

    def resolve(self, node: Node) -> Inquiry[None]:
        written_out(node, 0)
        yield from ()

    def magnification(self, node: Node) -> tuple[Number, Sequence[Node]]:
        if not node.unresolved:
            return 1, node.operands
        op, scale = self.array.op, 0.0
        if isinstance(op, Mixing):
            scale = op.scale(self.array)
        elif isinstance(op, ops.Add | ops.Subtract):
            scale = abs(_Entries(self.array, self.place, {}).number(self.array.operands[0].value))
        return max(scale / abs(node.value), 1), ()

    def swept_operands(self, node: Node) -> Sequence[Node]:
        return (self.array,)

    def has_bounded_slopes(self, node: Node) -> bool:
        return not node.unresolved

    def copied_operands(self, node: Node, copier: Copying) -> Sequence[Node]:
        return written_out(node, 0).operands

    def copy(self, node: Node, copier: Copying) -> Node:
        return copier(node.operands[0])


def is_unwritten(node: Node) -> bool:
    return node.unresolved and type(node.op) is Entry


def entry(array: Node, place: int) -> Node:
    """The stream of one entry."""
    while type(array.op) in (Gather, Stack):
        ((array, place),) = array.op.reads(array, place)  # type: ignore[attr-defined]
    if not is_array(array):
        return array
    if not array.operands:
        return _written(array, place) or _write(array, place, ())
    value = entry_of(array.value, place)
    op, bounds = Entry(array, place), (array.valuation, array.degree)
    node = Node(op, (array,), value, arithmetic_of(value), *bounds)
    node.unresolved = True
    return node


class _Taking(Operation):
    """How `entry_of` reaches into a nested tower."""

    def __init__(self, place: int) -> None:
        self.of = partial(entry, place=place)  # type: ignore[method-assign]


def entry_of(number: Number, place: int) -> Number:
    """Of an array, or of a tower of them."""
    if isinstance(number, Lifted):
        return number._build(_Taking(place), (number,))
    return np.asarray(number).item(place)


def checked_entry(array: Node, place: int) -> Node:
    """One that floats have spoilt is written out now, which raises what a single tower would."""
    node = entry(array, place)
    if is_unwritten(node) and not is_finite(innermost(node.value)):
        return written_out(array, place)
    return node


@dataclass(slots=True)
class _Entries:
    """Copies an operation that acts entry by entry, for one of them."""

    node: Node
    place: int
    families: dict[tuple[Node, ...], Family]

    def of(self, operand: Node) -> Place:
        return operand, place_in(shape_of(operand.value), shape_of(self.node.value), self.place)

    def __call__(self, root: Node) -> Node:
        return _written(*self.of(root)) or root

    def number(self, number: Number) -> Number:
        if not is_held_in_array(number):
            return number
        return entry_of(number, place_in(shape_of(number), shape_of(self.node.value), self.place))


def _written(node: Node, place: int) -> Node | None:
    return (WRITTEN_OUT.get(node) or {}).get(place)


def _reads(node: Node, place: int) -> Sequence[Place]:
    if isinstance(node.op, Mixing):
        return node.op.reads(node, place)
    if is_array(node):
        return list(map(_Entries(node, place, {}).of, node.operands))
    if isinstance(node.op, Entry):
        return [(node.op.array, node.op.place)]
    return [(operand, 0) for operand in node.operands]


def _write(node: Node, place: int, reads: Sequence[Place]) -> Node:
    if isinstance(node.op, Mixing):
        single = node.op.single(node, place, [_written(*read) or read[0] for read in reads])
    else:
        single = node.op.copy(node, _Entries(node, place, {}))
    if not node.operands:
        single.variable = node.variable
    (WRITTEN_OUT.get(node) or WRITTEN_OUT.put(node, {}))[place] = single
    return single


def written_out(root: Node, place: int) -> Node:
    return all_written_out([(root, place)])[0]


def all_written_out(wanted: Sequence[Place]) -> list[Node]:
    """Single streams on the way are passed through, so that the entries under them are done too."""
    passed: set[Node] = set()
    stack: list[tuple[Node, int, Sequence[Place] | None]] = [(*entry, None) for entry in wanted]
    while stack:
        node, at, reads = stack.pop()
        if reads is None:
            if node not in passed and not _written(node, at):
                if not is_array(node):
                    passed.add(node)
                stack.append((node, at, reads := _reads(node, at)))
                stack += [(*read, None) for read in reads]
        elif is_array(node):
            _write(node, at, reads)
        elif is_unwritten(node):
            node.operands, node.unresolved = (_written(*reads[0]) or reads[0][0],), False
    return [_written(root, place) or root for root, place in wanted]
