"""What lt.asymptotic returns: its terms, sums and text."""

import copy
import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from sympy import exp, log, sqrt

import lazytower as lt

x, a = sympy.symbols("x a")
L = log(x)


@pytest.mark.parametrize(
    ("f", "at", "side", "expected"),
    [
        (x**x, 0, None, [1, x * L, x**2 * L**2 / 2]),
        (1 / (x + exp(-x)), math.inf, None, [1 / x, -exp(-x) / x**2, exp(-2 * x) / x**3]),
        (log(x + L), math.inf, None, [L, L / x, -(L**2) / (2 * x**2)]),
        (exp(x + 1 / x), math.inf, None, [exp(x), exp(x) / x, exp(x) / (2 * x**2)]),
        (sqrt(4**x + 3**x), math.inf, None, [2**x, 3**x / 2**x / 2]),
        (sympy.asinh(x), -math.inf, None, [-log(-x), -log(2), -1 / (4 * x**2)]),
        (sympy.acos(x), 1, -1, [sqrt(2) * sqrt(1 - x), sqrt(2) * sqrt(1 - x) ** 3 / 12]),
        ((x + 1) ** a, math.inf, None, [x**a, a * x ** (a - 1)]),
        (sympy.sin(x + 1 / x), math.inf, None, [sympy.sin(x), sympy.cos(x) / x]),
        (sympy.floor(x), math.inf, None, [x, sympy.floor(x) - x]),
    ],
)
def test_terms(f, at, side, expected):
    found = lt.asymptotic(f, at, side=side, symbol=x).terms(x, len(expected))
    assert [sympy.simplify(t - e) for t, e in zip(found, expected, strict=True)] == [0] * len(found)


def test_an_expansion_that_ends():
    assert lt.asymptotic((x**2 - 1) / (x - 1) + exp(-x)).terms(x, 9) == [x, 1, exp(-x)]
    assert lt.asymptotic(lambda x: x - x).terms(x, 9) == []


def test_an_exponent_with_endlessly_many_large_terms_stays_whole():
    f = exp(exp(x) / (1 - 1 / x))
    assert lt.asymptotic(f + 1).terms(x, 3) == [f, 1]


def test_a_sum_has_the_type_of_its_number():
    expansion = lt.asymptotic(x / (1 + x))
    assert expansion.evaluate(5, 3) == Fraction(21, 25)
    assert expansion.evaluate(5.0, 3) == 21 / 25
    assert expansion.evaluate(np.array([[5.0, 2.0]]), 3).tolist() == [[21 / 25, 3 / 4]]
    assert expansion.evaluate(a, 2) == 1 - 1 / a
    assert lt.asymptotic((1 + x) ** a, symbol=x).evaluate(2, 1) == 2**a
    with mpmath.workdps(40):
        assert mpmath.almosteq(expansion.evaluate(mpmath.mpf(3), 3), mpmath.mpf(7) / 9)


def test_a_sum_is_right_where_floats_would_overflow_or_cancel():
    assert lt.asymptotic(x**x * exp(-x)).evaluate(150.0, 1) == pytest.approx(
        float(mpmath.mpf(150) ** 150 / mpmath.exp(150)), rel=1e-15
    )
    assert lt.asymptotic(exp(-x), 0).evaluate(30.0, 150) == pytest.approx(math.exp(-30), abs=1e-27)


def test_where_a_sum_fails():
    with pytest.raises(ValueError, match="not real at -2"):
        lt.asymptotic(log(1 + x)).evaluate(-2, 3)
    with pytest.raises(OverflowError, match="mpmath"):
        lt.asymptotic(exp(x)).evaluate(1000.0, 1)
    with pytest.raises(lt.SingularityError):
        lt.asymptotic(1 / x).evaluate(0, 1)


def test_text_and_latex():
    expansion = lt.asymptotic(lambda x: lt.log(1 + x))
    assert repr(expansion) == "log(x) + 1/x - 1/(2*x**2) + 1/(3*x**3) + O(x**(-4))"
    assert expansion._repr_latex_().startswith(
        r"$\log{\left(x \right)} + \frac{1}{x} - \frac{1}{2 x"
    )
    assert repr(lt.asymptotic(a + exp(-a))) == "a + exp(-a)"
    assert repr(lt.asymptotic(lambda t: t + x)) == "x' + x"
    assert repr(lt.asymptotic(1 / (1 - x), -math.inf)).endswith("O(x**(-5))")
    assert "sign of a - 1" in repr(lt.asymptotic(x**a + x, symbol=x))


def test_a_failure_loses_nothing():
    failures = [KeyboardInterrupt]

    def derivatives():
        for k in range(100):
            yield lambda u, k=k: fail() if k == 5 and failures else 1

    def fail():
        raise failures.pop()

    like_exp = lt.lift(derivatives())
    expansion = lt.asymptotic(lambda x: like_exp(x) * (1 + x), 0)
    with pytest.raises(KeyboardInterrupt):
        expansion.terms(x, 9)
    assert expansion.terms(x, 9) == [(k + 1) * x**k / math.factorial(k) for k in range(9)]


def test_bad_symbols():
    with pytest.raises(TypeError, match="Symbol"):
        lt.asymptotic(lt.exp).terms("x", 1)
    with pytest.raises(ValueError, match="a is a parameter"):
        lt.asymptotic(a * x, symbol=x).terms(a, 1)
    with pytest.raises(ValueError, match="another sign"):
        lt.asymptotic(sqrt(-x), -math.inf).terms(sympy.Symbol("p", positive=True), 1)


def test_it_is_copied_but_not_stored():
    expansion = lt.asymptotic(lt.sinh)
    assert copy.deepcopy(expansion).terms(x, 3) == [exp(x) / 2, -exp(-x) / 2]
    with pytest.raises(TypeError, match="terms"):
        pickle.dumps(expansion)


@pytest.mark.parametrize("f", [lambda x: x * lt.log(x), lambda x: lt.exp(-1 / x), lambda x: x**x])
def test_a_series_in_powers_names_it(f):
    with pytest.raises(lt.SingularityError, match=r"lt\.asymptotic"):
        lt.expand(f, 0, side=1)[:3]
