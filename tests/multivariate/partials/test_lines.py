"""`lt.partials` at singular points and ties."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
import sympy
from support import close

import lazytower as lt

X, Y, Z = sympy.symbols("x y z")


def sinc(u):
    return lt.sin(u) / u


def radial(v):
    return sinc(lt.sqrt(sum(x * x for x in v)))


def coefficients_of_sinc(square, symbols, n):
    series = sum((-square) ** k / math.factorial(2 * k + 1) for k in range(n // 2 + 1))
    return sympy.Poly(series, *symbols).as_dict()


def present(table):
    return {index: c for index, c in table.items() if c != 0}


@pytest.mark.parametrize("zero", [0, 0.0, 0j, sympy.S(0), mpmath.mpf(0)], ids=repr)
@pytest.mark.parametrize(
    ("f", "square"), [(lambda v: sinc(v[0] + v[1]), (X + Y) ** 2), (radial, X**2 + Y**2)]
)
def test_removable_singularities(f, square, zero):
    found = present(lt.partials(f, [zero, zero]).taylor(4))
    expected = coefficients_of_sinc(square, (X, Y), 4)
    if type(zero) in (int, type(sympy.S(0))):
        assert found == expected and float not in map(type, found.values())
    else:
        assert found == close({index: float(c) for index, c in expected.items()})


def test_three_variables_high_orders_and_digits():
    P = lt.partials(radial, [0, 0, 0])
    assert present(P.taylor(4)) == coefficients_of_sinc(X**2 + Y**2 + Z**2, (X, Y, Z), 4)
    assert P[2, 0, 2] == Fraction(1, 15)
    assert lt.partials(lambda v: sinc(sum(v)), [0.5, -0.25, -0.25])[19, 1, 0] == close(1 / 21)
    slope = lambda v: (lt.exp(v[0]) - lt.exp(v[1])) / (v[0] - v[1])
    with mpmath.workdps(50):
        assert abs(lt.partials(slope, [1, 1]).taylor(2, digits=40)[1, 1] - mpmath.e / 6) < 1e-40


def test_poles_that_cancel_and_a_quotient_that_is_singular_along_an_axis():
    P = lt.partials(lambda v: (1 / lt.sin(v[0]) - 1 / v[0]) * v[1], [0, 2])
    assert P[1, 1] == Fraction(1, 6)
    assert lt.partials(lambda v: v[1] ** 3 * sinc(v[0]), [0.0, 1.0])[0, 2] == 6


def test_under_another_derivative():
    inner = lambda a: lt.partials(lambda v: sinc(a * (v[0] + v[1])), [0, 0])[1, 1]
    assert lt.derivative(inner, 3) == -2  # of -a²/3


@pytest.mark.parametrize("zero", [0, 0.0])
@pytest.mark.parametrize(
    ("f", "orders"),
    [
        (lambda x, y: x * y / (x * x + y * y), (0, 0)),
        (lambda x, y: x * y / (x * x + y * y), (1, 0)),
        (lambda x, y: 1 + x * y / (x * x + y * y) / 10**30, (0, 0)),
        (lambda x, y: x * x * y / (x**4 + y * y), (0, 0)),
        (lambda x, y: x * x * y / (x * x + y * y), (1, 0)),
        (lambda x, y: x * y * (x * x - y * y) / (x * x + y * y), (1, 1)),
        (lambda x, y: abs(x * y), (1, 1)),
    ],
)
def test_a_limit_that_depends_on_the_direction(f, orders, zero):
    with pytest.raises(lt.SingularityError, match="depends on the direction"):
        lt.partials(lambda v: f(*v), [zero, zero])[orders]


def test_the_orders_below_a_failure_and_the_other_results_are_given():
    f = lambda v: (v[0] ** 3 * v[1] / (v @ v) + v[1], 1 / v[0], (v @ v) ** 1.5)
    rough, pole, cusp = lt.partials(f, [0, 0])
    assert present(rough.taylor(1)) == {(0, 1): 1} and not present(cusp.taylor(2))
    for P, n, words in (rough, 2, "order 2"), (pole, 0, "pole"), (cusp, 3, "order 3"):
        with pytest.raises(lt.SingularityError, match=words) as caught:
            P.taylor(n)
        assert "side=" not in str(caught.value)


def test_ties():
    patched = lambda v: 1 if v[0] == v[1] else sinc(v[0] - v[1])
    assert lt.partials(patched, [1.0, 1.0])[1, 1] == close(1 / 3)
    corner = lt.partials(max, [1.0, 1.0])
    for _ in range(2):
        with pytest.warns(lt.AccuracyWarning, match="branch taken"):
            assert corner.taylor(1) == {(0, 0): 1, (1, 0): 1, (0, 1): 0}


def test_steps(either_path):
    assert lt.partials(lambda v: lt.floor(1 + v[0] ** 2) * v[1], [0.0, 2.0])[0, 1] == 1
    with pytest.raises(lt.SingularityError):
        lt.partials(lambda v: lt.floor(1 - v[0] ** 2) * v[1], [0.0, 2.0]).taylor(1)


def test_a_function_that_has_changed_is_not_run_again():
    first, second = [lt.partials(lambda v: a * radial(v), [0, 0]) for a in (1, 2)]  # noqa: B023
    assert second[0, 0] == 2
    for digits in None, 20:
        with pytest.raises(ValueError, match="no longer computes"):
            first.taylor(0, digits=digits)


@pytest.mark.parametrize("zero", [0, 0.0])
def test_a_comparison_of_a_quotient(zero):
    P = lt.partials(lambda v: v[0] if v[0] / v[1] > 1 else 2 * v[1], [zero, zero])
    with pytest.raises(lt.SingularityError, match="depends on the direction"):
        P.taylor(1)
    assert lt.partials(lambda v: v[1] if sinc(v[0]) > 0 else 0, [zero, zero])[0, 1] == 1


def test_a_flow_through_a_corner():
    fall = lambda t, y: (y[1], -9.81 - 0.1 * y[1] * abs(y[1]))
    P = lt.partials(lambda v: lt.ode(fall, 0, v)[0].series.evaluate(0.1, 3), [0.0, 0.0])
    assert P[0, 0] == close(-9.81 / 2 * 0.1**2)
    with pytest.raises(lt.SingularityError, match="order 1"):
        P[0, 1]  # the term in t³ has a factor |v[1]|


def test_many_variables():
    P = lt.partials(lambda v: sinc(v[0]) * lt.exp(v.sum()), [0.0] * 12)
    assert P[(1,) * 8 + (0,) * 4] == close(1)
    assert P[(2, 1) + (0,) * 10] == close(2 / 3)
    with pytest.raises(lt.LimitError, match=f"{math.comb(16, 5):,} of them"):
        P.taylor(5)


def test_decimals():
    f, origin = lambda v: sinc(v[0] + v[1]), [Decimal(0)] * 2
    P = lt.partials(f, origin)
    assert P[1, 1] == P[2, 0] == P.taylor(2)[1, 1] == Decimal(-1) / 3
    assert P[10, 10] == Decimal(1) / 21
    assert abs(3 * lt.hessian(f, origin)[0, 1] + 1) < 1e-20
    with pytest.raises(lt.SingularityError, match="depends on the direction"):
        lt.partials(lambda v: v[0] ** 3 / (v @ v), origin)[1, 0]


def test_the_error_names_the_order_that_f_lacks():
    with pytest.raises(lt.SingularityError, match=r"^f has no derivatives of order 3"):
        lt.partials(lambda v: lt.hypot(*v) ** 3, [0.0, 0.0])[4, 0]
