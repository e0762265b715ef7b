"""Finds a function's versions for each number type, by the name that the libraries share."""

import cmath
import importlib
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, fmpz

from ..numbers.arithmetic import Number, Values
from ..numbers.exact import Rational

_DOC = """{about}

    Takes plain numbers, arrays, towers, duals and series.

    >>> round(lt.derivative(lambda x: lt.{call}, {point}), 6)
    {slope}
    """


def plain(
    name: str,
    about: str = "",
    example: tuple[float, float] | tuple[float, float, str] | None = None,
    *,
    exact: Mapping[int, Rational] | Callable[..., Number | None] | None = None,
    **versions: Any,
) -> Values:
    """`exact` lists the rational values; `example` is a point and the slope there, for the docs.

    A keyword replaces the version of that name. None leaves it to be rounded from balls.
    """
    ufunc = getattr(np, name, None)
    found: dict[str, Any] = {
        "real": getattr(math, name, None),
        "complex": getattr(cmath, name, None),
        "array": ufunc,
        "ufuncs": [ufunc.__name__] if isinstance(ufunc, np.ufunc) else [],
        "ball": lambda x: getattr(x, name)(),
        "symbolic": lambda sympy, *args: getattr(sympy, name)(*args),
    }
    if example is not None:
        point, slope, *call = example
        call = call or [f"{name}(x)"]
        found["doc"] = _DOC.format(about=about, call=call[0], point=point, slope=slope)
    table = exact if callable(exact) else (exact or {}).get
    return Values(name, exact=table, **{**found, **versions})


def from_scipy(name: str, *leading: Any, pick: int | None = None) -> Callable[..., Number]:
    """A function of scipy.special, imported on first use."""

    def version(*args: Number) -> Number:
        result = getattr(importlib.import_module("scipy.special"), name)(*leading, *args)
        return result if pick is None else result[pick]

    return version


def real_only(name: str, version: Callable[..., Number]) -> Callable[..., Number]:
    def checked(*args: Number) -> Number:
        if any(isinstance(arg, acb | complex) or np.iscomplexobj(arg) for arg in args):
            raise TypeError(f"{name} takes real numbers only")
        return version(*args)

    return checked


def rational_root(x: Rational, n: int) -> Rational | None:
    """The real n-th root, if it is rational."""
    if x < 0:
        root = rational_root(-x, n) if n % 2 else None
        return None if root is None else -root
    if n > max(x.numerator, x.denominator).bit_length():
        return x if x in (0, 1) else None
    root = Fraction(int(fmpz(x.numerator).root(n)), int(fmpz(x.denominator).root(n)))
    return root if root**n == x else None


def rational_log(x: Rational, base: Rational) -> int | None:
    """The logarithm, if it is whole."""
    if x <= 0 or base <= 0 or base == 1:
        return None

    def log(r: Rational) -> float:
        return math.log(r.numerator) - math.log(r.denominator)

    whole = round(log(x) / log(base)) if log(base) else 0
    too_large = abs(whole) > max(x.numerator, x.denominator).bit_length()
    return whole if not too_large and Fraction(base) ** whole == x else None
