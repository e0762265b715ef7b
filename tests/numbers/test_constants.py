"""lt.pi, lt.e and the constants of mpmath and SymPy are exact."""

import copy
import json
import math
import pickle
from datetime import timedelta
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from support import close, flint_settings

import lazytower as lt

X = sympy.Symbol("x")
FORMULAS = [
    (lambda m: m.pi, sympy.pi),
    (lambda m: m.e, sympy.E),
    (lambda m: 2 * m.pi / 3, 2 * sympy.pi / 3),
    (lambda m: Fraction(1, 3) * m.pi - Fraction(2, 7), sympy.pi / 3 - sympy.Rational(2, 7)),
    (lambda m: abs(-(m.pi**2)) + 2**m.e, sympy.pi**2 + 2**sympy.E),
    (lambda m: 1 / m.sqrt(2 * m.pi), 1 / sympy.sqrt(2 * sympy.pi)),
    (lambda m: m.pi * 2j, 2 * sympy.I * sympy.pi),
]


def has_digits(number, truth, digits):
    with mpmath.workdps(digits + 20):
        return abs(number - truth._to_mpmath(300)) < 10.0**-digits * abs(number)


@pytest.mark.parametrize(("written", "truth"), FORMULAS)
def test_a_constant_is_the_usual_float_and_exact_in_every_other_type(written, truth):
    c, plain = written(lt), written(math)
    assert isinstance(c, type(plain)) and c == plain and repr(c) == repr(plain)
    for c in (written(lt), pickle.loads(pickle.dumps(written(lt))), copy.deepcopy(written(lt))):
        f = lambda x, c=c: lt.sin(c * x)
        assert has_digits(lt.derivative(f, 0, digits=40), truth, 40)
        assert has_digits(lt.derivative(lambda x: x * x / 2, c, digits=40), truth, 40)
        assert sympy.simplify(lt.derivative(f, sympy.S(0)) - truth) == 0
        with mpmath.workdps(50):
            assert has_digits(lt.derivative(f, mpmath.mpf(0)), truth, 49)
            assert has_digits((lt.Dual(mpmath.mpf(1), 1) * c).dual, truth, 49)
    if truth.is_real:
        with flint_settings(200, 10):
            ball = lt.derivative(f, flint.arb(0))
            assert ball.overlaps(flint.arb(str(truth.evalf(90)))) and ball.rad() < 1e-55


@pytest.mark.parametrize(
    ("c", "truth"),
    [
        (mpmath.pi, sympy.pi),
        (mpmath.euler, sympy.EulerGamma),
        (sympy.pi, sympy.pi),
        (sympy.Catalan, sympy.Catalan),
        (sympy.sqrt(2) * sympy.E + sympy.I / 3, sympy.sqrt(2) * sympy.E + sympy.I / 3),
    ],
)
def test_the_constants_of_other_libraries_are_exact(c, truth):
    f = lambda x: lt.sin(c * x)
    assert has_digits(lt.derivative(f, 0, digits=30), truth, 30)
    assert has_digits(lt.derivative(truth * X, 0, digits=30), truth, 30)
    assert has_digits(lt.derivative(lambda x: x * x / 2, c, digits=30), truth, 30)
    assert lt.derivative(f, sympy.S(0)) == truth


def test_the_guard_takes_pi_for_pi(either_path):
    assert lt.derivatives(lt.sin, lt.pi, 2) == [0, -1, 0]
    assert lt.derivative(lambda x: lt.sin(lt.pi * x), 1e15 + 1, 0) == 0
    assert lt.derivative(lambda x: x - lt.pi, 3.14159265358979, 0) == close(-3.2311e-15, 1e-4)
    assert lt.Tower(lt.pi, 1).derivative(0) == math.pi == lt.var(lt.pi).value
    assert lt.derivative(lt.sin, math.pi, 0) == math.sin(math.pi)


