"""Zeros that floats miss by an ulp, and small numbers that floats take for zero."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from support import close

import lazytower as lt
from lazytower import cos, erf, exp, log, sin, sqrt, tan, tanh
from lazytower import derivative as D

X = sympy.Symbol("x")
ulp_off = lambda x: sqrt(2 + x) * sqrt(2 - x) - 2  # -x²/4 - x⁴/64, and 4e-16 at 0.0


@pytest.mark.parametrize("zero", [0.0, 0, 0j, mpmath.mpf(0)])
def test_a_divisor_that_is_an_ulp_off_is_zero(zero, either_path):
    f = lambda x: x**2 / ulp_off(x)
    assert D(f, zero, 0) == close(-4)
    assert lt.taylor(f, zero, 2) == close([-4, 0, 0.25])
    assert lt.taylor(lambda x: x * exp(f(x)), zero, 1) == close([0, math.exp(-4)])
    assert D(lambda x: log(-f(x)), zero, 0) == close(math.log(4))
    assert lt.expand(lambda x: 1 / ulp_off(x), at=zero)[-2:1] == close([-4, 0, 0.25])
    with pytest.raises(lt.SingularityError):
        D(lambda x: x / ulp_off(x), zero, 0)


def test_so_it_is_in_a_proof_and_in_a_nested_call():
    assert D(lambda x: x**2 / ulp_off(x), 0, 0, digits=30) == -4
    assert D(lambda x: sin(x) / (x - lt.pi), lt.pi, 0, digits=30) == -1
    assert D(lambda a: D(lambda x: a * x**3 / ulp_off(x), 0.0), 1.0) == close(-4)


@pytest.mark.parametrize("n", [0, 1, 2])
def test_one_that_is_hidden_too_deep_to_resolve_is_an_error(n, either_path):
    def f(x):
        return x**2 / math.prod([1 + x] * 20, start=ulp_off(x))

    with pytest.raises(lt.SingularityError):
        D(f, 0.0, n)
    assert D(f, 0.0, 0, digits=20) == -4


def test_a_quotient_that_was_resolved_forgets_its_rounding_errors():
    x = lt.var(0.0)
    q = (ulp_off(x) + x * x / 4) / ulp_off(x)  # x²/16, but 1 in floats
    assert q.derivative(0) == 0 == q.value and (x * x / q).derivative(0) == close(16)


def test_a_sweep_does_not_divide_by_a_hidden_zero():
    assert lt.gradient(lambda v: v[0] ** 3 / ulp_off(v[0]), [0.0]) == close([-4])
    found = lt.gradient(lambda v: v[1] * v[0] ** 2 / ulp_off(v[0]), [0.0, 1.0])
    assert found == close([0, -4], abs=1e-14)


def test_an_argument_that_is_rounded_out_of_the_domain():
    f = lambda x: lt.acos(exp(log(x)) / x - 1e-30)
    assert D(f, 1e-300, 0) == close(math.sqrt(2e-30))


def test_a_zero_of_sin_pi_x():
    assert D((X - 1) / sympy.sin(sympy.pi * X), 1, 0) == close(-1 / math.pi)
    assert D(lambda x: (x - 1e9) / sin(lt.pi * x), 1e9, 0) == close(1 / math.pi)


def test_functions_at_a_hidden_zero(either_path):
    assert lt.taylor(lambda x: abs(ulp_off(x)), 0.0, 2) == close([0, 0, 0.25])
    assert lt.taylor(lambda x: sqrt(-ulp_off(x) * x * x), 0.0, 2) == close([0, 0, 0.5])
    assert D(lambda x: sqrt(-ulp_off(x)), 0.0, 0) == 0
    assert D(lambda x: sqrt(x * x) ** 0.5, 0.0, 0) == 0 == D(lambda x: sqrt(x / x - 1), 0.0)
    assert sqrt(-4 * ulp_off(lt.Series([0.0, 1])))[:2] == close([0, 1])
    for f in (lambda x: sqrt(-ulp_off(x)), lambda x: log(-ulp_off(x))):
        with pytest.raises(lt.SingularityError):
            D(f, 0.0)


@pytest.mark.parametrize("x", [800.0, 20_000.0, mpmath.mpf(800)])
def test_a_tiny_divisor_is_not_zero(x, either_path):
    assert lt.derivatives(lambda x: x * exp(-x) / log(1 + exp(-x)), x, 1) == close([x, 1])
    assert lt.derivatives(lambda x: (1 - tanh(x)) / (1 - tanh(x + 1)), x, 0) == close([math.e**2])


def test_cancellation_to_a_high_power_of_a_tiny_number():
    assert D(lambda x: x**7 / (sin(tan(x)) - tan(sin(x))), 1e-300, 0) == close(-30)
    assert D(lambda x: log(exp(x) - 1 - x), 1e-9, 0) == close(math.log(5e-19) + 1e-9 / 3)
    tiny = mpmath.mpf("1e-400")
    assert D(lambda x: 1 - cos(x), tiny, 0) / tiny**2 == close(0.5)
    assert D(lambda x: 1 - cos(x), "1e-400", 0, digits=20) / tiny**2 == close(0.5)


def test_a_tiny_pivot_is_not_zero():
    F = lambda z, y: (1 - cos(1e-30 + 0 * z)) * y.df - 5e-61 * y
    assert lt.Series.solve(F, [1.0])[:3] == close([1, 1, 0.5])


def test_a_rounded_constant_is_taken_as_meant():
    assert D(lambda x: (x - 1) / (sin(x) - math.sin(1.0)), 1.0, 0) == close(1 / math.cos(1))
    assert D(lambda x: (x - 3) / (x / 10 - 0.3), 3.0, 0) == close(10)
    a = math.log(2)
    assert D(lambda x: (exp(x) - 2) / (x - a), a, 0) == close(2)
    remainder = lambda x: sin(x) - math.sin(1.0) - math.cos(1.0) * (x - 1)
    assert D(lambda x: remainder(x) / (x - 1) ** 2, 1.0, 0) == close(-math.sin(1) / 2)
    assert lt.expand(lambda x: 1 / (sin(x) - math.sin(1.0)), at=1.0)[-1] == close(1 / math.cos(1))


def test_but_not_at_a_regular_point():
    with mpmath.workdps(80):
        truth = float((1 - mpmath.tanh(20)) / (0.3 - 0.3 * mpmath.tanh(40)))
    assert D(lambda x: (1 - tanh(x)) / (0.3 - 0.3 * tanh(2 * x)), 20.0, 0) == close(truth)
    with pytest.warns(lt.AccuracyWarning, match="ulp"):
        found = D(lambda x: (1 - tanh(x)) / (0.6 - 0.3 * (1 + tanh(2 * x))), 20.0, 0)
    assert found == close(truth)
    f = lambda v: (sin(v[0]) - v[0]) / (tan(v[0]) - v[0]) * v[1]
    assert lt.jvp(f, [1e-9, 1], [0, 1]) == close((-0.5, -0.5))
    for f, x in [
        (lambda x: (1 - erf(x)) / (x - 6), 6.0),
        (lambda x: (exp(x) - 1) / (x - 1e-20), 1e-20),
    ]:
        with pytest.raises(lt.SingularityError, match="pole"):
            D(f, x, 0)


@pytest.mark.parametrize(
    "read",
    [
        lambda: lt.expand(lambda t: 1 / (t * t - 2), at=math.sqrt(2))[-1:1],
        lambda: lt.expand(lambda t: 1 / (t * t - 2), at=math.sqrt(2))[-1],
        lambda: D(lambda x: 1 / (x * x - 2), math.sqrt(2)),
        lambda: D(lambda x: (x - 1) / sin(math.pi * x), 1.0, 0),
        lambda: D(lambda x: 1 / (x - 0.3), 0.1 * 3),
        lambda: D(tan, math.pi / 2),
        lambda: D(lt.gamma, -0.1 * 30 - 4e-16),
    ],
)
def test_a_pole_that_is_missed_by_an_ulp_gets_a_warning(read):
    with pytest.warns(lt.AccuracyWarning, match="an ulp in the point or in a constant"):
        read()


def test_a_pole_that_is_merely_near_gets_none():
    x = 1 + 2.0**-40
    assert D(lambda x: 1 / (x - 1), x) == -(2.0**80)
    assert D(lambda x: 1 / (1 - cos(x)), 1e-9, 0) == close(2e18)
    assert D(lt.gamma, 30.1, 0) == close(math.gamma(30.1))


def test_a_search_through_an_identity_ends():
    with pytest.raises(lt.SingularityError, match="zero at every order"):
        D(lambda x: cos(lt.asin(x / x)), 9.152616033144629e-08, 47)


# Each is x - a in disguise, for positive x and a, and so is 0 at a with slope 1.
DISGUISES = [
    lambda x, a: exp(log(x)) - a,
    lambda x, a: sqrt(x) ** 2 - a,
    lambda x, a: x - sqrt(0 * x + a) ** 2,
    lambda x, a: lt.cbrt(x) ** 3 - a,
    lambda x, a: x / 3 * 3 - a,
    lambda x, a: 1 / (1 / x) - a,
    lambda x, a: (x**0.25) ** 4 - a,
    lambda x, a: lt.expm1(lt.log1p(x)) - a,
    lambda x, a: x * (sin(log(x)) ** 2 + cos(log(x)) ** 2) - a,
    lambda x, a: (exp(log(x)) - x) + (x - a),
    lambda x, a: 2 * (lt.hypot(x, 0) - a) - (lt.exp2(lt.log2(x)) - a),
]
disguises = st.sampled_from(DISGUISES)
points = st.builds(lambda m, e: m * 10.0**e, st.floats(1, 9), st.integers(-300, 299))


@given(disguises, disguises, points, st.integers(1, 2), st.integers(1, 3), st.booleans())
def test_hidden_zeros_in_divisors_and_factors(top, bottom, a, p, q, as_series):
    """With t = (x - a)/a, the function is (1 + t)·t^p/t^q, whose terms are 0 or powers of a."""

    def f(x):
        return (top(x, a) / a) ** p * (x / a) / (bottom(x, a) / a) ** q

    def term(k):
        return Fraction(a) ** -k if k - (p - q) in (0, 1) else 0

    if as_series:
        first = p - q
        in_range = [k for k in range(first - 1, first + 3) if 1e-300 < Fraction(a) ** -k < 1e300]
        series = lt.expand(f, at=a)
        assert series.valuation == first
        assert [series[k] for k in in_range] == close([float(term(k)) for k in in_range])
    elif p < q:
        with pytest.raises(lt.SingularityError, match="pole"):
            D(f, a, 0)
    else:
        assert lt.taylor(f, a, 1) == close([float(term(0)), float(term(1))])


@given(disguises, points, st.integers(20, 45))
def test_a_small_difference_is_not_taken_for_a_hidden_zero(disguise, a, bits):
    x = a * (1 + 2.0**-bits)
    truth = Fraction(x) / (Fraction(x) - Fraction(a))
    assert D(lambda x: x / disguise(x, a), x, 0) == close(float(truth))


@given(disguises, points)
def test_a_hidden_zero_excuses_no_jump(disguise, a):
    with pytest.raises(lt.SingularityError):
        D(lambda x: disguise(x, a) * lt.sign(disguise(x, a)), a)
