"""What a user's type checker is to see. test_signatures.py has this file checked, and runs it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import lazytower as lt
from lazytower import Dual, Series, Tower

x, z, d = lt.var(0.5), Series.var(), Dual(0.5, 1)


def trees_and_forests(z: Series, t: Series, f: Series) -> tuple[Series, Series]:
    return t - z * f, f - lt.exp(t)


def trees(t: Series) -> Series:
    return 1 + z * t * t


assert_type(x, Tower)
assert_type(x * x + 1, Tower)
assert_type(1 / (2.5 - x) + Fraction(1, 3) * x, Tower)
assert_type(-(x**2) + 2**x + x % 2 + x // 2 + abs(x), Tower)
assert_type(lt.sin(x), Tower)
assert_type(lt.atan2(1, x) + lt.hypot(x, 4), Tower)
assert_type(lt.log(x, 2), Tower)
assert_type(lt.besselj(0, x), Tower)
assert_type(lt.hyp2f1(1, 1, 2, x) + lt.legendre(3, x) + lt.beta(x, 2) + lt.cot(x), Tower)
assert_type(lt.lambertw(x).df, Tower)
assert_type(lt.df(lt.shift(x)), Tower)
assert_type(lt.primitive(np.tan, lambda u, y: 1 + y * y)(x), Tower)
assert_type(sum([x, x], x), Tower)
assert_type(x < 1, bool)
assert_type(x.taylor(3), list[Any])
assert_type(x.derivatives(3), list[Any])
assert_type(x.derivatives(), Iterator[Any])

assert_type(lt.exp(z) / (1 - z), Series)
assert_type(lt.sin(z)(z * z), Series)
assert_type(Series.define(trees), Series)
sin, cos = Series.define(lambda s, c: (c.integral(), 1 - s.integral()))
assert_type(Series.solve(lambda z, y: y.df - y, [1], exponent=0.5), Series)
assert_type(Series.solve(trees_and_forests, [[0], [1]]), tuple[Series, ...])
assert_type(Series.sum(lambda k: z**k), Series)
assert_type(x.series, Series)
assert_type(lt.expand(lt.tan, 1), Series)
assert_type(lt.sqrt(d) * 3, Dual)

assert_type(lt.sin(0.5), float)
assert_type(lt.sin(0.5j), complex)
assert_type(lt.sin(np.zeros(3)), NDArray[Any])
assert_type(lt.taylor(lambda t: t * t, 0, 3), list[Any])
assert_type(lt.derivatives(lt.exp, "1", 3, digits=20), list[Any])
assert_type(lt.derivatives(lt.exp, 0), Iterator[Any])
assert_type(lt.implicit(lambda x, y: y * lt.exp(y) - x, 0, 0), Tower)
assert_type(lt.ode(lambda x, y: (y[1], -y[0]), 0, [0, 1]), tuple[Tower, ...])
assert_type(lt.inverse(lt.exp, 1, 0), Tower)
assert_type(lt.inverse(lambda v: v[::-1], [x, x], [0, 1]), tuple[Tower, ...])
assert_type(lt.gradient(lambda v: v[0] * v[1], [1.0, 2.0]), NDArray[Any])

w: Tower = Tower(0, lambda: lt.exp(-w) / (1 + w))
by_numpy = np.sin(x) + np.exp(w)

# At many points the terms are one array, and may be indexed as one.
columns = lt.sin(2 * lt.var(np.zeros(3))).df.taylor(2)[:, 0]


def mistakes() -> None:
    """In strict mode an ignore that is not needed is an error, so each of these is caught."""
    lt.sin(x * x).derivativ(3)  # type: ignore[attr-defined]
    _ = x + "1"  # type: ignore[operator]
    lt.sin(None)  # type: ignore[call-overload]
    lt.taylor(lt.exp, 0, 3, digit=20)  # type: ignore[call-overload]
