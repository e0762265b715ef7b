"""`Tensor`: an array of towers that is computed as a whole, and looks like one of NumPy's."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..engine.graph.arrays.linear import Gather, strided
from ..engine.graph.arrays.mixing import Array, Shape, shape_of
from ..engine.graph.copying import picked
from ..engine.graph.node import Node, closure, inputs_of
from ..engine.graph.operations import Apply, Binary, Negate, Part, Polynomial
from ..numbers.arithmetic import Number
from ..numbers.kinds import arithmetic_of
from ..numbers.nested import Lifted
from ..numbers.points import ARRAY, is_labelled, unmasked
from ..operators import boxed
from ..tower import Tower, const, wrap
from .contents import (
    Contents,
    built,
    entry_of_whole,
    fits_in_floats,
    holds_floats,
    is_few,
    plain_value,
    stacked,
    takes_wholes,
)
from .many_points import has_entries, has_many_points, quiet_value
from .objects import TowerArray, object_array

# What single towers raise where an array has NaN or inf, which np.where may yet drop.
SPOILT = (ValueError, ArithmeticError)
_ENTRY_BY_ENTRY = (Polynomial, Binary, Negate, Apply, Part)


def is_called_from(packages: tuple[str, ...], depth: int) -> bool:
    """Whether the function `depth` calls up was called by one of these packages."""
    name = sys._getframe(depth + 2).f_globals.get("__name__") or ""
    return f"{name}.".startswith(packages)


class Tensor:
    """An array of towers, as `lt.array` makes it. It has the operators and methods of NumPy's.

    It is no real array, since that would take an object for each entry at every step. `_view` holds
    the places of its entries among the `_contents`, unless it has them all.
    """

    __slots__ = ("__weakref__", "_held", "_view")
    __hash__ = None  # type: ignore[assignment]
    _op_priority = 100.0
    dtype = np.dtype(object)

    def __init__(self, held: Contents | Tower, view: Array | None = None) -> None:
        self._held, self._view = held, view

    @property
    def _contents(self) -> Contents:
        """Most results are only ever used as wholes, and need none."""
        if not isinstance(self._held, Contents):
            self._held = Contents(shape_of(self._held), self._held)
        return self._held

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """For `isinstance`. Where pandas finds an array, it reads its memory."""
        return Tensor if is_called_from(("pandas.", "xarray."), 0) else TowerArray

    @property
    def shape(self) -> Shape:
        if self._view is not None:
            return self._view.shape
        held = self._held
        return held.shape if isinstance(held, Contents) else shape_of(held._node.value)

    @shape.setter
    def shape(self, shape: Any) -> None:
        view = self._places.view()
        view.shape, self._view = shape, view

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def _places(self) -> Array:
        return self._contents.places if self._view is None else self._view

    def _whole(self) -> Tower | None:
        held, view = self._held, self._view
        if not isinstance(held, Contents):
            return held
        if view is not None and held.is_changed and held.is_small_part(view):
            with suppress(*SPOILT):
                return stacked(held.items(view).ravel().tolist(), view.shape)
        whole = held.whole()
        return whole if whole is None or view is None else built(Gather(view, True), whole)

    def _entries(self) -> Array:
        """As `_objects`, but only to be read."""
        return self._objects() if self._view is None else self._contents.items(self._view)

    def _objects(self) -> Array:
        """A real array that shares its entries with this one."""
        flat, view = self._contents.exposed(), self._view
        return flat.reshape(self.shape) if view is None else strided(flat, view)

    def _at(self, places: Array) -> Any:
        """The entries at some `_places`: a view or a copy, as NumPy made those."""
        contents = self._contents
        if not places.ndim:
            return contents.item(int(places))
        if places.base is contents.places.base and places.flags.writeable and places.size:
            return Tensor(contents, places)
        if contents.is_small_part(places) and (contents.is_changed or is_few(places.size)):
            with suppress(*SPOILT):
                return of_objects(contents.items(places))
        if takes_wholes() and contents.is_inexact and (whole := contents.whole()) is not None:
            return of_whole(built(Gather(places), whole))
        return of_objects(contents.exposed().take(places))

    def __getitem__(self, index: Any) -> Any:
        contents = self._contents
        is_vector = self._view is None and len(contents.shape) == 1
        if is_vector and type(index) is int and 0 <= index < contents.shape[0]:
            return contents.item(index)
        return self._at(self._places[index])

    def __setitem__(self, index: Any, new: Any) -> None:
        contents, places = self._contents, self._places if index is ... else self._places[index]
        if contents.is_read_only:
            raise TypeError("a tower cannot be changed; lt.array(tower) is an array that can")
        is_sequence = isinstance(new, list | tuple | range | np.ndarray) or has_entries(new)
        if not (isinstance(places, np.ndarray) or is_sequence):
            return contents.assign(int(places), new)
        new = as_operand(new)
        if isinstance(places, np.ndarray) and contents.is_small_part(places):
            with suppress(*SPOILT):
                return contents.assign_items(places, entries_of(new))
        wholes = as_wholes([new], inexact=True) if contents.objects is None else None
        if wholes is None or not contents.assign_whole(places, wholes[0]):
            self._objects()[index] = objects_of(new)

    def __len__(self) -> int:
        return self.shape[0] if self.shape else len(self._places)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __contains__(self, number: Number) -> bool:
        return bool(np.any(self == number))

    def __bool__(self) -> bool:
        return bool(np.not_equal(self, 0))

    def __float__(self) -> float:
        return float(self._objects())

    def __complex__(self) -> complex:
        return complex(self._objects())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if is_called_from(("scipy.sparse._base.",), 0):  # which then leaves the product to us
            return object_array([self], ())
        return np.array(self._objects(), dtype, copy=copy).view(
            TowerArray if dtype in (None, object) else np.ndarray
        )

    def __getattr__(self, name: str) -> Any:
        """Whatever else an array has."""
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"an array of towers has no attribute {name!r}")
        return getattr(self._objects().view(TowerArray), name)

    @property
    def flat(self) -> Any:
        return self._objects().flat

    @flat.setter
    def flat(self, numbers: Any) -> None:
        self._objects().flat = objects_of(as_operand(numbers))

    def copy(self, order: Any = "C") -> Any:
        whole = self._whole() if self._contents.objects is None else None
        return of_objects(self._entries().copy()) if whole is None else Tensor(whole)

    __copy__ = __deepcopy__ = copy

    def __reduce_ex__(self, protocol: Any) -> Any:
        return array, (self._objects().copy(),)

    def __repr__(self) -> str:
        return f"lt.array({np.array2string(self._objects(), separator=', ', prefix='lt.array(')})"


_READY = frozenset((Tensor, Tower, float, int))
_WIDE = frozenset(map(np.dtype, (float, complex, np.int64, object)))
_WIDENED = {"b": np.int64, "i": np.int64, "u": np.int64, "f": float, "c": complex}


def keeps_own_rules(thing: Any) -> bool:
    """Labels align, and the * of an np.matrix is a product of matrices."""
    return type(thing) not in _READY and (type(thing) is np.matrix or is_labelled(thing))


def _widened(array: Array) -> Array:
    """Or two plain operands would be combined in their own type, and overflow or be rounded."""
    if array.dtype == np.uint64 and array.max(initial=0) >= 2**63:
        return array.astype(object)
    return array.astype(_WIDENED.get(array.dtype.kind, array.dtype), copy=False)


def of_whole(whole: Tower) -> Any:
    value = whole._node.value
    has_axes = value.shape if type(value) is np.ndarray else shape_of(value)
    return Tensor(whole) if has_axes else entry_of_whole(whole, 0)


def of_rows(terms: Any) -> Any:
    """From what `read_array` gives."""
    return np.stack(list(map(of_whole, terms))) if isinstance(terms, list) else terms


def of_objects(objects: Any) -> Any:
    """It takes the array over. What is no array of objects is left as it is."""
    if type(objects) not in (np.ndarray, TowerArray) or objects.dtype != object:
        return objects
    if not objects.ndim:
        return objects.item()
    return Tensor(Contents(objects.shape, None, objects.view(np.ndarray).ravel()))


def _of_tower(tower: Tower) -> Any:
    def is_plain(node: Node) -> bool:
        return node.value is not None and isinstance(node.op, _ENTRY_BY_ENTRY)

    under = closure([tower._node], lambda node: node.operands if node.arithmetic is ARRAY else ())
    if all(is_plain(node) and not node.unresolved for node in under if node.arithmetic is ARRAY):
        entries = of_whole(tower)
    else:
        shape = np.broadcast_shapes(np.shape(tower.value), *map(np.shape, inputs_of(tower._node)))
        singles = [wrap(picked(tower._node, i, shape), tower._variable) for i in np.ndindex(shape)]
        entries = of_objects(object_array(singles, shape))
    if type(entries) is Tensor:
        entries._contents.is_read_only = True
    return entries


def as_operand(thing: Any) -> Any:
    """A sequence as an array, and a single number as Python's own."""
    kind = type(thing)
    if kind in _READY or (kind is np.ndarray and thing.ndim and thing.dtype in _WIDE):
        return thing
    if isinstance(thing, Lifted):
        return _of_tower(thing) if has_entries(thing) else thing  # type: ignore[arg-type]
    if isinstance(thing, list | tuple | range):
        return array(thing) if _lists_towers(thing) else _widened(np.asarray(unmasked(thing)))
    if hasattr(thing, "__array__"):
        thing = np.asarray(unmasked(thing))
        thing = _widened(thing) if thing.ndim else thing.item()
    if isinstance(thing, np.inexact):  # item() leaves a long double as it is
        return complex(thing) if np.iscomplexobj(thing) else float(thing)
    return thing


