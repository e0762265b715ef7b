"""Inputs that break derivative libraries, with their right values."""

import cmath
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from support import close, fractions

import lazytower as lt
from lazytower import besseli, exp, log, pi, sin

pytestmark = pytest.mark.filterwarnings("error")

FLOAT_CASES = [
    (lambda x: x**2.0, 0.0, 2, 2.0),
    (lambda x: exp(-(x**2)), 0.0, 4, 12.0),
    (lambda x: x**0 + x**1 + x**2, 0.0, 3, 0.0),
    (lambda x: x * (1 - x**1.1), 0.0, 1, 1.0),
    (lambda x: (1 + x / 4) ** -2.0, 1.5, 3, -0.07629881217750899),
    (lambda x: sin(pi * x) / (pi * x), 0.0, 4, 19.481818206800483),
    (lambda x: log((exp(x / 2) - exp(-x / 2)) / x), 0.0, 2, 0.08333333333333333),
    (sin, 5.0, 178, 0.9589242746631385),
    (exp, 1.0, 1000, 2.718281828459045),
    (lt.tanh, 20.0, 1, 1.6993417021166355e-17),
    (lt.expm1, -40.0, 1, 4.248354255291589e-18),
    (lt.asinh, 1e200, 1, 1e-200),
    (lambda x: lt.log1p(exp(x)), 37.5, 2, 5.175555005801868e-17),
    (lambda x: sin(x) / x, 1.0, 20, 0.02749598992234054),
    (lambda x: sin(x) / x, 1e-11, 2, -0.3333333333333333),
    (lambda x: exp(3 * x) * exp(-2 * x), 0.5, 40, 1.6487212707001282),
    (lt.zeta, 4.0, 3, -0.07264084989132137),
    (lambda x: besseli(0, 2 * x - 1), 0.5, 2, 2.0),
    (lambda x: exp(1j * x), 0.0, 3, -1j),
]


@pytest.mark.parametrize(("f", "x", "n", "expected"), FLOAT_CASES)
def test_floats(f, x, n, expected, either_path):
    assert lt.derivative(f, x, n) == close(expected)
    assert lt.derivatives(f, x, n)[n] == close(expected)
    assert f(lt.var(x)).derivative(n) == close(expected)


@pytest.mark.parametrize(("f", "x", "n", "expected"), FLOAT_CASES)
def test_the_same_in_arrays_compiled_and_proven(f, x, n, expected):
    assert lt.derivative(f, np.array([x]), n, check=True)[0] == close(expected)
    assert lt.compile(f, n, check=True)(x)[n] == close(expected)
    assert lt.compile(f, n, check=True)(np.array([x]))[n, 0] == close(expected)
    assert complex(lt.derivative(f, x, n, digits=20)) == close(expected)


@pytest.mark.parametrize(("f", "x", "n", "expected"), [c for c in FLOAT_CASES if c[2] == 1])
def test_first_derivatives_need_no_guard(f, x, n, expected):
    assert f(lt.Dual(x, 1.0)).dual == close(expected)
    assert lt.gradient(lambda v: f(v[0]), [x])[0] == close(expected)
    assert lt.compile(f)(x)[1] == close(expected)


@pytest.mark.parametrize(
    ("f", "n", "expected"),
    [
        (lambda x: log(1 + x + 3 * x**2 / 8), 5, Fraction(-33, 8)),
        (lambda x: exp(1 - exp(x)), 20, -9816860358),
        (lambda x: x / (x + x**2), 5, -120),
    ],
)
def test_exact(f, n, expected):
    found = lt.derivative(f, 0, n)
    assert found == expected
    assert type(found) is type(expected)


def test_nested_variables_are_not_confused():
    assert lt.derivative(lambda x: x * lt.derivative(lambda y: x + y, 1), 1) == 1


