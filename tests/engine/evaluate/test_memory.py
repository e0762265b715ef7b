"""Work that would not fit is refused before it is begun, and work that fits is not."""

import itertools
import math
import pickle
import re
from fractions import Fraction

import flint
import mpmath
import pytest
from support import flint_settings, lambert

import lazytower as lt
from lazytower.engine.evaluate import choice

z = lt.Series.var()
MEGABYTE = 1 << 20


def exp_sin(x):
    return lt.exp(lt.sin(x)) / (1 + x * x)


def in_balls():
    with flint_settings(3000, 10):
        return lt.derivative(exp_sin, flint.arb(1), 20_000)


def in_mpmath():
    with mpmath.workprec(3000):
        return lt.derivative(exp_sin, mpmath.mpf(1), 20_000)


def a_system():
    return lt.ode(lambda _, v: (v[0] * v[1], 1 - v[0] * v[0]), 0, (1, 1))[0].derivative(20_000)


@pytest.mark.parametrize(
    "work",
    [
        lambda: lt.taylor(exp_sin, 0, 20_000),
        lambda: lt.taylor(lt.exp, 0, 100_000),
        lambda: lt.derivative(lambda x: lt.exp(x * x), 0, 100_000),
        lambda: lt.derivatives(lambda x: 1 / (1 - x), 0, 20_000),
        lambda: lt.taylor(lambda x: 1 / (1 + x * x), Fraction(3**5000, 7), 300),
        lambda: lt.taylor(exp_sin, "1/3", 100_000, digits=1000),
        in_balls,
        in_mpmath,
        lambda: lambert().derivative(20_000),
        lambda: lt.implicit(lambda x, y: y * lt.exp(y) - x, 0, 0).derivative(20_000),
        a_system,
        lambda: lt.exp(z)(lt.sin(z))[5000],
        lambda: (1 / (1 - z))(10**1000 * z)[5000],
        lambda: (z * lt.exp(z)).revert()[5000],
        lambda: lt.exp(z).pade(20_000, 20_000),
    ],
)
def test_what_would_not_fit_is_refused(work):
    with lt.limits(memory=50 * MEGABYTE), pytest.raises(lt.LimitError) as refusal:
        work()
    assert re.search(r"about [\d,.]+ [MGT]iB.* 50.0 MiB.*lt\.limits\.memory", str(refusal.value))


def test_many_series_count_together():
    many = lambda x: sum(reversed(list(itertools.accumulate([lt.exp(x)] * 200))))
    with lt.limits(memory=4 * MEGABYTE), pytest.raises(lt.LimitError):
        lt.taylor(many, 0, 400)


def test_small_terms_are_not_refused():
    late_jump = lt.Series([1] * 100 + [10**300])
    with lt.limits(memory=10 * MEGABYTE):
        assert lt.taylor(lambda x: 1 / (1 - x) ** 2, 0, 20_000)[-1] == 20_001
        assert lt.taylor(lambda x: 1 / (1 - x), 0, 2000, digits=30_000)[-1] == 1
        assert (late_jump / (1 - z))[3000] == 10**300 + 100


def test_a_refusal_loses_nothing():
    w = lambert()
    assert w.derivative(30) == (-30) ** 29
    with lt.limits(memory=MEGABYTE // 10):
        with pytest.raises(lt.LimitError):
            w.derivative(200)
        assert w.derivative(29) == 29**28
    assert w.derivative(200) == (-200) ** 199


def test_reading_ahead_refuses_nothing_that_fits():
    with lt.limits(memory=MEGABYTE):
        last = 0
        with pytest.raises(lt.LimitError):
            for last in range(20, 2000, 20):
                lt.taylor(lt.tan, 0, last)
        in_turn = list(itertools.islice(lt.tan(z).coefficients(), last - 20))
    n = last - 20
    assert in_turn[n - 1] == tangent_coefficient(n)


def tangent_coefficient(n):
    """Of order n - 1, for even n."""
    bernoulli = abs(Fraction(*mpmath.bernfrac(n)))
    return 2**n * (2**n - 1) * bernoulli / math.factorial(n)


def test_heavy_terms_are_not_read_far_ahead(monkeypatch):
    monkeypatch.setattr(choice, "_HEAVY", 1000)
    t = lt.tan(lt.var(0))
    t.derivative(128), t.derivative(129)
    assert 130 < max(map(len, t._node.memo.values())) < 160


def test_the_100000th_derivative_of_exp():
    assert lt.derivative(lt.exp, 0, 100_000) == 1


def oscillator():
    y = lt.Tower(0, lt.Tower(1, lambda: -y))
    return y


def forced():
    x = lt.var(0)
    y = lt.Tower(0, lambda: y + x * x)
    return y


@pytest.mark.parametrize(
    ("build", "derivative"),
    [
        (lambda: lt.cosh(lt.var(0)), lambda n: 1 - n % 2),
        (lambda: (lambda x: x * lt.exp(x) / 3)(lt.var(0)), lambda n: Fraction(n, 3)),
        (
            lambda: (lambda x: lt.exp(-x) + lt.sin(x))(lt.var(0)),
            lambda n: (-1) ** n + (0, 1, 0, -1)[n % 4],
        ),
        (lambda: (lambda x: (lt.exp(x) - 1) / x)(lt.var(0)), lambda n: Fraction(1, n + 1)),
        (oscillator, lambda n: (0, 1, 0, -1)[n % 4]),
        (forced, lambda n: 2 * (n > 2)),
    ],
)
def test_small_derivatives_need_no_factorials(build, derivative):
    with lt.limits(memory=2 * MEGABYTE):
        assert build().derivatives(3001) == list(map(derivative, range(3002)))


def test_derivatives_without_factorials_agree_with_the_coefficients():
    f = lambda x: lt.log(1 + x) * (2 - x) + lt.exp(x * x + x) / (3 + x) + (1 + x) ** Fraction(1, 3)
    assert lt.derivative(f, 0, 2000) == lt.taylor(f, 0, 2000)[-1] * math.factorial(2000)


def test_derivatives_without_factorials_in_turn_in_tuples_and_pickled():
    y = lt.sin(lt.var(0))
    assert list(itertools.islice(y.derivatives(), 5000)) == [0, 1, 0, -1] * 1250
    assert pickle.loads(pickle.dumps(y)).derivative(6003) == -1
    assert y.taylor(2101)[-1] == Fraction(1, math.factorial(2101))
    with lt.limits(memory=2 * MEGABYTE):
        assert lt.derivative(lambda x: (lt.sin(x), lt.cos(x)), 0, 4000) == (0, 1)