def _lists_towers(thing: Any) -> bool:
    if isinstance(thing, list | tuple):
        return any(map(_lists_towers, thing))
    return isinstance(thing, Lifted | Tensor | TowerArray)


def array(nested: Any) -> Any:
    """One array from towers and numbers, which NumPy's functions hand back to lazytower.

    >>> import numpy as np
    >>> lt.taylor(lambda t: np.linalg.inv(lt.array([[2 + t, t], [1, 3 - t]]))[0, 0], 0, 2)
    [Fraction(1, 2), Fraction(-1, 6), Fraction(1, 12)]
    """
    if isinstance(nested, list | tuple) and any(map(is_array_like, nested)):
        return np.stack([as_tensor(array(part)) for part in nested])
    if isinstance(nested, list | tuple):
        unmasked(nested)
        items = [as_operand(item) for item in nested]
        return as_tensor(object_array([_checked(item) for item in items], (len(items),)))
    operand = as_operand(nested)
    return as_tensor(operand).copy() if is_array_like(operand) else _checked(operand)


def is_array_like(thing: Any) -> bool:
    return (
        isinstance(thing, list | tuple | range)
        or has_entries(thing)
        or bool(getattr(thing, "ndim", 0) and not isinstance(thing, Lifted))
    )


def _checked(item: Any) -> Any:
    arithmetic_of(item, "an entry of an array")
    return item


