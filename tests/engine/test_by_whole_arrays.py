"""Terms that come from whole arrays are guarded as those of single towers are."""

import math

import mpmath
import numpy as np
import pytest
from scipy import sparse
from support import as_floats, by_mpmath, close

import lazytower as lt
from lazytower.engine.graph.arrays import entries
from lazytower.multivariate import sweeps

GRID = np.linspace(0.5, 2, 300)
exp, sin, log = (np.frompyfunc(f, 1, 1) for f in (mpmath.exp, mpmath.sin, mpmath.log))


@pytest.fixture
def written(monkeypatch):
    """The single streams that have been made from arrays."""
    made, write = [], entries._write
    monkeypatch.setattr(entries, "_write", lambda *args: made.append(1) or write(*args))
    return made


def test_cumulants_of_many_energies_take_no_single_stream(written):
    energies = np.linspace(0, 5, 2000)
    found = lt.derivatives(lambda b: np.log(np.sum(np.exp(-b * energies))), 0.7, 8)
    step = mpmath.mpf(5) / 1999
    geometric = lambda b: mpmath.log(mpmath.expm1(-b * step * 2000) / mpmath.expm1(-b * step))
    assert found == close(as_floats(by_mpmath(geometric, 0.7, 8))) and not written


def test_terms_that_cancel_are_repaired():
    f = lambda x, sin=np.sin: np.sum(sin(x * GRID) / (x * GRID))
    expected = as_floats(by_mpmath(lambda x: f(x, sin), 1.0, 16, digits=20))
    assert lt.derivatives(f, 1.0, 16) == close(expected)
    assert lt.derivative(f, 1.0, 16, check=False) != close(expected[-1], 1e-9)


def test_only_the_entries_in_doubt_are_read_singly(written):
    small = np.append(GRID, 1e-9)
    found = lt.derivative(lambda x: np.exp(x * small) - x * small, 1.0)
    assert found == close(small * np.expm1(small))
    assert 0 < len(written) < 20


@pytest.mark.parametrize("total", [np.sum, lambda a: a @ np.ones(302), lambda a: np.cumsum(a)[-1]])
def test_a_sum_that_cancels(total):
    weights = np.concatenate([[1e17], GRID, [-1e17]])
    assert lt.derivative(lambda x: total(x * weights), 1.0) == close(math.fsum(GRID))
    assert lt.jvp(total, np.ones(302), weights)[1] == close(math.fsum(GRID))


def test_a_true_zero_is_zero():
    assert lt.derivatives(
        lambda x: np.sum(np.sin(x * GRID) ** 2 + np.cos(x * GRID) ** 2), 1.0, 2
    ) == [close(300), 0, 0]


def test_entries_that_overflow_or_underflow_on_the_way():
    f = lambda x: np.log(np.sum(np.exp(-x * (1000 + GRID))))
    mean = np.average(1000 + GRID, weights=np.exp(-GRID))
    assert lt.derivative(f, 1.0) == close(-mean)


def test_products_that_underflow_with_no_word_to_numpy():
    ones = np.ones(200)
    convolved = lambda v: np.convolve(v * 1e-200, v * 1e-200)[199] * 1e300
    assert lt.jvp(convolved, ones, ones)[1] == close(4e-98)
    small = sparse.eye(200) * 1e-200
    assert lt.jvp(lambda v: (small @ (v * 1e-200)).sum() * 1e300, ones, ones)[1] == close(2e-98)


def test_zero_over_zero_in_some_entries():
    shifts = np.append(GRID, 0)
    found = lt.derivatives(lambda x: np.sin(x + shifts) / (x + shifts), 0.0, 2)
    assert found[:, -1] == close([1, 0, -1 / 3]) and found[0, :-1] == close(np.sin(GRID) / GRID)


def test_a_sum_that_is_zero_as_a_divisor():
    f = lambda x: np.sum(np.expm1(x * GRID)) / np.sum(np.sin(x * GRID))
    assert lt.derivatives(f, 0.0, 1) == close([1, GRID @ GRID / 2 / GRID.sum()])


@pytest.mark.parametrize("f", [np.sqrt, np.abs, np.sign, np.log, lambda a: 1 / a])
def test_a_singular_entry_is_an_error(f):
    with pytest.raises(lt.SingularityError):
        lt.derivative(lambda x: np.sum(f(x + np.append(GRID, 0))), 0.0)


