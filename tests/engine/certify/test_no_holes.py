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


def test_a_product_of_two_pairs_is_not_taken_for_exact():
    f = lambda x: (1 + x) * (1 - x) - 1
    assert [D(f, 1e-20, 0), D(f, np.array([1e-20]), 0)[0]] == close([-1e-40] * 2)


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
    with pytest.raises(lt.LimitError):
        D(lambda x: lt.exp(lt.exp(lt.exp(x))), 100.0, 0)


def test_a_sum_of_rounded_terms_at_a_tower_or_a_sympy_number(either_path):
    series, z = lt.expand(lt.exp, at=1.0), lt.Series.var()
    f = lambda y: series.evaluate(y, 150)
    assert lt.derivatives(f, -30.0, 1) == close([math.exp(-29)] * 2)
    assert D(f, np.array([-30.0]))[0] == close(math.exp(-29))
    assert lt.gradient(lambda v: f(v[0]), [1.0]) == close([math.e**2]) == [lt.compile(f)(1.0)[1]]
    assert lt.inverse(f, 1.0, 0.0).value == close(-1)
    for sum_ in (lt.exp(z).evaluate(sympy.Float(-30), 150), f(sympy.S(-31))):
        assert float(sum_) == close(math.exp(-30))


def test_a_sweep_rounds_no_constant_in_a_wider_arithmetic():
    f = lambda v: lt.sin(v[0] / 3.0) / v[0]
    assert lt.hessian(f, [1e-9], check=True)[0] == close([-1 / 81])
    assert D(lambda x: lt.gradient(f, [x])[0], 1e-9, digits=20) == close(-1 / 81)
    assert lt.vjp(lambda v: [lt.exp(v[0]), v[0]], [1e-17], [1, -1], check=True)[1] == close([1e-17])


def test_a_value_at_a_step_or_at_the_end_of_a_domain(either_path):
    assert D(lambda x: lt.asin(lt.sin(x)), lt.pi / 2, 0) == close(math.pi / 2)
    assert D(lambda x: lt.floor(x / lt.pi), lt.pi, 0) == 1
    assert D(lambda x: lt.floor(lt.log10(x)), np.array([1000.0, 999.0]), 0).tolist() == [3, 2]
    assert D(lambda x: lt.floor(lt.tanh(x)), 1000.0, 0) == 0
    with pytest.raises(lt.SingularityError):
        D(lambda x: lt.floor(lt.log10(x)), 1000.0)


def test_a_root_of_a_primitive_in_floats_is_as_good_as_those_or_says_so():
    density = lambda x, y: lt.exp(-x * x / 2) / lt.sqrt(2 * lt.pi)
    ndtr = lt.primitive(lambda x: math.erfc(-x / math.sqrt(2)) / 2, density)
    ps = np.array([0.495, 0.5, 0.999])
    truth = [math.sqrt(2) * float(mpmath.erfinv(2 * mpmath.mpf(p) - 1)) for p in ps]
    assert lt.inverse(ndtr, ps, 0.0).value == close(truth, abs=1e-15)
    for p in (1 - 1e-12, np.array([1 - 1e-12])):
        with pytest.warns(lt.AccuracyWarning, match="floats only"):
            lt.inverse(ndtr, p, 7.0)
