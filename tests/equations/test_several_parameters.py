"""`implicit`, `inverse` and `ode` under `lt.partials`."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from support import close

import lazytower as lt

A, B, T = sympy.symbols("a b t")


def cartesian(p):
    return p[0] * lt.cos(p[1]), p[0] * lt.sin(p[1])


def test_an_implicit_surface():
    root = lambda v: lt.implicit(lambda p, y: y + y * y - p[0] - p[1] ** 2, v, 0)
    expected = A + B**2 - A**2 - 2 * A * B**2 + 2 * A**3
    assert lt.partials(root, [0, 0]).to_sympy((A, B), 3) == expected
    assert lt.partial(root, [0, 0], (1, 2)) == -4
    assert lt.gradient(root, [2.0, 2.0]).tolist() == close([0.2, 0.8])


def test_a_system_with_towers_and_numbers_for_parameters():
    roots = lambda p, y: (y[0] + y[1] - p[0], y[0] * y[1] - p[1])
    small, large = lt.implicit(roots, [3, lt.var(2)], [1, 2])
    assert small.derivatives(2) == [1, 1, 2] and large.derivatives(2) == [2, -1, -2]


@pytest.mark.parametrize("point", [[1, 0], [0.6, 0.8]])
def test_the_inverse_of_a_map(point):
    found = lt.partials(lambda v: lt.inverse(cartesian, v, [1, 0]), point)
    for P, known in zip(found, (sympy.sqrt(A**2 + B**2), sympy.atan(B / A)), strict=True):
        at = dict(zip((A, B), map(sympy.Rational, point), strict=True))
        expected = {(i, j): known.diff((A, i), (B, j)).subs(at) for i, j in P.taylor(3)}
        assert P.derivatives(3) == close({index: float(c) for index, c in expected.items()})
        assert (type(P[1, 1]) is float) == (type(point[0]) is float)


def test_inverses_of_other_kinds():
    shear = lambda v: lt.inverse([A + B**2, B], v, np.zeros(2))
    assert lt.partials(shear, [0, 0])[0][0, 2] == -2
    assert [x.value for x in lt.inverse(cartesian, [0.0, 2.0], [2, 1.5])] == close([2, math.pi / 2])
    _, angle = lt.partials(lambda v: lt.inverse(cartesian, v, [1, 1]), [1, 1])
    with mpmath.workdps(40):
        assert abs(angle.taylor(1, digits=30)[0, 0] - mpmath.pi / 4) < 1e-30


@pytest.mark.parametrize(
    ("f", "guess", "error", "words"),
    [
        (cartesian, 0, ValueError, "a list of as many"),
        (sum, [0, 0], ValueError, "f gives 1 value"),
        (cartesian, [0, 0], lt.SingularityError, "Jacobian of f is singular"),
    ],
)
def test_maps_with_no_inverse(f, guess, error, words):
    with pytest.raises(error, match=words):
        lt.inverse(f, [0, 0], guess)


def riccati(t, y):
    """y[0] = a/(1 - a·t), and y[1] = b/(1 - a·t)."""
    return y[0] ** 2, y[0] * y[1]


def test_several_initial_values():
    flow = lambda v: [y.series.evaluate(Fraction(1, 2), 6) for y in lt.ode(riccati, 0, v)]
    _, second = lt.partials(flow, [0, 0])
    assert second.to_sympy((A, B), 4) == (B * (1 + A / 2 + A**2 / 4 + A**3 / 8)).expand()


@pytest.mark.parametrize("point", [[0, 1, 2], [0.5, 1.0, 2.0]])
def test_the_time_varies_too(point):
    _, second = lt.partials(lambda v: lt.ode(riccati, v[0], v[1:]), point)
    known, at = B / (1 - A * T), {T: 0, A: 1, B: 2}
    expected = {
        (i, j, k): known.diff((T, i), (A, j), (B, k)).subs(at) for i, j, k in second.taylor(4)
    }
    assert second.derivatives(4) == {index: int(c) for index, c in expected.items()}


def test_a_parameter_stays_fixed_while_the_time_runs():
    growth = lambda v: lt.ode(lambda t, y: v[1] * y, v[0], 1)
    assert lt.partials(growth, [0, 3])[2, 1] == 6
    with pytest.raises(lt.MixedVariablesError, match=r"lt\.ode\(f, t, y0\)"):
        lt.partials(lambda v: lt.ode(lambda t, y: y, 0, v[1]).series(v[0]), [0, 3])


def fisheye(u):
    r = lt.sqrt(u @ u)
    return u * lt.atan(r) / r


@pytest.mark.parametrize("guess", [0, 0.0, 0.1])
def test_a_formula_that_is_singular_at_its_root_is_not_blamed_on_the_slope(guess):
    calls = [
        lambda: lt.inverse(fisheye, [0.0, 0.0], [guess] * 2),
        lambda: lt.inverse(lambda u: u * (1 + np.linalg.norm(u) ** 2), [0.0, 0.0], [guess] * 2),
        lambda: lt.implicit(lambda p, y: lt.sin(y) / y + y - 1 - p[0] - p[1], [0, 0], guess),
    ]
    for call in calls:
        with pytest.raises(lt.TowerError, match="as it is written has no value or no slope"):
            call()


def test_the_fisheye_without_its_quotient():
    smooth = lambda u: u * lt.hyp2f1(0.5, 1, 1.5, -(u @ u))
    x, _ = lt.partials(lambda v: lt.inverse(smooth, v, [0.0, 0.0]), [0.0, 0.0])
    assert x[3, 0] == pytest.approx(2)  # of tan
    patched = lambda u: u if u @ u == 0 else fisheye(u)
    with pytest.warns(lt.AccuracyWarning, match="involves the unknown"):
        lt.partials(lambda v: lt.inverse(patched, v, [0.0, 0.0]), [0.0, 0.0])
    with pytest.warns(lt.AccuracyWarning, match="involves the unknown"):
        lt.inverse(lambda u: u if u == 0 else lt.sin(u) ** 2 / u, 0.0, 0.0)
