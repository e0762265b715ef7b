"""lt.limit of elementary functions. The values are from algebra, or else SymPy's."""

import math
from fractions import Fraction
from math import inf

import mpmath
import numpy as np
import pytest
import sympy
from sympy import oo

import lazytower as lt
from benchmarks.hard_limits import HARD_LIMITS
from lazytower import atan, cos, exp, floor, log, sin, sqrt, tan

X, c = sympy.symbols("x c")
a, b = sympy.symbols("a b", positive=True)
n = sympy.Symbol("n", integer=True, positive=True)
THIRD = Fraction(1, 3)


@pytest.mark.parametrize(("expression", "expected"), HARD_LIMITS, ids=range(len(HARD_LIMITS)))
def test_the_hard_limits(expression, expected):
    assert lt.limit(expression, oo) == expected


@pytest.mark.parametrize(
    ("f", "at", "expected"),
    [
        (lambda x: exp(x) * (exp(1 / x - exp(-x)) - exp(1 / x)), inf, -1),
        (lambda x: (3**x + 5**x) ** (1 / x), inf, 5),
        (lambda x: (3**x + 5**x) ** (1 / x), -inf, 3),
        (lambda x: sqrt(x * x + x) + x, -inf, Fraction(-1, 2)),
        (lambda x: x * (lt.cbrt(1 + 1 / x) - 1), inf, THIRD),
        (lambda x: log(8 * x) / log(2) - lt.log2(x), inf, 3),
        (lambda x: x ** (10**9) / exp(x), inf, 0),
        (lambda x: x**x, 0, 1),
        (lambda x: x * log(x), 0, 0),
        (log, 0, -inf),
        (lambda x: 1 / x**2, 0, inf),
        (lambda x: exp(-1 / x**2) / x**100, 0, 0),
        (lambda x: (sin(tan(x)) - tan(sin(x))) / x**7, 0, Fraction(-1, 30)),
        (lambda x: (x**x - x) / (1 - x + log(x)), 1, -2),
        (lambda x: tan(x) * (x - lt.pi / 2), lt.pi / 2, -1),
        (lambda x: max(x, exp(x)) / log(min(exp(-x), exp(-exp(x)))), inf, -1),
        (lambda x: 7 if x == 0 else abs(x) / sqrt(x * x), 0, 1),
        (lambda x: (lt.atan2(x * x, -1) - lt.pi) / lt.hypot(x * x, x**3), 0, -1),
        (lambda x: 3, inf, 3),
    ],
)
def test_a_rational_limit_is_exact(f, at, expected):
    found = lt.limit(f, at)
    assert (found, type(found)) == (expected, type(expected))


def test_the_point_sets_the_type_of_an_irrational_limit():
    f = lambda x: (1 + 1 / x) ** (x * x) / exp(x)
    assert lt.limit(f, inf) == math.exp(-0.5)
    assert lt.limit(f, oo) == sympy.exp(-sympy.S.Half)
    with mpmath.workdps(50):
        assert mpmath.almosteq(lt.limit(f, mpmath.inf), mpmath.exp(-0.5))
        assert mpmath.almosteq(lt.limit(f, inf, digits=50), mpmath.exp(-0.5))
    assert type(lt.limit(lambda x: sin(x) / x, 0.0)) is float


def test_digits_take_a_float_as_it_is():
    with mpmath.workdps(40):
        assert mpmath.almosteq(
            lt.limit(lambda x: (1 + 0.1 / x) ** x, inf, digits=40), mpmath.exp(0.1)
        )
        assert mpmath.almosteq(lt.limit(sin, "0.1", digits=40), mpmath.sin(mpmath.mpf("0.1")))
    with pytest.raises(TypeError, match="depends on a"):
        lt.limit(lambda x: a + x, 0, digits=20)


def test_a_finite_limit_does_not_pass_for_infinity():
    with pytest.raises(OverflowError, match="finite"):
        lt.limit(lambda x: exp(1000 + 1 / x), inf)


