"""Each expansion, summed next to its point, leaves the remainder that its next term claims.

A formula is written once, and read with lazytower's functions and with mpmath's. The environment
variable ROUNDS asks for more seeds.
"""

import itertools
import os
import random
from contextlib import contextmanager, nullcontext, suppress
from fractions import Fraction

import mpmath
import pytest
import scipy.special
import sympy
from mpmath import mp

import lazytower as lt
from lazytower.functions.declaring import builtin

pytestmark = pytest.mark.filterwarnings("error")
ROUNDS = range(int(os.environ.get("ROUNDS", 1)))
PROOF = "digits="
TERMS, DECADES = 4, 4  # each term is about 10**-DECADES of the one before

# By the limits of u, where inf is any infinity, and right and left are those half-planes'.
FORMS = """
0 inf: sqrt(u); u**F(-2, 3); acot(u); hypot(u, u * u); agm(u, 2 * u + u**2 / (1 + u**2))
1 -1: asin(u); acos(u); acosh(u); asec(u); acsc(u); asech(u); chebyt(F(1, 3), u)
I -I: asinh(u); acsch(u); hypot(u, 1)
inf: atan(u); atanh(u); acoth(1 / u); logit(u); logaddexp(u, u + 1 / (1 + u))
pi/2: tan(u); sec(u)
pi*I/2: tanh(u); sech(u); coth(u); csch(u); expit(2 * u)
0 -2: gamma(u); factorial(u - 1); digamma(u); polygamma(2, u); harmonic(u - 1); zeta(3, u)
0 -2: beta(u, F(1, 3)); beta(u, u); rf(F(1, 2), u - F(1, 2)); binomial(u - 1, F(1, 3))
0: zeta(F(3, 2), u); zeta(F(-1, 2), u); cot(u)
1: zeta(u); zeta(u, F(1, 3)); polylog(u, 1)
right: polygamma(1, u); zeta(F(5, 2), u); rf(u, F(1, 3)); beta(u, F(3, 2)); binomial(u, F(1, 2))
right: erfcx(u); dawsn(u); ive(0, u); ive(F(1, 3), u); kve(1, u); hyperu(F(1, 2), F(1, 3), u)
right: hermite(F(1, 2), u)
left: hyp1f1(F(1, 3), 2, u)
-1/e: lambertw(u); lambertw(u, -1); lambertw(u, 1)
0: besselj(F(1, 3), u); besseli(F(-3, 2), u); bessely(F(1, 2), u); bessely(F(4, 3), u)
0: besselk(F(2, 3), u); jv(F(1, 3), u); yv(F(1, 3), u); iv(F(1, 2), u); kv(F(3, 2), u)
0: kve(F(1, 3), u); spherical_yn(2, u); spherical_kn(1, u)
0: gammainc(F(1, 2), u); gammaincc(F(4, 3), u); expint(F(1, 2), u); expint(F(7, 3), u)
0: expint(-1, u); hyperu(F(1, 3), F(3, 2), u); hyperu(F(1, 2), F(1, 3), u)
0: hyperu(F(1, 2), F(7, 2), u)
0 1: betainc(F(1, 2), F(4, 3), u)
-1/2: betainc(F(1, 2), u, F(1, 4))
inf: betainc(2, F(1, 3), u); betainc(3, 4, u)
1 inf: hyp2f1(F(1, 2), F(1, 3), F(3, 2), u); hyp2f1(F(1, 2), 2, F(7, 6), u)
1 inf: hyp2f1(3, F(1, 2), 1, u)
inf: hyp2f1(-4, F(1, 2), 3, u); hyp1f1(-4, 2, u); hyper([-5, 1, 2], [3], u); hyperu(-4, 2, u)
inf: hyper([F(1, 2), F(1, 3), 1], [2, F(5, 4)], u)
inf: legendre(7, u); jacobi(4, 1, 2, u); laguerre(4, 1, u); hermite(7, u); gegenbauer(7, 2, u)
inf: legendre(F(1, 3), u); chebyt(F(1, 2), u); chebyu(F(1, 3), u)
-1: chebyu(F(1, 3), u); gegenbauer(F(1, 3), F(1, 3), u); jacobi(F(1, 2), 1, F(1, 2), u)
0 -2: hyp0f1(u, F(1, 2)); hyp1f1(F(1, 2), u, u + 1); hyp2f1(1, F(1, 2), u, F(1, 4))
0 -2: hyp1f1(-3, u, 2)
-1: hyper([1], [u, u + 1], 2)
1 inf: polylog(0, u); polylog(-3, u)
1: polylog(F(1, 2), u); polylog(F(5, 2), u); polylog(F(-1, 3), u)
pi/6 -pi/6: ellipf(u, 4); ellipe(u, 4)
4: ellipf(pi / 6, u); ellipe(pi / 6, u)
"""
CASES = [
    (formula, limit)
    for limits, _, formulas in (line.partition(": ") for line in FORMS.strip().splitlines())
    for formula in formulas.split("; ")
    for limit in limits.split()
]


