"""An operation on arrays of towers: as one node where floats allow it, and else entry by entry."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..engine.graph import operations as ops
from ..engine.graph.arrays.linear import ByMatrix, Gather
from ..engine.graph.arrays.mixing import Array, Mixing, numbered
from ..engine.graph.node import Node
from ..engine.graph.rule import Rule
from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..numbers.kinds import admit
from ..numbers.nested import Lifted
from ..tower import Tower, TowerOfArrays, const, judged, wrap
from .contents import built, is_few, plain_value, takes_wholes
from .objects import object_array
from .tensor import (
    SPOILT,
    Tensor,
    are_few,
    as_operand,
    as_wholes,
    entries_of,
    is_array_of_towers,
    of_objects,
    of_whole,
)


def _is_finished(result: Any) -> bool:
    """Whether no entry waits for a look at its terms, as a 0/0 does."""
    while isinstance(result, Tower):
        if result._node.unresolved:
            return False
        result = result._node.value
    return isinstance(result, np.ndarray)


_FLOATS = frozenset((float, complex))


def _singly(function: Callable[..., Number], operands: Sequence[Any], rounds: bool = True) -> Any:
    def entries(operand: Any) -> Array:
        found = entries_of(operand)
        has_floats = type(operand) is Tensor and not _FLOATS.isdisjoint(map(type, found.flat))
        if rounds and has_floats and not any(map(_holds_other_kinds, operands)):
            return object_array([recorded(x) for x in found.flat], found.shape)
        return found

    return of_objects(function(*map(entries, operands)))


def recorded(entry: Number, among: Any = None) -> Number:
    """A constant tower for a plain float, whose arithmetic the guard would not see."""
    return const(entry) if type(entry) in _FLOATS and not _holds_other_kinds(among) else entry


def _holds_other_kinds(operand: Any) -> bool:
    """Such as duals and series, which would take a tower for a coefficient."""
    if type(operand) is Tensor and not operand._contents.is_changed:
        return False
    things = entries_of(operand).flat if is_array_of_towers(operand) else [operand]
    return any(isinstance(x, Lifted) and not isinstance(x, Tower) for x in things)


BINARY = {op.operator: op for op in (ops.ADD, ops.SUBTRACT, ops.MULTIPLY, ops.DIVIDE)}


def as_one_node(op: Any, operands: Sequence[Any]) -> Any:
    """An operation or a rule, on the commonest operands: large wholes in one variable, and floats.

    None for any others.
    """
    given, variable = [], None
    for operand in operands:
        kind = type(operand)
        if kind is Tensor and type(whole := operand._held) is TowerOfArrays:
            if variable not in (None, whole._variable) or is_few(whole._node.value.size):
                return None
            operand, variable = whole._node, whole._variable
        elif not (
            kind is float or (kind is np.ndarray and operand.dtype == float and operand.ndim)
        ):
            return None
        given.append(operand)
    if variable is None or not takes_wholes():
        return None
    streams = [u if type(u) is Node else ops.constant(*admit(u)) for u in given]
    try:
        node = ops.apply(op, tuple(streams), variable) if isinstance(op, Rule) else op.of(*streams)
    except SingularityError:
        return None
    return None if node.unresolved else of_whole(wrap(node, variable))


def entrywise(function: Callable[..., Number], operands: Sequence[Any]) -> Any:
    """An operator or a function. One of the user's may branch, and so is given single entries."""
    if getattr(function, "built_in", True):
        if are_few(operands):
            with suppress(*SPOILT):
                return _singly(np.frompyfunc(function, len(operands), 1), operands)
        if (wholes := as_wholes(operands)) is not None:
            try:
                if _is_finished(result := function(*wholes)):
                    return of_whole(result)
            except SingularityError:
                pass
    return _singly(np.frompyfunc(function, len(operands), 1), operands)


def compared(comparison: np.ufunc, operands: Sequence[Any]) -> Array:
    wholes = as_wholes(operands)
    if wholes is None:
        return comparison(*map(entries_of, operands))
    return judged(comparison, wholes[0], wholes[1], partial(comparison, *map(plain_value, wholes)))


def mixed(op: Mixing, *operands: Any) -> Any:
    if (found := as_one_node(op, operands)) is not None:
        return found
    rounds = not isinstance(op, Gather)
    if are_few(operands) and _stays_small(op):
        with suppress(*SPOILT):
            return _singly(op.on_arrays, operands, rounds)
    if (wholes := as_wholes(operands)) is None:
        return _singly(op.on_arrays, operands, rounds)
    return of_whole(built(op, *wholes))


def _stays_small(op: Mixing) -> bool:
    return is_few(op.places.size) if isinstance(op, Gather) else not isinstance(op, ByMatrix)


def shape(operand: Any) -> tuple[int, ...]:
    """Of an operand as `as_operand` gives it."""
    return () if isinstance(operand, Lifted) else getattr(operand, "shape", ())


def moved(move: Callable[..., Array], arrays: Sequence[Any]) -> Any:
    """Any function that only moves entries, or fills in zeros. It is run on their places."""
    operands, places, start = list(map(as_operand, arrays)), [], 1
    for operand in operands:
        places.append(numbered(shape(operand)) + start)
        start += places[-1].size
    found = np.asarray(move(*places))
    return (
        mixed(Gather(found - 1), *operands) if found.all() else mixed(Gather(found), 0, *operands)
    )
