"""The saddle-point expansion, and Stirling's series as a case of it."""

import math
from functools import partial
from operator import mul, truediv
from typing import Any

from ..errors import SingularityError
from ..functions.elementary import log, sqrt
from ..numbers.arithmetic import Arithmetic, Number
from ..numbers.kinds import arithmetic_of, calculate, innermost
from ..sympy_input import is_expression
from .expand import expand
from .series import Series


def saddle_point(f: Any, phi: Any, t0: Number, *, symbol: Any = None) -> Series:
    """The cₖ in ∫f·exp(-xφ) ~ exp(-xφ(t0))·sqrt(2π/(xφ''(t0)))·Σ cₖx⁻ᵏ, where φ'(t0) = 0.

    >>> lt.series.saddle_point(lambda t: 1, lt.cosh, 0)[:3]
    [1, Fraction(-1, 8), Fraction(9, 128)]
    """
    t, precision_of_t0 = Series.var(), arithmetic_of(t0, "t0")
    f = f if callable(f) or is_expression(f) else lambda _, c=f: c
    f, φ = (expand(g, t0, symbol=symbol if is_expression(g) else None) for g in (f, phi))
    a = φ.df.df[0]
    _require_saddle(φ[1], a, t0)

    # In the variable s with φ - φ(t0) = a·s²/2 the integral is a Gaussian one,
    # in which s²ᵏ has the mean (2k - 1)!!/(a·x)ᵏ and the odd powers have none.
    rise = φ.df.df.integral().integral()
    s = t * sqrt(2 * rise / (a * t**2))
    t_of_s = s.revert()
    integrand = f(t_of_s) * t_of_s.df
    return Series(partial(gaussian_mean, integrand, a, precision_of_t0))


def gaussian_mean(integrand: Series, a: Number, arithmetic: Arithmetic, k: int) -> Number:
    def mean() -> Number:
        moment = calculate(truediv, math.prod(range(1, 2 * k, 2)), a**k)
        return calculate(mul, integrand[2 * k], moment)

    return arithmetic.run(mean)


def _require_saddle(slope: Number, curvature: Number, t0: Number) -> None:
    slope, curvature, t0 = map(innermost, (slope, curvature, t0))
    if arithmetic_of(curvature).is_zero(curvature):
        raise SingularityError("φ''(t0) is 0: the saddle point is degenerate")
    if isinstance(slope, float | complex) or hasattr(slope, "context"):  # t0 may be rounded
        is_flat = abs(slope / curvature) <= 1e-12 * max(1, abs(t0))
    else:
        is_flat = (
            slope.contains(0) if hasattr(slope, "rad") else arithmetic_of(slope).is_zero(slope)
        )
    if not is_flat:
        raise ValueError(f"t0 is not a saddle point: φ'(t0) is {slope}, not 0")


def stirling() -> Series:
    """The cₖ in n! ~ sqrt(2πn)·(n/e)ⁿ·Σ cₖn⁻ᵏ.

    >>> lt.series.stirling()[:4]
    [1, Fraction(1, 12), Fraction(1, 288), Fraction(-139, 51840)]
    """
    return saddle_point(1, lambda t: t - log(t), 1)
