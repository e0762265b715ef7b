"""The special functions, named and ordered as in mpmath."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from flint import acb, arb, ctx, fmpq

from ..engine.prefix import Prefix, as_polynomial
from ..engine.rule import IN_BALLS
from ..errors import LimitError
from ..function import Partial, like
from ..lifting import Declared
from ..numbers.arithmetic import Arithmetic, Number, Values
from ..numbers.balls import Ball, balls, to_ball
from ..numbers.exact import EXACT, Rational
from ..numbers.kinds import arithmetic_of, as_rational
from ..numbers.nested import Carrier
from ..operators import register
from ..settings import whole_number
from .elementary import atan, exp, sqrt
from .plain import from_scipy, plain

_LARGEST_EXACT_ARGUMENT = 10_000


def _special(name: str, *docs: Any, scipy: str | None = None, **versions: Any) -> Values:
    """Floats are rounded from balls, so they are right to the last bit even near a zero."""
    found = {"real": None, "complex": None, "array": scipy and from_scipy(scipy)}
    return plain(
        name,
        *docs,
        array_rounds_well=False,
        **{**found, "ufuncs": [scipy] if scipy else [], **versions},
    )


class _Unfolding(Declared):
    """A function whose every derivative brings in another.

    At high orders its Taylor series at the point, found once, is composed with the argument.
    """

    unfolds = True

    def __init__(
        self, values: Values, slope: Partial, taylor: Callable[[Prefix], Prefix] | None
    ) -> None:
        super().__init__(values, slope, public=values.doc is not None)
        self.whole = IN_BALLS if taylor else 0
        self._taylor = taylor

    def series(self, args: Sequence[Prefix], value: Number) -> Prefix:
        assert self._taylor is not None
        (u,) = args
        line = Prefix.of([u.value, arb(1)], u.length, u.arithmetic)
        return self._taylor(line).compose(u.with_value(0))


def _gaussian(u: Number) -> Number:
    return exp(-u * u) / sqrt(atan(like(u, 1)))  # 2/√π, in the arithmetic of u


erf = Declared(
    _special(
        "erf", "The error function.", (0.0, 1.128379), scipy="erf", exact={0: 0}, real=math.erf
    ),
    lambda u, y: _gaussian(u),
)

erfc = Declared(
    _special(
        "erfc",
        "1 - erf(x), accurate for large x.",
        (0.0, -1.128379),
        scipy="erfc",
        exact={0: 1},
    ),
    lambda u, y: -_gaussian(u),
)


def _as_real(x: Ball, value: Ball) -> Ball:
    return value.real if type(x) is arb else value


def _factorial(x: Rational) -> int | None:
    return (
        math.factorial(int(x) - 1)
        if x.denominator == 1 and 0 < x <= _LARGEST_EXACT_ARGUMENT
        else None
    )


def _log_gamma_taylor(line: Prefix, derivatives: int) -> Prefix:
    """Left of the origin the logarithm is complex, but its derivatives are real."""
    longer = line.resized(line.length + derivatives)
    taylor = (longer * acb(1)).flint("lgamma")
    for _ in range(derivatives):
        taylor = taylor.derivative()
    terms = [_as_real(line.value, acb(term)) for term in taylor.terms()]
    return Prefix.of(terms, line.length, line.arithmetic)


@cache
def _polygamma(m: int) -> _Unfolding:
    values = _special(
        f"the derivative of order {m} of digamma",
        array=from_scipy("polygamma", m),
        ball=lambda x: _as_real(x, acb(x).polygamma(m)),
        symbolic=lambda sympy, x: sympy.polygamma(m, x),
    )
    return _Unfolding(
        values, lambda u, y: _polygamma(m + 1)(u), lambda t: _log_gamma_taylor(t, m + 1)
    )


gamma = _Unfolding(
    _special(
        "gamma",
        "The gamma function.",
        (1.0, -0.577216),
        scipy="gamma",
        exact=_factorial,
    ),
    lambda u, y: y * digamma(u),
    lambda line: line.flint("gamma"),
)

loggamma = _Unfolding(
    _special(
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

digamma: Declared = _Unfolding(
    _special("digamma", "The derivative of loggamma.", (1.0, 1.644934), scipy="psi"),
    lambda u, y: _polygamma(1)(u),
    lambda line: _log_gamma_taylor(line, 1),
)


def _affordable(s: Ball) -> Ball:
    """FLINT's time for zeta grows with the imaginary part, and it cannot be interrupted."""
    if abs(s.imag).upper() > 10**7 and s.is_finite():
        raise LimitError("zeta is limited to imaginary parts up to 1e7")
    return s


