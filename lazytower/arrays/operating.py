"""An operation on arrays of towers: as one node where floats allow it, and else entry by entry."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..engine.graph.arrays.linear import Gather
from ..engine.graph.arrays.mixing import Array, Mixing, numbered
from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..numbers.nested import Lifted
from ..tower import Tower
from .contents import built, plain_value
from .tensor import as_operand, as_wholes, objects_of, of_objects, of_whole


def _is_finished(result: Any) -> bool:
    """Whether no entry waits for a look at its terms, as a 0/0 does."""
    while isinstance(result, Tower):
        if result._node.unresolved:
            return False
        result = result._node.value
    return isinstance(result, np.ndarray)


def entrywise(function: Callable[..., Number], operands: Sequence[Any]) -> Any:
    """An operator or a function. One of the user's may branch, and so is given single entries."""
    if getattr(function, "built_in", True) and (wholes := as_wholes(operands)) is not None:
        try:
            if _is_finished(result := function(*wholes)):
                return of_whole(result)
        except SingularityError:
            pass
    return of_objects(np.frompyfunc(function, len(operands), 1)(*map(objects_of, operands)))


def compared(comparison: np.ufunc, operands: Sequence[Any]) -> Array:
    wholes = as_wholes(operands)
    return comparison(*map(objects_of, operands) if wholes is None else map(plain_value, wholes))


def mixed(op: Mixing, *operands: Any) -> Any:
    wholes = as_wholes(operands)
    if wholes is None:
        return of_objects(op.on_arrays(*map(objects_of, operands)))
    return of_whole(built(op, *wholes))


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
