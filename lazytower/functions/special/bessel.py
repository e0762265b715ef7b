"""Bessel's functions: plain, scaled and spherical, of which sinc is the first.

Bessel's equation is singular at 0 and unstable near it, so the rules go by neighbouring orders.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb

from ...numbers.arithmetic import Constant, Number
from ...numbers.exact import EXACT
from ...numbers.kinds import arithmetic_of, as_rational, is_complex
from ...numbers.nested import Lifted
from ...operators import FUNCTIONS
from ...signatures import FunctionWithOrder, LiftedFunction
from ..analytic import by_derivatives, total
from ..banks import SMALL, direction
from ..composing import composite, public, required_whole, whole
from ..declaring import family, function
from ..descriptions import docstring
from ..elementary import I, cos, exp, pi, sin, sqrt
from ..near import (
    EXPONENTIAL,
    LOGARITHM,
    Obstacle,
    Series,
    always,
    asymptotically,
    constant,
    exponent,
    exponential,
    fraction,
    is_fractional,
    is_last_at_zero,
    is_last_infinite,
    meant,
    near,
    raised,
    sign_near,
)
from ..parts import imag, real
from ..reciprocal import cospi, sinpi
from .gamma import rgamma
from .hypergeometric import hyp0f1, hyp1f1, hyper

_MOST_FACTORS, _HALF = 50, Fraction(1, 2)


def _bessel(name: str, rule: Callable[[Number, Number], Number]) -> FunctionWithOrder:
    """`rule` gives the slope from the orders below and above, which are n and a whole offset."""
    member: Callable[[Number, int], Any] = family(
        name,
        lambda n, offset, u, y: rule(member(n, offset - 1)(u), member(n, offset + 1)(u)),
        lambda n, offset: f"{name} of order {n + offset}",
    )

    def of_order(n: Any, z: Any) -> Any:
        if isinstance(n, Lifted | list | tuple | arb | acb) or np.ndim(n):
            return FUNCTIONS[f"{name[-1]}v"](n, z)
        arithmetic = arithmetic_of(n, "the order")
        is_rounded = arithmetic.rank > EXACT.rank and not isinstance(n, Constant)
        if is_rounded and not isinstance(z, list | tuple | np.ndarray):
            z = z + arithmetic.convert(0)  # the result takes on the order's type too
        rational = None if isinstance(n, Constant) else as_rational(n)
        return member(n if rational is None else EXACT.convert(rational), 0)(z)

    of_order.__name__ = of_order.__qualname__ = name
    FUNCTIONS[name], of_order.__doc__ = of_order, docstring(name)
    return of_order


besselj = _bessel("besselj", lambda below, above: (below - above) / 2)
bessely = _bessel("bessely", lambda below, above: (below - above) / 2)
besseli = _bessel("besseli", lambda below, above: (below + above) / 2)
besselk = _bessel("besselk", lambda below, above: (below + above) / -2)


def _by_neighbours(spacing: int, sign: int, divisor: int) -> Callable[..., Number]:
    """The m-th power of such a rule, which is binomial in the orders from n - m to n + m."""

    def derivative(F: Callable[..., Number], m: int, n: Number, z: Number) -> Number:
        count = 2 * m // spacing
        terms = [
            sign**k * math.comb(count, k) * F(n - m + spacing * k, z) for k in range(count + 1)
        ]
        return total(terms) / divisor**m

    return derivative


# The same in two arguments, for an order that varies or is an array.
_jv, _yv = (
    by_derivatives(
        _by_neighbours(2, -1, 2),
        lambda n, z, y, dy, ddy: z * z * ddy + z * dy + (z * z - n * n) * y,
    )
    for _ in range(2)
)
_iv, _kv = (
    by_derivatives(
        _by_neighbours(2, 1, divisor),
        lambda n, z, y, dy, ddy: z * z * ddy + z * dy - (z * z + n * n) * y,
    )
    for divisor in (2, -2)
)
_ive = by_derivatives(  # I·exp(-z)
    _by_neighbours(1, -1, 2),
    lambda n, z, y, dy, ddy: z * z * ddy + z * (1 + 2 * z) * dy + (z - n * n) * y,
)
_kve = by_derivatives(  # K·exp(z)
    _by_neighbours(1, -1, -2),
    lambda n, z, y, dy, ddy: z * z * ddy + z * (1 - 2 * z) * dy - (z + n * n) * y,
)


def _first_kind(sign: int, n: Series, u: Series) -> Series:
    """I, or with the sign -1, J."""
    return raised(u / 2, exponent(n)) * rgamma(n + 1) * hyp0f1(n + 1, sign * u * u / 4)


_J, _I = partial(_first_kind, -1), partial(_first_kind, 1)
_AT_ZERO: dict[str, Callable[[Series, Series], Series]] = {
    "j": _J,
    "i": _I,
    "y": lambda n, u: (_J(n, u) * cospi(n) - _J(-n, u)) / sinpi(n),
    "k": lambda n, u: pi / 2 * (_I(-n, u) - _I(n, u)) / sinpi(n),
}


def _at_zero(kind: str, n: Series, u: Series) -> Series:
    if kind in "yk" and type(fraction(n)) is int:
        raise Obstacle(LOGARITHM)
    return _AT_ZERO[kind](n, u) if is_fractional(n) else None


def _of_member(f: Callable[[Series, Series], Series], n: Number, offset: int, u: Series) -> Series:
    """An order that was given as a float is held as that float's exact value."""
    if type(n) is Fraction and float(n) == n:
        n = meant(float(n)) or float(n)
    return f(constant(u, n) + offset, u)