def spherical(f):
    return lambda n, x: mp.sqrt(mp.pi / 2) / mp.sqrt(x) * f(n + 0.5, x)


OURS = {
    **vars(lt),
    **{name: getattr(scipy.special, name) for name in "jv yv iv kv ive kve".split()},
    "F": Fraction,
    "I": lt.pi * 1j / lt.pi,
}
THEIRS = {
    **vars(mpmath),
    **{f"{kind}v": getattr(mp, f"bessel{kind}") for kind in "jyik"},
    "F": lambda p, q: mp.mpf(p) / q,
    "I": mp.j,
    "hypot": lambda a, b: mp.sqrt(a * a + b * b),
    "agm": lambda a, b: a * mp.agm(1, b / a),
    "expit": mp.sigmoid,
    "logit": lambda x: mp.log(x / (1 - x)),
    "logaddexp": lambda a, b: b + mp.log(1 + mp.exp(a - b)),
    "erfcx": lambda x: mp.hyperu(0.5, 0.5, x * x) / mp.sqrt(mp.pi),
    "dawsn": lambda x: x * mp.hyp1f1(1, 1.5, -x * x),
    "ive": lambda n, x: mp.besseli(n, x) * mp.exp(-abs(x.real)),
    "kve": lambda n, x: mp.besselk(n, x) * mp.exp(x),
    "spherical_yn": spherical(mp.bessely),
    "spherical_kn": spherical(mp.besselk),
    "gammainc": lambda a, x: 1 - mp.gammainc(a, x, regularized=True),
    "gammaincc": lambda a, x: mp.gammainc(a, x, regularized=True),
    "betainc": lambda a, b, x: mp.betainc(a, b, 0, x, regularized=True),
}


def function(text, names):
    return eval(f"lambda x: {text}", dict(names))


def approach(rng, limit, is_complex):
    """An argument that tends to the limit as x does to 0, in text."""
    small = rng.choice(["x", "x", "x**2", "sin(x)", "sqrt(abs(x))"])
    if limit in ("right", "left"):
        small = f"abs({small})" if limit == "right" else f"(-abs({small}))"
    factor = f"F({rng.randint(1, 9)}, 4) + {rng.randint(-3, 3)} * x"
    if is_complex:  # it leaves the real axis at once, or only in its next term
        factor += rng.choice([" + I / 8", " - I / 8", " + I * x", " - I * x"])
    gap = f"({small} * ({factor}))"
    return f"(1 / {gap})" if limit in ("inf", "right", "left") else f"({limit} + {gap})"


def at(formula, argument):
    return f"(lambda u: {formula})({argument})"


def first_terms(f, at, side, count=TERMS):
    found = []
    with lt.limits(search=60), suppress(lt.LimitError):  # which a series that ends may meet
        found.extend(itertools.islice(lt.expand(f, at, side=side).terms(), count))
    return found


def check_sum(ours, theirs, side):
    """Gives the terms, and whether the function is real."""
    powers = [power for power, _ in first_terms(ours, mp.mpf(0), side, TERMS + 1)]
    decades = DECADES / min((q - p for p, q in itertools.pairwise(powers)), default=1)
    with mp.workdps(int(decades * (max(powers[-1], 0) - min(powers[0], 0) + 2)) + 15):
        h = mp.mpf(10) ** -int(decades)
        series = lt.expand(ours, mp.mpf(0), side=side)
        terms = [(p, series[p]) for p in powers[:TERMS]]
        power, last = terms[-1]
        size = abs(last) * h ** (mp.mpf(power.numerator) / power.denominator)
        value = theirs(side * h)
        found = series.evaluate(side * h, max(Fraction(powers[-1]), 0), at=0)
        assert abs(value - found) < (0.01 if len(powers) > TERMS else 1e-12) * size
        return terms, abs(value.imag) < 1e-12 * size


