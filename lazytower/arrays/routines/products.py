"""Products of arrays. All but convolutions come down to products of matrices."""

import math
import string
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ...engine.graph.arrays.bilinear import CONVOLVE, MATMUL
from ...engine.graph.arrays.linear import Sparse
from ..operating import mixed, moved, shape
from ..tensor import as_operand, as_tensor
from .table import implements

Labelled = tuple[Any, str]  # an operand of einsum, and a letter for each of its axes
_MODES: tuple[Any, ...] = ("valid", "same", "full", 0, 1, 2)


def is_sparse(thing: Any) -> bool:
    return type(thing).__module__.startswith("scipy.sparse.")


def _sparse_times(matrix: Any, a: Any) -> Any:
    """Along the last axis of a."""
    if matrix.ndim == 1:
        return a @ matrix.toarray()
    if matrix.shape[1] != a.shape[-1]:
        raise ValueError(
            f"a sparse matrix of shape {matrix.shape} does not fit {a.shape[-1]} entries"
        )
    return mixed(Sparse(matrix.tocsr(copy=True)), a)


@implements(np.matmul, np.linalg.matmul)
def matmul(a: Any, b: Any) -> Any:
    if is_sparse(b):
        return _sparse_times(b.T, a)
    if is_sparse(a):
        return (
            _sparse_times(a, b) if b.ndim == 1 else np.swapaxes(_sparse_times(a, b.mT), -1, -a.ndim)
        )
    return mixed(MATMUL, as_operand(a), as_operand(b))


def _reshaped(a: Any, shape: tuple[int, ...]) -> Any:
    return np.reshape(a, shape) if shape else np.ravel(a)[0]


@implements(np.tensordot)
def _tensordot(a: Any, b: Any, axes: Any = 2) -> Any:
    a, b = as_operand(a), as_operand(b)
    if not (shape(a) and shape(b)):
        return NotImplemented
    ends = (range(-axes, 0), range(axes)) if np.ndim(axes) == 0 else axes
    left, right = (np.atleast_1d(end).astype(int).tolist() for end in ends)
    a, b = np.moveaxis(a, left, range(-len(left), 0)), np.moveaxis(b, right, range(len(right)))
    rows, inner, columns = (
        a.shape[: a.ndim - len(left)],
        b.shape[: len(right)],
        b.shape[len(right) :],
    )
    if a.shape[len(rows) :] != inner:
        raise ValueError(f"cannot sum over axes of shapes {a.shape[len(rows) :]} and {inner}")
    m, k, n = map(math.prod, (rows, inner, columns))
    return _reshaped(a.reshape(m, k) @ b.reshape(k, n), rows + columns)


@implements(np.dot)
def _dot(a: Any, b: Any) -> Any:
    a, b = as_operand(a), as_operand(b)
    if not (shape(a) and shape(b)):
        return np.multiply(as_tensor(a), b)
    return matmul(a, b) if b.ndim <= 2 else _tensordot(a, b, (-1, -2))


@implements(np.inner)
def _inner(a: Any, b: Any) -> Any:
    return _tensordot(a, b, (-1, -1)) if np.ndim(a) and np.ndim(b) else _dot(a, b)


@implements(np.vdot)
def _vdot(a: Any, b: Any) -> Any:
    return np.conj(np.ravel(a)) @ np.ravel(b)


@implements(np.vecdot, np.linalg.vecdot)
def _vecdot(a: Any, b: Any, axis: int = -1) -> Any:
    return np.sum(np.conj(np.moveaxis(a, axis, -1)) * np.moveaxis(b, axis, -1), -1)


@implements(np.outer, np.linalg.outer)
def _outer(a: Any, b: Any) -> Any:
    return np.ravel(a)[:, None] * np.ravel(b)


@implements(np.kron)
def _kron(a: Any, b: Any) -> Any:
    ones = [np.ones(np.shape(x), dtype=int) for x in (a, b)]
    left = moved(lambda places: np.kron(places, ones[1]), [a])
    return left * moved(lambda places: np.kron(ones[0], places), [b])


@implements(np.cross, np.linalg.cross)
def _cross(a: Any, b: Any, *, axis: int = -1) -> Any:
    a, b = np.moveaxis(as_operand(a), axis, -1), np.moveaxis(as_operand(b), axis, -1)
    if (a.shape[-1], b.shape[-1]) != (3, 3):
        return NotImplemented
    after, before = [1, 2, 0], [2, 0, 1]
    return np.moveaxis(a[..., after] * b[..., before] - a[..., before] * b[..., after], -1, axis)


@implements(np.linalg.multi_dot)
def _multi_dot(arrays: Sequence[Any]) -> Any:
    return reduce(_dot, arrays)


