"""`lt.root` with `digits=`."""

import math

import mpmath
import pytest
import sympy

import lazytower as lt


def agrees(number, truth):
    with mpmath.workdps(80):
        return hasattr(number, "context") and abs(number - truth()) <= 1e-60 * abs(truth())


@pytest.mark.parametrize("x0", ["0.1", "1/3", 1, 1.0, mpmath.mpf(1), sympy.pi / 4])
@pytest.mark.parametrize("order", [1, 3])
def test_any_start(x0, order):
    assert agrees(lt.root(lambda x: x * x - 2, x0, order=order, digits=60), lambda: mpmath.sqrt(2))


@pytest.mark.parametrize(
    ("f", "x0", "truth"),
    [
        (lambda x: x - lt.sqrt(2), 1, lambda: mpmath.sqrt(2)),
        (lambda x: x * x + 2, 0.1 + 1j, lambda: mpmath.sqrt(-2)),
        (lambda x: x * x - 10**800, "1.1e400", lambda: mpmath.mpf(10**400)),
        (lambda x: (3 * x - 1) ** 2, 1.0, lambda: 1 / mpmath.mpf(3)),
        (lambda x: (x - 1) ** 2 - 2.0**-160, 2, lambda: 1 + mpmath.mpf(2) ** -80),
        (lt.sin, "0.1", lambda: 0),
    ],
)
def test_constants_complex_roots_and_what_floats_cannot_hold(f, x0, truth):
    assert agrees(lt.root(f, x0, digits=60), truth)


def test_a_system_gives_a_tuple():
    roots = lt.root(lambda v: [v[0] ** 2 + v[1] ** 2 - 5, v[0] * v[1] - 1], ["2", 0.5], digits=60)
    assert type(roots) is tuple
    assert agrees(roots[0], lambda: (mpmath.sqrt(7) + mpmath.sqrt(3)) / 2)
    assert agrees(roots[1], lambda: (mpmath.sqrt(7) - mpmath.sqrt(3)) / 2)


@pytest.mark.parametrize(
    ("f", "x0", "error"),
    [
        (lambda x: (x * x - 2) ** 2, 1, lt.PrecisionError),
        (lambda v: [v[0] ** 2, v[1]], [0, 0], lt.PrecisionError),
        (lt.primitive(math.sin, lambda u, y: lt.cos(u)), 3, lt.PrecisionError),
        (lambda x: x * x + 1e-40, 1, lt.PrecisionError),
        (lambda x: x * x + 1, "0.5", lt.ConvergenceError),
        (lt.sin, "three", ValueError),
    ],
)
def test_no_proof_is_an_error(f, x0, error):
    with pytest.raises(error):
        lt.root(f, x0, digits=20)
