import itertools
import math
import operator
import pickle
import random
from contextlib import suppress
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
import sympy
from support import as_floats, close, fractions

import lazytower as lt

X = sympy.Symbol("x")
SMOOTH = [
    (lambda x: 1 / lt.sin(x) - 1 / x, "0 1/6 0 7/360"),
    (lambda x: lt.cos(lt.sqrt(x)), "1 -1/2 1/24 -1/720"),
    (lambda x: lt.sinh(lt.sqrt(-x)) / lt.sqrt(-x), "1 -1/6 1/120 -1/5040"),
    (lambda x: x * lt.cot(x), "1 0 -1/3 0"),
    (lambda x: 1 / lt.expm1(x) - x**-1, "-1/2 1/12 0 -1/720"),
    (lambda x: lt.log((1 + x) ** (1 / x)), "1 -1/2 1/3 -1/4"),
    (lambda x: 1 / (1 + 1 / x), "0 1 -1 1"),
    (lambda x: (1 / x).df * x**3, "0 -1 0 0"),
    (lambda x: 1 if x == 0 else lt.sin(x) / x, "1 0 -1/6 0"),
    (lambda x: lt.expm1(x) / x if x else 1, "1 1/2 1/6 1/24"),
]
ZEROS = [0, 0.0, 0j, mpmath.mpf(0), sympy.Integer(0)]


@pytest.mark.parametrize(("f", "expected"), SMOOTH)
class TestADerivativeThatExistsIsGiven:
    @pytest.mark.parametrize("zero", ZEROS, ids=repr)
    def test_in_each_number_type(self, f, expected, zero):
        found = lt.taylor(f, zero, 3)
        assert list(map(complex, found)) == close(fractions(expected), abs=1e-15)
        if type(zero) is not int:
            assert all(
                isinstance(c, sympy.Expr if zero is ZEROS[-1] else type(zero)) for c in found
            )

    def test_with_proven_digits(self, f, expected):
        with mpmath.workdps(40):
            for c, exact in zip(lt.taylor(f, 0, 3, digits=30), fractions(expected), strict=True):
                assert abs(c - mpmath.mpf(exact.numerator) / exact.denominator) < 1e-30

    def test_one_by_one(self, f, expected):
        found = list(itertools.islice(lt.derivatives(f, 0), 4))
        assert found == close([c * math.factorial(k) for k, c in enumerate(fractions(expected))])

    def test_compiled(self, f, expected):
        derivatives = [c * math.factorial(k) for k, c in enumerate(fractions(expected))]
        assert lt.compile(f, 3)(0.0) == close(derivatives)
        assert lt.compile(f, 1)(np.zeros(2))[:, 1] == close(derivatives[:2])


@pytest.mark.parametrize("check", [None, False])
@pytest.mark.parametrize(("f", "expected"), [SMOOTH[i] for i in (0, 1, 3, 4, 5, 6)])
def test_at_one_point_of_an_array(f, expected, check):
    found = lt.taylor(f, np.array([[0.5, 0.0]]), 3, check=check)
    assert found[:, 0, 1] == close(fractions(expected))
    assert found[:, 0, 0] == close(lt.taylor(f, 0.5, 3), rel=1e-9, abs=1e-13)


def test_a_parameter_for_each_point():
    a = np.array([2.0, 3.0])
    found = lt.derivative(lambda x: 1 / np.sin(a * x) - 1 / (a * x), np.zeros(2))
    assert found == close(a / 6)


def test_exact_and_symbolic_results():
    assert lt.taylor(SMOOTH[0][0], 0, 3) == fractions(SMOOTH[0][1])
    e = sympy.E
    assert lt.taylor((1 + X) ** (1 / X), sympy.Integer(0), 2) == [e, -e / 2, 11 * e / 24]
    assert lt.derivative(lambda x: lt.tan(x) + 1 / (x - lt.pi / 2), lt.pi / 2) == close(1 / 3)


def test_proven_digits_at_an_irrational_point():
    for f, slope in SMOOTH[:2]:
        found = lt.derivative(lambda x, f=f: f(x - lt.pi), lt.pi, digits=20)
        assert float(found) == close(fractions(slope)[1])
    found = lt.derivative(lambda x: 1 / lt.sin(x) + 1 / (x - lt.pi), lt.pi, digits=20)
    assert float(found) == close(-1 / 6)
    with lt.limits(precision=8000), pytest.raises(lt.PrecisionError):
        lt.derivative(lambda x: 7 if lt.sin(x) == 0 else x, lt.pi, digits=20)


def test_at_the_pole_of_a_special_function():
    f = lambda s: lt.zeta(s) - 1 / (s - 1)
    expected = [float((-1) ** k * mpmath.stieltjes(k)) for k in range(3)]
    assert lt.derivatives(f, 1, 2) == close(expected)
    assert lt.derivatives(f, np.array([1.0, 2.0]), 2)[:, 0] == close(expected)
    assert lt.compile(f, 2)(1.0) == close(expected)
    assert lt.residue(lt.gamma, -3) == Fraction(-1, 6)