@pytest.mark.parametrize(
    ("f", "at", "right", "left"),
    [
        (lambda x: 1 / x, 0, inf, -inf),
        (lambda x: exp(1 / x), 0, inf, 0),
        (lambda x: abs(x) / x, 0, 1, -1),
        (floor, 2, 2, 1),
        (lambda x: x % 3, 6, 0, 3),
        (lambda x: 5 if x > THIRD else 4, THIRD, 5, 4),
        (lambda x: atan(1 / x) / lt.pi, 0, Fraction(1, 2), Fraction(-1, 2)),
    ],
)
def test_sides_that_differ(f, at, right, left):
    assert (lt.limit(f, at, side=1), lt.limit(f, at, side=-1)) == (right, left)
    with pytest.raises(lt.SingularityError, match=f"{right} from the right, and to {left} from"):
        lt.limit(f, at)


def test_a_side_that_is_not_real():
    assert lt.limit(lambda x: sqrt(-x) + 1, 0) == 1
    with pytest.raises(ValueError, match="sqrt is not real"):
        lt.limit(sqrt, 0, side=-1)
    with pytest.raises(ValueError, match="asin is not real"):
        lt.limit(lt.asin, inf)


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (lambda x: sin(x) / x, 0),
        (lambda x: exp(sin(x)) / log(x), 0),
        (lambda x: 1 / (2 + sin(x) + cos(x)) / x, 0),
        (lambda x: sqrt(abs(sin(x) + 1 / x)) / x, 0),
        (lambda x: atan(x * sin(x)) / x, 0),
        (lambda x: max(sin(x), cos(2 * x), 0) / x, 0),
        (lambda x: (x % 1) / x, 0),
        (lambda x: floor(x) / lt.ceil(x), 1),
        (lambda x: floor(x + 3) - floor(x), 3),
        (lambda x: (x + sin(x)) / (x + cos(x * x)), 1),
        (lambda x: x * (2 + sin(x)), inf),
        (lambda x: sin(sqrt(x + 1)) - sin(sqrt(x)), 0),
        (lambda x: x * (sin(2 * x) - 2 * sin(x) * cos(x)) + sin(x) ** 2 + cos(x) ** 2, 1),
    ],
)
def test_an_oscillation_that_does_not_matter(f, expected):
    assert lt.limit(f, inf) == expected


@pytest.mark.parametrize(
    "f",
    [
        sin,
        lambda x: x * sin(x),
        lambda x: tan(x) / x,
        lambda x: 1 / (1 + sin(x)) / x,
        lambda x: x - floor(x),
        lambda x: x ** cos(x),
        lambda x: exp(1j * x),
        lambda x: max(sin(x), 0),
        lambda x: 1 if sin(x) > 0 else 2,
        lambda x: 1 if floor(x) % 2 == 0 else -1,
        lambda x: x if floor(x) % 2 else 0,
    ],
)
def test_an_oscillation_that_does(f):
    with pytest.raises(lt.SingularityError, match="oscillates"):
        lt.limit(f, inf)


def test_complex_values_and_points():
    assert lt.limit(lambda x: (1 + 1j / x) ** x, oo) == sympy.exp(sympy.I)
    assert lt.limit(lambda x: exp(1j * x) / x + x ** (-1 + 1j), inf) == 0
    assert lt.limit(lambda z: (z * z + 1) / (z - 1j), 1j) == 2j
    with pytest.raises(lt.SingularityError, match="along"):
        lt.limit(lambda z: lt.conj(z) / z, 0j)
    with pytest.raises(lt.SingularityError, match="branch cut"):
        lt.limit(lambda x: log(-1 - 1j / x), inf)
    with pytest.raises(lt.SingularityError, match="complex and unbounded"):
        lt.limit(lambda x: 1j * x, inf)


def test_parameters():
    assert lt.limit((1 + c / X) ** X, inf, symbol=X) == sympy.exp(c)
    assert lt.limit(lambda x: (sin(x) - sympy.sin(c)) / (x - c), c) == sympy.cos(c)
    assert lt.limit(lambda x: sqrt(x * x + a * x) - x, inf) == a / 2
    assert lt.limit(lambda x: x**c / (1 + a) ** x, inf) == 0
    assert lt.limit(lambda x: sqrt((x + 1) ** c) / x ** (c / 2) + log(x**c) / x, inf) == 1
    assert lt.limit(lambda x: -a * x, inf) == -inf
    g = sympy.Function("g")(a)
    assert lt.limit(lambda x: 1 / (g + 1 / x), inf) == 1 / g