def test_an_entry_outside_the_domain_is_an_error_unless_it_is_dropped():
    x = np.append(GRID, -1)
    with pytest.raises(ValueError, match="log"):
        lt.derivative(lambda t: np.sum(np.log(t * x)), 1.0)
    f = lambda t: np.sum(np.where(x > 0, np.log(t * x), t * t))
    assert lt.derivatives(f, 1.0, 2)[1:] == close([302, -298])


ZEROS = np.append(0, GRID)


@pytest.mark.parametrize(
    ("f", "slopes"),
    [
        (lambda p: np.exp(-abs(ZEROS / p)), ZEROS * np.exp(-ZEROS)),
        (lambda p: np.sqrt((p * ZEROS) ** 2), ZEROS),
        (lambda p: ZEROS**p, GRID * np.log(GRID)),
        (lambda p: np.maximum(p - GRID, 0) ** 1.5, 1.5 * np.sqrt(np.maximum(1 - GRID, 0))),
        (
            lambda p: np.arcsin(np.clip(p * GRID, 0, 1)),
            (GRID / np.sqrt(abs(1 - GRID**2)))[GRID < 1],
        ),
    ],
)
def test_entries_that_stand_still_at_a_singular_point_take_no_single_stream(
    f, slopes, written, monkeypatch
):
    monkeypatch.setattr(sweeps, "_singly", None)
    assert lt.derivative(lambda p: np.sum(f(p)), 1.0) == close(slopes.sum())
    assert lt.gradient(lambda v: np.sum(f(v[0])), [1.0]) == close([slopes.sum()])
    assert not written


def test_a_zero_factor_that_varies_outside_is_not_constant():
    slope = lambda a: lt.gradient(lambda v: np.sum(np.sqrt(a * ZEROS + v[0] * ZEROS)), [1.0])[0]
    assert lt.derivative(slope, 0.0) == close(-np.sqrt(GRID).sum() / 4)


def test_parts_of_a_complex_array():
    f = lambda t: np.sum(np.imag(np.exp(1j * t * np.array([1.0, 2.0]))))
    assert lt.derivative(f, 0.3) == close(math.cos(0.3) + 2 * math.cos(0.6))


def test_a_complex_point():
    found = lt.derivative(lambda z: np.sum(np.exp(z * GRID)), 1j, 3)
    assert found == close(np.sum(GRID**3 * np.exp(1j * GRID)))


def test_nested_calls_keep_their_variables_apart(written):
    inner = lambda x: lt.derivative(lambda y: np.sum((x * GRID) * (y * GRID) ** 2), x)
    assert lt.derivative(inner, 3.0) == close(12 * np.sum(GRID**3)) and not written


def test_nested_calls_are_guarded():
    f = lambda x, sin=np.sin: np.sum(sin(x * GRID[::9]) / (x * GRID[::9]))
    expected = float(by_mpmath(lambda x: f(x, sin), 0.01, 6)[6])
    assert lt.derivative(lambda x: lt.derivative(f, x, 3), 0.01, 3) == close(expected)


def test_an_entry_that_is_singular_in_the_inner_variable():
    shifts = np.append(GRID, 0)
    mixed = lambda f: lt.partial(
        lambda v: np.sum(v[0] * f(v[1], v[1] + shifts)), [1.0, 0.0], (1, 1)
    )
    expected = np.sum(np.cos(GRID) / GRID - np.sin(GRID) / GRID**2)
    assert mixed(lambda y, u: np.sin(u) / u) == close(expected)
    with pytest.raises(lt.SingularityError):
        mixed(lambda y, u: y * np.sign(u))


def test_derivatives_at_many_points_are_entries_to_an_outer_call():
    curvatures = lambda p: lt.derivative(lambda x: p[0] * np.exp(p[1] * x), GRID, 2)
    expected = np.exp(GRID) @ np.transpose([GRID**0, 2 + GRID])
    assert lt.gradient(lambda p: np.sum(curvatures(p)), [1.0, 1.0]) == close(expected)


def test_a_function_of_the_users_is_given_single_numbers():
    softplus = lt.primitive(lambda u: math.log1p(math.exp(u)), lambda u, y: 1 / (1 + lt.exp(-u)))
    assert lt.derivative(lambda x: np.sum(softplus(x * GRID)), 0.0) == close(GRID.sum() / 2)
