"""The examples after Karczmarczuk and Fateman."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from support import close, fractions

import lazytower as lt
from lazytower import shift
from lazytower.series import lambert_w, saddle_point, stirling, wkb


def test_first_steps():
    z = lt.exp(lt.var(0.5))
    assert ((z + 1 / z) / 2).derivatives(3) == close([math.cosh(0.5), math.sinh(0.5)] * 2)
    y = x = lt.var(2.0)
    for _ in range(8):
        y = (y + x / y) / 2
    assert y.derivatives(2) == close([2**0.5, 2**-1.5, -(2**-3.5)])


def test_the_derivatives_of_an_approximation_are_worse_than_it():
    a = fractions("1/12 1/30 53/210 195/371 22999/22737 29944523/19733142 109535241009/48264275462")
    z, tail = lt.var(2.0), 0
    for numerator in reversed(a):
        tail = numerator / (z + tail)
    error = (z - 0.5) * lt.log(z) - z + math.log(2 * math.pi) / 2 + tail - lt.loggamma(z)
    assert error.derivatives(3) == close([7.3e-9, -4.0e-8, 2.4e-7, -1.5e-6], rel=0.03)


@pytest.mark.parametrize("points", [1.0, 3.0, np.array([1.0, 3.0])])
def test_hermite_functions(points, either_path):
    x = lt.var(points)
    H = lt.exp(-x * x / 2)
    for n in range(1, 25):
        H = (x * H - H.df) / math.sqrt(2 * n)
    assert H.value == close(np.where(points == 1, 0.3102853938210833, 0.03346920596434208))


def test_lambert_w_three_ways():
    derivatives = [0] + [(-n) ** (n - 1) for n in range(1, 81)]
    assert lambert_w().tower.derivatives(80) == derivatives
    by_quotient = lt.Tower(1, lambda: -(by_quotient**2) / (1 + shift(by_quotient)))
    Y = lt.Tower(1, lambda: -Y * (Y + shift(Y.df)))
    assert Y.derivatives(5) == by_quotient.derivatives(5) == [1, -1, 3, -16, 125, -1296]
    assert shift(Y).derivatives(80) == shift(by_quotient).derivatives(80) == derivatives


def test_the_form_that_is_zero_over_zero_loses_the_slope():
    z = lt.var(0)
    W = lt.Tower(0, lambda: W / (z * (1 + W)))
    with pytest.raises(lt.CircularDefinitionError):
        W.derivative()


def test_differentiating_through_newtons_loop():
    def W(z):
        w = 0.5
        for _ in range(9):
            w = w - (w - z * lt.exp(-w)) / (1 + w)
        return w

    expected = [0.56714329040978387, 0.36189625663488922, -0.21454064628214371, 0.27366852428160137]
    assert lt.derivatives(W, 1.0, 3) == close(expected)


def test_singular_equations():
    f = lt.Tower(1, lambda: -(f / 4 + shift(shift(f.df.df))))
    assert f.derivatives(4) == fractions("1 -1/4 1/16 -9/64 225/256")
    u = lt.Tower(1, lambda: -(u / 4 + shift(u.df.df)))
    with pytest.raises(lt.CircularDefinitionError, match=r"Series\.solve"):
        u.derivatives(4)
    solved = lt.Series.solve(lambda x, u: x * u.df.df + u.df + u / 4, [1])
    assert solved.tower.derivatives(4) == fractions("1 -1/4 1/32 -1/384 1/6144")


def test_wkb():
    expected = fractions("1 -1/4 -5/32 -15/64 -1105/2048 -1695/1024 -414125/65536 -59025/2048")
    assert wkb(lambda x: x, 1)[:8] == expected
    assert wkb(lambda x: x, 1.0)[:8] == close(expected)
    # For Q = x, term n is a constant times x to the power (1 - 3n)/2.
    for x, speed in [(lt.var(1), 1), (lt.exp(2 * lt.var(0)), 2)]:
        slopes = [S.derivative() for S in wkb(lambda x: x, x)[:5]]
        assert slopes == [speed * c * Fraction(1 - 3 * n, 2) for n, c in enumerate(expected[:5])]
    assert wkb(lambda x: 4, 0)[:3] == [2, 0, 0]


def test_wkb_solves_the_riccati_equation():
    """With P = Σ εⁿSₙ', the equation says P² + εP' = Q."""
    x = lt.var(0)
    P = wkb(lambda x: 1 + x + x * x, x)
    residual = P * P + P.map(lt.df).shift() - (1 + x + x * x)
    assert [c.derivatives(1) for c in residual[:20]] == [[0, 0]] * 20


def test_stirling():
    assert stirling()[:8] == fractions(
        "1 1/12 1/288 -139/51840 -571/2488320 163879/209018880 "
        "5246819/75246796800 -534703531/902961561600"
    )
    bernoulli = lambda k: Fraction(*map(int, mpmath.bernfrac(k)))
    by_bernoulli = lt.exp(lt.Series(lambda k: bernoulli(k + 1) / (k * (k + 1)) if k % 2 else 0))
    assert stirling()[:30] == by_bernoulli[:30]
    assert saddle_point(1, lambda t: t - lt.log(t), 1.0)[:30] == close(by_bernoulli[:30])


def test_the_first_saddle_point_coefficient_in_general():
    f0, f1, f2, a, p3, p4 = sympy.symbols("f0 f1 f2 a p3 p4", positive=True)
    found = saddle_point(
        lambda t: f0 + f1 * t + f2 * t**2 / 2,
        lambda t: a * t**2 / 2 + p3 * t**3 / 6 + p4 * t**4 / 24,
        0,
    )
    expected = (
        f2 / (2 * a) - f1 * p3 / (2 * a**2) - f0 * p4 / (8 * a**2) + 5 * f0 * p3**2 / (24 * a**3)
    )
    assert sympy.simplify(found[1] - expected) == 0


def test_a_saddle_point_must_be_one():
    assert saddle_point(1, lt.cos, math.pi)[1] == close(1 / 8)
    with pytest.raises(ValueError, match="not a saddle"):
        saddle_point(1, lt.cos, 3.0)
    with pytest.raises(lt.SingularityError):
        saddle_point(1, lambda t: t**4, 0)


def test_fateman():
    assert lt.derivatives(lambda x: x * lt.sin(x) * lt.log(x) + 3, 1.23, 1) == close(
        [3.23998349987768, 1.2227034313304448]
    )

    def s(x):
        if abs(x) < 1e-5:
            return x
        z = s(-x / 3)
        return 4 * z**3 - 3 * z

    assert lt.derivatives(s, 1.23, 1) == close([math.sin(1.23), math.cos(1.23)], rel=1e-9)

    def factorial(n):
        return lt.Dual(1, 0.422784335098) if n == 1 else n * factorial(n - 1)

    five = factorial(lt.Dual(5, 1))
    assert [five.real, five.dual] == close([120, float(120 * mpmath.digamma(6))])
    f = lambda x: lt.sin(1 + 2 * x)
    assert [lt.root(f, 1.0), lt.root(f, 2.0)] == close(
        [1.0707963267948966, 4.21238898038469], rel=1e-15
    )


def test_legendre():
    def P(n, x):
        return x**n if n < 2 else ((2 * n - 1) * x * P(n - 1, x) - (n - 1) * P(n - 2, x)) / n

    assert lt.derivatives(lambda x: P(3, x), Fraction(1, 2), 1) == fractions("-7/16 3/8")
    x = sympy.Symbol("x")
    assert lt.derivatives(lambda x: P(3, x), x, 1) == [(5 * x**3 - 3 * x) / 2, (15 * x**2 - 3) / 2]
