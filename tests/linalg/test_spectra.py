"""Perturbation series of eigenvalues and singular values, simple or repeated."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from scipy.linalg import hilbert
from series_of_matrices import agree, along_line, by_sympy, normal, series, symmetric
from support import close, fractions

import lazytower as lt
from lazytower.linalg import eig, eigh, eigvals, eigvalsh, norm, svd

REPEATED = "repeated eigenvalue"
singular_values = lambda a: svd(a, compute_uv=False)
least = lambda a: min(mpmath.eigh(a, eigvals_only=True))


def test_the_lower_of_two_levels():
    found = lt.derivatives(lambda t: eigvalsh([[t, 0.5], [0.5, 1 - t]])[0], 0.25, 3)
    assert found == close(
        [-0.0590169943749474, 0.447213595499958, -1.43108350559987, -3.43460041343968]
    )


def test_order_fifty_in_each_number_type():
    """(1 - √(1 + 4t²))/2 has Catalan's numbers."""
    f = lambda t: eigvalsh([[0, t], [t, 1]])[0]
    even = [0, *((-1) ** k * int(sympy.catalan(k - 1)) for k in range(1, 26))]
    expected = [0 if k % 2 else even[k // 2] for k in range(51)]
    assert lt.taylor(f, 0, 50) == expected == lt.taylor(f, sympy.S(0), 50)
    assert agree(lt.taylor(f, 0.0, 50), expected)
    assert agree(lt.taylor(f, 0, 50, digits=40), expected, 39)


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_a_full_matrix_against_mpmath(imaginary):
    skew = normal(2, 3, 3) - normal(2, 3, 3).T
    a, b = symmetric(0, 3) + imaginary * skew, symmetric(1, 3)
    f, expected = lambda t: eigvalsh(a + t * b)[0], along_line(least, a, b, 12)
    assert agree(lt.taylor(f, 0.0, 12), expected)
    assert agree(lt.taylor(f, 0, 12, digits=30), expected, 29)
    with mpmath.workdps(30):
        assert agree(lt.taylor(f, mpmath.mpf(0), 12), expected, 28)
        assert agree([f(mpmath.mpf(0))], expected[:1], 28)
    weight = lambda m: abs(mpmath.eigh(m)[1][1, 0]) ** 2
    found = lt.taylor(lambda t: abs(eigh(a + t * b)[1][1, 0]) ** 2, 0.0, 8)
    assert agree(found, along_line(weight, a, b, 8))


def test_a_large_matrix_sums_to_what_lapack_finds():
    a, b = symmetric(0, 40), symmetric(1, 40)
    terms = series(lambda t: eigvalsh(a + t * b), 0.0, 30)
    assert terms @ 0.005 ** np.arange(31) == close(np.linalg.eigvalsh(a + 0.005 * b))
    big = symmetric(2, 100)
    v = np.linalg.eigh(big)[1][:, 0]
    assert lt.gradient(lambda m: eigvalsh((m + m.T) / 2)[0], big) == close(np.outer(v, v), 1e-7)


def test_complex_eigenvalues_of_a_real_matrix():
    found = series(lambda t: eigvals([[t, 1], [-1, 0]]), 0.0, 6)
    expected = by_sympy(lambda t: t / 2 + sympy.I * sympy.sqrt(1 - t * t / 4), 6)
    assert agree(max(found, key=lambda row: row[0].imag), expected)


def test_symbols_and_the_imaginary_unit():
    gap, v = sympy.symbols("gap v", positive=True)
    matrix = lambda t: [[0, sympy.I * v * t], [-sympy.I * v * t, gap]]
    found = lt.taylor(lambda t: eigvalsh(matrix(t))[0], 0, 4)
    assert found == [0, 0, -(v**2) / gap, 0, v**4 / gap**3]
    assert lt.derivative(lambda t: eigh(matrix(t))[1][1, 0], 0) == sympy.I * v / gap
    with pytest.raises(TypeError, match="eigvals does not sort"):
        lt.derivative(lambda t: eigvalsh([[0, t], [t, sympy.Symbol("w")]]), 0)


@pytest.mark.parametrize(
    "a",
    [
        hilbert(12),
        np.array([[1, 1e-9], [1e-9, 1]]),
        np.array([[1, 3e-14], [3e-14, 1]]),
        np.array([[1e-20, 0, 0], [0, 3e-20, 1e-30], [0, 1e-30, 1]]),
        np.array([[1, 0, 0], [0, 2, 1], [0, 1, 1e14]]),
    ],
)
def test_close_eigenvalues_are_told_apart(a):
    b = symmetric(0, len(a))
    assert agree(
        lt.taylor(lambda t: eigvalsh(a + t * b)[0], 0.0, 2), along_line(least, a, b, 2, 80)
    )


@pytest.mark.parametrize("options", [{"point": 0}, {"point": 0.0}, {"point": 0, "digits": 20}])
class TestRepeated:
    def test_parting_at_first_order(self, options):
        found = series(lambda t: eigvals([[1, t], [t, 1 + t * t]]), order=5, **options)
        for row, sign in zip(sorted(found.tolist(), key=lambda row: row[1]), (-1, 1), strict=True):
            root = lambda t, sign=sign: 1 + t * t / 2 + sign * t * sympy.sqrt(1 + t * t / 4)
            assert agree(row, by_sympy(root, 5))

    def test_parting_at_second_order(self, options):
        found = series(lambda t: eigvalsh([[0, 0, t], [0, 0, t], [t, t, 1]]), order=6, **options)
        assert agree(found[0], by_sympy(lambda t: (1 - sympy.sqrt(1 + 8 * t * t)) / 2, 6))
        assert not found[1].any()

    def test_never_parting(self, options):
        twice = lambda t: np.kron(np.eye(2, dtype=int), lt.array([[t, 1], [1, -t]]))
        expected = by_sympy(lambda t: sympy.sqrt(1 + t * t), 6)
        found = series(lambda t: eigvalsh(twice(t)), order=6, **options)
        assert agree(found[2], expected) and agree(found[3], expected)

    def test_sorted_ones_that_cross(self, options):
        with pytest.raises(lt.SingularityError, match=f"{REPEATED}.*eigvals"):
            series(lambda t: eigvalsh([[1, t], [t, 1]]), order=1, **options)

    def test_their_vectors(self, options):
        with pytest.raises(lt.SingularityError, match=REPEATED):
            series(lambda t: eig([[1, t], [t, 1]]).eigenvectors, order=1, **options)

    def test_a_simple_one_beside_them(self, options):
        f = lambda t: eigvalsh(np.ones((3, 3), int) + t * np.diag([1, 0, 0]))[2]
        expected = by_sympy(lambda t: (3 + t + sympy.sqrt(9 - 2 * t + t * t)) / 2, 5)
        assert agree(series(f, order=5, **options), expected)

    def test_too_few_eigenvectors(self, options):
        with pytest.raises(lt.SingularityError, match="too few eigenvectors"):
            series(lambda t: eigvals([[0, 1], [t, 0]]), order=1, **options)

    def test_singular_values(self, options):
        expected = by_sympy(lambda t: sympy.sqrt(1 + t * t), 4)
        for row in series(lambda t: singular_values([[1, t], [-t, 1]]), order=4, **options):
            assert agree(row, expected)
        found = series(lambda t: singular_values([[1, 1], [t, t], [0, 0]]), order=4, **options)
        assert agree(found[0], [2**0.5 * c for c in expected]) and not found[1].any()
        with pytest.raises(lt.SingularityError, match="singular value that is repeated or 0"):
            series(lambda t: singular_values([[t, 0], [0, 1]])[1], order=1, **options)


def test_a_simple_eigenvalue_stays_exact_beside_repeated_ones():
    found = lt.taylor(lambda t: eigvalsh([[0, t, t], [t, 3, 0], [t, 0, 3]])[0], 0, 4)
    assert found == fractions("0 0 -2/3 0 4/27") and type(found[2]) is Fraction


def test_a_simple_eigenvalue_beside_a_defective_one():
    """λ²(λ - 2) = t."""
    f = lambda t: np.sort(eigvals([[0, 1, 0], [0, 0, 1], [t, 0, 2]]))[-1]
    assert lt.taylor(f, 0.0, 3) == close([2, 1 / 4, -1 / 16, 7 / 256])
    assert lt.gradient(lambda v: f(v[0]), [0.0]) == close([1 / 4])


def test_a_repeated_eigenvalue_that_parts_into_complex_ones():
    rotation = lambda t: lt.array([[1, t], [-t, 1]])
    with pytest.raises(lt.SingularityError, match="add 0j"):
        lt.derivative(lambda t: eigvals(rotation(t)), 0.0)
    assert sorted(lt.derivative(lambda t: eigvals(rotation(t) + 0j), 0.0).imag) == close([-1, 1])


def test_eigenvalues_that_rounding_has_parted_count_as_one_with_a_warning():
    q, b = np.linalg.qr(normal(0, 3, 3))[0], symmetric(1, 3)
    a = q @ np.diag([1.0, 1, 3]) @ q.T
    with pytest.warns(lt.AccuracyWarning, match="count as one"):
        slopes = lt.derivative(lambda t: eigvals(a + t * b), 0.0)
    within = q.T @ b @ q
    assert sorted(slopes) == close(sorted([*np.linalg.eigvalsh(within[:2, :2]), within[2, 2]]))


def test_digits_take_the_entries_as_they_are():
    """The top two eigenvalues of Wilkinson's matrix agree to 14 digits."""
    a = np.diag(abs(np.arange(-10, 11))) + np.eye(21, k=1, dtype=int) + np.eye(21, k=-1, dtype=int)
    b = np.diag(np.arange(21))
    expected = along_line(least, -a, -b, 2, 60)
    assert agree(lt.taylor(lambda t: -eigvalsh(a + t * b)[-1], 0, 2, digits=20), expected, 19)


class TestSeveralVariables:
    matrix = staticmethod(lambda v: [[v[0], v[1]], [v[1], v[2]]])

    def test_one_branch_has_no_gradient_along_the_axes_either(self):
        with pytest.raises(lt.SingularityError, match=REPEATED):
            lt.gradient(lambda v: lt.linalg.eigvals(self.matrix(v))[0], [2.0, 0, 2], check=True)

    def test_a_symmetric_function_has_its_gradient(self):
        f = lambda v: np.sum(np.log(eigvalsh(self.matrix(v))))
        assert lt.gradient(f, [2.0, 0.0, 2.0]) == close([0.5, 0, 0.5], abs=1e-15)
        assert lt.gradient(lambda a: norm(a, "nuc"), np.eye(3)) == close(np.eye(3), abs=1e-14)
        with pytest.raises(lt.SingularityError, match=REPEATED):
            lt.hessian(f, [2.0, 0.0, 2.0])

    @pytest.mark.parametrize("values", [eigvals, eigvalsh])
    def test_one_branch_has_none(self, values):
        with pytest.raises(lt.TowerError, match=REPEATED):
            lt.gradient(lambda v: values(self.matrix(v))[0], [2.0, 0.0, 2.0])

    def test_a_simple_eigenvalue_beside_repeated_ones(self):
        top = lambda v: eigvalsh([[0, 0, v[0]], [0, 0, v[1]], [v[0], v[1], 2]])[2]
        assert lt.hessian(top, [0.0, 0.0]) == close(np.eye(2))  # of 1 + √(1 + |v|²)
        assert lt.hessian(lambda v: top(v) ** 2, [0.0, 0.0]) == close(4 * np.eye(2))
        assert lt.partial(top, [0, 0], (2, 2)) == -1
        largest = lambda a: eigvalsh((a + a.T) / 2)[-1]
        assert lt.gradient(largest, np.ones((50, 50))) == close(np.full((50, 50), 1 / 50))
        entry = lambda v: eigh([[0, 0, v[0]], [0, 0, v[1]], [v[0], v[1], 2]])[1][0, 2]
        assert lt.gradient(entry, [0.0, 0.0]) == close([0.5, 0], abs=1e-15)
