"""The special functions, named and ordered as in mpmath."""

import math
from functools import cache
from typing import Any

import numpy as np
from flint import acb, arb, ctx, fmpq

from ..engine.evaluate.flint.truncated import TruncatedSeries
from ..errors import LimitError
from ..function import constant_like
from ..lifting import Declared
from ..numbers.arithmetic import Number, Values
from ..numbers.balls import Ball, balls
from ..numbers.exact import EXACT, Rational
from ..operators import register
from ..settings import whole_number
from .elementary import atan, exp, sqrt
from .plain import from_scipy
from .unfolding import Unfolding, special

_LARGEST_EXACT_ARGUMENT = 10_000


def _gaussian(u: Number) -> Number:
    return exp(-u * u) / sqrt(atan(constant_like(u, 1)))  # 2/√π, in the arithmetic of u


erf = Declared(
    special(
        "erf", "The error function.", (0.0, 1.128379), scipy="erf", exact={0: 0}, real=math.erf
    ),
    lambda u, y: _gaussian(u),
)

erfc = Declared(
    special(
        "erfc",
        "1 - erf(x), accurate for large x.",
        (0.0, -1.128379),
        scipy="erfc",
        exact={0: 1},
    ),
    lambda u, y: -_gaussian(u),
)


def _line_at(x: Ball) -> TruncatedSeries:
    return TruncatedSeries.of([x, arb(1)], 2, balls(ctx.prec))


def _as_real(x: Ball, value: Ball) -> Ball:
    return value.real if type(x) is arb else value


def _factorial(x: Rational) -> int | None:
    return (
        math.factorial(int(x) - 1)
        if x.denominator == 1 and 0 < x <= _LARGEST_EXACT_ARGUMENT
        else None
    )


def _log_gamma_taylor(line: TruncatedSeries, derivatives: int) -> TruncatedSeries:
    """Left of the origin the logarithm is complex, but its derivatives are real."""
    longer = line.resized(line.length + derivatives)
    taylor = (longer * acb(1)).flint("lgamma")
    for _ in range(derivatives):
        taylor = taylor.derivative()
    terms = [_as_real(line.value, acb(term)) for term in taylor.terms()]
    return TruncatedSeries.of(terms, line.length, line.arithmetic)


@cache
def _polygamma(m: int) -> Unfolding:
    def array(x: Any) -> Any:
        if (x.real < -100).any():
            raise TypeError("SciPy's polygamma takes time in proportion to -x; use balls")
        return from_scipy("polygamma", m)(x)

    values = special(
        f"the derivative of order {m} of digamma",
        array=array,
        # So does FLINT's own polygamma, but not its series.
        ball=lambda x: _log_gamma_taylor(_line_at(x), m + 1).value,
        symbolic=lambda sympy, x: sympy.polygamma(m, x),
    )
    return Unfolding(
        values, lambda u, y: _polygamma(m + 1)(u), lambda t: _log_gamma_taylor(t, m + 1)
    )


gamma = Unfolding(
    special(
        "gamma",
        "The gamma function.",
        (1.0, -0.577216),
        scipy="gamma",
        exact=_factorial,
    ),
    lambda u, y: y * digamma(u),
    lambda line: line.flint("gamma"),
)

loggamma = Unfolding(
    special(
        "loggamma",
        "The principal branch of the logarithm of the gamma function.",
        (1.0, -0.577216),
        scipy="loggamma",
        exact={1: 0, 2: 0},
        ball=lambda x: x.lgamma(),
    ),
    lambda u, y: digamma(u),
    lambda line: _log_gamma_taylor(line, 0),
)

digamma: Declared = Unfolding(
    special("digamma", "The derivative of loggamma.", (1.0, 1.644934), scipy="psi"),
    lambda u, y: _polygamma(1)(u),
    lambda line: _log_gamma_taylor(line, 1),
)


def _affordable(s: Ball) -> Ball:
    """FLINT's time for zeta grows with the imaginary part, and it cannot be interrupted."""
    if abs(s.imag).upper() > 10**7 and s.is_finite():
        raise LimitError("zeta is limited to imaginary parts up to 1e7")
    return s


def _zeta_taylor(line: TruncatedSeries, derivatives: int) -> TruncatedSeries:
    _affordable(line.value)
    taylor = line.resized(line.length + derivatives).flint("zeta")
    for _ in range(derivatives):
        taylor = taylor.derivative()
    return taylor.resized(line.length)


def _rational_zeta(x: Rational) -> Rational | None:
    if x.denominator > 1 or not -_LARGEST_EXACT_ARGUMENT <= x <= 0:
        return None
    n = 1 - int(x)
    return EXACT.leave((-1) ** (n + 1) * fmpq.bernoulli(n) / n)


@cache
def _zeta_derivative(m: int) -> Unfolding:
    def symbolic(sympy: Any, x: Number) -> Number:
        s = sympy.Dummy("s")
        return sympy.zeta(s).diff(s, m).subs(s, x)

    values = special(
        f"the derivative of order {m} of zeta",
        ball=lambda x: _zeta_taylor(_line_at(x), m).value,
        symbolic=symbolic,
    )
    return Unfolding(values, lambda u, y: _zeta_derivative(m + 1)(u), lambda t: _zeta_taylor(t, m))


zeta = Unfolding(
    special(
        "zeta",
        "Riemann's zeta function.",
        (0.0, -0.918939),
        exact=_rational_zeta,
        ball=lambda s: _affordable(s).zeta(),
        array=from_scipy("zeta"),
        ufuncs=["_riemann_zeta"],
    ),
    lambda u, y: _zeta_derivative(1)(u),
    lambda line: _zeta_taylor(line, 0),
)


@cache
def _lambertw(k: int) -> Declared:
    values = special(
        "lambertw",
        exact={} if k else {0: 0},
        ball=lambda x: (
            x.lambertw(k) if k in (0, -1) and (not k or x.real < 0) else acb(x).lambertw(k)
        ),
        symbolic=lambda sympy, x: sympy.LambertW(x, k),
        array=None if k else _principal_lambertw,
    )
    return Declared(values, lambda u, w: exp(-w) / (1 + w), public=False)


def _principal_lambertw(x: Any) -> Any:
    w = from_scipy("lambertw")(x, 0, 1e-15)
    return w if x.dtype.kind == "c" else np.where(w.imag == 0, w.real, math.nan)


def lambertw(z: Any, k: int = 0) -> Any:
    """Lambert's W, the w with w·exp(w) = z, on branch k.

    >>> lt.derivatives(lt.lambertw, 0, 5)
    [0, 1, -2, 9, -64, 625]
    """
    return _lambertw(whole_number(k, "the branch", least=-(2**62)))(z)


register(lambertw, "lambertw")
register(lambda z, k, tolerance: lambertw(z, int(k)), "_lambertw")  # SciPy's ufunc


def _airy(kind: str, about: str, slope_at_zero: float) -> Declared:
    """y'' = x·y, as a ring of two."""
    name, column = f"airy{kind}", 0 if kind == "ai" else 2

    def values(name: str, primes: int, *docs: Any) -> Values:
        return special(
            name,
            *docs,
            array=from_scipy("airy", pick=column + primes),
            ball=lambda x: getattr(x, f"airy_{kind}")(derivative=primes),
        )

    function = Declared(values(name, 0, about, (0.0, slope_at_zero)), lambda u, y: slope(u))
    slope: Declared = Declared(values(f"{name}prime", 1), lambda u, y: u * function(u))
    return function


airyai = _airy("ai", "Airy's function Ai.", -0.258819)
airybi = _airy("bi", "Airy's function Bi.", 0.448288)
