"""The error functions, the normal distribution, and the logistic function."""

from fractions import Fraction
from functools import partial

from ...numbers.constants import exactly
from ...signatures import LiftedFunction
from ..banks import SMALL, direction
from ..declaring import function
from ..elementary import I, exp, imaginary_quarter_turn, ln, log1p, pi, sqrt
from ..near import (
    EXPONENTIAL,
    Formula,
    Obstacle,
    Series,
    asymptotically,
    exponential,
    is_at_an_odd,
    is_infinite,
    logarithmic,
    near,
    obstructed,
    sign_near,
    slope_of,
    tends_to,
)
from .hypergeometric import hyper
from .remainders import inverse_at_infinity

erf = function(lambda u, y: 2 / sqrt(pi) * exp(-u * u))
erfc = function(lambda u, y: -2 / sqrt(pi) * exp(-u * u))
erfi = function(lambda u, y: 2 / sqrt(pi) * exp(u * u))
erfinv = function(lambda u, y: sqrt(pi) / 2 * exp(y * y))
erfcinv = function(lambda u, y: -sqrt(pi) / 2 * exp(y * y))

# A slope that would cancel far out in a tail is a function with values of its own.
erfcx: LiftedFunction = function(lambda u, y: _erfcx_slope(u))
_erfcx_slope: LiftedFunction = function(lambda u, y: 2 * (erfcx(u) + u * y))
dawsn: LiftedFunction = function(lambda u, y: _dawsn_slope(u))
_dawsn_slope: LiftedFunction = function(lambda u, y: -2 * (dawsn(u) + u * y))

_normal_density = function(lambda u, y: -u * y)
ndtr = function(lambda u, y: _normal_density(u))
ndtri = function(lambda u, y: 1 / _normal_density(y))
log_ndtr: LiftedFunction = function(lambda u, y: _mills(u))
_mills: LiftedFunction = function(lambda u, y: -y * _mills_excess(u))  # the density over ndtr
_mills_excess: LiftedFunction = function(lambda u, y: 1 - _mills(u) * y)  # u more than that

expit: LiftedFunction = function(lambda u, y: y * _expit_complement(u))
_expit_complement: LiftedFunction = function(lambda u, y: -y * expit(u))
logit = function(lambda u, y: 1 / (u * (1 - u)))
log_expit = function(lambda u, y: _expit_complement(u))
logaddexp = function(lambda a, b, y: expit(a - b), lambda a, b, y: expit(b - a))


def _tail(u: Series, square: Series, is_valid: bool) -> Series:
    """(1 + 1/(2·square) + 3/(4·square²) + ...)/u, where exp(-square) is absent or smaller."""
    if not is_valid:
        raise Obstacle(EXPONENTIAL)
    return hyper([Fraction(1, 2), 1], [], 1 / square) / u


def _erfcx_at_infinity(u: Series) -> Series:
    way = direction(u)
    return _tail(u, -u * u, way.real + abs(way.imag) > SMALL) / sqrt(pi)


def _dawsn_at_infinity(u: Series) -> Series:
    return _tail(u, u * u, direction(u * u).real > SMALL) / 2


def _mills_at_infinity(u: Series) -> Series:
    way = direction(u)
    return -1 / _tail(u, -u * u / 2, abs(way.imag) - way.real > SMALL)


# erfc(√w) = exp(-L)/√π
_square_of_erfcinv = inverse_at_infinity(
    Fraction(1, 2),
    lambda t: -ln(hyper([Fraction(1, 2), 1], [], -t)),
    lambda L: erfcinv(exp(-L) / sqrt(pi)) ** 2,
)


def _erfcinv_at_an_end(u: Series) -> Series:
    return sqrt(_square_of_erfcinv(-ln(sqrt(pi) * u))) if tends_to(u, 0) else -erfcinv(2 - u)


def _is_at(*limits: int) -> Formula:
    return lambda u: any(tends_to(u, limit) for limit in limits)


near("erfcx", is_infinite, _erfcx_at_infinity)
near("erfcx_slope", is_infinite, lambda u: slope_of(u, erfcx))
near("dawsn", is_infinite, _dawsn_at_infinity)
near("dawsn_slope", is_infinite, lambda u: slope_of(u, dawsn))
near("mills", is_infinite, _mills_at_infinity)
near("mills_excess", is_infinite, lambda u: u + _mills(u))
near("expit", lambda u: is_at_an_odd(u, I * pi), lambda u: 1 / (1 + exp(-u)))
near("expit_complement", lambda u: is_at_an_odd(u, I * pi), lambda u: expit(-u))
near("logit", is_infinite, lambda u: 2 * imaginary_quarter_turn(logit, u) - log1p(-1 / u))
near(
    "logaddexp",
    lambda a, b: is_infinite(b) and not is_infinite(a - b),
    lambda a, b: b + logaddexp(a - b, 0),
)
near("logaddexp", lambda a, b: is_infinite(a - b), partial(obstructed, EXPONENTIAL))
logarithmic("logit", _is_at(0, 1), lambda u: ln(u) - ln(1 - u))
logarithmic("ndtri", _is_at(0, 1), lambda u: -sqrt(exactly(2)) * erfcinv(2 * u))
logarithmic("erfinv", _is_at(-1, 1), lambda u: erfcinv(1 - u))
logarithmic("erfcinv", _is_at(0, 2), _erfcinv_at_an_end)
logarithmic("log_expit", lambda u: is_at_an_odd(u, I * pi))
logarithmic("log_ndtr", lambda u: is_infinite(u) and direction(u).real < 0)
exponential("erf", lambda u: 1 - erfc(u))
exponential("erfc", lambda u: exp(-u * u) * erfcx(u) if sign_near(u) > 0 else 2 - erfc(-u))
exponential("erfi", lambda u: 2 / sqrt(pi) * exp(u * u) * dawsn(u))
exponential("ndtr", lambda u: erfc(-u / sqrt(exactly(2))) / 2)
exponential("log_ndtr", lambda u: ln(ndtr(u)))
exponential("normal_density", lambda u: exp(-u * u / 2) / sqrt(2 * pi))
exponential("expit", lambda u: 1 / (1 + exp(-u)))
exponential("expit_complement", lambda u: expit(-u))
exponential("log_expit", lambda u: ln(expit(u)))
asymptotically("erfcx", lambda u: is_infinite(u) and u < 0, lambda u: exp(u * u) * erfc(u))
asymptotically("mills", is_infinite, lambda u: _normal_density(u) / ndtr(u))
asymptotically("logaddexp", lambda a, b: is_infinite(a - b), lambda a, b: ln(exp(a) + exp(b)))
