"""Where neither NumPy nor `scipy.special` has a ufunc of the function's name and meaning.

A spelling that raises TypeError leaves the points to be evaluated one by one.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..floats import SEVERAL_ULPS, ULP
from .special_in_arrays import ROUGH, ROUGH_ERROR, SPECIAL_IN_ARRAYS, from_scipy

Array = Any


def _log1p(x: Array) -> Array:
    """Of a complex number, NumPy's is just log(1 + x)."""
    if x.dtype.kind != "c":
        return np.log1p(x)
    return np.where(abs(x) < 0.5, 2 * np.arctanh(x / (2 + x)), np.log1p(x))


def _half_turns(x: Array) -> tuple[Array, Array]:
    """The sign that the nearest whole number brings to a sine of π·x, and the rest of x."""
    whole = np.round(x.real)
    return 1 - 2 * (whole % 2), x - whole


def _sinpi(x: Array) -> Array:
    sign, rest = _half_turns(x)
    return sign * np.sin(math.pi * rest)


def _cospi(x: Array) -> Array:
    sign, rest = _half_turns(x)
    return sign * np.sin(math.pi * (0.5 - np.where(rest.real < 0, -rest, rest)))


def _expit(x: Array) -> Array:
    is_left = x.real < 0
    small = np.exp(np.where(is_left, x, -x))
    return np.where(is_left, small, 1) / (1 + small)


_TO_A_FEW_ULPS: dict[str, Callable[..., Array]] = {
    "sech": lambda x: 1 / np.cosh(x),
    "log1p": _log1p,
    "step": lambda x: x / x,
    "floordiv": np.floor_divide,
    "acot": lambda x: np.where(x == 0, math.pi / 2, np.arctan(1 / x)),
    "expit": _expit,
    "expit_complement": lambda x: _expit(-x),
}
_LESS_ACCURATE: dict[str, Callable[..., Array]] = {
    "sinpi": _sinpi,
    "cospi": _cospi,
    "logaddexp": np.logaddexp,  # which cancels near its zeros
    **SPECIAL_IN_ARRAYS,
}


def usual_error(name: str) -> float:
    """Of a function's values on arrays, relatively. SciPy's are worse still near their zeros."""
    if name in ("step", "sign", "abs", "floor", "ceil", "floordiv"):
        return 0.0
    if _rounds_well(name):
        return ULP
    if name in ROUGH:
        return ROUGH_ERROR
    return 2 * ULP if name.endswith(("gamma", "erf", "erfc", "lambertw", "ndtr")) else SEVERAL_ULPS


def _rounds_well(name: str) -> bool:
    is_numpys = isinstance(getattr(np, name, None), np.ufunc) and name not in _LESS_ACCURATE
    return is_numpys or name in _TO_A_FEW_ULPS


def array_spelling(name: str) -> Callable[..., Array]:
    if _rounds_well(name):
        return _TO_A_FEW_ULPS.get(name) or getattr(np, name)
    return _LESS_ACCURATE.get(name, partial(from_scipy, name))
