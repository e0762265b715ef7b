import math
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from support import SMOOTH_DERIVATIVES, as_floats, by_mpmath, close, smooth

import lazytower as lt


def test_rationals_stay_exact_until_a_value_is_not():
    assert lt.derivatives(lt.sqrt, 4, 2) == [2, Fraction(1, 4), Fraction(-1, 32)]
    assert {type(d) for d in lt.derivatives(lambda x: x**3 / 3, 3, 4)} == {int}
    assert {type(d) for d in lt.derivatives(lt.sin, 1, 3) + lt.derivatives(lt.erf, 0, 3)} == {float}
    assert lt.derivative(lambda x: x * x, np.int64(2**40)) * 2**39 == 2**80


@pytest.mark.parametrize(
    ("point", "kind"),
    [
        (0.5, float),
        (np.float32(0.5), float),
        (np.array(0.5), float),
        (0.5 + 0j, complex),
        (mpmath.mpf(0.5), mpmath.mpf),
        (mpmath.mpc(0.5), mpmath.mpc),
    ],
)
def test_results_have_the_type_of_the_point(point, kind, either_path):
    found = lt.derivatives(smooth, point, 6)
    assert {type(d) for d in found} == {kind}
    assert as_floats(found) == close(SMOOTH_DERIVATIVES, rel=1e-13)


@pytest.mark.parametrize("kind", [flint.arb, flint.acb])
@pytest.mark.parametrize("n", [6, 30])
def test_balls_enclose_the_truth(kind, n):
    found = lt.derivatives(smooth, kind(0.5), n)
    for ball, truth in zip(found, by_mpmath(lambda x: smooth(x, mpmath), 0.5, n), strict=True):
        assert type(ball) is kind and ball.contains(kind(flint.arb(truth)))
    assert found[6].rel_accuracy_bits() > 35


def test_overlapping_balls_take_no_branch():
    with pytest.raises(lt.PrecisionError):
        lt.derivative(lambda x: x if x > 1 else -x, flint.arb(1, 0.1))


def test_symbols():
    x = sympy.Symbol("x")
    found = lt.derivatives(smooth, x, 6)
    assert [float(d.subs(x, 0.5)) for d in found] == close(SMOOTH_DERIVATIVES)
    assert lt.derivatives(lt.sin, sympy.pi / 6, 1) == [sympy.S.Half, sympy.sqrt(3) / 2]
    assert lt.derivative(lambda t: x * t**2, 3) == 6 * x


def test_symbolic_terms_do_not_swell():
    x = sympy.Symbol("x")
    assert sympy.count_ops(lt.derivative(lambda t: lt.exp(lt.sin(t)), x, 12)) < 300
    assert sympy.count_ops(lt.derivative(lambda t: 1 / (1 + t * t), x, 20)) < 150


def test_arrays(either_path):
    xs = np.linspace(0.1, 2, 70).reshape(7, 10)[:, ::2]
    found = lt.derivatives(smooth, xs, 6)
    assert found.shape == (7, 7, 5)
    for index in np.ndindex(xs.shape):
        assert found[(slice(None), *index)] == close(lt.derivatives(smooth, xs[index], 6))
    assert lt.derivatives(lambda x: 3, xs, 1).shape == (2, 7, 5)
    assert lt.derivative(lambda x: x * x, np.arange(3)).tolist() == [0, 2, 4]
    assert lt.derivatives(lt.sin, np.empty((0, 2)), 2).shape == (3, 0, 2)
    assert lt.derivative(lt.exp, xs * 1j, 3) == close(np.exp(xs * 1j))


def test_changing_an_array_afterwards_changes_no_tower():
    xs = np.array([1.0, 2.0])
    x = lt.var(xs)
    y = x * x
    xs[:] = 0
    x.value[:] = 0
    y.taylor(1)[:] = 0
    assert y.derivative().tolist() == [2, 4]


def test_a_singular_point_in_an_array_spoils_no_other(either_path):
    xs = np.array([-1.0, 0.0, 1.0])
    assert lt.derivatives(lambda x: lt.sin(x) / x + (x * x) ** 1.5, xs, 2)[:, 1] == close(
        [1, 0, -1 / 3]
    )
    for f, slopes in [(lambda x: 1 / x, [-1, -1]), (abs, [-1, 1])]:
        with pytest.warns(RuntimeWarning, match="singular"):
            found = lt.derivative(f, xs)
        assert found[::2].tolist() == slopes and not np.isfinite(found[1])


def test_other_fields():
    found = lt.taylor(lambda x: 1 / (1 - x - x * x), flint.nmod(0, 13), 8)
    assert found == [flint.nmod(fibonacci, 13) for fibonacci in (1, 1, 2, 3, 5, 8, 13, 21, 34)]
    assert lt.derivative(lambda x: x**3 / 2, flint.fmpq(1, 3)) == flint.fmpq(1, 6)
    slope = lt.derivative(lambda x: lt.log(x) * lt.sqrt(x), Decimal(4))
    assert type(slope) is Decimal and float(slope) == close(0.5 + math.log(4) / 4)
    with pytest.raises(TypeError, match="sin"):
        lt.derivative(lt.sin, Decimal(2))


def test_towers_series_and_duals_as_points():
    assert lt.derivative(lambda y: y**3, lt.var(2)).derivatives(2) == [12, 12, 6]
    assert lt.derivative(lt.sin, lt.Series.var())[:3] == [1, 0, Fraction(-1, 2)]
    slope = lt.derivative(smooth, lt.Dual(0.5, 1))
    assert [slope.real, slope.dual] == close(SMOOTH_DERIVATIVES[1:3])
    x = lt.var(2)
    y = lt.var(x)
    assert (x * y * y).derivative().derivatives(1) == [8, 8]


def test_a_point_without_a_value_has_no_slope():
    for slopes in (lambda xs: lt.derivative(lt.log, xs), lambda xs: lt.compile(lt.log)(xs)[1]):
        with pytest.warns(RuntimeWarning):
            found = slopes(np.array([-1.0, 1.0]))
        assert np.isnan(found[0]) and found[1] == 1


def test_a_float_value_does_not_pass_for_a_precise_one():
    e = lt.exp(lt.var(1))
    with mpmath.workdps(50):
        assert (e * flint.arb(1)).value.contains(flint.arb(+mpmath.e))
        assert mpmath.almosteq((e + mpmath.mpf(0)).value, mpmath.e)


def test_series_keep_their_precision():
    with mpmath.workdps(50):
        one = mpmath.mpf(1)
        series = (
            lt.series.saddle_point(1, lambda t: t - lt.log(t), one),
            lt.Series([one]),
            lt.Series([one]).shift(-4),
        )
    found = [series[0][1], series[1].map(lambda c: c / 12)[0], series[2].integral()[-3]]
    with mpmath.workdps(50):
        assert all(map(mpmath.almosteq, found, [one / 12, one / 12, -one / 3]))
