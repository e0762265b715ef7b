"""Each name of another library reaches the function that this library means by it."""

import numpy as np
import pytest
import scipy.special
import sympy
from support import close
from sympy.abc import x

import lazytower as lt
from lazytower.operators import synonym

UFUNCS = {
    ufunc.__name__: ufunc
    for ufunc in vars(scipy.special).values()
    if isinstance(ufunc, np.ufunc) and synonym("scipy", ufunc.__name__)
}
FIRST = {"pdtr": 2.5, "pdtrc": 2.5}  # for the others with a degree or a count, 3


def slope(f, at, step=1e-3):
    return (8 * (f(at + step) - f(at - step)) - f(at + 2 * step) + f(at - 2 * step)) / (12 * step)


@pytest.mark.parametrize("name", UFUNCS)
@pytest.mark.parametrize("at", [0.625, -0.375, 2.25])
def test_the_ufuncs_of_scipy(name, at):
    ufunc = UFUNCS[name]
    fixed = [FIRST.get(name, 3), 1.25, 2.5][: ufunc.nin - 1]
    for part in range(ufunc.nout):
        f = lambda x, part=part: ufunc(*fixed, x)[part] if ufunc.nout > 1 else ufunc(*fixed, x)
        # Outside the domain SciPy gives NaN, but for chdtrc in its older releases, which is 1.
        if not np.isfinite(f(at)) or (name == "chdtrc" and at < 0):
            continue
        expected = close([f(at), slope(f, at)], rel=1e-7, abs=1e-9)
        assert lt.derivatives(f, at, 1) == expected
        assert list(lt.derivatives(f, np.array([at]), 1)[:, 0]) == expected
        assert lt.gradient(lambda v, f=f: np.sum(f(v)), np.full(10, at))[3] == close(
            slope(f, at), 1e-7, 1e-9
        )


def test_orders_and_degrees_may_be_arrays():
    for ufunc in scipy.special.jv, scipy.special.eval_legendre, scipy.special.gammainc:
        f = lambda t, ufunc=ufunc: np.sum(ufunc(np.arange(1, 13), t))
        assert lt.derivatives(f, 0.5, 1) == close([f(0.5), slope(f, 0.5)], rel=1e-7)


def test_a_zero_factor_excuses_the_logarithm():
    counts = np.arange(12.0)
    assert lt.derivative(lambda t: np.sum(scipy.special.xlogy(counts, counts * t)), 2.0) == close(
        33
    )
    assert lt.derivatives(lambda t: scipy.special.xlogy(0, t), 0.0, 1) == [0, 0]


def test_a_corner_that_a_zero_smooths():
    assert lt.derivative(scipy.special.i1e, 0.0) == 0.5


def test_what_converts_its_argument_names_our_function():
    with pytest.raises(TypeError) as caught:
        lt.derivative(lambda t: scipy.special.polygamma(1, t), 0.5)
    assert "Call lt.polygamma instead" in caught.value.__notes__[0]


def test_spherical_jn_is_reached_or_named():
    """Only the newer releases of SciPy convert its argument."""
    try:
        found = lt.derivative(lambda t: scipy.special.spherical_jn(1, t), 0.5)
    except TypeError as error:
        assert "Call lt.spherical_jn instead" in error.__notes__[0]
    else:
        assert found == close(scipy.special.spherical_jn(1, 0.5, derivative=True))


third = sympy.Rational(1, 3)


def called(names, *args):
    return [getattr(sympy, name)(*args) for name in names.split()]


EXPRESSIONS = [
    *called(
        "acot asech acsch sech coth erfi erfinv Ei E1 li Li Si Ci Shi Chi fresnels fresnelc", x
    ),
    *called("elliptic_k elliptic_e factorial harmonic trigamma dirichlet_eta airyaiprime", x),
    *called("asec acsc acoth frac", x + 2),
    *called("beta binomial rf ff lowergamma uppergamma expint polylog", third, x),
    *called("elliptic_f elliptic_e hankel1", third, x),
    *called("zeta besselj besselk polylog lowergamma", x, third),
    *called("polygamma jn yn", 2, x),
    *(
        getattr(sympy, name)(3, x, evaluate=False)
        for name in "legendre chebyshevt chebyshevu hermite laguerre".split()
    ),
    sympy.harmonic(x, 2),
    sympy.hermite_prob(3, x, evaluate=False),
    sympy.assoc_laguerre(3, third, x, evaluate=False),
    sympy.gegenbauer(3, third, x, evaluate=False),
    sympy.jacobi(3, 1, third, x, evaluate=False),
    sympy.betainc(2, third, third, x),
    sympy.betainc_regularized(x, third, 0, x),
    sympy.hyper([1, third], [2, 3], x),
    sympy.hyper([x], [2], third) * sympy.Si(2),
    sympy.Heaviside(x - third) * x * x + sympy.Heaviside(-x),
    sympy.Max(x, x * x, third) + sympy.Min(x, x * x),
    sympy.Piecewise((x * x, (x > 0) & ~((x > 1) | (x < third))), (x, True)),
    sympy.re(sympy.exp(sympy.I * x), evaluate=False) * sympy.im(1 / (x + sympy.I), evaluate=False),
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=str)
def test_the_functions_of_sympy(expression):
    f = lambda at: complex(expression.subs(x, sympy.Float(at, 20)).doit().evalf(20))
    expected = close([f(0.75), slope(f, 0.75, 1e-4)], rel=1e-8)
    assert lt.derivatives(expression, 0.75, 1) == expected
    assert list(map(complex, lt.derivatives(expression, "3/4", 1, digits=20))) == expected
    assert list(lt.derivatives(expression, np.array([0.25, 0.75]), 1)[:, 1]) == expected


def test_an_unknown_function_is_named():
    with pytest.raises(ValueError, match=r"SymPy's mathieus; declare it with lt\.primitive"):
        lt.derivative(sympy.mathieus(1, 2, x), 0.5)
    with pytest.raises(TypeError) as caught:
        lt.derivative(lambda t: scipy.special.struve(0, t), 0.5)
    assert "struve" in caught.value.__notes__[0] and "lt.primitive" in caught.value.__notes__[0]