def random_formula(choose, depth):
    if not depth:
        return choose([lambda m, x: x, lambda m, x: -x, lambda m, x: x * x, lambda m, x: 1 + x])
    a, b = random_formula(choose, depth - 1), random_formula(choose, choose(range(depth)))
    op = choose([operator.add, operator.sub, operator.mul, operator.truediv, max, None, None, None])
    name = choose(["sin", "cos", "sqrt", "atan", "sign", "log1p"])
    return lambda m, x: op(a(m, x), b(m, x)) if op else getattr(m, name)(a(m, x))


def by_differences(f, side):
    """Orders 0 to 2, just beside 0. None unless they have evidently converged to real numbers."""
    rows = []
    with mpmath.workdps(400), suppress(ZeroDivisionError, TypeError):
        for h in (side * mpmath.mpf(10) ** -k for k in (40, 50)):
            a, b, c = (f(mpmath, k * h) for k in (1, 2, 3))
            rows.append([float(a), float((b - a) / h), float((c - 2 * b + a) / h**2)])
        return (
            rows[1]
            if max(map(abs, rows[1])) < 1e4 and rows[0] == close(rows[1], abs=1e-9)
            else None
        )
    return None


def test_random_formulas_from_each_side():
    choose, answered, refused = random.Random(0).choice, 0, 0
    for _ in range(300):
        f, side, zero = random_formula(choose, 3), choose([1, -1]), choose([0, 0.0])
        if expected := by_differences(f, side):
            try:
                with lt.limits(search=30):
                    found = lt.derivatives(partial(f, lt), zero, 2, side=side)
            except ValueError:  # a part of it is not real, or is zero at every order
                refused += 1
            else:
                assert found == close(expected, abs=1e-9)
                answered += 1
    assert answered > 150 > 10 * refused


