"""Where neither NumPy nor `scipy.special` has a ufunc of the function's name and meaning.

A spelling that raises TypeError leaves the points to be evaluated one by one.
"""

import importlib
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..floats import SEVERAL_ULPS, ULP

Array = Any


def _scipy(name: str, *args: Any) -> Array:
    function = getattr(importlib.import_module("scipy.special"), name, None)
    if function is None:
        raise TypeError(f"SciPy has no {name}")
    return function(*args)


def _polygamma(m: int, x: Array) -> Array:
    if (x.real < -100).any():
        raise TypeError("SciPy's polygamma takes time in proportion to -x")
    return _scipy("polygamma", m, x)


def _lambertw(k: int, x: Array) -> Array:
    if k:
        raise TypeError("only the principal branch is taken from SciPy")
    w = _scipy("lambertw", x, 0, 1e-15)
    return w if x.dtype.kind == "c" else np.where(w.imag == 0, w.real, math.nan)


def _bessel(kind: str, order: Any, offset: int, x: Array) -> Array:
    """Beyond 1e15 SciPy loses the phase, and does not say so."""
    return np.where(abs(x) < 1e15, _scipy(f"{kind}v", float(order + offset), x), math.nan)


def _log1p(x: Array) -> Array:
    """Of a complex number, NumPy's is just log(1 + x)."""
    if x.dtype.kind != "c":
        return np.log1p(x)
    return np.where(abs(x) < 0.5, 2 * np.arctanh(x / (2 + x)), np.log1p(x))


def _spherical_jn(n: int, x: Array) -> Array:
    if x.dtype.kind == "c":
        return _scipy("spherical_jn", n, x)
    return _scipy("spherical_jn", n, abs(x)) * np.sign(x) ** n


_TO_A_FEW_ULPS: dict[str, Callable[..., Array]] = {
    "sech": lambda x: 1 / np.cosh(x),
    "log1p": _log1p,
    "step": lambda x: x / x,
    "floordiv": np.floor_divide,
}
_LESS_ACCURATE: dict[str, Callable[..., Array]] = {
    "sinc": lambda x: np.sin(x) / np.where(x == 0, 1, x) + (x == 0),
    "polygamma": _polygamma,
    "lambertw": _lambertw,
    "airyai": lambda x: _scipy("airy", x)[0],
    "airyaiprime": lambda x: _scipy("airy", x)[1],
    "airybi": lambda x: _scipy("airy", x)[2],
    "airybiprime": lambda x: _scipy("airy", x)[3],
    "spherical_jn": _spherical_jn,
    **{f"bessel{kind}": partial(_bessel, kind) for kind in "jyik"},
}


def usual_error(name: str) -> float:
    """Of a function's values on arrays, relatively. SciPy's are worse still near their zeros."""
    if name in ("step", "sign", "abs", "floor", "ceil", "floordiv"):
        return 0.0
    if _rounds_well(name):
        return ULP
    return 2 * ULP if name.endswith(("gamma", "erf", "erfc", "lambertw")) else SEVERAL_ULPS


def _rounds_well(name: str) -> bool:
    return name in _TO_A_FEW_ULPS or isinstance(getattr(np, name, None), np.ufunc)


def array_spelling(name: str) -> Callable[..., Array]:
    if _rounds_well(name):
        return _TO_A_FEW_ULPS.get(name) or getattr(np, name)
    return _LESS_ACCURATE.get(name, partial(_scipy, name))
