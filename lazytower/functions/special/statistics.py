"""The error functions, the normal distribution, and the logistic function."""

from ...signatures import LiftedFunction
from ..declaring import function
from ..elementary import exp, pi, sqrt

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
