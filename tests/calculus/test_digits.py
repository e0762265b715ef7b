import itertools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from support import by_mpmath, smooth

import lazytower as lt


def assert_digits(found, expected, digits):
    assert isinstance(found, mpmath.mpf | mpmath.mpc)
    with mpmath.workdps(digits + 20):
        expected = expected() if callable(expected) else expected
        assert abs(found - expected) <= abs(expected) * mpmath.mpf(10) ** -digits


def test_explicit_functions():
    truth = by_mpmath(lambda x: smooth(x, mpmath), 0.5, 15, digits=80)
    for found, expected in zip(lt.derivatives(smooth, "1/2", 15, digits=60), truth, strict=True):
        assert_digits(found, expected, 60)


def test_text_is_exact_and_a_float_is_its_binary_value():
    assert_digits(lt.derivative(lt.exp, "0.1", digits=40), lambda: mpmath.exp("0.1"), 40)
    assert_digits(lt.derivative(lt.exp, 0.1, digits=40), lambda: mpmath.exp(0.1), 40)
    assert_digits(lt.derivative(lt.tan, sympy.pi / 4, digits=40), 2, 40)
    assert_digits(lt.derivative(lt.exp, 1j, digits=40), lambda: mpmath.expj(1), 40)


def test_cancellation_raises_the_precision():
    assert_digits(
        lt.derivative(lambda x: lt.exp(3 * x) * lt.exp(-2 * x), 1, 300, digits=30),
        lambda: +mpmath.e,
        30,
    )
    assert_digits(
        lt.derivative(lambda x: lt.sin(x) / x, "1e-100", 4, digits=30),
        lambda: mpmath.mpf(1) / 5,
        30,
    )


def test_constants_inside_f_are_proven_too():
    f = lambda x: lt.sqrt(2) * x + lt.log(x, 3) + x ** Fraction(1, 3)
    assert_digits(
        lt.derivative(f, 1, digits=50),
        lambda: mpmath.sqrt(2) + 1 / mpmath.log(3) + mpmath.mpf(1) / 3,
        50,
    )


def test_zeros():
    assert (
        lt.derivatives(lambda x: lt.sin(x) ** 2 + lt.cos(x) ** 2, "1/3", 3, digits=20)[1:]
        == [0] * 3
    )
    assert_digits(lt.derivative(lt.exp, -5000, digits=20), lambda: mpmath.exp(-5000), 20)
    f = lambda x: (x / 3 - lt.sin(x) / 3) / x**3
    assert_digits(lt.taylor(f, 0, 0, digits=20)[0], lambda: mpmath.mpf(1) / 18, 20)
    g = lambda x: lt.sin(x - Fraction(1, 10)) / (x - Fraction(1, 10))
    assert_digits(lt.derivative(g, "0.1", 2, digits=20), lambda: -mpmath.mpf(1) / 3, 20)


def test_branches_are_decided_at_full_precision():
    f = lambda x: x if lt.exp(x) > 1 else -x
    assert lt.derivative(f, "1e-80", digits=10) == 1
    with pytest.warns(lt.AccuracyWarning, match="tie"):
        assert lt.derivative(lambda x: 2 * x if x == Fraction(1, 10) else x, "0.1", digits=10) == 2


def test_towers_that_f_defines():
    def by_thunk(x):
        y = lt.Tower(lt.exp(x.value), lambda: y)
        return y

    assert_digits(lt.derivative(by_thunk, 1, 30, digits=50), lambda: +mpmath.e, 50)
    w = lambda x: lt.implicit(lambda x, y: y * lt.exp(y) - x, x, 0.5)
    assert_digits(lt.derivative(w, 1, 20, digits=50), by_mpmath(mpmath.lambertw, 1, 20, 70)[20], 50)
    y = lambda x: lt.ode(lambda x, y: lt.sin(y), x, 1)
    assert_digits(lt.derivative(y, 0, 2, digits=50), lambda: mpmath.sin(2) / 2, 50)
    pair = lambda x: lt.implicit(lambda x, y: [y[0] ** 2 - x, y[1] * y[0] - 1], x, [1, 1])
    assert_digits(lt.derivative(pair, 2, digits=50)[1], lambda: -mpmath.sqrt(2) / 8, 50)


def test_the_endless_form():
    for found in itertools.islice(lt.derivatives(lt.exp, 1, digits=30), 20):
        assert_digits(found, lambda: +mpmath.e, 30)
    terms = lt.derivatives(lambda x: x ** Fraction(5, 2), 0, digits=10)
    assert [next(terms) for _ in range(3)] == [0, 0, 0]
    with pytest.raises(lt.SingularityError):
        next(terms)


@pytest.mark.parametrize(
    ("f", "x", "digits", "error"),
    [
        (lt.primitive(math.tan, lambda u, y: 1 + y * y), 1, 20, lt.PrecisionError),
        (lambda x: 1 / (lt.sin(x) ** 2 + lt.cos(x) ** 2 - 1), 1, 20, lt.PrecisionError),
        (lambda x: x if lt.sqrt(x) ** 2 < x else -x, 2, 20, lt.PrecisionError),
        (lt.log, 0, 20, lt.SingularityError),
        (lt.sqrt, -1, 20, ValueError),
        (lt.exp, "__import__('os')", 20, ValueError),
        (lt.exp, "1/0", 20, ValueError),
        (lt.exp, math.inf, 20, ValueError),
        (lt.exp, np.ones(2), 20, TypeError),
        (lt.exp, 1, 0, ValueError),
        (lt.exp, 1, 2.5, TypeError),
    ],
)
def test_what_cannot_be_proven_is_an_error(f, x, digits, error):
    with pytest.raises(error):
        lt.derivative(f, x, digits=digits)


def test_a_tower_gives_proven_digits():
    w = lt.implicit(lambda x, y: y * lt.exp(y) - x, 1, 0.5)
    with mpmath.workdps(70):
        truth = mpmath.taylor(mpmath.lambertw, 1, 9)
        near = lambda a, b: abs(a - b) < 1e-50 * abs(b)
        assert all(map(near, w.taylor(9, digits=50), truth))
        assert near(w.df.derivative(2, digits=50), 6 * truth[3])
        assert all(map(near, w.derivatives(digits=50), truth[:2]))
        assert near(lt.sin(lt.var(lt.pi / 3)).derivatives(1, digits=50)[1], 0.5)
        assert near(lt.exp(lt.var(sympy.sqrt(2))).derivative(digits=50), mpmath.exp(mpmath.sqrt(2)))
        x = lt.var(0)
        assert near((lt.sin(x) / x).derivative(20, digits=50), 1 / mpmath.mpf(21))


def test_a_tower_that_has_no_digits_says_so():
    for point in (np.ones(2), sympy.Symbol("x"), lt.var(1.0)):
        with pytest.raises(TypeError, match="digits="):
            lt.sin(lt.var(point)).derivative(digits=20)
    with pytest.raises(lt.PrecisionError, match="floats only"):
        lt.lift([math.sinh, math.cosh])(lt.var(1.0)).derivative(digits=20)
    with pytest.warns(lt.AccuracyWarning, match="lt.pi"):
        lt.sin(lt.var(math.pi / 3)).derivative(digits=20)
