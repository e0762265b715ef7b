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
from ..numbers.points import ARRAY
from ..tower import Tower, TowerOfArrays, const, judged, wrap
from .contents import built, fits_in_floats, is_few, plain_value, takes_wholes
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


def as_one_node(op: Any, operands: Sequence[Any], kept: Array = None) -> Any:
    """An operation or a rule, on the commonest operands: floats in one variable, and a large array.

    None for any others. A plain array is copied, unless it is the one that may be `kept`.
    """
    if len(operands) == 1 and isinstance(op, Rule):
        return _function_of_whole(op, operands[0])
    streams, variable, is_large, has_plain = [], None, False, False
    for operand in operands:
        if (kind := type(operand)) is Tensor and type(tower := operand._held) is TowerOfArrays:
            is_large = is_large or not is_few(tower._node.value.size)
        elif not (kind is Tower and _spreads_in_floats(tower := operand)):
            if kind is np.ndarray and operand.dtype == float and operand.ndim:
                is_large = is_large or not is_few(operand.size)
            elif not (kind is float or (kind is int and fits_in_floats(operand))):
                return None
            has_plain = True
            streams.append(operand)
            continue
        if variable and variable is not tower._variable:
            return None
        variable = tower._variable
        streams.append(tower._node)
    if not (is_large and variable and takes_wholes()):
        return None
    if has_plain:
        for place, u in enumerate(streams):
            if type(u) is not Node:
                streams[place] = ops.constant(u, ARRAY) if u is kept else ops.constant(*admit(u))
    try:
        node = ops.apply(op, tuple(streams), variable) if isinstance(op, Rule) else op.of(*streams)
    except SingularityError:
        return None
    return None if node.unresolved else of_whole(wrap(node, variable))


def _function_of_whole(rule: Rule, operand: Any) -> Any:
    if type(operand) is not Tensor or type(tower := operand._held) is not TowerOfArrays:
        return None
    u, variable = tower._node, tower._variable
    if is_few(u.value.size) or not takes_wholes():
        return None
    return of_whole(wrap(ops.apply_to_array(rule, u, variable), variable))


def _spreads_in_floats(tower: Tower) -> bool:
    value, variable = tower._node.value, tower._variable
    return type(value) is float and value == value and variable is not None and variable.elementwise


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
