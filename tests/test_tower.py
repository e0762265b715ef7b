import copy
import itertools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from support import close, lambert

import lazytower as lt


def test_lambert_w_from_its_own_derivative():
    w = lambert()
    assert w.derivative(100) == (-100) ** 99
    assert w.derivatives(5) == [0, 1, -2, 9, -64, 625]
    assert w.df.df.value == -2


def test_mutual_and_forward_references():
    s = lt.Tower(0, lambda: c)
    product = s * s / (1 + s.df)  # built, but not read, before c exists
    c = lt.Tower(1, lambda: -s)
    assert s.derivatives(4) == [0, 1, 0, -1, 0]
    assert product.derivatives(4) == [0, 0, 1, 0, -1]


def test_a_derivative_may_be_a_number_or_a_tower():
    assert lt.Tower(2, 3).derivatives(2) == [2, 3, 0]
    assert lt.Tower(1, lt.Tower(2, 0.5)).derivatives(3) == [1.0, 2.0, 0.5, 0.0]
    assert lt.df(5) == 0


def test_a_thunk_runs_once_and_only_when_needed():
    calls = []
    y = lt.Tower(1, lambda: calls.append(1) or y)
    assert (y * y).derivatives(0) == [1]
    assert not calls
    assert y.derivatives(30) == [1] * 31
    assert (1.5 * y).derivative(40) == close(1.5)
    assert calls == [1]


def test_a_free_tower_combines_with_its_variable():
    x = lt.var(0)
    y = lt.Tower(1, lambda: x * y)
    assert y.derivatives(6) == [1, 0, 1, 0, 3, 0, 15]
    w = lambert()
    assert (w * lt.var(0)).derivative(2) == (w * lt.var(0)).derivative(2) == 2


@pytest.mark.parametrize("x", [lt.var(0), lt.var(0.0), lt.var(2.0) - 2], ids=["0", "0.0", "x - 2"])
def test_a_zero_factor_does_not_ask_for_the_newest_term(x):
    y = lt.Tower(1, lambda: 1 + x * x * y.df.df)
    assert y.derivatives(3) == [1, 1, 0, 0]
    assert lt.shift(lt.Tower(1, lambda: 1 / 0)).derivatives(1) == [0, 1]


@pytest.mark.parametrize("point", [Fraction(1, 2), 0.5, 0.5j, mpmath.mpf(0.5)])
def test_iterators_share_one_memo(point):
    y = 1 / (2 - lt.var(point))
    first, second = y.derivatives(), y.derivatives()
    taken = [next(first) for _ in range(40)]
    assert taken == list(itertools.islice(second, 40)) == y.derivatives(39)
    assert complex(taken[39]) == close(math.factorial(39) / (2 - complex(point)) ** 40)


def test_control_flow_looks_at_the_value():
    x = lt.var(2.0)
    assert x == 2 and x < 3 and 1 <= x and x != lt.var(3.0) and x and not x - 2
    assert np.float64(1) < x and x != "2"
    assert max(x, x * x).derivative(1) == 4

    def power(y, n):
        return y * power(y, n - 1) if n else 1

    assert power(x, 5).derivative(2) == 160


