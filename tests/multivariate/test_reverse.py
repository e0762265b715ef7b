"""Reverse sweeps over whole arrays."""

import numpy as np
import pytest
from support import close

import lazytower as lt

pytestmark = pytest.mark.usefixtures("either_way")
X = np.array([-1.0, 0.0, 0.5, 2.0])


@pytest.mark.filterwarnings("ignore:a comparison is a tie")
def test_an_entry_that_is_not_chosen_spoils_nothing():
    f = lambda v: np.sum(np.where(v > 0, np.sqrt(v) * np.log(v), v * v))
    slope = lambda x: (np.log(x) / 2 + 1) / np.sqrt(x)
    assert lt.gradient(f, X) == close([-2, 0, slope(0.5), slope(2)])
    assert np.diag(lt.hessian(f, X)) == close([2, 2, *(-np.log(X[2:]) / 4 / X[2:] ** 1.5)])


@pytest.mark.parametrize("f", [np.sqrt, np.abs, lambda v: 1 / v])
def test_a_singular_entry_is_an_error(f):
    with pytest.raises(lt.SingularityError):
        lt.gradient(lambda v: np.sum(f(v[1:])), X)


def test_an_entry_outside_the_domain_is_an_error():
    with pytest.raises(ValueError, match="log"):
        lt.gradient(lambda v: np.sum(np.log(v[::2])), X)


def test_a_singular_slope_that_a_zero_tames():
    assert lt.gradient(lambda v: np.sum(abs(v) ** 2), X).tolist() == (2 * X).tolist()


def test_single_entries_and_wholes_together():
    f = lambda v: v[0] * np.sum(v * v[3]) + sum(v * v)
    assert lt.gradient(f, X).tolist() == [-1, -2, -1, 0.5]


def test_parts_of_complex_arrays():
    power = lambda v: np.sum(abs(np.fft.fft(v + 3)) ** 2)  # Parseval: 4·Σ (v + 3)²
    assert lt.gradient(power, X) == close(8 * (X + 3))
    assert lt.hessian(power, X) == close(8 * np.eye(4), abs=1e-12)


def test_a_complex_function_of_real_arguments():
    f = lambda v: np.exp(1j * v) * np.real(np.exp(1j * v))
    assert np.diag(lt.jacobian(f, X, "reverse")) == close(1j * np.exp(2j * X))


def test_complex_arguments():
    assert lt.gradient(lambda v: v @ np.exp(v), X * 1j) == close((1 + X * 1j) * np.exp(X * 1j))
    with pytest.raises(TypeError, match="complex variable"):
        lt.gradient(lambda v: np.sum(np.real(v)), X * 1j)


def test_a_checkpoint_takes_arrays():
    step = lt.checkpoint(lambda u: u + np.roll(u, 1) * u / 2)
    f = lambda v, step=step: np.sum(step(step(v * 2)))
    exact = lt.gradient(lambda v: f(v, step.__wrapped__), [-2, 0, 1, 4])
    assert lt.gradient(f, 2 * X) == close(exact.astype(float))


def test_a_root_inside_array_code():
    f = lambda v: np.sum(v * lt.implicit(lambda p, y: y**3 - p, np.sum(v * v), 1.0))
    root = np.cbrt(X @ X)
    assert lt.gradient(f, X) == close(root + X.sum() * 2 * X / (3 * root**2))


def test_a_gradient_of_a_gradient_keeps_them_apart():
    inner = lambda v: lt.gradient(lambda u: np.sum(u * u * v), v)  # 2v²
    assert lt.gradient(lambda v: inner(v) @ v, X) == close(6 * X * X)


def test_a_result_that_does_not_depend_on_the_argument():
    assert lt.jacobian(lambda v: np.zeros_like(v) + X, X).tolist() == np.zeros((4, 4)).tolist()
    assert lt.hessian(lambda v: X @ v, X).tolist() == np.zeros((4, 4)).tolist()
