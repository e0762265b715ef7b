"""On arrays, an implicit function is NaN or within 2^-45 of a simple root."""

import math

import mpmath
import numpy as np
import pytest
from support import close

import lazytower as lt
from lazytower.equations import root_function

BOUND = 2.0**-45
SMALL = 10 ** np.random.default_rng(1).uniform(-18, -0.5, 24)


@pytest.fixture
def proofs(monkeypatch):
    """A list that grows by one for each point that is solved alone."""
    calls, enclose_to = [], root_function.enclose_to
    monkeypatch.setattr(root_function, "enclose_to", lambda *a: calls.append(a) or enclose_to(*a))
    return calls


@pytest.mark.parametrize(
    ("f", "xs", "guess"),
    [
        (lambda y, m: y - 0.999 * m.sin(y), SMALL, 1.0),
        (lambda y, m: y - m.sin(y), SMALL, 1.0),
        (lambda y, m: m.exp(y) - 1, SMALL, 1.0),
        (lambda y, m: m.exp(y) - 1, SMALL * (1 + 2j), 1.0),
        (lambda y, m: y * y - 2 * y + 1, SMALL, 2.0),
        (lambda y, m: (y + 1e6) - 1e6, SMALL + 1e-3, 1.0),
        (lambda y, m: m.tanh(y), 1 - SMALL[SMALL > 1e-12], 1.0),
        (lambda y, m: m.loggamma(y), SMALL, 2.5),
        (lambda y, m: m.besselj(0, y), SMALL, 2.0),
    ],
)
def test_ill_conditioned_roots_meet_the_bound(f, xs, guess):
    ys = lt.inverse(lambda y: f(y, lt), xs, guess).value
    with mpmath.workdps(60):
        for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
            truth = mpmath.findroot(lambda t, x=x: f(t, mpmath) - x, (y, y * (1 + 1e-13)))
            assert abs(y - truth) <= BOUND * abs(truth)


def test_unknowns_of_a_system_meet_it_one_by_one():
    a, b = lt.implicit(lambda x, y: [y[0] + y[1] - 1 - x, y[0] * y[1] - x], SMALL, [1.1, 0.1])
    assert a.value == close(np.ones_like(SMALL), rel=BOUND) and b.value == close(SMALL, rel=BOUND)


def test_ordinary_points_are_not_solved_alone(proofs):
    M = np.linspace(0, 2 * math.pi, 1000).reshape(10, 100)
    E = lt.implicit(lambda M, E: E - lt.sin(E) / 2 - M, M, M).value
    assert E - np.sin(E) / 2 == close(M, rel=1e-14)
    xs = np.linspace(0.1, 0.9, 100)
    assert lt.inverse(lt.exp, xs + 1j, 1j).value == close(np.log(xs + 1j), rel=BOUND)
    assert lt.erf(lt.inverse(lt.erf, xs, 0.5).value) == close(xs, rel=1e-14)
    a, b = lt.implicit(lambda x, y: [y[0] ** 2 - x, y[0] * y[1]], xs, [1, 0])
    assert a.value == close(np.sqrt(xs), rel=BOUND) and not b.value.any()
    nested = lt.inverse(lambda y: lt.inverse(lt.sinh, y, 1.0), xs, xs)
    assert nested.value == close(np.sinh(xs), rel=BOUND)
    assert not proofs


@pytest.mark.parametrize(
    ("f", "guess"),
    [
        (lt.cos, math.pi),
        (lt.cos, 1.0),
        (lt.tanh, 1.0),
        (lambda y: -y * y, 1.0),
        (lambda y: lt.exp(-y * y), 30.0),
        (lambda y: y - lt.floor(y), 0.5),
    ],
)
def test_nor_are_hopeless_ones(f, guess, proofs):
    with pytest.warns(RuntimeWarning, match="NaN"):
        assert np.isnan(lt.inverse(f, np.linspace(2, 3, 50), guess).value).all()
    assert not proofs


def test_a_point_without_a_simple_root_leaves_the_others_alone():
    xs = np.array([-1.0, 0.0, 4.0, math.nan, math.inf])
    f = lambda x: lt.inverse(lambda y: (y - 1) ** 2, x, 5.0)
    for evaluate in (lambda: f(xs).value, lambda: lt.compile(f, 0)(xs)[0]):
        with pytest.warns(RuntimeWarning, match="NaN"):
            np.testing.assert_array_equal(evaluate(), [math.nan, math.nan, 3, math.nan, math.nan])


def test_threads_of_a_compiled_function_can_prove_points():
    xs = np.linspace(1, 2, 20_000)
    xs[::2000] = 1 + 2.0**-30 * np.arange(1, 11)
    log = lt.compile(lambda x: lt.inverse(lt.exp, x, 0.5), 0)
    assert log(xs, threads=2)[0] == close(np.log(xs), rel=BOUND)


def test_a_root_must_lie_on_the_side_of_a_mask_that_it_was_found_for():
    f = lambda y: (y > 0) * (y + 1) + (y <= 0) * (y - 1)
    with pytest.warns(RuntimeWarning, match="NaN"):
        ys = lt.inverse(f, np.array([-3.0, 0.0, 3.0]), np.ones(3)).value
    np.testing.assert_array_equal(ys, [-2, math.nan, 2])
