"""expm, sqrtm and logm."""

import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy
from series_of_matrices import agree, along_line, by_sympy, normal, series, symmetric
from support import close

import lazytower as lt
from lazytower.linalg import expm, logm, sqrtm

each_function = pytest.mark.parametrize("name", ["expm", "sqrtm", "logm"])


@each_function
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_against_mpmath(name, imaginary):
    a, b = normal(0, 2, 2) + imaginary * normal(2, 2, 2) + 3 * np.eye(2), normal(1, 2, 2)
    f = lambda t: getattr(lt.linalg, name)(a + t * b)[0, 1]
    expected = along_line(lambda m: getattr(mpmath, name)(m)[0, 1], a, b, 4, 32)
    assert agree(lt.taylor(f, 0.0, 4), expected)
    assert agree(lt.taylor(f, 0, 4, digits=28), expected, 27)
    with mpmath.workdps(28):
        assert agree([f(mpmath.mpf(0))], expected[:1], 27)


@pytest.mark.parametrize(
    ("ours", "scalar"), [(expm, mpmath.exp), (sqrtm, mpmath.sqrt), (logm, mpmath.log)]
)
def test_a_jordan_block_has_the_derivative_in_its_corner(ours, scalar):
    f = lambda t: ours([[t, 1], [0, t]])[0, 1]
    with mpmath.workdps(40):
        terms = mpmath.taylor(scalar, 3, 31, chop=False)
        expected = [k * c for k, c in enumerate(terms)][1:]
    assert agree(lt.taylor(f, 3, 30), expected)
    assert agree(lt.taylor(f, 3, 30, digits=20), expected, 19)
    for ball, term in zip(lt.taylor(f, flint.arb(3), 5), expected, strict=False):
        assert ball.overlaps(flint.arb(mpmath.nstr(term, 30))) and ball.rad() < 1e-8


@each_function
def test_a_large_matrix_to_a_high_order(name):
    a, b = symmetric(0, 30) / 10 + 3 * np.eye(30), normal(1, 30, 30) / 10
    terms = lt.taylor(lambda t: getattr(lt.linalg, name)(a + t * b)[0, 0], 0.0, 30)
    expected = getattr(scipy.linalg, name)(a + b / 2)[0, 0]
    assert np.polynomial.polynomial.polyval(0.5, terms) == close(expected)


def test_where_they_are_exact():
    cosh_of_root = [Fraction(1, math.factorial(2 * k)) for k in range(9)]
    assert lt.taylor(lambda t: expm([[0, 1], [t, 0]])[0, 0], 0, 8) == cosh_of_root
    assert lt.taylor(lambda t: expm([[0, t], [1, 0]])[0, 0], 0, 8) == cosh_of_root
    assert lt.taylor(lambda t: logm([[1, t], [t, 1]])[0, 1], 0, 9) == by_sympy(sympy.atanh, 9)
    w = sympy.Symbol("w")
    found = lt.taylor(lambda t: expm([[0, w * t], [-w * t, 0]])[0, 1], 0, 5)
    assert found == by_sympy(lambda t: sympy.sin(w * t), 5)


def test_a_stiff_exponential():
    """The eigenvalues are -1 and -17."""
    found = lt.derivatives(lambda t: expm(t * np.array([[-49, 24], [-64, 31]]))[0, 1], 1, 6)
    assert found == close([1.5 * ((-1) ** k / math.e - (-17) ** k / math.e**17) for k in range(7)])


def test_entries_of_very_different_sizes():
    assert series(lambda t: sqrtm([[t, 0], [0, 1]])[0, 0], 1e-40, 1) == close([1e-20, 5e19])
    assert series(lambda t: logm([[t, 0], [0, 1e9]])[0, 0], 1e-9, 1) == close([-math.log(1e9), 1e9])


@pytest.mark.parametrize("size", [1e-20, 1e-30, 1e-40, 1e-50, 1e-60])
def test_a_tiny_eigenvalue_has_a_root_with_the_right_slope(size):
    for t in (size * np.linspace(1, 9, 7)).tolist():
        assert lt.derivative(lambda t: sqrtm([[t, 0], [0, 1]])[0, 0], t) == close(0.5 / t**0.5)


@pytest.mark.parametrize("function", [sqrtm, logm])
@pytest.mark.parametrize("point", [0.0, -1.0])
def test_the_branch_cut_is_named(function, point):
    with pytest.raises(lt.SingularityError, match="eigenvalue that is 0 or negative"):
        lt.derivative(lambda t: function([[t, 0], [0, 1]]), point)
