"""The built-in functions, each declared by its rule: the slope in terms of u and of y = f(u).

A function takes the name that it is assigned to. Its values are found under that name in each
number library (numbers/spellings/), and its docstring in descriptions.py.
"""

from types import FunctionType

from . import elementary, parts, piecewise, reciprocal  # noqa: F401  (parts declares abs)
from .composing import public
from .declaring import Builtin
from .descriptions import docstring
from .special import (
    airy,
    bessel,
    elliptic,
    gamma,
    hypergeometric,
    incomplete,
    integrals,
    lambert,
    polynomials,
    statistics,
    zeta,
)

_SPECIAL = airy, bessel, elliptic, gamma, hypergeometric, incomplete, integrals, lambert
for _module in (elementary, piecewise, reciprocal, *_SPECIAL, polynomials, statistics, zeta):
    for _name, _function in vars(_module).items():
        if isinstance(_function, Builtin) and not _function.name:
            _function.take_name(_name.lstrip("_"))
        elif (
            isinstance(_function, FunctionType)
            and "<" in _function.__qualname__
            and docstring(_name)
        ):
            _function.__module__ = _module.__name__  # where pickle will look for it
            public(_function, _name)

from . import synonyms  # noqa: E402, F401  (which goes by those names)
