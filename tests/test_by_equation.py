"""A user's function, declared by its linear differential equation."""

import math
import pickle
from fractions import Fraction

import cloudpickle
import mpmath
import numpy as np
import pytest
import scipy.special
import sympy
from support import as_floats, by_mpmath, close, fractions

import lazytower as lt

K = lambda m: scipy.special.ellipk(float(m))  # which work in floats only
E = lambda m: scipy.special.ellipe(float(m))
ellipk = lt.primitive(
    [K, lambda m: (E(m) / (1 - m) - K(m)) / (2 * m)],
    equation=lambda m, y, dy, ddy: m * (1 - m) * ddy + (1 - 2 * m) * dy - y / 4,
)
# y = (exp(x) - 1)/x, from an equation with a free term.
exprel = lt.primitive(
    lambda x: lt.expm1(x) / x if x else x + 1, equation=lambda x, y, dy: x * dy + y - lt.exp(x)
)


@pytest.mark.parametrize("m", [0.0, 0.5, -2.0])
def test_regular_and_singular_points(m):
    expected = as_floats(by_mpmath(mpmath.ellipk, m, 5))
    assert lt.derivatives(ellipk, m, 5) == close(expected)
    assert list(lt.derivatives(ellipk, np.array([m, 0.75]), 5)[:, 0]) == close(expected)
    assert list(lt.compile(ellipk, 5)(m)) == close(expected)
    assert ellipk(lt.Dual(m, 1)).dual == close(expected[1])
    assert lt.hessian(lambda v: ellipk(v[0]), [m])[0, 0] == close(expected[2])
    assert lt.expand(ellipk, m)[3] * 6 == close(expected[3])
    stored = cloudpickle.dumps(ellipk(lt.var(m)))
    assert pickle.loads(stored).derivatives(5) == close(expected)


def test_a_high_order_of_a_composition_at_the_singular_point():
    last = lt.taylor(lambda k: ellipk(k * k), 0.0, 60)[-1]
    assert last == close(math.pi / 2 * (math.comb(60, 30) / 4**30) ** 2)


def test_an_argument_that_is_the_singular_point_but_for_rounding():
    assert lt.derivative(lambda x: ellipk(lt.sin(x)), lt.pi, 2) == close(9 * math.pi / 64)


def test_next_to_the_singular_point_floats_are_not_trusted():
    with pytest.warns(lt.AccuracyWarning, match="floats only"):
        lt.derivative(ellipk, 1e-4, 6)


def test_every_number_type():
    expected = [Fraction(1, math.factorial(k + 1)) for k in range(16)]
    assert lt.taylor(exprel, 0, 15) == expected
    assert lt.taylor(exprel, sympy.S(0), 4) == expected[:5]
    assert lt.taylor(exprel, 0j, 4) == close(expected[:5])
    assert as_floats(lt.taylor(exprel, 0, 4, digits=30)) == close(expected[:5])
    assert lt.taylor(exprel, 1e-9, 4) == close(expected[:5], rel=1e-8)


def test_a_term_that_the_equation_leaves_open_must_be_given():
    bessel = lambda x, y, dy, ddy: x * x * ddy + x * dy + (x * x - 4) * y
    values = [lambda x, n=n: scipy.special.jvp(2, float(x), n) for n in range(3)]
    with pytest.raises(ValueError, match="order 2 open"):
        lt.taylor(lt.primitive(values[:2], equation=bessel), 0.0, 4)
    assert lt.taylor(lt.primitive(values, equation=bessel), 0.0, 4) == close(
        fractions("0 0 1/8 0 -1/96")
    )


def test_a_fractional_power_is_not_taken_for_zero():
    with pytest.raises(ValueError, match="order 1 open"):
        lt.derivative(lt.primitive(math.sqrt, equation=lambda x, y, dy: 2 * x * dy - y), 0.0)


def test_wrong_declarations():
    with pytest.raises(ValueError, match="must be linear"):
        lt.primitive(math.tan, equation=lambda x, y, dy: dy - 1 - y * y)
    with pytest.raises(TypeError, match="list of 2 functions"):
        lt.primitive(math.sin, equation=lambda x, y, dy, ddy: ddy + y)
    with pytest.raises(TypeError, match="no rules"):
        lt.primitive(math.sin, math.cos, equation=lambda x, y, dy, ddy: ddy + y)


def test_mutual_rules_that_are_zero_over_zero_name_the_equation():
    k = lt.primitive(K, lambda m, y: (e(m) / (1 - m) - y) / (2 * m))
    e = lt.primitive(E, lambda m, y: (y - k(m)) / (2 * m))
    with pytest.raises(lt.CircularDefinitionError, match=r"0/0 at this point.*equation="):
        lt.derivative(k, 0.0)
    with pytest.raises(lt.SingularityError, match="equation="):
        k(lt.Dual(0.0, 1))
