"""The values that are rational, with None for the rest. By default there are none."""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import fmpq, fmpz

from ..exact import EXACT, Rational, check_power

_LARGEST_ARGUMENT = 10_000


def _root(x: Rational, n: int) -> Rational | None:
    if x < 0:
        root = _root(-x, n) if n % 2 else None
        return None if root is None else -root
    if n > max(x.numerator, x.denominator).bit_length():
        return x if x in (0, 1) else None
    root = Fraction(int(fmpz(x.numerator).root(n)), int(fmpz(x.denominator).root(n)))
    return root if root**n == x else None


def _power(x: Rational, p: Rational) -> Rational | None:
    is_real = not ((x < 0 and p.denominator > 1) or (x == 0 and p < 0))
    root = _root(x, p.denominator) if is_real else None
    if root is None:
        return None
    check_power(root, p.numerator)
    return Fraction(root) ** p.numerator


def whole_log(x: Rational, base: Rational) -> int | None:
    if x <= 0 or base <= 0 or base == 1:
        return None

    def log(r: Rational) -> float:
        return math.log(r.numerator) - math.log(r.denominator)

    whole = round(log(x) / log(base)) if log(base) else 0
    too_large = abs(whole) > max(x.numerator, x.denominator).bit_length()
    return whole if not too_large and Fraction(base) ** whole == x else None


def _gamma(x: Rational) -> int | None:
    return math.factorial(int(x) - 1) if x.denominator == 1 and 0 < x <= _LARGEST_ARGUMENT else None


def _zeta(x: Rational) -> Rational | None:
    if x.denominator > 1 or not -_LARGEST_ARGUMENT <= x <= 0:
        return None
    n = 1 - int(x)
    return EXACT.leave((-1) ** (n + 1) * fmpq.bernoulli(n) / n)


def _regular_bessel(order: object, offset: int, x: Rational) -> int | None:
    return int(order + offset == 0) if type(order) is int and x == 0 else None


IN_RATIONALS: dict[str, Callable[..., Rational | None]] = {
    **dict.fromkeys("sin tan sinh tanh asin atan asinh atanh expm1 log1p erf".split(), {0: 0}.get),
    **dict.fromkeys("exp cos cosh sech erfc sinc".split(), {0: 1}.get),
    **dict.fromkeys("log acos acosh".split(), {1: 0}.get),
    "exp2": lambda x: _power(2, x),
    "log2": lambda x: whole_log(x, 2),
    "log10": lambda x: whole_log(x, 10),
    "sqrt": lambda x: _root(x, 2),
    "cbrt": lambda x: _root(x, 3),
    "power": _power,
    "hypot": lambda x, y: _root(x * x + y * y, 2),
    "atan2": lambda y, x: 0 if y == 0 and x >= 0 else None,
    "step": lambda x: 1 if x else None,
    "sign": lambda x: (x > 0) - (x < 0),
    "abs": abs,
    "floor": math.floor,
    "ceil": math.ceil,
    "floordiv": lambda a, b: a // b if b else None,
    "mod": lambda a, b: a % b if b else None,
    "gamma": _gamma,
    "loggamma": {1: 0, 2: 0}.get,
    "zeta": _zeta,
    "lambertw": lambda k, x: 0 if k == x == 0 else None,
    "besselj": _regular_bessel,
    "besseli": _regular_bessel,
    "spherical_jn": lambda n, x: 0 if x == 0 else None,
}
