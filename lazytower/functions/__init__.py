"""The built-in functions, each declared by its rule: the slope in terms of u and of y = f(u).

A function takes the name that it is assigned to. Its values are found under that name in each
number library (numbers/spellings/), and its docstring in descriptions.py.
"""

from . import elementary, parts, piecewise  # noqa: F401  (parts declares abs)
from .declaring import Builtin
from .special import airy, bessel, gamma, lambert, statistics, zeta

for _module in (elementary, piecewise, airy, bessel, gamma, lambert, statistics, zeta):
    for _name, _function in vars(_module).items():
        if isinstance(_function, Builtin) and not _function.name:
            _function.take_name(_name.lstrip("_"))
