"""The limits at +∞ of exp-log functions that Gruntz's thesis (ETH Zürich, 1996) tests systems on.

Most cancel to all orders in one scale, so that the answer lies in a faster one.
"""

import sympy
from sympy import E, Rational, exp, log, oo, sqrt

x = sympy.Symbol("x", positive=True)
_t, _L = exp(-x), log(x)
_M = log(_L)
_near_x = x * _t / (_t + exp(-2 * x**2 / (x + 1)))
_near_t = exp(-x / (1 + _t))
_powers = (
    Rational(5, 2) / x ** Rational(5, 7)
    + Rational(21, 8) * x ** Rational(6, 11)
    + 2 / x**8
    + Rational(54, 17) * x ** Rational(49, 45)
)
_slow = log(log(-log(Rational(4, 3) / x ** Rational(5, 14))))


def _thrice(u: sympy.Expr) -> sympy.Expr:
    return exp(exp(exp(u)))


HARD_LIMITS = [
    (exp(x) * (exp(1 / x - _t) - exp(1 / x)), -1),
    (exp(x) * (exp(1 / x + _t + exp(-(x**2))) - exp(1 / x - exp(-exp(x)))), 1),
    (exp(exp(x - _t) / (1 - 1 / x)) - exp(exp(x)), oo),
    (exp(exp(exp(x) / (1 - 1 / x))) - exp(exp(exp(x) / (1 - 1 / x - _L**-_L))), -oo),
    (_thrice(x + _t) / _thrice(x), oo),
    (_thrice(x) / _thrice(x - exp(-exp(x))), oo),
    (_thrice(x) / _thrice(x - exp(-exp(exp(x)))), 1),
    (exp(exp(x)) / exp(exp(x - exp(-exp(exp(x))))), 1),
    (_L**2 * exp(sqrt(_L) * _M**2 * exp(sqrt(_M) * log(_M) ** 3)) / sqrt(x), 0),
    (
        x * _L * log(x * exp(x) - x**2) ** 2 / log(log(x**2 + 2 * exp(exp(3 * x**3 * _L)))),
        Rational(1, 3),
    ),
    ((exp(_near_x) - exp(x)) / x, -(E**2)),
    ((3**x + 5**x) ** (1 / x), 5),
    (x / log(x ** log(x ** (log(2) / _L))), oo),
    (exp(exp(2 * log(x**5 + x) * _M)) / exp(exp(10 * _L * _M)), oo),
    (4 * exp(exp(_powers)) ** 8 / (9 * _slow ** Rational(7, 6)), oo),
    ((exp(4 * _near_x) - exp(x)) / exp(4 * x), 1),
    (exp(_near_x) / exp(x), 1),
    (exp(_near_t) * exp(-x / (1 + _near_t)) * exp(_t * exp(_near_t)) / _near_t**2 - exp(x) + x, 2),
    (_L * (log(_L + _M) - _M) / log(_L + log(_M)), 1),
    (exp(log(log(x + exp(_L * _M))) / log(log(log(exp(x) + x + _L)))), E),
]
