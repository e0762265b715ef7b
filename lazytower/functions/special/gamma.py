"""The gamma function, and the products that are made from it."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from ...engine.graph.realness import any_complex
from ...numbers.arithmetic import Number
from ...numbers.nested import Lifted
from ...numbers.spellings.in_rationals import bernoulli
from ...signatures import LiftedFunction
from ..analytic import analytic, unless
from ..banks import require_off_the_poles
from ..composing import composite, public, required_whole, whole
from ..declaring import family, function
from ..elementary import exp, ln, pi
from ..near import (
    LOGARITHM,
    Obstacle,
    Series,
    are_finite,
    asymptotically,
    constant,
    exponential,
    fraction,
    is_at_a_pole,
    is_infinite,
    is_last_infinite,
    is_zero_or_infinite,
    logarithmic,
    near,
    raised,
    sign_near,
    slope_of,
    whole_limit,
)
from ..reciprocal import sinpi
from .remainders import Summed

gamma = function(lambda u, y: y * digamma(u), poles=True)
loggamma = function(lambda u, y: digamma(u))
_gammaln = function(lambda u, y: digamma(u))
digamma: LiftedFunction = function(lambda u, y: _polygamma(1)(u))
_polygamma: Callable[[int], Any] = family(
    "polygamma",
    lambda m, u, y: _polygamma(m + 1)(u),
    "the derivative of order {} of digamma".format,
)
factorial = function(lambda u, y: y * digamma(u + 1), poles=True)
harmonic = function(lambda u, y: _polygamma(1)(u + 1))


@public
def polygamma(m: int, z: Any) -> Any:
    m = required_whole(m, "the order of polygamma")
    return _polygamma(m)(z) if m else digamma(z)


def _gamma_at_pole(u: Number) -> Number:
    n = -whole_limit(u)
    return gamma(u + (n + 1)) / rf(u, n + 1)


def _polygamma_at_pole(m: int, u: Number) -> Number:
    """By the reflection formula, whose cotangent is the same at u as at the small t."""
    t = u - whole_limit(u)
    reflected = polygamma(m, 1 - u) - polygamma(m, 1 - t) - math.factorial(m) / t ** (m + 1)
    return (-1) ** m * reflected + polygamma(m, 1 + t)


near("gamma", is_at_a_pole, _gamma_at_pole)
near("factorial", lambda u: is_at_a_pole(u + 1), lambda u: gamma(u + 1))
near("digamma", is_at_a_pole, lambda u: _polygamma_at_pole(0, u))
near("polygamma", lambda m, u: is_at_a_pole(u), _polygamma_at_pole)
near(
    "harmonic",
    lambda u: is_at_a_pole(u + 1),
    lambda u: digamma(u + 1) - digamma(constant(u, 1)),
)


def _stirling(u: Number) -> Number:
    return (u - Fraction(1, 2)) * ln(u) - u + ln(2 * pi) / 2


# The rest of log Γ, by Euler and Maclaurin's solution of log Γ(u + 1) - log Γ(u) = log u
_binet = Summed(
    lambda k: k and Fraction(bernoulli(k + 1, 0), k * (k + 1)),
    lambda t: loggamma(1 / t) - _stirling(1 / t),
)


def _is_among_poles(u: Series) -> bool:
    return not any_complex(u) and sign_near(u) < 0


def _rgamma_at_infinity(u: Series) -> Series:
    return sinpi(u) * gamma(1 - u) / pi if _is_among_poles(u) else exp(-loggamma(u))


logarithmic("loggamma", is_infinite, lambda u: _stirling(u) + _binet(1 / u))
logarithmic("loggamma", is_at_a_pole, lambda u: -ln(u) + loggamma(u + 1))
logarithmic("gammaln", is_at_a_pole, lambda u: ln(abs(gamma(u))))
logarithmic(
    "gammaln", is_infinite, lambda u: -ln(abs(rgamma(u))) if _is_among_poles(u) else loggamma(u)
)
logarithmic("digamma", is_infinite, lambda u: slope_of(u, _gammaln))
logarithmic("harmonic", is_infinite, lambda u: digamma(u + 1) - digamma(constant(u, 1)))
asymptotically("polygamma", is_last_infinite, lambda m, u: slope_of(u, _gammaln, m + 1))
exponential("gamma", lambda u: 1 / rgamma(u) if _is_among_poles(u) else exp(loggamma(u)))
exponential("rgamma", _rgamma_at_infinity)
exponential("factorial", lambda u: gamma(u + 1))


def _is_near_pole(x: complex) -> bool:
    return x.real < 0.5 and abs(x - round(x.real)) < 1e-3


def _digammas_fail(x: complex, y: complex) -> bool:
    """Whether digamma(x) - digamma(y) has a pole that a zero beside it undoes, or cancels."""
    return _is_near_pole(x) or _is_near_pole(y) or abs(x - y) < 1e-4 * abs(x)


rgamma: LiftedFunction = analytic(unless(_is_near_pole, lambda u, y: -y * digamma(u)))
_beta = analytic(
    unless(
        lambda a, b: _digammas_fail(a, a + b), lambda a, b, y: y * (digamma(a) - digamma(a + b))
    ),
    unless(
        lambda a, b: _digammas_fail(b, a + b), lambda a, b, y: y * (digamma(b) - digamma(a + b))
    ),
)
betaln = analytic(
    unless(lambda a, b: 0 < b.real < 1e-4 * a.real, lambda a, b, y: digamma(a) - digamma(a + b)),
    unless(lambda a, b: 0 < a.real < 1e-4 * b.real, lambda a, b, y: digamma(b) - digamma(a + b)),
)
_rf = analytic(
    unless(
        lambda x, n: _digammas_fail(x, x + n), lambda x, n, y: y * (digamma(x + n) - digamma(x))
    ),
    unless(lambda x, n: _is_near_pole(x + n), lambda x, n, y: y * digamma(x + n)),
)
_binomial = analytic(
    unless(
        lambda n, k: _digammas_fail(n + 1, n + 1 - k),
        lambda n, k, y: y * (digamma(n + 1) - digamma(n + 1 - k)),
    ),
    unless(
        lambda n, k: _is_near_pole(k + 1) or _is_near_pole(n + 1 - k),
        lambda n, k, y: y * (digamma(n + 1 - k) - digamma(k + 1)),
    ),
)


# With a whole second argument these are rational functions of the first, and are kept exact.


def _product(x: Number, count: int, factor: Callable[[Number, int], Number]) -> Number:
    return composite(lambda x: math.prod((factor(x, j) for j in range(count)), start=0 * x + 1))(x)


@public
def rf(x: Any, n: Any) -> Any:
    if not isinstance(x, Lifted) or (count := whole(n)) is None:
        return _rf(x, n)
    return _product(x, abs(count), lambda x, j: x + j if count > 0 else 1 / (x - j - 1))


@public
def binomial(n: Any, k: Any) -> Any:
    if not isinstance(n, Lifted) or (count := whole(k, 0)) is None:
        return _binomial(n, k)
    return _product(n, count, lambda n, j: (n - j) / (j + 1))


@public
def beta(a: Any, b: Any) -> Any:
    x, other = (a, b) if isinstance(a, Lifted) else (b, a)
    if not isinstance(x, Lifted) or (count := whole(other, 1)) is None:
        return _beta(a, b)
    return _product(x, count, lambda x, j: max(j, 1) / (x + j))


def meets_a_pole(*args: Series) -> bool:
    """One that stays at a pole leaves the function to its own values, which take a limit."""
    poles = [u for u in args if is_at_a_pole(u)]
    return bool(poles) and all(u._varies() for u in poles)


def stirling_term(n: Fraction, k: int) -> Number:
    """That of 1/x^k in log Γ(x + n) - log Γ(x) - n·log x."""
    return k and Fraction((-1) ** k * (bernoulli(k + 1, 0) - bernoulli(k + 1, n)), k * (k + 1))


def _rf_at_infinity(x: Series, n: Series) -> Series:
    if type(p := fraction(n)) is int:
        return rf(x, p)
    require_off_the_poles(x)
    return raised(x, p) * exp(type(x)(partial(stirling_term, p))(1 / x) + 0 * n)


def _binomial_at_infinity(n: Series, k: Series) -> Series:
    k = n - k if is_infinite(k) else k
    return None if is_infinite(k) else _rf_at_infinity(n - k + 1, k) * rgamma(k + 1)


def _rf_by_gamma(x: Series, n: Series) -> Series:
    return gamma(x + n) * rgamma(x)


def _binomial_by_gamma(n: Series, k: Series) -> Series:
    return gamma(n + 1) * rgamma(k + 1) * rgamma(n - k + 1)


def _beta_by_gamma(a: Series, b: Series) -> Series:
    return gamma(a) * gamma(b) * rgamma(a + b)


def _any_infinite(*args: Series) -> bool:
    return not are_finite(*args)


near("rf", lambda x, n: is_last_infinite(n, x), _rf_at_infinity)
near("rf", lambda x, n: meets_a_pole(x + n), _rf_by_gamma)
near("binomial", lambda n, k: is_infinite(n), _binomial_at_infinity)
near("binomial", lambda n, k: meets_a_pole(n + 1), _binomial_by_gamma)
near("beta", is_last_infinite, lambda a, b: gamma(a) / _rf_at_infinity(b, a))
near("beta", lambda a, b: is_last_infinite(b, a), lambda a, b: gamma(b) / _rf_at_infinity(a, b))
near("beta", meets_a_pole, _beta_by_gamma)
near(
    "betaln",
    lambda a, b: not any_complex(a, b) and (meets_a_pole(a, b, a + b) or not are_finite(a, b)),
    lambda a, b: _log_of_modulus(_beta(a, b)),
)
exponential("rf binomial")
asymptotically("rf", _any_infinite, _rf_by_gamma)
asymptotically("binomial", _any_infinite, _binomial_by_gamma)
asymptotically("beta", _any_infinite, _beta_by_gamma)
asymptotically(
    "betaln",
    lambda a, b: meets_a_pole(a, b, a + b) or _any_infinite(a, b),
    lambda a, b: _gammaln(a) + _gammaln(b) - _gammaln(a + b),
)


def _log_of_modulus(y: Series) -> Series:
    if is_zero_or_infinite(y):
        raise Obstacle(LOGARITHM)
    return ln(abs(y))