@implements(np.convolve)
def _convolve(a: Any, v: Any, mode: str = "full") -> Any:
    if mode not in _MODES:
        raise ValueError(f"mode must be one of {', '.join(_MODES[:3])}, not {mode!r}")
    a, v = np.atleast_1d(as_operand(a), as_operand(v))
    full = mixed(CONVOLVE, a, v)
    cut = (2 - _MODES.index(mode) % 3) * (min(len(a), len(v)) - 1)
    return full[cut // 2 :][: len(full) - cut]


@implements(np.correlate)
def _correlate(a: Any, v: Any, mode: str = "valid") -> Any:
    if len(v) > len(a):
        return np.conj(_correlate(v, a, mode))[::-1]
    return _convolve(a, np.conj(as_operand(v))[::-1], mode)


@implements(np.einsum)
def _einsum(subscripts: Any, /, *arrays: Any, optimize: Any = False) -> Any:
    if not isinstance(subscripts, str):
        return NotImplemented
    operands = list(map(as_operand, arrays))
    # Two plain arrays may meet first, and their product is then guarded too.
    operands = [
        as_tensor(a) if type(a) is np.ndarray and a.dtype.kind in "fc" else a for a in operands
    ]
    dummies = [np.broadcast_to(0.0, shape(a)) for a in operands]
    _, *path = np.einsum_path(subscripts, *dummies, optimize=("greedy", 1 << 40))[0]
    inputs, output = _spelt_out(subscripts, [a.ndim for a in dummies])
    lengths = {c: 1 for letters in inputs for c in letters}
    for a, letters in zip(dummies, inputs, strict=True):
        lengths |= {c: n for c, n in zip(letters, a.shape, strict=True) if n != 1}
    terms = [
        _on_diagonals(a, letters, lengths) for a, letters in zip(operands, inputs, strict=True)
    ]
    for step in path:
        taken = [terms.pop(i) for i in sorted(step, reverse=True)]
        while len(taken) > 1:
            left, right, *taken = taken
            kept = output + "".join(letters for _, letters in terms + taken)
            taken.append(_contracted(left, right, kept, lengths))
        terms += taken
    return _arranged(terms[0], output)


def _spelt_out(subscripts: str, ranks: list[int]) -> tuple[list[str], str]:
    """With letters for each ellipsis, and the output written out."""
    given, arrow, output = subscripts.replace(" ", "").partition("->")
    spare = "".join(c for c in string.ascii_letters if c not in subscripts)
    inputs = given.split(",")
    extra = [
        rank - len(letters.replace("...", "")) for letters, rank in zip(inputs, ranks, strict=True)
    ]
    if not arrow:
        output = "..." + "".join(sorted(c for c in given if c.isalpha() and given.count(c) == 1))
    inputs = [text.replace("...", spare[:n][::-1]) for text, n in zip(inputs, extra, strict=True)]
    return inputs, output.replace("...", spare[: max(extra)][::-1])


def _on_diagonals(a: Any, letters: str, lengths: dict[str, int]) -> Labelled:
    """With each letter once, and each axis at its full length."""
    distinct, full = "".join(dict.fromkeys(letters)), tuple(map(lengths.__getitem__, letters))
    if distinct == letters and shape(a) == full:
        return a, letters
    places = (tensor := as_tensor(a))._places
    places = places if places.shape == full else np.broadcast_to(places, full)
    return tensor._at(np.einsum(f"{letters}->{distinct}", places)), distinct


def _arranged(term: Labelled, wanted: str) -> Any:
    """Summed over the letters that are not wanted."""
    a, letters = term
    if summed := tuple(i for i, c in enumerate(letters) if c not in wanted):
        a, letters = np.sum(a, summed), "".join(c for c in letters if c in wanted)
    return a if letters == wanted else np.transpose(a, list(map(letters.index, wanted)))


def _contracted(a: Labelled, b: Labelled, kept: str, lengths: dict[str, int]) -> Labelled:
    def letters(one: str, other: str, is_shared: bool, is_kept: bool) -> str:
        return "".join(c for c in one if (c in other) == is_shared and (c in kept) == is_kept)

    def matrices(term: Labelled, *groups: str) -> Any:
        sizes = [math.prod(map(lengths.__getitem__, group)) for group in groups]
        return np.reshape(_arranged(term, "".join(groups)), sizes)

    batch, inner = letters(a[1], b[1], True, True), letters(a[1], b[1], True, False)
    rows, columns = letters(a[1], b[1], False, True), letters(b[1], a[1], False, True)
    product = matrices(a, batch, rows, inner) @ matrices(b, batch, inner, columns)
    found = batch + rows + columns
    return _reshaped(product, tuple(map(lengths.__getitem__, found))), found
