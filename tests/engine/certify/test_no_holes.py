"""The guard also covers floats that meet SymPy, nested calls, sums of series and long rationals."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from support import by_mpmath, close

import lazytower as lt
from lazytower import derivative as D

s = lambda x: lt.sin(x) / x
*_, S20, S21 = map(float, by_mpmath(mpmath.sinc, 1, 21))
A = sympy.Symbol("a")


def test_floats_that_meet_sympy():
    assert float(D(lambda x: s(x) * sympy.Integer(2), 1.0, 20)) == close(2 * S20)
    assert float(D(s, sympy.Float(1.0), 20)) == close(S20)
    assert float(D(lambda x: s(x) * A, 1.0, 20) / A) == close(S20)
    assert float(D(lambda x: s(sympy.pi * x), 1 / math.pi, 20)) == close(S20 * math.pi**20, 1e-9)
    assert D(lambda x: A * (lt.sin(x) ** 2 + lt.cos(x) ** 2), 0.7, 3) == 0
    hidden = lambda x: lt.sqrt(2 + x) * lt.sqrt(2 - x) - sympy.Integer(2)
    assert float(D(lambda x: x * x / hidden(x), 0.0, 0)) == close(-4)
    assert D(lambda x: lt.exp(A * x), 0.5, 2).equals(A**2 * sympy.exp(0.5 * A))


def test_the_value_of_a_nested_derivative():
    y = D(s, lt.var(1.0), 20)
    assert [y.value, (2 * y).value, y.derivative(1)] == close([S20, 2 * S20, S21])
    assert D(s, lt.var(lt.var(1.0)), 20).value.value == close(S20)
    assert D(s, lt.var(np.ones(2)), 20).value == close([S20, S20])
    dual = D(s, lt.Dual(1.0, 1), 20)
    assert [dual.real, dual.dual] == close([S20, S21])


def test_the_sum_of_a_series(either_path):
    z = lt.Series.var()
    assert lt.exp(z).evaluate(-30.0, 150) == close(math.exp(-30))
    assert lt.exp(1.0 * z).evaluate(30j, 150) == close(complex(math.cos(30), math.sin(30)))
    assert (lt.exp(z) / z).evaluate(mpmath.mpf(-30), 150) == close(math.exp(-30) / -30)
    points = np.array([-30.0, 0.0, 1.0])
    assert lt.exp(z).evaluate(points, 150) == close(np.exp(points))
    assert lt.exp(z).evaluate(lt.var(-30.0), 150).derivative(1) == close(math.exp(-30))


def test_a_function_of_a_long_rational():
    assert lt.log(Fraction(10**30 + 1, 10**30)) == close(1e-30)
    assert (lt.var(-8) ** Fraction(1, 3)).value == close(1 + 3**0.5 * 1j)
    assert lt.acos(1 - Fraction(1, 10**40)) == close(math.sqrt(2) * 1e-20)
    with mpmath.workdps(3100):
        assert lt.sin(10**3000) == close(float(mpmath.sin(mpmath.mpf(10**3000))))


def test_a_real_value_of_a_complex_tower():
    assert D(abs, 3 + 4j, 0) == 5


def test_the_value_from_a_checked_sweep():
    f = lambda v: (1 - lt.cos(v[0])) / v[0] ** 2
    assert lt.vjp(f, [1e-9], 1.0, check=True)[0] == close(0.5)


def test_a_zero_from_a_primitive_in_floats_is_believed_only_beside_larger_terms():
    logistic = lt.primitive(lambda u: 1 / (1 + math.exp(-u)), lambda u, y: y * (1 - y))
    assert lt.derivatives(logistic, 0.0, 4) == [0.5, 0.25, 0, -0.125, 0]
    for n in (1, 2):
        with pytest.warns(lt.AccuracyWarning, match="floats only"):
            D(logistic, 40.0, n)


def test_equal_constant_terms_are_not_equal_series():
    z = lt.Series.var()
    with pytest.warns(lt.AccuracyWarning, match="agrees"):
        assert lt.sin(z) == lt.tan(z)
    with pytest.warns(lt.AccuracyWarning, match="agrees"):
        assert not (lt.sin(z) != lt.tan(z))  # noqa: SIM202
    assert lt.sin(z) != lt.cos(z) and z == 0 and z == z
    x = 0.7 + z
    assert (lt.sin(x) ** 2 + lt.cos(x) ** 2).agrees(1, 20) and (1 / z).agrees(1 / lt.sin(z), 0)
    assert not (1 / z).agrees(1 / lt.sin(z), 1) and not (1 / z).agrees(0, 0)


def test_a_value_that_is_out_of_reach_is_neither_zero_nor_singular():
    with pytest.raises(lt.PrecisionError):
        lt.sin(mpmath.mpf(2) ** 10**6)
    with pytest.raises(lt.LimitError):
        lt.exp(lt.exp(lt.exp(mpmath.mpf(10))))