def as_tensor(thing: Any) -> Any:
    """A `Tensor`, even of a single number, or of plain ones."""
    thing = as_operand(thing)
    if type(thing) is Tensor:
        return thing
    if type(thing) is np.ndarray and thing.dtype.kind in "fc" and takes_wholes():
        return Tensor(const(thing))
    if isinstance(thing, np.ndarray) and thing.dtype.kind not in "biufcO":
        raise TypeError(f"an array must hold numbers, not {thing.dtype}")
    objects = objects_of(thing)
    return Tensor(Contents(objects.shape, None, objects.ravel()))


def objects_of(operand: Any) -> Array:
    if type(operand) is Tensor:
        return operand._objects()
    is_ready = isinstance(operand, np.ndarray) and operand.dtype == object
    return np.asarray(operand) if is_ready else boxed(operand)


def entries_of(operand: Any) -> Array:
    return operand._entries() if type(operand) is Tensor else objects_of(operand)


def are_few(operands: Sequence[Any]) -> bool:
    for operand in operands:
        if (type(operand) is Tensor or isinstance(operand, np.ndarray)) and not is_few(
            operand.size
        ):
            return False
    return True


def _is_inexact(operand: Any) -> bool:
    if type(operand) is Tensor:
        return not isinstance(operand._held, Contents) or operand._held.is_inexact
    if isinstance(operand, np.ndarray):
        return holds_floats(operand) if operand.dtype == object else operand.dtype.kind in "fc"
    return isinstance(plain_value(operand), float | complex)


def as_wholes(operands: Sequence[Any], inexact: bool = False) -> list[Any] | None:
    """Each array as one tower, if the result is in floats anyway and they can hold all these."""
    if not (takes_wholes() and (inexact or any(map(_is_inexact, operands)))):
        return None
    wholes = []
    for operand in operands:
        if type(operand) is Tensor:
            whole = operand._whole()
        elif type(operand) is np.ndarray and operand.dtype.kind != "O":
            is_held = operand.dtype.kind in "bfc" or np.max(abs(operand), initial=0) < 2**53
            whole = const(operand) if is_held else None
        elif isinstance(operand, np.ndarray):
            whole = as_tensor(operand)._whole()
        else:
            whole = operand if fits_in_floats(operand) else None
        if whole is None:
            return None
        wholes.append(whole)
    return wholes


def is_array_of_towers(thing: Any) -> bool:
    return type(thing) is Tensor or (isinstance(thing, np.ndarray) and thing.dtype == object)


def whole_of(thing: Any) -> Tower | None:
    """The one tower that an array of towers is, if it is in floats."""
    is_held = type(thing) is Tensor and thing.size and thing.ndim and takes_wholes()
    return thing._whole() if is_held and thing._contents.objects is None else None


def ordered(operand: Any) -> Any:
    """What comparisons of its entries go by."""
    operand = operand if isinstance(operand, Lifted) else as_operand(operand)
    if type(operand) is np.ndarray and operand.dtype != object:
        return operand
    if has_many_points(operand):
        return np.asarray(quiet_value(operand))
    wholes = as_wholes([operand])
    return objects_of(operand) if wholes is None else np.asarray(plain_value(wholes[0]))