@pytest.mark.parametrize("zero", [0, 0.0])
@pytest.mark.parametrize("f", [lt.sqrt, abs, lambda x: lt.sqrt(x * x), lt.cbrt, lambda x: x**0.5])
def test_a_corner_has_a_value_but_no_slope(f, zero):
    y = f(lt.var(zero))
    assert y.value == 0
    with pytest.raises(lt.SingularityError):
        y.derivative(1)
    assert y.derivatives(0) == [0]


@pytest.mark.parametrize("zero", [0, 0.0, mpmath.mpf(0)])
@pytest.mark.parametrize(
    "f",
    [
        lambda x: 1 / x,
        log,
        lambda x: (x - x) / (x - x),
        lambda x: x**-2,
        lambda x: x**-0.5,
        lambda x: exp(x) / sin(x),
        lambda x: x * (sin(x) / x**3),
        lambda x: log(1 - lt.cos(x)),
    ],
)
def test_poles(f, zero):
    with pytest.raises(lt.SingularityError):
        lt.derivative(f, zero, 0)


@pytest.mark.parametrize("zero", [0, 0.0])
@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (lambda x: abs(x * x), [0, 0, 2, 0]),
        (lambda x: abs(-x * x), [0, 0, 2, 0]),
        (lambda x: lt.sqrt(x**4 + x**5), [0, 0, 2, 3]),
        (lambda x: lt.cbrt(8 * x**3), [0, 2, 0, 0]),
        (lambda x: (x**4) ** 0.5, [0, 0, 2, 0]),
        (lambda x: x**3.5, [0, 0, 0, 0]),
        (lambda x: (1 - lt.cos(x)) / sin(x) ** 2, [0.5, 0, 0.25, 0]),
    ],
)
def test_zeros_that_are_smooth_after_all(f, expected, zero):
    assert lt.derivatives(f, zero, 3) == close(expected, abs=1e-15)


def test_a_divisor_that_is_seen_to_be_zero_only_once_it_is_resolved():
    with pytest.raises(lt.SingularityError, match="the divisor is zero at every order"):
        lt.derivative(lambda x: x / (0 / lt.exp(x).df), 0, 0)


def test_a_cusp_under_a_term_that_has_been_read():
    with pytest.raises(lt.SingularityError, match="sqrt has no derivative"):
        lt.taylor(lambda x: lt.asin(lt.sqrt(x) - x.df), 0.0, 5)


def test_an_odd_zero_is_smooth_only_so_far():
    y = abs(lt.var(0) ** 3)
    assert y.derivatives(2) == [0, 0, 0]
    with pytest.raises(lt.SingularityError, match="order 3"):
        y.derivative(3)


def test_zero_over_zero_with_a_rounded_constant():
    found = lt.derivatives(lambda x: (sin(x) - math.sin(1.0)) / (x - 1), 1.0, 1)
    assert found == close([math.cos(1), -math.sin(1) / 2])


def test_abs_of_a_complex_tower_needs_a_real_variable():
    assert lt.derivatives(lambda x: abs(1j * x + 1) ** 2, 0.0, 2) == [1, 0, 2]
    with pytest.raises(lt.SingularityError):
        lt.derivatives(lambda x: abs(1j * x + 1) ** 2, 0j, 2)


def test_asin_on_its_cut():
    assert lt.derivative(lt.asin, 2 + 0j) == close(1j / math.sqrt(3))


def test_duffing():
    expected = fractions("0 1 0 1/6 0 47/6000 0 17/252000")
    u = lt.Tower(0, lt.Tower(1, lambda: u - u**3 / 100))
    assert u.taylor(7) == expected
    assert lt.ode(lambda x, y: (y[1], y[0] - y[0] ** 3 / 100), 0, (0, 1))[0].taylor(7) == expected
    assert lt.Series.solve(lambda z, u: u.df.df - u + u**3 / 100, [0, 1])[:8] == expected


