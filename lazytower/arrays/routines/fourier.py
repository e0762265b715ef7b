"""`np.fft`, from the one transform that the engine has."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...engine.graph.arrays.linear import Fourier
from ...functions.elementary import exp, pi, sqrt
from ...numbers.arithmetic import Number
from ...numbers.constants import exactly
from ..operating import mixed
from ..tensor import as_tensor
from .table import ROUTINES

_NORMS = ("backward", "forward", "ortho")


@lru_cache(maxsize=1 << 14)
def _root_of_unity(j: int, n: int) -> Number:
    quarters, rest = divmod(4 * j, n)
    return exp(pi * Fraction(2 * j, n) * 1j) if rest else (1 + 0j, 1j, -1 + 0j, -1j)[quarters]


def _of_length(a: Any, n: int) -> Any:
    missing = max(n - a.shape[-1], 0)
    return np.pad(a, [(0, 0)] * (a.ndim - 1) + [(0, missing)]) if missing else a[..., :n]


def _complex(sign: int, a: Any, n: int) -> Any:
    return mixed(Fourier(n, sign, _root_of_unity), _of_length(a, n))


def _of_real(sign: int, a: Any, n: int) -> Any:
    return _complex(sign, a, n)[..., : n // 2 + 1]


def _to_real(sign: int, a: Any, n: int) -> Any:
    """A frequency that has a mirror image counts twice."""
    frequencies = np.arange(n // 2 + 1)
    counts = np.where(2 * frequencies % n, 2, 1)
    return np.real(_complex(sign, _of_length(a, len(counts)) * counts, n))


def _along_one(
    way: Any, sign: int, a: Any, /, n: int | None = None, axis: int = -1, norm: str | None = None
) -> Any:
    rows, norm = np.moveaxis(as_tensor(a), axis, -1), norm or "backward"
    if n is None:
        n = 2 * (rows.shape[-1] - 1) if way is _to_real else rows.shape[-1]
    if n < 1 or norm not in _NORMS:
        raise ValueError(f"a transform needs a positive length, and a norm of {', '.join(_NORMS)}")
    found = way(sign, rows, n)
    if norm == "ortho" or (norm == "forward") == (sign < 0):
        found = found / (sqrt(exactly(n)) if norm == "ortho" else n)
    return np.moveaxis(found, -1, axis)


def _along_several(
    way: Any,
    sign: int,
    usual_axes: Sequence[int] | None,
    a: Any,
    /,
    s: Sequence[int] | None = None,
    axes: Sequence[int] | None = None,
    norm: str | None = None,
) -> Any:
    axes = (usual_axes or range(-len(np.shape(a) if s is None else s), 0)) if axes is None else axes
    lengths = [None] * len(axes) if s is None else [None if n == -1 else n for n in s]
    steps = list(zip([_complex] * (len(axes) - 1) + [way], lengths, axes, strict=True))
    for step, n, axis in steps if way is _to_real else reversed(steps):
        a = _along_one(step, sign, a, n, axis, norm)
    return a


for _name, _way, _sign in (
    ("fft", _complex, -1),
    ("ifft", _complex, 1),
    ("rfft", _of_real, -1),
    ("irfft", _to_real, 1),
):
    ROUTINES[getattr(np.fft, _name)] = partial(_along_one, _way, _sign)
    ROUTINES[getattr(np.fft, _name + "2")] = partial(_along_several, _way, _sign, (-2, -1))
    ROUTINES[getattr(np.fft, _name + "n")] = partial(_along_several, _way, _sign, None)
ROUTINES[np.fft.hfft] = partial(_along_one, _to_real, -1)
ROUTINES[np.fft.ihfft] = partial(_along_one, _of_real, 1)
