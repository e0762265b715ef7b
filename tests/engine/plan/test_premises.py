"""A factor that is zero excuses the other only where that is bounded, or continuous."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from support import close

import lazytower as lt
from lazytower import atan2, exp, floor, log, sign, sin
from lazytower import derivative as D

z = lt.Series.var()
ZEROS = [(0.0, {}), (0, {}), (0, {"digits": 20}), (mpmath.mpf(0), {}), (sympy.S(0), {})]


@pytest.mark.parametrize(("zero", "options"), ZEROS)
@pytest.mark.parametrize(
    "f",
    [
        lambda x: x * sign(x),
        lambda x: exp(floor(x + 1)) * sin(x),
        lambda x: x * ((x + 2) % 1),
        lambda x: x / (2 + sign(x)),
        lambda x: lt.shift(lt.ceil(x)),
        lambda x: x * x / (x * floor(x + 1)),
        lambda x: x * x / (1 - sign(x) ** 2 + abs(x)),
        lambda x: floor(x**3),
        lambda x: floor(x) * (x * x / x),
        lambda x: lt.ceil(x * x),
        lambda x: atan2(x, -1),
        lambda x: x * atan2(x, x - 1),
        lambda x: atan2(0 - x * x, -1),
    ],
)
def test_a_jump_has_no_derivative(f, zero, options):
    with pytest.raises(lt.SingularityError):
        D(f, zero, **options)


@pytest.mark.parametrize(("zero", "options"), ZEROS)
def test_what_is_tamed_enough_keeps_its_derivative(zero, options):
    assert lt.derivatives(lambda x: x * x * sign(x), zero, 1, **options) == [0, 0]
    assert D(lambda x: x * sign(x), zero, 0, **options) == 0
    assert D(lambda x: x * floor(x + 1.5), zero, **options) == 1
    assert D(lambda x: (x - sin(x)) * sign(x), zero, **options) == 0
    assert D(lambda x: x * abs(x), zero, **options) == 0
    touching = lt.derivatives(lambda x: atan2(x * x, -1), zero, 2, **options)
    assert list(map(float, touching)) == close([math.pi, 0, -2])


def test_the_jump_of_atan2_on_every_path():
    f = lambda x: atan2(x, -1)
    for read in (
        lambda: f(lt.Dual(0.0, 1)),
        lambda: lt.gradient(lambda v: atan2(v[0], v[1]), [0.0, -1.0]),
        lambda: lt.compile(f)(0.0),
    ):
        with pytest.raises(lt.SingularityError):
            read()
    with pytest.warns(RuntimeWarning, match="singular"):
        slopes = D(f, np.array([0.0, 1e-20, -1.0]))
    assert np.isnan(slopes[0]) and slopes[1:] == close([-1, -0.5])
    assert D(lambda x: atan2(0, x), -1.0) == 0


@pytest.mark.parametrize("zero", [0, 0.0])
def test_a_tower_that_starts_at_zero_may_yet_have_no_slope(zero):
    w = lt.Tower(zero, lambda: 1 / (2 * w))  # the square root
    for y in (w * w, w * w * w * w, sin(w) * w, w * w):
        with pytest.raises(lt.SingularityError):
            y.derivative(1)
    assert (w * w).derivative(0) == 0 == (lt.var(zero) * w).derivative(1)
    t = lt.Tower(zero, lambda: 1 + (t * t).df)  # t = x + t²
    assert t.taylor(4) == [0, 1, 1, 2, 5]


@pytest.mark.parametrize(
    "read",
    [
        lambda: exp(1 / z)[-1],
        lambda: (lambda x: 1 / (2 + exp(x) / x * x))(lt.var(0)).derivative(0),
        lambda: (z * exp(1 / z))[0],
        lambda: (z * (1 + exp(1 / z).shift()))[0],
        lambda: lt.expand(lambda t: log(1 + exp(t)) / t, at=math.inf)[0],
        lambda: lt.shift(exp(1 / sin(lt.var(0)).df.df)).derivative(0),
        lambda: D(lambda x: x * lt.gamma(sin(x) / x - 1), 0, 0),
        lambda: (lambda x: x * x * lt.tan(lt.pi / 2 + x))(lt.var(0.0)).derivative(1),
    ],
)
def test_a_low_valuation_excuses_no_singularity(read):
    with pytest.raises(lt.SingularityError):
        read()


def test_a_definition_may_look_below_its_first_term():
    s = lt.Series(lambda k: s[k - 1] + 1)
    assert s[:3] == [1, 2, 3]
