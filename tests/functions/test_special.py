"""Every special function against mpmath, at seeded points, in every type of number."""

import os
import pickle
import random
from fractions import Fraction
from functools import cache
from itertools import takewhile

import flint
import mpmath
import numpy as np
import pytest
import sympy
from oracle import ORACLE, Whole
from support import as_floats, by_mpmath, close

import lazytower as lt

SEED = os.environ.get("SEED", "")
REAL_ONLY = ("erfinv", "erfcinv", "ndtri", "frac")
ADAPTED = {
    "logsumexp of three": lambda *xs: lt.logsumexp(xs),
    "hyper 1F2": lambda a, b, c, z: lt.hyper([a], [b, c], z),
}
VARYING = [
    (name, place)
    for name, (_, ranges) in ORACLE.items()
    for place, limits in enumerate(ranges)
    if type(limits) is not Whole
]
in_each_argument = pytest.mark.parametrize(("name", "place"), VARYING)


def ours(name):
    return ADAPTED.get(name) or getattr(lt, name.split()[0])


@cache
def drawn(name):
    """Arguments that are short in binary and none of them whole, and an order."""
    generator = random.Random(name + SEED)

    def draw(limits):
        if type(limits) is Whole:
            return generator.randint(*limits)
        return Fraction(int(generator.uniform(*limits) * 256) * 2 + 1, 512)

    return list(map(draw, ORACLE[name][1])), generator.randint(3, 5)


def along(function, args, place, kind):
    fixed = [arg if type(arg) is int else kind(arg) for arg in args]
    return lambda x: function(*fixed[:place], x, *fixed[place + 1 :])


def case(name, place, turn=0, order=None, kind=float):
    args, drawn_order = drawn(name)
    x, order = float(args[place]) + turn, order or drawn_order
    theirs = along(ORACLE[name][0], args, place, lambda arg: mpmath.mpf(float(arg)))
    return along(ours(name), args, place, kind), x, order, by_mpmath(theirs, x, order, 25)


def near(truth, rel=1e-10):
    return close(as_floats(truth), rel=rel, abs=1e-20)


def agree(found, truth):
    return all(abs(a - b) <= 1e-22 * (abs(b) + 1e-3) for a, b in zip(found, truth, strict=True))


@in_each_argument
def test_real_numbers(name, place):
    f, x, n, truth = case(name, place)
    assert [f(x)] == near(truth[:1], 1e-13)
    assert lt.derivatives(f, x, n) == near(truth)
    assert [lt.expand(f, x)[3] * 6] == near(truth[3:4])
    assert [lt.derivative(lambda t: lt.derivative(f, t), x)] == near(truth[2:3])
    assert pickle.loads(pickle.dumps(f(lt.var(x)))).derivatives(n) == near(truth)
    assert agree(lt.derivatives(f, x, n, digits=25), truth)
    with mpmath.workdps(25):
        assert agree(lt.derivatives(f, mpmath.mpf(x), n), truth)


@in_each_argument
def test_rational_numbers(name, place):
    f, x, n, truth = case(name, place, kind=Fraction)
    assert as_floats(lt.derivatives(f, Fraction(x), n)) == near(truth)


@in_each_argument
def test_complex_numbers(name, place):
    if name in REAL_ONLY:
        with pytest.raises(TypeError, match="real numbers only"):
            lt.derivative(ours(name), 0.5 + 0.125j)
        return
    f, x, n, truth = case(name, place, turn=0.125j, order=2)
    assert lt.derivatives(f, x, n) == near(truth)
    assert list(lt.derivatives(f, np.array([x, x]), n)[:, 1]) == near(truth)


@in_each_argument
def test_arrays_sweeps_and_compiled_code(name, place):
    f, x, n, truth = case(name, place, order=3)
    assert list(lt.derivatives(f, np.array([x, x]), n)[:, 1]) == near(truth)
    assert list(lt.compile(f, n)(x)) == near(truth)
    assert [f(lt.Dual(x, 1)).dual, lt.gradient(lambda v: f(v[0]), [x])[0]] == near([truth[1]] * 2)
    if name != "logsumexp of three":
        total = lambda v: np.sum(f(v))
        assert list(f(np.full(2, x))) == near([truth[0]] * 2, 1e-12)
        assert list(np.diag(lt.hessian(total, np.full(10, x)))) == near([truth[2]] * 10, 1e-9)
        assert [lt.derivative(lambda t: total(t * np.ones(30)), x, 2) / 30] == near(truth[2:3])


@in_each_argument
def test_at_a_symbol(name, place):
    f, x, _, truth = case(name, place, order=2, kind=Fraction)
    symbol = sympy.Symbol("x", positive=True) if x > 0 else sympy.Symbol("x")
    terms = lt.derivatives(f, symbol, 2)
    if place < len(ORACLE[name][1]) - 1:  # SymPy cannot evaluate most derivatives in a parameter
        terms = list(takewhile(lambda term: not term.has(sympy.Derivative), terms))
    found = [complex(term.subs(symbol, sympy.Rational(x)).evalf(20)) for term in terms]
    assert found == near(truth[: len(terms)])


@pytest.mark.parametrize("name", [name for name in ORACLE if len(ORACLE[name][1]) > 1])
def test_all_arguments_at_once(name):
    args, _ = drawn(name)

    def line(function):
        moved = lambda t, i, x: x if type(x) is int else float(x) + t / (i + 2)
        return lambda t: function(*(moved(t, *each) for each in enumerate(args)))

    truth = by_mpmath(line(ORACLE[name][0]), 0, 3, 25)
    assert lt.derivatives(line(ours(name)), 0.0, 3) == near(truth)
    assert lt.derivatives(line(ours(name)), 0, 3, digits=15) == near(truth, 1e-14)


@in_each_argument
def test_high_orders_of_a_composition(name, place):
    """The sum of the series is a value of mpmath's."""
    args, _ = drawn(name)
    x = float(args[place])
    reach = min(abs(x), abs(1 - x), 1) / 2
    f = along(ours(name), args, place, float)
    step = lambda t: x + reach * (t + t * t / 2) / (2 if name != "frac" else 1e4)
    order = 56 if place == len(args) - 1 else 16
    terms = lt.taylor(lambda t: f(step(t)), 0.0, order)
    assert lt.taylor(lambda t: f(step(t)), 0.0, 14) == close(terms[:15], abs=1e-200)
    t = 0.5 if order > 20 else 0.125
    with mpmath.workdps(25):
        truth = along(ORACLE[name][0], args, place, float)(step(mpmath.mpf(t)))
    assert [np.polyval(terms[::-1], t)] == near([truth], 1e-12)


def test_a_bessel_order_that_means_pi_is_exact_in_sympy():
    assert lt.besselj(lt.pi, sympy.S(2)) == sympy.besselj(sympy.pi, 2)


def test_a_bessel_order_may_be_a_ball():
    assert float(lt.besselk(flint.arb(0.25), 2)) == close(float(mpmath.besselk(0.25, 2)))


def test_a_derivative_in_a_parameter_at_zero_in_sympy():
    """The term of z² in 0F1(b; z) is 1/(2b(b + 1))."""
    second = lambda b: lt.derivative(lambda z: lt.hyp0f1(b, z), sympy.S(0), 2)
    assert lt.derivative(second, sympy.S(1)) == sympy.Rational(-3, 4)
