"""Solutions, inverses and determinants."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from scipy.linalg import hilbert
from series_of_matrices import agree, along_line, normal, series, whole
from support import close, fractions

import lazytower as lt
from lazytower import linalg


def test_an_inverse_is_exact():
    entry = lambda t: np.linalg.inv(lt.array([[2 + t, t], [1, 3 - t]]))[0, 0]
    assert lt.taylor(entry, 0, 3) == fractions("1/2 -1/6 1/12 -1/36")


def test_a_solution_is_the_neumann_series():
    a, b, v = whole(1, 5, 5) + 9 * np.eye(5, dtype=int), whole(2, 5, 5), whole(3, 5)
    undo = sympy.Matrix(a).inv()
    expected = [((-undo * sympy.Matrix(b)) ** k * undo * sympy.Matrix(v))[0] for k in range(31)]
    first = lambda t: linalg.solve(a + t * b, v)[0]
    assert lt.taylor(first, 0, 30) == expected
    assert agree(lt.taylor(first, 0.0, 30), expected)
    assert agree(lt.taylor(first, 0, 30, digits=40), expected, 39)


def of_rank(size, rank):
    return whole(size, size, rank) @ whole(size + 1, rank, size)


SINGULAR = sorted({(n, rank) for n in (2, 3, 4, 7, 12) for rank in (n - 1, n - 2, 0)})


@pytest.mark.parametrize(("size", "rank"), SINGULAR)
def test_the_determinant_is_smooth_at_a_singular_matrix(size, rank):
    a = of_rank(size, rank)
    expected = [*sympy.Matrix(-a).charpoly().all_coeffs()[::-1], 0]
    f = lambda t: linalg.det(a + t * np.eye(size, dtype=int))
    assert lt.taylor(f, 0, size + 1) == expected
    assert agree(lt.taylor(f, 0.0, size + 1), expected)
    assert agree(lt.taylor(f, 0, 3, digits=25), expected[:4], 24)


@pytest.mark.parametrize(("size", "rank"), SINGULAR)
def test_its_gradient_and_hessian_there(size, rank):
    a, b = of_rank(size, rank), whole(0, size, size)
    ring = sympy.ZZ["t"]
    line = [[ring(int(x)) + ring.gens[0] * int(y) for x, y in zip(*rows)] for rows in zip(a, b)]  # noqa: B905
    terms = sympy.polys.matrices.DomainMatrix(line, a.shape, ring).det()
    slope, half_curvature = (int(terms.get((k,), 0)) for k in (1, 2))
    noise = 1e-12 * np.prod(np.linalg.svd(a)[1][: max(size - 2, 0)]) * (1 + abs(a).max())
    assert np.sum(lt.gradient(linalg.det, a * 1.0) * b) == close(slope, 1e-9, noise)
    hessian = lt.hessian(lambda v: linalg.det(a + v[0] * b + v[1] * b), [0.0, 0.0])
    assert hessian == close(np.full((2, 2), 2.0 * half_curvature), 1e-9, noise)


@pytest.mark.parametrize("size", [6, 10, 14])
def test_an_ill_conditioned_matrix_loses_no_digits(size):
    a, b = hilbert(size), np.eye(size)
    for ours, theirs in (
        (lambda m: linalg.inv(m)[0, 0], lambda m: (m**-1)[0, 0]),
        (linalg.det, mpmath.det),
        (lambda m: linalg.slogdet(m).logabsdet, lambda m: mpmath.log(abs(mpmath.det(m)))),
    ):
        found = lt.taylor(lambda t, ours=ours: ours(a + t * b), 0.0, 2)
        assert agree(found, along_line(theirs, a, b, 2, 80))


def test_the_guard_sees_the_errors_of_a_small_exact_matrix():
    """Moving four entries by an ulp often leaves LAPACK's error just as it was."""
    for seed in range(40):
        q = np.linalg.qr(normal(seed, 2, 2))[0]
        a = q @ np.diag([1, 1e-8]) @ q.T
        p, u, v, w = map(Fraction, a.flat)
        found = lt.taylor(lambda t, a=a: linalg.inv(a + t * np.eye(2))[0, 1], 0.0, 1)
        assert found[0] == close(float(u / (u * v - p * w)))


def test_the_units_of_columns_do_not_count_against_the_rank():
    x = np.linspace(1000, 2000, 9)
    slopes = lt.derivative(lambda t: np.polyfit(x, t * np.sin(x), 5), 1.0)
    assert slopes == close(np.polyfit(x, np.sin(x), 5), 1e-7)
    corner = lambda t: abs(linalg.qr([[1, 0], [0, 3e-20], [0, t * 1e-20]]).R[1, 1])
    assert lt.derivative(corner, 4.0) == close(0.8e-20)
    for f in linalg.qr, linalg.pinv:
        with pytest.raises(lt.SingularityError, match=r"independent columns|full rank"):
            lt.derivative(lambda t, f=f: f([[t, 1], [1, 1], [1, 1]]), 1.0)


def test_the_sign_of_a_determinant_that_is_all_but_zero():
    for seed in range(12):
        a = normal(seed, 5, 4) @ normal(seed + 100, 4, 5)
        if np.linalg.det(a):
            exact = sympy.Matrix(5, 5, list(map(sympy.Rational, a.flat))).det()
            assert linalg.slogdet(a).sign == int(sympy.sign(exact))


def test_complex_symbolic_and_mpmath_entries():
    f = lambda t: linalg.inv([[t, 1], [1, 2]])[1, 1]  # t/(2t - 1)
    x = sympy.Symbol("x")
    assert lt.derivative(f, 1j) == close(-1 / (2j - 1) ** 2)
    assert sympy.simplify(lt.derivative(f, x) + 1 / (2 * x - 1) ** 2) == 0
    with mpmath.workdps(40):
        assert agree([lt.derivative(f, mpmath.mpf(2))], [-mpmath.mpf(1) / 9], 38)


def test_a_large_determinant_to_a_high_order():
    a = normal(0, 30, 30)
    expected = np.poly(-np.linalg.eigvals(a)).real[::-1]
    assert series(lambda t: linalg.det(a + t * np.eye(30)), 0.0, 32) == close(
        [*expected, 0, 0], 1e-8
    )
    big = normal(1, 100, 100) / math.sqrt(40)
    assert lt.gradient(linalg.det, big) == close(np.linalg.det(big) * np.linalg.inv(big).T, 1e-7)


@pytest.mark.parametrize("point", [0, 0.0])
def test_a_singular_matrix_is_named(point):
    for f in linalg.inv, linalg.slogdet, lambda a: linalg.solve(a, [1, 1]):
        with pytest.raises(lt.SingularityError, match="the matrix is singular"):
            lt.derivative(lambda t, f=f: f([[t, 0], [0, 1]]), point)


def test_plain_numbers_give_plain_results():
    assert linalg.det([[1, 2], [3, 4]]) == -2
    assert linalg.inv([[1, 2], [3, 4]]).tolist() == [[-2, 1], [Fraction(3, 2), Fraction(-1, 2)]]
    assert linalg.inv(np.eye(2) * 2).dtype == float
