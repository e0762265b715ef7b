"""Bessel's functions, and sinc, which is the first spherical one."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from flint import acb, arb

from ..engine.evaluate.flint.truncated import TruncatedSeries, as_polynomial
from ..numbers.arithmetic import Arithmetic, Number
from ..numbers.balls import Ball, to_ball
from ..numbers.exact import EXACT
from ..numbers.kinds import arithmetic_of, as_rational
from ..numbers.nested import Lifted
from ..operators import register
from .plain import from_scipy, plain
from .unfolding import Unfolding, special

# Bessel's equation is singular at 0 and unstable near it, so these go by neighbouring orders.
# The signs are those of F(ν-1) and F(ν+1) in 2F'(ν).
_BESSEL = {"j": (1, -1), "y": (1, -1), "i": (1, 1), "k": (-1, -1)}


@lru_cache(maxsize=1 << 14, typed=True)
def _bessel(kind: str, order: Number, offset: int) -> Unfolding:
    below, above = _BESSEL[kind]
    is_whole = type(order) is int and kind in "ji"

    def ball(x: Ball, step: int = 0) -> Ball:
        nu = to_ball(order) + (offset + step)
        return getattr(acb(x) if type(nu) is acb else x, f"bessel_{kind}")(nu)

    def slope(u: Number, y: Number) -> Number:
        lower, upper = (_bessel(kind, order, offset + step)(u) for step in (-1, 1))
        return (lower + upper if below == above else lower - upper) / (2 * below)

    def taylor(line: TruncatedSeries) -> TruncatedSeries:
        """The same rule, applied again and again to a row of neighbouring orders."""
        n = line.length - 1
        row = as_polynomial([ball(line.value, step) for step in range(-n, n + 1)], line.arithmetic)
        terms, scale = [row[n]], arb(1)
        for k in range(1, n + 1):
            row, scale = (
                (below * row + above * row.right_shift(2)).truncate(2 * (n - k) + 1),
                scale * 2 * k,
            )
            terms.append(row[n - k] / scale)
        return TruncatedSeries.of(terms, line.length, line.arithmetic)

    values = special(
        f"bessel{kind} of order {order + offset}",
        exact={0: int(order + offset == 0)} if is_whole else {},
        array=lambda x: from_scipy(f"{kind}v")(float(order + offset), x),
        ball=ball,
        symbolic=lambda sympy, x: getattr(sympy, f"bessel{kind}")(order + offset, x),
    )
    return Unfolding(values, slope, taylor)


def _bessel_function(kind: str, about: str, slope_at_one: float) -> Callable[[Any, Any], Any]:
    def function(n: Any, z: Any) -> Any:
        arithmetic: Arithmetic = arithmetic_of(n, "the order")
        if isinstance(n, Lifted) or np.ndim(n):
            raise TypeError(f"the order of bessel{kind} must be one plain number")
        if arithmetic.rank > EXACT.rank and not isinstance(z, list | tuple | np.ndarray):
            z = z + arithmetic.convert(0)  # the result takes on the order's type too
        rational = as_rational(n)
        return _bessel(kind, n if rational is None else EXACT.convert(rational), 0)(z)

    function.__name__ = function.__qualname__ = f"bessel{kind}"
    function.__doc__ = plain("", about, (1.0, slope_at_one, f"bessel{kind}(0, x)")).doc
    register(function, f"bessel{kind}", f"{kind}v")
    return function


besselj = _bessel_function("j", "Bessel's function of the first kind, of order n.", -0.440051)
bessely = _bessel_function("y", "Bessel's function of the second kind, of order n.", 0.781213)
besseli = _bessel_function("i", "The modified Bessel function of the first kind.", 0.565159)
besselk = _bessel_function("k", "The modified Bessel function of the second kind.", -0.601907)


def _sinc_taylor(line: TruncatedSeries) -> TruncatedSeries:
    reach = abs(line.value).upper()
    if not (line.value.contains(0) and reach < 1):
        return line.flint("sin") / line
    # Within 1 of the origin no derivative of sinc exceeds 2, which bounds the drift from there.
    at_zero = line.with_value(0).resized(line.length + 1).flint("sin").shifted(-1)
    drift = arb(0, 2 * reach) * (1 + 1j if type(line.value) is acb else 1)
    return at_zero.resized(line.length) + line.with_value(0).flint("exp") * drift


@cache
def _spherical_bessel(n: int) -> Unfolding:
    """jₙ, of which sinc is j₀. Unlike (cos x - sinc x)/x they do not cancel near 0."""
    if not n:
        return sinc

    def ball(x: Ball) -> Ball:
        power = math.prod([x] * n) / math.prod(range(1, 2 * n + 2, 2))
        return power * (-x * x / 4).hypgeom_0f1(arb(n) + 1.5)

    def slope(u: Number, y: Number) -> Number:
        lower, upper = _spherical_bessel(n - 1)(u), _spherical_bessel(n + 1)(u)
        return (n * lower - (n + 1) * upper) / (2 * n + 1)

    values = special(
        f"the spherical Bessel function of order {n}",
        exact={0: 0},
        array=lambda x: (
            from_scipy("spherical_jn", n)(x)
            if x.dtype.kind == "c"
            else from_scipy("spherical_jn", n)(abs(x)) * np.sign(x) ** n
        ),
        ball=ball,
        symbolic=lambda sympy, x: sympy.jn(n, x) if x != 0 else 0,
    )
    return Unfolding(values, slope, None)


sinc: Unfolding = Unfolding(
    special(
        "sinc",
        "sin(x)/x, and 1 at 0. NumPy's sinc has a factor π that this has not.",
        (1.0, -0.301169),
        exact={0: 1},
        array=lambda x: np.sin(x) / np.where(x == 0, 1, x) + (x == 0),
    ),
    lambda u, y: -_spherical_bessel(1)(u),
    _sinc_taylor,
)
