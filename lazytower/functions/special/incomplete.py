"""The incomplete gamma and beta functions, regularised."""

import numpy as np

from ...numbers.arithmetic import Number
from ...numbers.exact import is_rational
from ...numbers.kinds import innermost
from ..analytic import roughly, with_parameters
from ..elementary import exp, ln, log1p, power
from .gamma import _beta, betaln, loggamma, rgamma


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
