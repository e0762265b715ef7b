import itertools
import math
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
from support import close

import lazytower as lt


def test_lift():
    sin = lt.lift([math.sin, math.cos, lambda u: -math.sin(u), lambda u: -math.cos(u)], cyclic=True)
    f = lambda x, sin=sin: sin(x * x)
    assert lt.derivatives(f, 0.7, 12) == close(lt.derivatives(partial(f, sin=lt.sin), 0.7, 12))
    assert lt.derivative(f, np.array([0.7, 0.7]), 2)[0] == close(lt.derivative(f, 0.7, 2))
    assert sin(0.5) == math.sin(0.5)
    reciprocal = lt.lift(
        lambda u, k=k: Fraction((-1) ** k * math.factorial(k), u ** (k + 1))
        for k in itertools.count()
    )
    assert lt.taylor(lambda x: reciprocal(1 - x - x * x), 0, 20)[20] == 10946


def test_a_finite_list_is_read_no_further_than_needed():
    asked = []
    f = lt.lift(asked.append(k) or math.exp for k in range(3))
    terms = f(lt.var(0.1) * 3).derivatives()
    assert [next(terms), next(terms)] == close([math.exp(0.3), 3 * math.exp(0.3)])
    assert asked == [0, 1]
    assert next(terms) == close(9 * math.exp(0.3))
    with pytest.raises(lt.TowerError, match="ends after 3"):
        next(terms)


def test_a_primitive_works_in_every_mode():
    calls = []
    mean = lt.primitive(
        lambda a, b: calls.append(1) or math.sqrt(a * b),
        lambda a, b, y: y / (2 * a),
        lambda a, b, y: y / (2 * b),
        name="mean",
    )
    assert lt.derivatives(lambda x: mean(x, 4), 1.0, 2) == close([2, 1, -0.5])
    assert mean(lt.Dual(1.0, 1), 4).dual == 1
    assert mean(1 + lt.Series.var(), 4)[2] == close(-0.25)
    assert lt.compile(lambda x: mean(x, 4), 2)(np.array([1.0, 1.0]))[:, 0] == close([2, 1, -0.5])
    both = lambda v: mean(v[0], v[1])
    assert lt.gradient(both, [1.0, 4.0]) == close([1, 0.25])
    assert (
        lt.hessian(both, [1.0, 4.0])[0, 1]
        == close(lt.partial(both, [1.0, 4.0], (1, 1)))
        == close(0.125)
    )
    assert "mean(x0, x1)" in lt.trace(both, [1.0, 4.0]).to_dot()


def test_a_primitive_in_mpmath():
    tan = lt.primitive(mpmath.tan, lambda u, y: 1 + y * y)
    with mpmath.workdps(40):
        y = tan(lt.var(mpmath.mpf(1)))
    found = y.derivative(1)
    with mpmath.workdps(40):
        assert mpmath.almosteq(found, mpmath.sec(1) ** 2)


@pytest.mark.parametrize(
    "action",
    [
        lambda: lt.lift(math.sin),
        lambda: lt.lift([]),
        lambda: lt.lift([1, 2]),
        lambda: lt.lift(itertools.repeat(math.exp), cyclic=True),
        lambda: lt.primitive(math.sin),
        lambda: lt.primitive(math.sin, lambda u, y: "cos")(lt.var(1.0)).derivative(),
        lambda: lt.primitive(math.sin, lambda u, y: y)(1.0, 2.0),
        lambda: lt.polygamma(lt.var(1.0), 2.0),
        lambda: lt.floor(1j),
    ],
)
def test_bad_declarations_and_calls(action):
    with pytest.raises((TypeError, ValueError)):
        action()


@pytest.mark.parametrize("options", [{"x": mpmath.mpf(1)}, {"x": "1", "digits": 20}])
def test_an_endless_list_is_not_read_ahead_in_wider_arithmetic(options):
    asked = []
    f = lt.lift(asked.append(k) or lt.exp for k in itertools.count())
    for k, _ in zip(range(20), lt.derivatives(f, **options), strict=False):
        assert asked == list(range(k + 1))
