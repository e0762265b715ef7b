"""Functions at their own singular points. tests/series/test_sums_near_points.py sums them all."""

import cmath
import math
import pickle
from fractions import Fraction

import mpmath
import pytest
import scipy.special
import sympy
from support import close

import lazytower as lt

z = lt.Series.var()
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("one", [1, 1.0, 1 + 0j, mpmath.mpf(1), sympy.Integer(1)])
@pytest.mark.parametrize("a", [1, THIRD])
def test_zeta_has_the_constants_of_stieltjes(one, a):
    found = lt.expand(lambda s: lt.zeta(s, a) - 1 / (s - 1), one)[:2]
    assert list(map(complex, found)) == close(
        [-float(mpmath.digamma(float(a))), -float(stieltjes_1(a))]
    )


def stieltjes_1(a):
    """From the values beside the pole, which are found faster than by mpmath's integral."""
    with mpmath.workdps(60):
        h, a = mpmath.mpf(10) ** -10, mpmath.mpf(a.numerator) / a.denominator
        return (mpmath.zeta(1 - h, a) - mpmath.zeta(1 + h, a) + 2 / h) / (2 * h)


def test_residues_are_exact():
    assert lt.expand(lt.gamma, -3)[-1] == Fraction(-1, 6) == lt.expand(lt.factorial, -4)[-1]
    assert repr(lt.expand(lt.zeta, 1)[-1]) == "1"
    assert lt.expand(lt.gamma, sympy.Integer(0))[-1:1] == [1, -sympy.EulerGamma]
    assert lt.expand(lt.zeta, sympy.Integer(1))[:2] == [1, sympy.EulerGamma, -sympy.stieltjes(1)]


def test_a_square_root_branch_point():
    powers = [HALF, 1 + HALF, 2 + HALF]
    expected = [sympy.sqrt(2) * c for c in (1, Fraction(-1, 12), Fraction(3, 160))]
    assert [lt.acosh(1 + z)[p] for p in powers] == close(list(map(float, expected)))
    assert [lt.expand(lt.acosh, sympy.Integer(1))[p] for p in powers] == expected


def test_fractions_stay_known_in_a_proof():
    found = lt.derivative(lambda x: x * ((2 * z) ** THIRD)[THIRD], 1, digits=30)
    with mpmath.workdps(40):
        assert abs(found - mpmath.cbrt(2)) < 1e-29


def test_the_side_on_which_it_is_not_real():
    series = pickle.loads(pickle.dumps(lt.asin(1 + z)))
    assert series[0] == close(math.pi / 2)
    with pytest.raises(ValueError, match="asin is not real on this side"):
        series[HALF]
    with pytest.raises(ValueError, match="asin is not real on this side"):
        lt.expand(lt.asin, 1, side=1)[0]


def test_acot_jumps_at_zero():
    assert lt.expand(lt.acot, side=-1)[:2] == close([-math.pi / 2, 1])
    assert lt.expand(lt.acot, side=1)[:2] == lt.acot(z)[:2] == close([math.pi / 2, -1])
    assert lt.expand(lt.acot, math.inf)[:4] == [0, 1, 0, -THIRD]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("name", "limit", "along"),
    [
        *((name, limit, 1) for name in ("asin", "acos", "acosh") for limit in (1, -1)),
        ("asinh", 1j, 1j),
        ("asinh", -1j, 1j),
    ],
)
def test_complex_floats_follow_cmath_along_a_cut(name, limit, along, side):
    series = lt.expand(lambda x: getattr(lt, name)(limit + along * x + 0j), side=side)
    expected = getattr(cmath, name)(limit + along * side * 0.01 + 0j)
    assert series.evaluate(side * 0.01, 8, at=0) == close(expected)


def test_exact_formulas():
    w = lt.expand(lt.lambertw, -1 / sympy.E)
    assert [w[0], w[HALF], w[1]] == [-1, sympy.sqrt(2 * sympy.E), -2 * sympy.E / 3]
    assert lt.expand(lambda x: lt.polylog(-1, x), 1)[-2:1] == [1, 1, 0]
    assert lt.polygamma(1, 1 / z)[1:6] == [1, HALF, Fraction(1, 6), 0, Fraction(-1, 30)]
    assert lt.rf(1 / z, HALF).shift(HALF)[:3] == [1, Fraction(-1, 8), Fraction(1, 128)]
    assert lt.hyp2f1(2, 3, 2, 1 - z)[-3:1] == [1, 0, 0, 0]
    assert lt.expand(lambda s: lt.zeta(s, s), sympy.Integer(1))[1] == (
        -sympy.stieltjes(1) - sympy.pi**2 / 6
    )
    left = lt.expand(lambda x: lt.ellipe(x, 1), lt.pi / 2, side=-1)
    assert left[:3] == close([1, 0, -0.5])


