import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from support import close

import lazytower as lt

X = sympy.Symbol("x")


def sinc(x):
    return 1 if x == 0 else lt.sin(x) / x


def test_a_corner_keeps_the_branch_taken_and_warns():
    with pytest.warns(lt.AccuracyWarning, match="tie.*side=1"):
        assert lt.derivative(lambda x: max(x, 0), 0.0) == 1
    with pytest.warns(lt.AccuracyWarning, match="tie"):
        assert lt.derivative(lambda x: max(0, x), 0.0, digits=20) == 0
    assert lt.derivative(lambda x: max(x, 0), 0.0, 0) == 0


def test_the_value_must_be_the_limit():
    with pytest.warns(lt.AccuracyWarning, match="not its limit"):
        assert lt.derivatives(lambda x: 7 if x == 0 else lt.sin(x) / x, 0, 2) == [7, 0, 0]


def test_the_orders_that_agree_are_given():
    f = lambda x: sinc(x) + (x**3 if x > 0 else 0)
    assert lt.derivative(f, 0, 2) == Fraction(-1, 3)
    with pytest.warns(lt.AccuracyWarning, match="From order 3"):
        assert lt.derivatives(f, 0, 3) == [1, 0, Fraction(-1, 3), 0]
    assert lt.derivative(sympy.Max(X, 0) ** 3, 0, 2) == 0


def test_pieces_that_meet_up_to_their_rounded_constants():
    f = lambda x: x * x if x < 0.3 else 0.09 + 0.6 * (x - 0.3)
    assert lt.derivative(f, 0.3) == close(0.6)
    with pytest.warns(lt.AccuracyWarning):
        lt.derivative(f, 0.3, 2)


def test_a_tie_that_only_floats_make():
    with pytest.warns(lt.AccuracyWarning, match="nearly zero"):
        assert lt.derivative(lambda x: sinc(10 * x - 1), 0.1, 2) == close(-100 / 3)


def test_an_iteration_that_starts_at_its_root():
    def root(x):
        y = 2
        while y * y != x:
            y = (y + x / y) / 2
        return y

    assert lt.taylor(root, 4, 2) == [2, Fraction(1, 4), Fraction(-1, 64)]


def test_a_tie_that_does_not_turn_takes_no_second_run():
    calls = []

    def f(x):
        calls.append(x)
        total, term, k = 0 * x, 0 * x + 1, 0
        while total + term != total:
            total, term, k = total + term, term * x / (k + 1), k + 1
        return total if lt.floor(x) == 0 and (x - 0.5) ** 2 >= 0 else 0

    assert lt.derivative(f, 0.5) == close(math.exp(0.5))
    assert len(calls) == 1


def test_a_side_on_which_the_function_refuses():
    def f(x):
        if x < 0:
            raise RuntimeError("negative")
        return sinc(x)

    assert lt.derivative(f, 0, 2) == Fraction(-1, 3)


def test_a_loop_that_ends_only_at_the_point():
    def f(x):
        while x != 0:
            x = x / 2
        return x

    with lt.limits(unfolding=300), pytest.warns(lt.AccuracyWarning, match="does not end"):
        assert lt.derivative(f, 0) == 1


def test_among_many_points():
    x = np.array([-1.0, 0.0, 1.0])
    found = lt.derivative(lambda x: np.where(x == 0, 1, np.sin(x) / x), x, 2)
    assert found[1] == close(-1 / 3)
    with pytest.warns(lt.AccuracyWarning, match="tie"):
        assert lt.derivative(lambda x: np.maximum(x, 0), x).tolist() == [0, 1, 1]
    assert lt.derivative(lambda x: np.where(np.floor(x) == 0, x, 0), x + 0.5).tolist() == [0, 1, 0]


def test_among_the_entries_of_an_array():
    scales = np.arange(-10.0, 20.0)
    assert lt.derivative(lambda t: np.sum(np.maximum(t * scales, 0)), 1.0) == 190
    assert lt.derivative(lambda t: np.sum(np.maximum(t * scales, 0) ** 2), 0.0) == 0
    with pytest.warns(lt.AccuracyWarning, match="tie"):
        lt.derivative(lambda t: np.sum(np.maximum(t * scales, 0)), 0.0)


@pytest.mark.parametrize("first", [0.0, 1.0])
def test_compiled(first):
    g = lt.compile(sinc, 2)
    g(first)
    assert g(0.0) == close((1, 0, -1 / 3))
    assert g(np.array([1.0, 0.0]))[:, 1] == close([1, 0, -1 / 3])
    ramp = lt.compile(lambda x: x if x >= 0 else 0)
    ramp(1.0)
    with pytest.warns(lt.AccuracyWarning, match="tie"):
        assert ramp(0.0) == (0, 1)


def test_compiled_code_keeps_the_points_where_a_tie_is_usual():
    calls = []
    g = lt.compile(lambda x: calls.append(x) or (x * x if lt.floor(x) == 3 else x))
    assert [g(x) for x in (3.5, 3.25)] == [(12.25, 7), (10.5625, 6.5)] and len(calls) == 1


def exprel(x):
    return (lt.exp(x) - 1) / x if x != 0 else 1


def test_nested():
    D = lt.derivative
    assert [D(lambda y: D(exprel, y), 0.0, k) for k in (0, 1)] == close([1 / 2, 1 / 3])
    assert D(lambda k: D(lambda x: exprel(k * x), 0.0), 2.0) == close(1 / 2)
    with pytest.warns(lt.AccuracyWarning, match="tie"):
        D(lambda y: D(lambda x: max(x, 0), y), 0.0, 0)


def test_in_equations():
    bessel = lambda x, y: (y[1], -y[0] / 2 if x == 0 else -y[1] / x - y[0])
    assert lt.ode(bessel, 0, (1, 0))[0].taylor(4)[4] == Fraction(1, 64)
    assert lt.implicit(lambda x, y: y - exprel(x), 0.0, 1.0).derivative() == close(1 / 2)
    assert lt.branches(lambda x, y: y * y - x * exprel(x), 0, 0)[0][Fraction(3, 2)] == 0.25
    with pytest.warns(lt.AccuracyWarning, match="one side only"):
        lt.ode(lambda x, y: max(x, 0), 0, 1)
    with pytest.warns(lt.AccuracyWarning, match="involves y"):
        lt.ode(lambda x, y: sinc(y), 0, 0)


def test_a_function_that_checks_its_arguments():
    def mean(p):
        if p[0] + p[1] != 1:
            raise ValueError("no distribution")
        return p[0] + 3 * p[1]

    assert lt.gradient(mean, [0.5, 0.5]).tolist() == [1, 3]