def test_remainders_and_steps():
    assert lt.derivatives(lambda x: (x * x) % 2 + x // 2 + lt.floor(x) + lt.sign(x), 2.5, 2) == [
        4.25,
        5,
        2,
    ]
    assert lt.derivatives(lambda x: 7 % x, 2, 1) == [1, -3]
    for step in (lt.floor, lt.ceil, lambda x: x % 1, lambda x: x // 1, lambda x: lt.sign(x - 2)):
        with pytest.raises(lt.SingularityError):
            lt.derivative(step, 2.0)


def test_powers():
    assert lt.derivatives(lambda x: x**x, 1, 6) == [1, 1, 2, 3, 8, 10, 54]
    assert lt.derivative(lambda x: 2**x, 1.0, 3) == close(2 * math.log(2) ** 3)
    assert lt.derivatives(lambda x: x ** Fraction(2, 3), 8, 1) == [4, Fraction(1, 3)]
    assert lt.derivatives(lambda x: x**3.0, -2, 1) == [-8.0, 12.0]
    assert lt.derivatives(lambda x: 0**x, 2.0, 2) == [0, 0, 0]
    assert lt.derivatives(lambda x: x**0.5, -4.0, 1) == close([2j, -0.25j], abs=1e-15)
    assert lt.derivative(lambda x: (-2) ** x, 2.5) == close(
        (-2) ** 2.5 * (math.log(2) + math.pi * 1j)
    )


def test_a_negative_base_to_a_varying_power_at_high_order():
    slope = complex(math.log(2), math.pi)
    assert lt.derivative(lambda x: (-2) ** x, 2.5, 14) == close((-2) ** 2.5 * slope**14)


def test_a_tower_is_no_container_and_no_float():
    x = lt.var(1.0)
    for misuse in (hash, list, lambda t: t[0], float, int, complex):
        with pytest.raises(TypeError):
            misuse(x)
    with pytest.raises(TypeError, match=r"lt\.sin"):
        math.sin(x)
    assert copy.deepcopy([x])[0] * x == 1


@pytest.mark.parametrize(
    ("action", "error"),
    [
        (lambda: lt.var(1.0).derivative(-1), ValueError),
        (lambda: lt.var(1.0).derivative(1.5), TypeError),
        (lambda: lt.var(1.0).taylor(True), TypeError),
        (lambda: lt.taylor(lt.sin, 1.0, "3"), TypeError),
        (lambda: lt.var("1"), TypeError),
        (lambda: lt.var(None), TypeError),
        (lambda: lt.var([1.0]), TypeError),
        (lambda: lt.var(np.array(["a"])), TypeError),
        (lambda: lt.var(math.nan), ValueError),
        (lambda: lt.derivative(lt.sin, "0.5"), TypeError),
        (lambda: lt.derivative("sin", 0.5), TypeError),
        (lambda: lt.derivative(lambda x: None, 0.5), TypeError),
        (lambda: lt.var(1.0) + "1", TypeError),
        (lambda: lt.var(1.0) * [1], TypeError),
        (lambda: lt.sin("1"), TypeError),
        (lambda: lt.Tower(1, "x"), TypeError),
        (lambda: lt.Tower(1, lambda: "x").derivative(), TypeError),
        (lambda: lt.Tower(1, lambda: None).derivative(), TypeError),
        (lambda: lt.sqrt(lt.var(-1.0)), ValueError),
        (lambda: lt.exp(1000.0), OverflowError),
        (lambda: (lt.var(1.0) * math.nan).derivative(), lt.SingularityError),
    ],
)
def test_bad_input(action, error):
    with pytest.raises(error):
        action()


def test_two_variables_do_not_mix():
    x, other = lt.var(0), lt.var(0)
    with pytest.raises(lt.MixedVariablesError, match=r"lt\.partial"):
        x * other
    y = lt.Tower(1, lambda: x * y)
    hidden = 2 * y * other
    with pytest.raises(lt.MixedVariablesError):
        hidden.derivative(3)
    with pytest.raises(lt.MixedVariablesError):
        lt.derivative(lambda t: t * lt.var(1.0), 1.0)


def test_nesting():
    assert lt.derivative(lambda x: lt.derivative(lambda y: (x * y) ** 3, x, 2), 2) == 6 * 4 * 2**3
    assert lt.derivative(lambda x: lt.derivative(lt.sin, x, 3), 0.5, 2) == close(math.cos(0.5))
    outer = lt.var(3)
    inner = lt.derivative(lambda y: outer * y * y, 5)
    assert isinstance(inner, lt.Tower)
    assert inner.derivatives(2) == [30, 10, 0]
    w = lambert()
    assert lt.derivative(lambda x: x * w, 2).derivatives(3) == [0, 1, -2, 9]


def test_a_tower_that_outlives_its_call_keeps_its_own_variable():
    kept = []
    lt.derivative(lambda x: kept.append(x) or x, 2)
    assert lt.derivative(lambda y: y * kept[0], 5).derivatives(1) == [2, 1]


def test_towers_defined_inside_a_call_belong_to_it():
    def f(x):
        y = lt.Tower(1, lambda: lt.Tower(0, 1) * y)
        return y + x

    assert lt.derivatives(f, 0, 4) == [1, 1, 1, 0, 3]


def test_results_keep_their_structure():
    assert lt.derivatives(lambda x: (x, [x * x, 3]), 2, 1) == [(2, [4, 3]), (1, [4, 0])]
    assert lt.derivative(lambda x: np.sin(x * np.array([1, 2])), 0.0).tolist() == [1, 2]
    assert lt.derivative(lambda x: np.sum(x * np.array([1, 2])), 0.0) == 3
    assert next(itertools.islice(lt.derivatives(lambda x: (x, x * x), 3), 1, None)) == (1, 6)
    assert lt.taylor(lambda x: 4, 1.0, 1) == [4.0, 0.0]


def test_order_5000():
    assert lt.derivative(lt.exp, 0.0, 5000) == close(1)
    assert lt.taylor(lambda x: 1 / (1 - x) ** 2, 0.0, 5000)[5000] == close(5001)
    assert lt.derivative(lt.lift(itertools.repeat(math.exp)), 1.0, 5000) == close(math.e)
    y = lt.exp(lt.var(0))
    for _ in range(5000):
        y = y.df
    assert y.value == 1


@pytest.mark.parametrize("one", [1, 1.0])
def test_a_tower_written_as_an_endless_list(one):
    def naturals(n):
        return lt.Tower(n, lambda: naturals(n + 1))

    assert naturals(one).derivative(5000) == 5001
    assert (2 * naturals(one)).derivatives(100) == close(list(range(2, 203, 2)))


def test_a_long_list_at_many_points_and_one_that_widens():
    def powers(base, n=0):
        return lt.Tower(base**n, lambda: powers(base, n + 1))

    def turning(n):
        return lt.Tower(n if n < 70 else n + 0.5, lambda: turning(n + 1))

    assert powers(np.array([1.0, 2.0])).derivative(80, check=True) == close([1, 2.0**80])
    y = turning(0)
    assert (y.derivative(80), y.derivative(69)) == (80.5, 69) and type(y.derivative(69)) is int


def test_a_long_list_that_ends_in_a_formula():
    def after(n):
        return lt.Tower(1, lambda: after(n - 1) if n else 2 * head)

    head = after(19)
    assert head.derivatives(100) == [2 ** (k // 20) for k in range(101)]


def test_printing():
    assert repr(lambert()) == "Tower(0, 1, -2, 9, -64, 625, ...)"
    assert r"\frac{1}{4}" in lt.sqrt(lt.var(4))._repr_latex_()
    assert repr(lt.sqrt(lt.var(0.0))) == "Tower(0, <SingularityError>)"
    assert "e+5000" in repr(lt.const(10**5000))
    assert "NameError" in repr(lt.Tower(1, lambda: undefined))  # noqa: F821

    def bottomless():
        return lt.Tower(1, lambda: bottomless().df)

    assert repr(bottomless()) == "Tower(1, <LimitError>)"