def test_float_parameters_stand_for_their_fractions():
    assert lt.bessely(1 / 3, z).valuation == -THIRD
    assert (lt.hyp2f1(0.1, 0.25, 0.7, 1 - z).df).valuation == Fraction(-13, 20)


@pytest.mark.parametrize(
    ("reason", "functions"),
    [
        ("logarithm", "log log2 ci chi ei e1 loggamma logit ndtri erfcinv"),
        ("exponential", "exp sin gamma zeta erf erfc ndtr expit airyai si sinc fresnels floor"),
    ],
)
def test_no_series_in_powers(reason, functions):
    for name in functions.split():
        with pytest.raises(lt.SingularityError, match=f"{name} has no series.*{reason}"):
            getattr(lt, name)(z if reason == "logarithm" else 1 / z)[0]


@pytest.mark.parametrize(
    "f",
    [
        lambda: lt.log(1 / z),
        lambda: lt.li(1 + z),
        lambda: lt.ellipk(1 - z),
        lambda: lt.bessely(2, z),
        lambda: scipy.special.kv(lt.Series([1]), z),
        lambda: lt.atanh(1 - z),
        lambda: lt.lambertw(-z, -1),
        lambda: lt.hyp2f1(1, 1, 2, -1 / z),
        lambda: lt.hyperu(HALF, 2, z),
        lambda: lt.legendre(HALF, z - 1),
        lambda: lt.polylog(2, -1 / z),
        lambda: lt.agm(1 / z),
    ],
)
def test_logarithms(f):
    with pytest.raises(lt.SingularityError, match="logarithm"):
        f()[0]


@pytest.mark.parametrize(
    ("f", "terms"),
    [
        (lambda: lt.ellipe(1 - z**3), [1, 0, 0]),
        (lambda: lt.expint(3, z), [HALF, -1]),
        (lambda: lt.expint(3, z * z), [HALF, 0, -1, 0]),
        (lambda: lt.polylog(3, 1.0 - z), [float(mpmath.zeta(3)), -(math.pi**2) / 6]),
        (lambda: lt.hyp2f1(1, 1, 4, 1 - z), [1.5, -1.5]),
        (lambda: lt.li(z), [0]),
        (lambda: lt.agm(z), [0]),
        (lambda: z**z, [1]),
        (lambda: z ** (2 + z), [0, 0, 1]),
    ],
)
def test_the_terms_before_a_logarithm(f, terms):
    series = f()
    assert series[: len(terms)] == close(terms)
    with pytest.raises(lt.SingularityError, match="logarithm"):
        series[len(terms)]


@pytest.mark.parametrize("f", [pow, lambda u, p: lt.besselj(p, u), lambda u, p: lt.gammainc(p, u)])
@pytest.mark.parametrize("p", [math.pi / 10, THIRD + z])
def test_a_power_that_is_no_fraction_is_not_skipped(f, p):
    with pytest.raises(lt.SingularityError, match="not a fraction"):
        (f(z, p) + lt.sqrt(z))[HALF]


@pytest.mark.parametrize(
    "f", [lambda: lt.polylog(HALF, 1 - z), lambda: lt.rf(1 / z, HALF), lambda: lt.zeta(2, 1 / z)]
)
def test_pickles(f):
    assert repr(pickle.loads(pickle.dumps(f()))) == repr(f())


def test_roots_at_minus_infinity_keep_their_digits():
    found = lt.expand(lambda x: (x * x * sympy.Integer(1)) ** THIRD, -math.inf)[Fraction(-2, 3)]
    assert sympy.simplify(found - sympy.exp(2 * sympy.pi * sympy.I / 3).expand(complex=True)) == 0


def test_a_fine_grid_of_powers_still_prints_terms():
    assert repr(lt.exp(z) + z ** Fraction(1, 9)).startswith("1 + z^(1/9) + z + 1/2*z^2 + ")


@pytest.mark.parametrize("side", [1, -1])
def test_the_bank_of_a_cut_in_a_proof(side):
    def value(t):
        return t * lt.expand(lambda x: lt.log(1j * x - 1), side=side)[0]

    def root(t):
        return t * lt.expand(lambda x: lt.sqrt(-x * x + 1j * x**3), side=side)[1]

    assert complex(lt.derivative(value, 1, digits=20)) == close(side * math.pi * 1j)
    assert complex(lt.derivative(root, 1, digits=20)) == close(side * 1j)


def test_the_terms_before_an_obstacle_are_plain_numbers():
    assert repr(lt.expint(3, z)[:2]) == "[Fraction(1, 2), -1]"
    assert lt.derivative(lambda a: lt.gammainc(a, z)[0], 2.5) == 0
