"""Seeded matrices, and the series of their functions by mpmath and SymPy."""

import mpmath
import numpy as np
import sympy

import lazytower as lt


def normal(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


def symmetric(seed, size):
    return (a := normal(seed, size, size)) + a.T


def whole(seed, *shape):
    return np.random.default_rng(seed).integers(-4, 5, shape)


def series(f, point, order, **options):
    """With the orders along the last axis."""
    return np.moveaxis(np.array(lt.taylor(f, point, order, **options)), 0, -1)


def along_line(f, a, b, order, digits=40):
    """The series of f(a + t·b), by mpmath's finite differences."""
    with mpmath.workdps(digits):
        a, b = mpmath.matrix(a.tolist()), mpmath.matrix(b.tolist())
        return mpmath.taylor(lambda t: f(a + t * b), 0, order, chop=False)


def by_sympy(formula, order):
    t = sympy.Symbol("t")
    polynomial = sympy.series(formula(t), t, 0, order + 1).removeO().expand()
    return [polynomial.coeff(t, k) for k in range(order + 1)]


def agree(found, expected, digits=10):
    """Each relatively. The oracle's zeros are noise."""
    with mpmath.workdps(digits + 20):
        pairs = zip(*(map(mpmath.mpmathify, row) for row in (found, expected)), strict=True)
        return all(
            abs(x - y) <= mpmath.mpf(10) ** -digits * abs(y) or (x == 0 and abs(y) < 1e-30)
            for x, y in pairs
        )
