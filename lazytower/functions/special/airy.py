"""Airy's functions."""

from ...signatures import LiftedFunction
from ..declaring import function
from ..near import exponential

# y'' = u·y
airyai: LiftedFunction = function(lambda u, y: _airyaiprime(u))
airybi: LiftedFunction = function(lambda u, y: _airybiprime(u))
_airyaiprime: LiftedFunction = function(lambda u, y: u * airyai(u))
_airybiprime: LiftedFunction = function(lambda u, y: u * airybi(u))

exponential("airyai airybi airyaiprime airybiprime")