def check(text, zero, may_refuse=False):
    """Sums it in mpmath's numbers, and compares the terms that this type of zero gives."""
    ours = function(text, OURS)
    for side in (1, -1):
        terms, is_real = check_sum(ours, function(text, THEIRS), side)
        is_defined = is_real or "I" in text or isinstance(zero, sympy.Expr)
        with nullcontext() if is_defined and not may_refuse else suppress_not_real():
            found = (
                in_a_proof(ours, side, terms) if zero is PROOF else first_terms(ours, zero, side)
            )
            assert [p for p, _ in found] == [p for p, _ in terms]
            for (_, c), (_, summed) in zip(found, terms, strict=True):
                assert abs(complex(c) - summed) < 1e-10 * abs(summed)


@contextmanager
def suppress_not_real():
    try:
        yield
    except ValueError as error:
        assert "is not real" in str(error)


def in_a_proof(f, side, terms):
    def coefficient(power):
        return lt.derivative(lambda t: t * lt.expand(f, side=side)[power], 1, digits=20)

    return [(power, coefficient(power)) for power, _ in terms]


def some_zero(rng):
    return rng.choices([0, 0.0, sympy.Integer(0), PROOF], [4, 4, 1, 1])[0]


def some_form(rng, formula, limit):
    is_complex = rng.random() < 0.4 and not formula.startswith(("ive", "hermite(F"))
    return at(formula, approach(rng, limit, is_complex))


@pytest.mark.parametrize("seed", ROUNDS)
@pytest.mark.parametrize(("formula", "limit"), CASES)
def test_each_form(formula, limit, seed):
    rng = random.Random(f"{formula} {limit} {seed}")
    print(text := some_form(rng, formula, limit), zero := some_zero(rng))
    check(text, zero)


@pytest.mark.parametrize("seed", range(12 * len(ROUNDS)))
def test_compositions(seed):
    rng = random.Random(seed)
    a, b = (some_form(rng, *rng.choice(CASES)) for _ in range(2))
    text = f"({a} {rng.choice('+-*/')} {b})"
    outer = rng.choice(["{}", "sqrt({})", "{} ** F(-1, 3)", "1 / (1 + {})", "{} * sqrt(abs(x))"])
    print(text := outer.format(f"({text} * (1 + I / 7))"))
    check(text, 0.0, may_refuse=True)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "text",
    [
        "acos(x / (x + 1)) * sqrt(x**2 + 1)",
        "(x**2 + x) ** F(1, 3) + acot(x)",
        "besselj(F(1, 3), 1 / abs(x)) / gamma(1 / x)",
        "lambertw(1 / x**2 - 1 / e) + sqrt(I * x)",
    ],
)
def test_sums_at_either_infinity(text, sign):
    with mp.workdps(60):
        x = sign * mp.mpf(10) ** 6
        series = lt.expand(lambda x: function(text, OURS)(x * mp.mpf(1)), sign * mp.inf)
        found = series.evaluate(x, 3, at=sign * mp.inf)
        assert abs(found - function(text, THEIRS)(x)) < 1e-18


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("zeta(3, x)", -1),
        ("beta(x, F(1, 3))", 0),
        ("hyp2f1(F(1, 2), F(1, 3), F(3, 2), -x)", -1),
        ("hyp1f1(F(1, 2), x, 2)", -1),
        ("expint(F(1, 2), x)", 0),
        ("polylog(F(1, 2), -x)", -1),
        ("gammainc(F(1, 3), x)", 0),
        ("kv(F(1, 3), x)", 0),
        ("bessely(F(1, 3), x)", 0),
        ("acosh(x)", 1),
        ("lambertw(x - 1 / e)", 0),
        ("erfcx(1 / x)", 0),
        ("dawsn(1 / x)", 0),
    ],
)
def test_slopes_expand_too(text, point):
    """A tower whose value is a series calls the rules of the derivatives on series."""
    ours = lambda x: lt.derivative(function(text, OURS), point + x, 2)
    theirs = lambda x: mp.diff(function(text, THEIRS), point + x, 2)
    check_sum(ours, theirs, 1)


def test_the_slope_of_zeta():
    slope = lt.expand(lambda x: lt.derivative(lt.zeta, 1 + x), sympy.Integer(0))
    assert slope[-2:1] == [-1, 0, -sympy.stieltjes(1)]


def test_the_slopes_of_a_function_that_has_no_series_itself():
    """Mills's ratio is the slope of log_ndtr, and x + 1/x - 2/x³ + 10/x⁵ at -x."""
    z = lt.Series.var()
    assert builtin("mills")(-1 / z)[-1:6] == [1, 0, 1, 0, -2, 0, 10]
    assert builtin("mills_excess")(-1 / z)[:4] == [0, 1, 0, -2]