def test_constants_pass_for_floats_elsewhere():
    assert json.dumps(lt.pi) == repr(math.pi) and hash(lt.e) == hash(math.e)
    assert (np.ones(2) * lt.pi).tolist() == (lt.pi * np.ones(2)).tolist() == [math.pi] * 2
    assert type((lt.var(1.0) * lt.pi).value) is float and lt.pi % 1 == math.pi % 1
    assert lt.pi * timedelta(days=1) == math.pi * timedelta(days=1)
    assert type(lt.pi * np.float64(1)) is np.float64
    t, plain = 0, 0
    for _ in range(5000):
        t, plain = t + lt.pi, plain + math.pi
    assert lt.derivative(lambda x: t * x, 0.0) == close(plain)
    with mpmath.workdps(40):
        assert mpmath.mpf(2) * lt.pi == 2 * mpmath.pi


@pytest.mark.parametrize("c", [math.pi, 2 * math.pi / 3, 1j * math.pi, math.e, 2 * mpmath.pi])
def test_a_rounded_pi_in_a_proof_gets_a_warning(c):
    with pytest.warns(lt.AccuracyWarning, match=r"write it with lt\.(pi|e)"):
        assert lt.derivative(lambda x: lt.sin(c * x), 0, digits=30) == c
    with pytest.warns(lt.AccuracyWarning):
        lt.derivative(lt.sin, c, digits=30)


def test_a_proof_may_compare_its_point_with_the_constant_that_it_is():
    with pytest.warns(lt.AccuracyWarning, match="tie"):
        assert lt.derivative(lambda x: x if x <= lt.pi else -x, lt.pi, digits=20) == 1


def test_sympys_constants_stay_exact_in_a_series():
    assert lt.expand(1 / (X - sympy.pi), at=sympy.pi)[-1:1] == [1, 0]
    terms = lt.expand(sympy.exp(sympy.I * X), at=sympy.S(0))[:3]
    assert terms == [1, sympy.I, -sympy.S.Half] and not sympy.Tuple(*terms).has(sympy.Float)
    assert lt.expand(sympy.sqrt(2) * X, at=sympy.S(1))[1] == sympy.sqrt(2)


@pytest.mark.parametrize(
    "written",
    [
        lambda m: 1 - m.tanh(10 * m.pi),
        lambda m: m.log(1 + m.exp(-20 * m.pi)),
        lambda m: m.exp(-300 * m.pi) * 1e300,
        lambda m: 1 / (m.cos(m.pi * 1e-7) - 1),
        lambda m: abs(m.sin(m.pi + 1e-16)),
        lambda m: abs(m.pi * 1j + 1),
        lambda m: m.log(m.pi, 2),
    ],
)
def test_a_constant_keeps_its_meaning_whatever_its_float_comes_to(written):
    with mpmath.workdps(500):
        truth = written(mpmath)
    c = written(lt)
    assert lt.derivative(lambda x: c * x, 1.0) == close(float(truth))
    for f in (lambda x: c * x, lambda x: written(lt) * x):
        assert abs(lt.derivative(f, 1, digits=25) - truth) < 1e-24 * abs(truth)


def test_a_constant_is_whole_only_if_it_truly_is():
    assert lt.derivative(lambda x: x ** -lt.cos(lt.pi), -1.0) == 1
    second = lt.derivative(lambda x: x ** lt.tanh(10 * lt.pi), 1.0, 2)
    assert second == close(-2 * math.exp(-20 * math.pi))


def test_a_proof_decides_on_constants_by_their_balls():
    assert lt.derivative(lambda x: x if lt.tanh(10 * lt.pi) < 1 else -x, 1, digits=20) == 1
    with pytest.raises(lt.PrecisionError):
        lt.derivative(lambda x: x * lt.tan(lt.pi / 2), 1, digits=20)
    found = lt.derivative(lambda x: x * lt.sqrt(mpmath.pi), 1, digits=30)
    assert has_digits(found, sympy.sqrt(sympy.pi), 30)


def test_a_guarded_compiled_function_does_not_round_its_point():
    assert lt.compile(lt.sin, 3)(lt.pi) == (0, -1, 0, 1)
    assert lt.compile(lt.log, 3)(Fraction(10**30 + 1, 10**30))[0] == close(1e-30)