def _zeta_taylor(line: Prefix, derivatives: int) -> Prefix:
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
def _zeta_derivative(m: int) -> _Unfolding:
    def symbolic(sympy: Any, x: Number) -> Number:
        s = sympy.Dummy("s")
        return sympy.zeta(s).diff(s, m).subs(s, x)

    values = _special(
        f"the derivative of order {m} of zeta",
        ball=lambda x: _zeta_taylor(Prefix.of([x, arb(1)], 2, balls(ctx.prec)), m).value,
        symbolic=symbolic,
    )
    return _Unfolding(values, lambda u, y: _zeta_derivative(m + 1)(u), lambda t: _zeta_taylor(t, m))


zeta = _Unfolding(
    _special(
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
    values = _special(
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
        return _special(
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

# Bessel's equation is singular at 0 and unstable near it, so these go by neighbouring orders.
# The signs are those of F(ν-1) and F(ν+1) in 2F'(ν).
_BESSEL = {"j": (1, -1), "y": (1, -1), "i": (1, 1), "k": (-1, -1)}


@lru_cache(maxsize=1 << 14, typed=True)
def _bessel(kind: str, order: Number, offset: int) -> _Unfolding:
    below, above = _BESSEL[kind]
    is_whole = type(order) is int and kind in "ji"

    def ball(x: Ball, step: int = 0) -> Ball:
        nu = to_ball(order) + (offset + step)
        return getattr(acb(x) if type(nu) is acb else x, f"bessel_{kind}")(nu)

    def slope(u: Number, y: Number) -> Number:
        lower, upper = (_bessel(kind, order, offset + step)(u) for step in (-1, 1))
        return (lower + upper if below == above else lower - upper) / (2 * below)

    def taylor(line: Prefix) -> Prefix:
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
        return Prefix.of(terms, line.length, line.arithmetic)

    values = _special(
        f"bessel{kind} of order {order + offset}",
        exact={0: int(order + offset == 0)} if is_whole else {},
        array=lambda x: from_scipy(f"{kind}v")(float(order + offset), x),
        ball=ball,
        symbolic=lambda sympy, x: getattr(sympy, f"bessel{kind}")(order + offset, x),
    )
    return _Unfolding(values, slope, taylor)


def _bessel_function(kind: str, about: str, slope_at_one: float) -> Callable[[Any, Any], Any]:
    def function(n: Any, z: Any) -> Any:
        arithmetic: Arithmetic = arithmetic_of(n, "the order")
        if isinstance(n, Carrier) or np.ndim(n):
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


def _sinc_taylor(line: Prefix) -> Prefix:
    if line.value == 0:
        return line.resized(line.length + 1).flint("sin").shifted(-1).resized(line.length)
    return line.flint("sin") / line


@cache
def _spherical_bessel(n: int) -> _Unfolding:
    """jₙ, of which sinc is j₀. Unlike (cos x - sinc x)/x they do not cancel near 0."""
    if not n:
        return sinc

    def ball(x: Ball) -> Ball:
        power = math.prod([x] * n) / math.prod(range(1, 2 * n + 2, 2))
        return power * (-x * x / 4).hypgeom_0f1(arb(n) + 1.5)

    def slope(u: Number, y: Number) -> Number:
        lower, upper = _spherical_bessel(n - 1)(u), _spherical_bessel(n + 1)(u)
        return (n * lower - (n + 1) * upper) / (2 * n + 1)

    values = _special(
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
    return _Unfolding(values, slope, None)


sinc: _Unfolding = _Unfolding(
    _special(
        "sinc",
        "sin(x)/x, and 1 at 0. NumPy's sinc has a factor π that this has not.",
        (1.0, -0.301169),
        exact={0: 1},
        array=lambda x: np.sin(x) / np.where(x == 0, 1, x) + (x == 0),
    ),
    lambda u, y: -_spherical_bessel(1)(u),
    _sinc_taylor,
)
