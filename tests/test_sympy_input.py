import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from support import SMOOTH_DERIVATIVES, close, smooth

import lazytower as lt


def test_sympy_expressions_stand_for_functions():
    x = sympy.Symbol("x")
    assert lt.derivatives(smooth(x, sympy), 0.5, 6) == close(SMOOTH_DERIVATIVES)
    assert lt.taylor(sympy.sec(x), 0, 4) == [1, 0, Fraction(1, 2), 0, Fraction(5, 24)]
    assert lt.expand(1 / sympy.sin(x))[-1:2] == [1, 0, Fraction(1, 6)]
    assert lt.Series(1 / sympy.factorial(x)).map(2 * x)[:4] == [2, 2, 1, Fraction(1, 3)]
    assert lt.derivatives(lt.lift([1 / x, -1 / x**2]), 2, 1) == [Fraction(1, 2), Fraction(-1, 4)]
    assert lt.derivative(lt.primitive(sympy.tan(x), lambda u, y: 1 + y * y), 0, 3) == 2
    assert lt.trace(x**2, 3).table(1)[-1].tangent == 6
    assert lt.series.wkb(x, 1)[1] == Fraction(-1, 4)
    assert lt.series.saddle_point(1, x - sympy.log(x), 1)[1] == Fraction(1, 12)
    assert lt.root(x**2 - 2, 1.0) == math.sqrt(2)
    assert lt.inverse(sympy.exp(x), 1, 0).derivatives(3) == [0, 1, -1, 2]
    assert lt.compile(sympy.Piecewise((x**2, x > 0), (sympy.pi * x, True)))(-1.0) == (
        -math.pi,
        math.pi,
    )
    assert lt.derivative(sympy.besselj(0, x) * sympy.I, 1.0) == close(-1j * float(mpmath.j1(1)))
    with mpmath.workdps(40):
        assert mpmath.almosteq(
            lt.derivative(sympy.sqrt(2) * sympy.pi * x, 0, digits=40), mpmath.sqrt(2) * mpmath.pi
        )
    for bad in (x * sympy.Symbol("y"), sympy.Function("sin")(x), sympy.Ei(x)):
        with pytest.raises(ValueError):
            lt.derivative(bad, 1.0)