def test_a_tower_keeps_the_precision_it_was_made_with():
    with mpmath.workdps(50):
        x = lt.var(mpmath.mpf(1) / 3)
    y = exp(x) / 7
    found = [y.value, y.derivative(9)]
    with mpmath.workdps(50):
        assert all(mpmath.almosteq(d, mpmath.exp(mpmath.mpf(1) / 3) / 7, 1e-49) for d in found)


def test_laurent_series():
    z = lt.Series.var()
    assert (1 / lt.tan(z))[-1:6] == fractions("1 0 -1/3 0 -1/45 0 -2/945")
    assert (1 / (z**-2 + z**-3))[0:6] == [0, 0, 0, 1, -1, 1]
    at_infinity = lt.expand(lambda x: (x * x + x + 1) / (x**3 + x * x), at=math.inf)
    assert at_infinity[0:6] == [0, 1, 0, 1, -1, 1]


def test_reverting_a_series_that_was_never_read():
    lacunary = lt.Series(lambda k: int(k.bit_count() == 1))
    assert lacunary.revert()[:9] == [0, 1, -1, 2, -6, 20, -70, 256, -970]


def test_a_degenerate_pade_approximant_is_reduced():
    assert lt.cos(lt.Series.var()).pade(1, 1) == ([1, 0], [1, 0])


@pytest.mark.parametrize("zero", [0, 0.0])
@pytest.mark.parametrize(
    "f",
    [
        lambda x: lt.sqrt(x) ** 2,
        lambda x: lt.cbrt(x) ** 3,
        lambda x: lt.acos(1 - x) ** 2,
        lambda x: (exp(lt.sqrt(x)) - 1) * sin(lt.sqrt(x)),
        lambda x: lt.besselj(0.5, x) ** 2,
        lambda x: lt.sign(x) ** 2,
        lambda x: lt.derivative(lambda y: y ** (1 + x), 0),
    ],
)
def test_a_product_of_cusps_is_not_taken_to_be_flat(f, zero):
    with pytest.raises(lt.SingularityError):
        f(lt.var(zero)).derivative(1)


def test_a_product_of_corners_is_flat():
    assert lt.derivatives(lambda x: abs(x) ** 2 + x * lt.sqrt(x), 0.0, 1) == [0, 0]


@pytest.mark.parametrize("two", [2, 2.0, mpmath.mpf(2), np.array([2.0])])
def test_a_divisor_that_subtracts_a_rounded_constant(two):
    slope = lambda x: (log(x) - math.log(2)) / (sin(x) - math.sin(2))
    assert float(np.ravel(lt.derivative(slope, two, 0))[0]) == close(1 / (2 * math.cos(2)))
    assert float(np.ravel(lt.derivative(lambda x: slope(x) ** 2, two, 0))[0]) == close(
        1 / (2 * math.cos(2)) ** 2
    )


def test_a_small_divisor_that_floats_lose_is_not_cancelled():
    f = lambda x: (1 - lt.cos(x)) / (1 - lt.cos(2 * x))
    assert lt.derivatives(f, 1e-9, 2) == close([1 / 4, 1e-9 / 8, 1 / 8])


def test_integers_beyond_the_range_of_floats():
    expected = float(Fraction(100**199, math.factorial(199)))
    assert lt.derivative(lambda x: x**200 / math.factorial(200), 100.0) == close(expected)
    assert lt.derivative(lt.sqrt, 10**400 + 1) == close(0.5e-200)
    assert lt.partial(lambda v: exp(v[0] + v[1]), [0.0, 0.0], (180, 180)) == close(1)


def test_regular_points_far_out():
    assert lt.derivative(lt.digamma, -100000.5) == close(pi**2 - 1 / 100001)
    assert lt.derivative(lt.acos, -3e22 + 1e23j, 0) == close(cmath.acos(-3e22 + 1e23j))
    assert lt.derivative(lambda x: lt.atan2(x, 1e-170), 1e-170) == close(0.5e170)
