"""The gamma function, and the products that are made from it."""

import math
from collections.abc import Callable
from typing import Any

from ...numbers.arithmetic import Number
from ...numbers.nested import Lifted
from ...signatures import LiftedFunction
from ..analytic import analytic, unless
from ..composing import composite, public, required_whole, whole
from ..declaring import family, function
from ..near import exponential, is_at_a_pole, is_infinite, logarithmic, near, whole_limit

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
    lambda u: digamma(u + 1) - digamma(type(u)([1])),
)
logarithmic("loggamma gammaln", lambda u: is_infinite(u) or is_at_a_pole(u))
logarithmic("digamma harmonic", is_infinite)
exponential("gamma rgamma factorial")


def _is_near_pole(x: complex) -> bool:
    return x.real < 0.5 and abs(x - round(x.real)) < 1e-3


def _digammas_fail(x: complex, y: complex) -> bool:
    """Whether digamma(x) - digamma(y) has a pole that a zero beside it undoes, or cancels."""
    return _is_near_pole(x) or _is_near_pole(y) or abs(x - y) < 1e-4 * abs(x)


rgamma = analytic(unless(_is_near_pole, lambda u, y: -y * digamma(u)))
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
