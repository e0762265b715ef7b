"""The parts, conjugate, modulus and angle of a complex function of a real variable."""

from collections.abc import Callable
from functools import partial
from typing import Any, overload

import numpy as np

from ..engine.graph import operations as ops
from ..engine.graph import realness
from ..numbers.arithmetic import Constant, Number
from ..numbers.constants import formula
from ..numbers.kinds import arithmetic_of, is_complex
from ..numbers.nested import Lifted
from ..numbers.points import unmasked
from ..operators import FUNCTIONS, Differentiable
from ..signatures import D, Scalar
from .elementary import atan2, hypot, pi
from .piecewise import _abs


def _of_each(function: Callable[[Number], Number], z: Any) -> Any:
    """NumPy takes any object to be real, so an array of those goes entry by entry."""
    z = np.asarray(unmasked(z)) if isinstance(z, list | tuple) else unmasked(z)
    if isinstance(z, np.ndarray) and z.dtype == object:
        return Differentiable._over_entries(function, [z])
    return function(z)


def _part(part: ops.Part, z: Number) -> Number:
    if isinstance(z, Constant):
        return formula(part.compute, z)
    return arithmetic_of(z, f"the argument of {part.label}").run(part.compute, z)


@overload
def real(z: D) -> D: ...
@overload
def real(z: Scalar) -> float: ...
@overload
def real(z: Any) -> Any: ...
def real(z: Any) -> Any:
    """The real part. It has derivatives in a real variable, and none in a complex one.

    >>> lt.derivatives(lambda x: lt.real(lt.exp(1j * x)), 0.0, 3)
    [1.0, 0.0, -1.0, 0.0]
    """
    return _of_each(partial(_part, ops.REAL), z)


@overload
def imag(z: D) -> D: ...
@overload
def imag(z: Scalar) -> float: ...
@overload
def imag(z: Any) -> Any: ...
def imag(z: Any) -> Any:
    """The imaginary part. It has derivatives in a real variable, and none in a complex one.

    >>> lt.derivatives(lambda x: lt.imag(lt.exp(1j * x)), 0.0, 3)
    [0.0, 1.0, 0.0, -1.0]
    """
    return _of_each(partial(_part, ops.IMAGINARY), z)


@overload
def conj(z: D) -> D: ...
@overload
def conj(z: Any) -> Any: ...
def conj(z: Any) -> Any:
    """The complex conjugate. It has derivatives in a real variable, and none in a complex one.

    >>> lt.derivative(lambda x: lt.conj((2 + 3j) * x), 1.0)
    (2-3j)
    """
    return _of_each(partial(_part, ops.CONJUGATE), z)


@overload
def angle(z: D, deg: bool = False) -> D: ...
@overload
def angle(z: Scalar, deg: bool = False) -> float: ...
@overload
def angle(z: Any, deg: bool = False) -> Any: ...
def angle(z: Any, deg: bool = False) -> Any:
    """The argument, from -π to π, or in degrees. It jumps where z crosses the negative axis.

    >>> round(lt.derivative(lambda w: lt.angle(1 / (1 + 1j * w)), 2.0), 6)
    -0.2
    """
    return _of_each(_degrees if deg else _radians, z)


def _radians(z: Number) -> Number:
    is_real = isinstance(z, Lifted) and realness.counts_as_real(z._doubts())
    return atan2(0, z) if is_real else atan2(imag(z), real(z))


def _degrees(z: Number) -> Number:
    radians = _radians(z)
    return radians * 180 / float(pi) if type(radians) is float else 180 / pi * radians


def modulus(z: Any) -> Any:
    """`abs`. In a complex variable it has a value, and the error waits for a derivative."""
    if not isinstance(z, Lifted):
        return _of_each(lambda u: modulus(u) if isinstance(u, Lifted) else _abs(u), z)
    doubts = z._doubts()
    if not doubts or realness.counts_as_real(doubts):
        return _abs(z)
    if doubts & realness.IN_COMPLEX_VARIABLE and is_complex(z):
        return _abs(z)
    x: Number = real(z)
    y: Number = imag(z)
    if not doubts & realness.IS_COMPLEX and z._is_unit():
        return _abs(x) * hypot(1, y / x)  # y is probably 0, and hypot(x, 0) unstable near a zero
    return hypot(x, y)


FUNCTIONS.update(modulus=modulus, conjugate=conj)