@pytest.mark.parametrize(
    ("f", "named"),
    [
        (lambda x: c * x, "c"),
        (lambda x: x ** (a - 1), "a - 1"),
        (lambda x: a**x, r"log\(a\)"),
        (lambda x: abs(a - b + 1 / x), "a - b"),
    ],
)
def test_a_sign_that_is_left_open(f, named):
    with pytest.raises(lt.TowerError, match=f"depends on the sign of {named}"):
        lt.limit(f, inf)


def test_an_open_sign_that_does_not_matter():
    assert lt.limit(lambda x: 1 - (a * exp(-b * x) - b * exp(-a * x)) / (a - b), inf) == 1
    assert lt.limit(lambda x: log(2 + x**-a + x**-b + 1 / x), oo) == sympy.log(2)
    assert lt.limit(lambda x: x**a + x, inf) == inf


def test_a_constant_that_is_zero_for_some_values_only():
    d = sympy.Symbol("d")
    field = lt.limit(lambda x: c / sqrt(c * c + x * x) - d / sqrt(d * d + x * x), 0)
    assert [field.subs({c: 2, d: value}) for value in (3, -3)] == [0, 2]
    assert lt.limit(lambda x: lt.binomial(3 + x, n), 0).subs(n, 2) == 3
    assert lt.limit(lambda x: 1 / (n - 1 + x), 0) == 1 / (n - 1)


@pytest.mark.parametrize(
    "f",
    [
        lambda x: lt.gamma(x - n) * x,
        lambda x: lt.besselk(n, x) * x**n,
        lambda x: exp(-sympy.Max(c, 0) / x),
        lambda x: sympy.floor(a / 100) / x,
        lambda x: (abs(a - b) + a - b) / x,
        lambda x: ((k := sympy.sqrt(c * c) + c) + x) / (k + 2 * x),
        lambda x: sin(sympy.pi * n / 2 + x) / sin(sympy.pi * n / 2 + 2 * x),
    ],
)
def test_special_values_that_are_not_rare(f):
    with pytest.raises(lt.TowerError, match="the result depends on"):
        lt.limit(f, 0, side=1)


@pytest.mark.parametrize(
    "zero",
    [
        lambda x: sin(1 / x) ** 2 + cos(1 / x) ** 2 - 1,
        lambda x: log(x * x + x) - log(x) - log(x + 1),
        lambda x: sqrt(x * x - 2000 * x + 10**6) - (x - 1000),
        lambda x: exp(1 / x + exp(-x)) / exp(exp(-x)) - exp(1 / x),
        lambda x: (1 + 1 / x) ** a * (1 + 1 / x) ** -a - 1,
    ],
)
def test_what_cancels_at_every_order(zero):
    assert lt.limit(lambda x: exp(exp(x)) * zero(x), inf) == 0
    with pytest.raises(lt.SingularityError, match="divisor is zero"):
        lt.limit(lambda x: 1 / zero(x), inf)


def test_what_cancels_for_a_long_way():
    def lamberts_fraction(x, depth=40):
        rest = 0
        for k in range(depth, 0, -1):
            rest = x * x / (2 * k + 1 - rest)
        return x / (1 - rest)

    error = lambda x: tan(x) - lamberts_fraction(x)
    odd = math.prod(range(1, 82, 2))
    assert lt.limit(lambda x: x**83 / error(x), 0, side=1) == odd * odd * 83
    with lt.limits(search=10), pytest.raises(lt.LimitError, match=r"lt\.limits\.search"):
        lt.limit(lambda x: x**83 / error(x), 0)


def test_a_tiny_constant_is_not_zero():
    assert lt.limit(lambda x: (sympy.erf(100) - 1) * x, inf) == -inf
    assert lt.limit(lambda x: (sympy.erf(2) + sympy.erfc(2) - 1) * x, inf) == 0


