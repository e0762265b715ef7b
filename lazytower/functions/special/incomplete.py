"""The incomplete gamma and beta functions, regularised."""

import numpy as np

from ...numbers.arithmetic import Number
from ...numbers.exact import is_rational
from ...numbers.kinds import innermost
from ..analytic import roughly, with_parameters
from ..elementary import exp, ln, log1p, power
from ..near import (
    Series,
    exponent,
    exponential,
    is_fractional,
    is_last_at_zero,
    is_last_infinite,
    near,
    raised,
)
from .gamma import _beta, betaln, loggamma, meets_a_pole, rgamma
from .hypergeometric import hyp1f1, hyp2f1, hyperu


def _would_overflow(size: Number, *positive: Number) -> bool:
    """Then a density is taken from its logarithm, provided that it has one."""
    has_logarithm = not any(np.all(roughly(x).real <= 0) for x in positive)
    return has_logarithm and bool(np.any(roughly(size).real > 20))


def _gamma_density(a: Number, x: Number) -> Number:
    if _would_overflow(a, x):
        return exp((a - 1) * ln(x) - x - loggamma(a))
    return power(x, a - 1) * exp(-x) * rgamma(a)


def _beta_density(a: Number, b: Number, x: Number) -> Number:
    if _would_overflow(a + b, a, b, x, 1 - x) and not is_rational(innermost(x)):
        return exp((a - 1) * ln(x) + (b - 1) * log1p(-x) - betaln(a, b))
    return power(x, a - 1) * power(1 - x, b - 1) / _beta(a, b)


gammainc = with_parameters(lambda a, x, y: _gamma_density(a, x))
gammaincc = with_parameters(lambda a, x, y: -_gamma_density(a, x))
betainc = with_parameters(lambda a, b, x, y: _beta_density(a, b, x))


def _gammainc_at_zero(a: Series, x: Series) -> Series:
    return raised(x, exponent(a)) * rgamma(a + 1) * hyp1f1(a, a + 1, -x)


def _betainc_by_powers(a: Series, b: Series, x: Series) -> Series:
    return raised(x, exponent(a)) * hyp2f1(a, 1 - b, a + 1, x) / (a * _beta(a, b))


def _branches(p: Series, x: Series) -> bool:
    """Whether x^p does."""
    return is_last_at_zero(x) and is_fractional(p)


near("gammainc", _branches, _gammainc_at_zero)
near("gammaincc", _branches, lambda a, x: 1 - _gammainc_at_zero(a, x))
near("betainc", lambda a, b, x: _branches(a, x) or is_last_infinite(a, b, x), _betainc_by_powers)
near(
    "betainc",
    lambda a, b, x: _branches(b, 1 - x),
    lambda a, b, x: 1 - _betainc_by_powers(b, a, 1 - x),
)
near(
    "betainc",
    lambda a, b, x: meets_a_pole(a + b),
    lambda a, b, x: x**a * hyp2f1(a, 1 - b, a + 1, x) / (a * _beta(a, b)),
)
exponential("gammainc", lambda a, x: 1 - gammaincc(a, x))
exponential("gammaincc", lambda a, x: exp(-x) * hyperu(1 - a, 1 - a, x) * rgamma(a))
