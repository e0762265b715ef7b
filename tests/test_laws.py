"""One suite of laws, over every number type."""

from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import lazytower as lt

S = sympy.Symbol("s")
ORDER = 3

# How to make a point from a fraction, and how to get a complex number back.
KINDS = {
    "exact": (lambda q: q, complex),
    "float": (float, complex),
    "complex": (lambda q: float(q) + 0.125j, complex),
    "mpf": (lambda q: mpmath.mpf(q.numerator) / q.denominator, complex),
    "mpc": (lambda q: mpmath.mpc(float(q), 0.125), complex),
    "arb": (lambda q: flint.arb(float(q)), complex),
    "acb": (lambda q: flint.acb(float(q), 0.125), complex),
    "sympy": (lambda q: S + q, lambda e: complex(e.subs(S, 0).evalf(20))),
    "array": (lambda q: np.array([float(q), 0.3]), lambda a: complex(a[0])),
    "tower": (lambda q: lt.var(float(q)), lambda t: complex(t.value)),
    "dual": (lambda q: lt.Dual(float(q), 1), lambda d: complex(d.real)),
    "series": (lambda q: lt.Series([q, 1]), lambda s: complex(s[0])),
}
SHAPES = [
    lambda x, c: x * x + c,
    lambda x, c: c / (2 + x),
    lambda x, c: (1 + c * x) ** 3,
    lambda x, c: c * lt.exp(x),
    lambda x, c: c + lt.sin(x),
]
points = st.fractions(Fraction(1, 8), Fraction(3, 4), max_denominator=16)
functions = st.builds(
    lambda shape, c: lambda x: shape(x, c),
    st.sampled_from(SHAPES),
    st.fractions(1, 2, max_denominator=4),
)
every_kind = pytest.mark.parametrize("kind", KINDS)
few = settings(max_examples=max(5, settings.default.max_examples // 12))


def terms(tower, kind):
    return [KINDS[kind][1](d) for d in tower.derivatives(ORDER)]


def assert_same(a, b, kind):
    assert terms(a, kind) == pytest.approx(terms(b, kind), rel=1e-8, abs=1e-8)


@every_kind
@few
@given(points, functions, functions, functions)
def test_ring_axioms(kind, q, f, g, h):
    x = lt.var(KINDS[kind][0](q))
    a, b, c = f(x), g(x), h(x)
    assert_same((a + b) + c, c + (b + a), kind)
    assert_same((a * b) * c, a * (c * b), kind)
    assert_same(a * (b - c), a * b + -(a * c), kind)
    assert_same(a / b * b, 1 * a + 0, kind)


@every_kind
@few
@given(points, functions, functions)
def test_leibniz_and_the_chain_rule(kind, q, f, g):
    x = lt.var(KINDS[kind][0](q))
    a, b = f(x), g(x)
    assert_same((a * b).df, a.df * b + a * b.df, kind)
    assert_same(lt.cos(a).df, -lt.sin(a) * a.df, kind)
    assert_same(f(b).df, lt.derivative(f, b) * b.df, kind)


@every_kind
@pytest.mark.parametrize(
    ("f", "inverse"),
    [
        (lt.exp, lt.log),
        (lt.expm1, lt.log1p),
        (lt.exp2, lt.log2),
        (lambda x: x * x, lt.sqrt),
        (lambda x: x**3, lt.cbrt),
        (lt.sin, lt.asin),
        (lt.cos, lt.acos),
        (lt.tan, lt.atan),
        (lt.sinh, lt.asinh),
        (lt.cosh, lt.acosh),
        (lt.tanh, lt.atanh),
    ],
)
@settings(max_examples=max(2, settings.default.max_examples // 50))
@given(points)
def test_inverse_pairs(kind, f, inverse, q):
    x = lt.var(KINDS[kind][0](q))
    assert_same(inverse(f(x)), x, kind)


@few
@given(points, functions, functions)
def test_sympy_and_mpmath_agree(q, f, g):
    found = lt.derivatives(lambda x: g(f(x) / 8), q, ORDER)
    expression = g(f(S) / 8)
    by_sympy = [float(expression.diff(S, k).subs(S, q)) for k in range(ORDER + 1)]
    with mpmath.workdps(40):
        plain = sympy.lambdify(S, expression, "mpmath")
        by_mpmath = list(
            map(float, mpmath.diffs(plain, mpmath.mpf(q.numerator) / q.denominator, ORDER))
        )
    assert list(map(float, found)) == pytest.approx(by_sympy, rel=1e-10)
    assert list(map(float, found)) == pytest.approx(by_mpmath, rel=1e-10)