def test_floats_mean_the_simple_numbers_that_they_round():
    assert lt.limit(lambda x: 0.1 * x + 0.2 * x - 0.3 * x, inf) == 0
    assert lt.limit(lambda x: x ** (1 / 3) * x ** (2 / 3) / x, inf) == 1
    assert lt.limit(lambda x: (exp(x) - exp(0.1)) / (x - 0.1), 0.1) == pytest.approx(math.exp(0.1))


def test_constants_that_must_cancel():
    f = lambda x, log2: x * (x * (2 ** (1 / x) - 1) - log2)
    assert lt.limit(lambda x: f(x, lt.log(2)), oo) == sympy.log(2) ** 2 / 2
    with pytest.warns(lt.AccuracyWarning, match="rounding of 0.693"):
        assert lt.limit(lambda x: f(x, math.log(2)), inf) == pytest.approx(math.log(2) ** 2 / 2)
    assert lt.limit(lambda x: f(x, math.log(2) - 1e-13), inf) == inf
    with pytest.warns(lt.AccuracyWarning, match="rounding of 3.14"):
        assert lt.limit(lambda x: sin(x + math.pi) + sin(x), np.float32("inf")) == 0
    assert type(lt.log(2)) is float


def test_numpy_code_and_several_results():
    assert lt.limit(lambda x: np.linalg.norm(np.array([3, 4]) * x) / x, inf) == 5
    assert lt.limit(lambda x: np.log(np.sum(np.exp(x * np.array([1, 7, 2])))) / x, inf) == 7
    assert lt.limit(lambda x: (x, [np.where(x > 9, 2, 3), np.clip(x, 0, 1)]), inf) == (inf, [2, 1])
    assert lt.limit(lambda x: sin(x) / x, np.array([0.0, inf])).tolist() == [1, 0]


def test_derivatives_equations_and_a_users_functions():
    assert lt.limit(lambda x: lt.derivative(lambda t: t * log(t), x) / log(x), inf) == 1
    assert lt.limit(lambda x: (lt.inverse(tan, x, 0) - x) / x**3, 0) == -THIRD
    own = lt.primitive(math.tan, lambda u, y: 1 + y * y)
    assert lt.limit(lambda x: (own(x) - x) / x**3, 0) == pytest.approx(1 / 3)
    with pytest.raises(lt.SingularityError, match="tan is declared by its rule"):
        lt.limit(own, inf)
    with pytest.raises(lt.PrecisionError, match="floats only"):
        lt.limit(own, 1, digits=30)


def test_a_long_loop_needs_no_deep_stack():
    assert lt.limit(lambda x: x * sum(k / (x + k) for k in range(1500)), inf) == 1499 * 750


def test_what_would_never_end():
    def halved(x):
        while x > 1:
            x /= 2

    with lt.limits(unfolding=100), pytest.raises(lt.LimitError, match="loop"):
        lt.limit(halved, inf)
    with lt.limits(search=20), pytest.raises(lt.LimitError, match="too many unbounded terms"):
        lt.limit(lambda x: exp(x ** (10**9) / (1 - 1 / x)), inf)
    with pytest.raises(lt.LimitError, match="too many different exponentials"):
        lt.limit(lambda x: exp(sum(x**k for k in range(600))), inf)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lt.limit(sin, math.nan), ValueError, "the point must be one finite"),
        (lambda: lt.limit(sin, sympy.zoo), ValueError, "math.inf or -math.inf"),
        (lambda: lt.limit(sin, 0, side=0), ValueError, "side must be"),
        (lambda: lt.limit(lambda x: x + inf, 0), ValueError, "finite"),
        (lambda: lt.limit(lambda x: "a", 0), TypeError, "what the function returns"),
        (lambda: lt.limit(lambda x: x * lt.var(1.0), 0), TypeError, "SymPy symbol"),
        (lambda: lt.limit(lambda x: lt.limit(lambda y: x + y, 0), 0), TypeError, "inside another"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