def _scaled_at_infinity(sign: int, n: Series, u: Series) -> Series:
    """That of K with the sign -1. That of I leaves out exp(-2u), so it must go on to hide it."""
    if sign > 0 and (direction(u).real <= SMALL or type(fraction(n + _HALF)) is int):
        raise Obstacle(EXPONENTIAL)
    return _hankel(sign, n, u) * sqrt(pi) ** -sign


def _hankel(turn: Number, n: Series, u: Series) -> Series:
    """What multiplies exp(u/turn) in a solution of Bessel's equation, or of the modified one."""
    return hyper([_HALF + n, _HALF - n], [], turn / (2 * u)) * raised(2 * u, -_HALF)


def _wave(n: Series, u: Series) -> Series:
    """J + iY"""
    return 2 / sqrt(pi) * exp(I * (u - (2 * n + 1) * pi / 4)) * _hankel(-I, n, u)


_AT_INFINITY: dict[str, Callable[[Series, Series], Series]] = {
    "j": lambda n, u: real(_wave(n, u)),
    "y": lambda n, u: imag(_wave(n, u)),
    "i": lambda n, u: exp(u) * _hankel(1, n, u) / sqrt(pi) - sinpi(n) / pi * _kv(n, u),
    "k": lambda n, u: exp(-u) * _kve(n, u),
}


def _at_infinity(kind: str, n: Series, u: Series) -> Series:
    if sign_near(u) < 0 and kind in "ji":
        return (-1) ** n * _AT_INFINITY[kind](n, -u)
    return _AT_INFINITY[kind](n, u)


for _kind, _of_order in zip("jyik", (_jv, _yv, _iv, _kv), strict=True):
    near(f"{_kind}v", is_last_at_zero, partial(_at_zero, _kind))
    near(f"bessel{_kind}", is_last_at_zero, partial(_of_member, partial(_at_zero, _kind)))
    exponential(f"{_kind}v", partial(_at_infinity, _kind))
    exponential(f"bessel{_kind}")
    asymptotically(f"bessel{_kind}", always, partial(_of_member, _of_order))
near("ive", lambda n, u: is_last_at_zero(u) and is_fractional(n), lambda n, u: _I(n, u) * exp(-u))
near(
    "kve",
    is_last_at_zero,
    lambda n, u: None if (K := _at_zero("k", n, u)) is None else K * exp(u),
)
near("ive", is_last_infinite, partial(_scaled_at_infinity, 1))
near("kve", is_last_infinite, partial(_scaled_at_infinity, -1))
asymptotically("ive", is_last_infinite, lambda n, u: _iv(n, u) * exp(-u))
exponential("sinc", lambda u: sin(u) / u)
exponential("spherical_jn", lambda n, u: _upwards(n, -1, u, cos(u), sin(u)) / u)


def scaled_besseli(n: Any, z: Any) -> Any:
    """I·exp(-|Re z|). As Kummer's function its derivatives do not cancel, on either side of 0."""
    order = whole(n)

    def scaled(n: Number, z: Number) -> Number:
        if order is None or (k := abs(order)) > _MOST_FACTORS or is_complex(z):
            return _ive(n, z) * exp(z - abs(real(z)))
        power = math.prod(z / (2 * j + 2) for j in range(k))
        return power * hyp1f1(k + Fraction(1, 2), 2 * k + 1, -2 * abs(z))

    return composite(scaled)(n, z)


# Unlike (cos u - sinc u)/u, the spherical functions do not cancel near 0.
sinc: LiftedFunction = function(lambda u, y: -_j(1)(u))
_j: Callable[[int], Any] = family(
    "spherical_jn",
    lambda n, u, y: (n * (_j(n - 1) if n > 1 else sinc)(u) - (n + 1) * _j(n + 1)(u)) / (2 * n + 1),
    "the spherical Bessel function of order {}".format,
)


@public
def spherical_jn(n: int, z: Any) -> Any:
    n = required_whole(n, "the order of spherical_jn")
    return _j(n)(z) if n else sinc(z)


@public
def spherical_in(n: int, z: Any) -> Any:
    n = required_whole(n, "the order of spherical_in")
    odd = range(3, 2 * n + 2, 2)
    return composite(
        lambda z: math.prod(z / k for k in odd) * hyp0f1(n + Fraction(3, 2), z * z / 4)
    )(z)


def _upwards(n: int, sign: int, z: Number, before: Number, first: Number) -> Number:
    """Order n from orders -1 and 0, which is stable for a function that grows with its order."""
    for k in range(n):
        before, first = first, (2 * k + 1) * first / z + sign * before
    return first


@public
def spherical_yn(n: int, z: Any) -> Any:
    n = required_whole(n, "the order of spherical_yn")
    return composite(lambda z: _upwards(n, -1, z, sin(z), -cos(z)) / z)(z)


@public
def spherical_kn(n: int, z: Any) -> Any:
    n = required_whole(n, "the order of spherical_kn")
    return composite(lambda z: pi / 2 * exp(-z) * _upwards(n, 1, z, 1 / z, 1 / z))(z)