def test_a_step_of_a_step():
    assert lt.derivatives(lambda x: x * (lt.floor(x) % 2), 2.5, 1) == [0, 0]
    assert lt.derivatives(lambda x: x * lt.ceil(x // 2) + lt.sign(lt.floor(x - 3)), 3.5, 1) == [
        3.5,
        1,
    ]


def test_high_orders():
    expected = abs(mpmath.bernoulli(100)) * 2 * (2**99 - 1) / mpmath.factorial(100)
    assert lt.taylor(SMOOTH[0][0], 0.0, 99)[99] == close(float(expected))
    assert lt.taylor(SMOOTH[1][0], 0, 100)[100] == Fraction(1, math.factorial(200))


def test_nested_and_several_results():
    f = SMOOTH[0][0]
    assert lt.derivative(lambda x: lt.derivative(f, x), 0, 2) == Fraction(7, 60)
    assert lt.derivative(lambda a: lt.derivative(lambda y: lt.cos(a * lt.sqrt(y)), 0), 2.0) == -2
    assert lt.derivative(lambda x: (f(x), [x, 3]), 0) == (Fraction(1, 6), [1, 0])
    scales = np.arange(1.0, 21.0)
    assert lt.derivative(lambda t: np.sum(f(t * scales)), 0.0) == close(scales.sum() / 6)


def test_nested_at_roots_and_at_poles_that_move():
    D = lt.derivative
    assert D(lambda y: D(lambda x: lt.sin(lt.sqrt(x)) / lt.sqrt(x), y), 0.0) == close(1 / 60)
    assert D(lambda k: D(lambda x: SMOOTH[0][0](k * x), 0.0), 2.0) == close(1 / 6)
    assert D(lambda t: t * lt.zeta(1 + 0.75 * t), 0.0) == close(float(mpmath.euler))


def test_a_pole_that_only_rounded_constants_leave():
    mean = lambda r: (0.3 * 2**r + 0.7 * 3**r) ** (1 / r)
    assert lt.derivative(mean, 0.0, 0) == close(2**0.3 * 3**0.7)
    with pytest.raises(lt.SingularityError, match="pole"):
        lt.derivative(lambda x: 1 / x - (1 + 1e-15) / lt.sin(x), 0.0, 0)
    with pytest.warns(lt.AccuracyWarning, match="next to a pole"):
        lt.residue(lambda s: lt.gamma(3 * s + 1), -1 / 3)


def test_around_an_implicit_function():
    def f(x):
        w = lt.implicit(lambda x, y: y * lt.exp(y) - x, x, 0)
        return 1 / w - 1 / x

    assert lt.taylor(f, 0, 2) == close([1, -1 / 2, 2 / 3])


@pytest.mark.parametrize(
    ("f", "order", "reason"),
    [
        (lambda x: lt.sqrt(x * x), 1, "sqrt has no derivative.*side=1"),
        (abs, 1, "abs has no derivative.*side=1"),
        (lambda x: lt.sign(x) ** 2, 1, "sign has no derivative"),
        (lambda x: x / abs(x), 0, "side=1"),
        (lambda x: lt.atan(1 / x), 0, "jumps.*side=1"),
        (lambda x: 1 / lt.sin(x) - 2 / x, 0, "pole"),
        (lambda x: 1 / lt.sin(x) - 1 / x + x**2.5, 3, "order 3.*power 5/2"),
        (lambda x: lt.exp(-1 / x**2), 0, "exp has no series"),
        (lambda x: x * lt.log(x), 1, "log"),
    ],
)
@pytest.mark.parametrize("zero", [0, 0.0])
def test_one_that_does_not_exist_is_an_error(f, order, reason, zero):
    with pytest.raises(lt.SingularityError, match=reason):
        lt.derivative(f, zero, order)
    if order > 1:
        assert lt.derivative(f, zero, 1) == close(1 / 6)


def test_in_the_plane_all_directions_count():
    assert lt.derivative(lambda x: lt.sqrt(x**4) + 1 / x - 1 / x, 0.0, 2) == 2
    with pytest.raises(lt.SingularityError):
        lt.derivative(lambda x: lt.sqrt(x**4) + 1 / x - 1 / x, 0j, 2)


def test_an_iterator_goes_past_where_towers_stop_and_can_be_stored():
    terms = lt.derivatives(lambda x: lt.cos(lt.sqrt(x)) + x ** Fraction(5, 2), 0)
    assert [next(terms) for _ in range(3)] == fractions("1 -1/2 1/12")
    with pytest.raises(lt.SingularityError):
        next(terms)
    terms = lt.derivatives(lambda x: lt.exp(2 * x), 0)
    assert next(terms) == 1 and next(pickle.loads(pickle.dumps(terms))) == 2


@pytest.mark.parametrize(
    ("f", "at", "left", "right"),
    [
        (abs, 0, [0, -1], [0, 1]),
        (lambda x: max(x, 0), 0, [0, 0], [0, 1]),
        (lambda x: lt.sqrt(lt.sin(x) ** 2), 0, [0, -1], [0, 1]),
        (lambda x: x * lt.floor(x), 2, [2, 1], [4, 2]),
        (lambda x: x if lt.sign(x) > -0.5 else 5 * x, 0, [0, 5], [0, 1]),
        (lambda x: lt.atan(1 / x), 0, [-math.pi / 2, -1], [math.pi / 2, -1]),
        (lambda x: lt.log(-1 + 1j * x), 0, [-math.pi * 1j, -1j], [math.pi * 1j, -1j]),
        (sympy.Piecewise((X**2, X < 1), (3 * X, True)), 1, [1, 2], [3, 3]),
    ],
)
def test_from_one_side(f, at, left, right):
    for side, expected in ((-1, left), (1, right)):
        assert lt.derivatives(f, at, 1, side=side) == close(expected)
        assert lt.taylor(f, float(at), 1, side=side) == close(expected)
        assert as_floats(lt.taylor(f, at, 1, side=side, digits=20)) == close(expected)
        assert next(lt.derivatives(f, at, side=side)) == close(expected[0])


def test_from_one_side_at_many_points():
    f = lambda x: np.maximum(x, 0) + np.floor(x) + abs(x - 1.5)
    x = np.array([-1.0, 0.0, 0.5, 1.5])
    assert lt.derivatives(f, x, 1, side=-1).tolist() == [[0.5, 0.5, 1.5, 2.5], [-1, -1, 0, 0]]
    assert lt.derivatives(f, x, 1, side=1).tolist() == [[1.5, 1.5, 1.5, 2.5], [-1, 0, 0, 2]]
    found = lt.derivative(lambda x: np.log(-1 + 1j * x), x, 0, side=-1)
    assert found[1] == close(-math.pi * 1j)


def test_a_side_that_has_no_derivative():
    with pytest.raises(lt.SingularityError, match="power 1/2"):
        lt.derivative(lt.sqrt, 0.0, side=1)
    with pytest.raises(ValueError, match="other side"):
        lt.derivative(lt.sqrt, 0.0, side=-1)
    with pytest.raises(ValueError, match="side must be"):
        lt.derivative(abs, 0.0, side=0)


def test_residues():
    assert lt.residue(lambda x: lt.exp(x) / lt.sin(x) ** 3, 0) == 1
    assert lt.residue(lt.exp, 1) == 0 and lt.residue(lambda x: 3 / x + x, math.inf) == -3
    assert lt.residue(lt.tan, lt.pi / 2) == close(-1)
    assert lt.residue(lambda x: 1 / (x * x + 1) ** 2, 1j) == close(-0.25j)
    assert lt.residue(1 / (X**2 - 2), sympy.sqrt(2)) == sympy.sqrt(2) / 4
    a = sympy.Symbol("a")
    assert lt.residue(sympy.exp(a * X) / X**3, 0, symbol=X) == a**2 / 2
    with mpmath.workdps(50):
        found = lt.residue(lambda x: lt.exp(x) / lt.sin(x) ** 2, lt.pi, digits=40)
        assert abs(found - mpmath.exp(mpmath.pi)) < 1e-38
    assert lt.residue(lt.gamma, np.array([0.0, -1, -2])) == close([1, -1, 0.5])
    for f in (lambda x: 1 / x + lt.sqrt(x), lambda x: 1 / lt.sqrt(x * x)):
        with pytest.raises(lt.SingularityError, match="branch point"):
            lt.residue(f, 0)
