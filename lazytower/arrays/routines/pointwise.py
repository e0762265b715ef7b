"""NumPy's functions of single entries that are a formula in lazytower's own."""

from fractions import Fraction
from typing import Any

import numpy as np

from ...functions.elementary import pi
from ...functions.parts import angle, imag, real
from ...functions.piecewise import ceil, floor
from ...functions.special.bessel import besseli, sinc
from ...numbers.kinds import is_complex
from ..tensor import as_operand, ordered
from .table import implements

_FORMULAS: dict[Any, Any] = {
    np.real: lambda val: real(val),
    np.imag: lambda val: imag(val),
    np.angle: angle,
    np.iscomplex: lambda x: imag(x) != 0,
    np.isreal: lambda x: imag(x) == 0,
    np.iscomplexobj: lambda x: _holds_complex(ordered(x)),
    np.isrealobj: lambda x: not np.iscomplexobj(x),
    np.i0: lambda x: besseli(0, x),
    np.sinc: lambda x: sinc(x * pi),
    **dict.fromkeys((np.deg2rad, np.radians), lambda x: x * (pi / 180)),
    **dict.fromkeys((np.rad2deg, np.degrees), lambda x: x * (180 / pi)),
    np.trunc: lambda x: np.where(x < 0, ceil(x), floor(x)),
    np.fix: lambda x: np.trunc(x),
    np.fmod: lambda a, b: a - np.trunc(a / b) * b,
    np.divmod: lambda a, b: (a // b, a % b),
    np.polyval: lambda p, x: _horner(as_operand(p), x if hasattr(x, "_depth") else as_operand(x)),
}
for _function, _formula in _FORMULAS.items():
    implements(_function, pointwise=True)(_formula)


def _holds_complex(values: Any) -> bool:
    return any(map(is_complex, values.flat)) if values.dtype == object else is_complex(values)


def _horner(coefficients: Any, x: Any) -> Any:
    total = 0 * x
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@implements(np.rint, pointwise=True)
def _nearest(x: Any) -> Any:
    """A tie goes to the even number."""
    up = floor(x + Fraction(1, 2))
    return np.where((up - x == Fraction(1, 2)) & (up % 2 == 1), up - 1, up)


@implements(np.round, np.around, pointwise=True)
def _round(a: Any, decimals: int = 0) -> Any:
    return _nearest(a * Fraction(10) ** decimals) / Fraction(10) ** decimals


@implements(np.isclose, pointwise=True)
def _is_close(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    a, b = ordered(a), ordered(b)
    if object not in (a.dtype, b.dtype):
        return np.isclose(a, b, rtol, atol)
    return np.less_equal(gap := abs(a - b), atol + rtol * abs(b)) & np.not_equal(gap, np.inf)


@implements(np.allclose, pointwise=True)
def _all_close(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> bool:
    return bool(np.all(_is_close(a, b, rtol, atol)))
