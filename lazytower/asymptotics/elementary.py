"""The functions that make new units and waves. Every other formula is written in these."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ..functions.elementary import I, cbrt, cos, exp, ln, power, sin, sqrt
from ..functions.near import (
    ASYMPTOTIC,
    always,
    asymptotically,
    is_infinite,
    sign_near,
    tends_to,
)
from ..functions.parts import imag, real
from ..functions.piecewise import _abs, floor, mod
from ..numbers.exact import is_rational
from ..numbers.symbolic import sympy
from .constants import Constant, standing_for, times
from .leading import Monomial, finite_limit, leading
from .multiseries import Value, is_real, multiply, varies
from .regular import trimmed
from .signs import Oscillation, Phase, over_all_phases, waves
from .units import large_and_bounded, logarithm_of, phase_of, product_of

Germ = Any
_DEGREES = {_abs: 1, sqrt: Fraction(1, 2), cbrt: Fraction(1, 3)}


def _exp(u: Germ) -> Germ:
    """exp(Σ c·log(1/t) + r) = Π t^-c · exp(r)"""
    if not is_real(u._value):
        return exp(real(u)) * (cos(imag(u)) + I * sin(imag(u)))
    large, bounded = large_and_bounded(u._value)
    return type(u)(product_of(large, -1)) * exp(type(u)(bounded))


def by_largest_term(function: Any, u: Germ, *others: Germ) -> Germ | None:
    """A logarithm or a power of u = m·w, where m = Π t^p and w has a limit that is not 0.

    Whether u is large or small does not matter, which a parameter in an exponent may leave open.
    """
    if function is power and not _is_plain(others[0]._value):
        return type(u)(0) if u._is_zero() and others[0] > 0 else exp(others[0] * ln(u))
    if ((degree := _degree(function, *others)) is None and function is not ln) or not u._varies():
        return None
    if (first := leading(u._value)) is None:
        return function(type(u)(0), *others)
    if not first.monomial:
        return None
    of_w = function(u * type(u)(product_of(first.monomial, -1)), *others)
    if function is ln:
        return of_w - sum(type(u)(multiply(p, logarithm_of(t))) for t, p in first.monomial)
    return type(u)(product_of(first.monomial, degree)) * of_w


def _is_plain(exponent: Value) -> bool:
    return not (varies(exponent) or waves(exponent)) and is_real(exponent)


def _degree(function: Any, *others: Germ) -> Constant | None:
    """The p with f(m·w) = m^p·f(w) for m > 0."""
    return others[0]._value if function is power else _DEGREES.get(function)


def _sine_and_cosine(u: Germ) -> tuple[Germ, Germ]:
    """By the addition theorem, with the sines of the unbounded part as constants."""
    if not is_real(u._value):
        up, down = exp(I * u), exp(-I * u)
        return (up - down) / (2 * I), (up + down) / 2
    large, bounded = large_and_bounded(u._value)
    angle, r = _angle(large), type(u)(bounded)
    s, c = type(u)(sympy.sin(angle)), type(u)(sympy.cos(angle))
    return s * cos(r) + c * sin(r), c * cos(r) - s * sin(r)


def _angle(large: Monomial) -> Constant:
    return sum(times(c, phase_of(t)) for t, c in large)


def _floor(u: Germ) -> Germ:
    if (limit := finite_limit(u._value)) is None:
        raise Oscillation
    n = floor(type(u)(limit))
    return n - (tends_to(u - n, 0) and sign_near(u - n) < 0)


asymptotically("exp", is_infinite, _exp)
asymptotically("abs", always, lambda u: sign_near(u) * u)
asymptotically("sign", always, sign_near)
asymptotically("sin", is_infinite, lambda u: _sine_and_cosine(u)[0])
asymptotically("cos", is_infinite, lambda u: _sine_and_cosine(u)[1])
asymptotically("floor", always, _floor)
asymptotically("ceil", always, lambda u: -floor(-u))
asymptotically("floordiv", always, lambda a, b: floor(a / b))
asymptotically("mod", always, lambda a, b: a - b * floor(a / b))

_RANGES = {
    **dict.fromkeys(("sin", "cos", "sign", "tanh", "erf"), (-1, 1)),
    **dict.fromkeys(("atan", "asin"), (-2, 2)),
    **dict.fromkeys(("expit", "ndtr", "sech"), (0, 1)),
    **{"erfc": (0, 2), "acos": (0, 4), "atan2": (-4, 4)},
}


def by_bounds(function: Any, *args: Germ) -> Germ | None:
    """Of an argument that oscillates through a corner or a jump. None if it may be unbounded."""
    u, key = args[0], getattr(function, "key", "")
    if not all(is_real(x._value) for x in args):
        return None
    if key == "floor":
        return u - type(u)(_wave(0, 1, _fractional_part, _modulo_one(u)))
    if key in ("ceil", "floordiv", "mod", "hypot"):
        return ASYMPTOTIC[key][0].formula(*args)
    if (bounds := _RANGES.get(key) or _bounds_of_power(function, *args)) is None:
        return None
    return type(u)(_wave(*bounds, function, *(x._value for x in args)))


def _modulo_one(u: Germ) -> Value:
    """The same for x and x + 1, so that their steps can cancel."""
    with suppress(Oscillation):
        large, bounded = large_and_bounded(u._value)
        if large and not varies(rest := trimmed(bounded)) and not waves(rest):
            return _angle(large) + mod(type(u)(rest), 1)._value
    return u._value


def _fractional_part(x: Any) -> Any:
    return mod(x, 1)


def _bounds_of_power(function: Any, u: Germ, *others: Germ) -> tuple[Constant, Constant] | None:
    p: Constant = _degree(function, *others)
    if not is_rational(p) or p <= 0 or (c := finite_limit(u._value)) is None:
        return None
    sizes = [float(abs(ball).upper()) for ball in over_all_phases(lambda sample: sample[c], [c])]
    if not all(map(math.isfinite, sizes)):
        return None
    top = Fraction(math.ceil(101 * max(sizes) ** p), 100)
    return -top * (function is cbrt), top


@lru_cache(maxsize=256)
def _wave(low: Constant, high: Constant, f: Callable[..., Any], *args: Value) -> Constant:
    """Whatever lies between two bounds is low + (high - low)·sin²θ, for some angle θ."""
    angle = lambda *x: sympy.asin(sympy.sqrt((f(*x) - low) / (high - low)), evaluate=False)
    return low + (high - low) * sympy.sin(standing_for(Phase(angle, args), real=True)) ** 2
