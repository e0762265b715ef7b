"""What the package assumes of FLINT, mpmath and NumPy."""

import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
from flint import acb, arb
from support import flint_settings

import lazytower as lt
from lazytower.numbers.exact import EXACT


def test_flint_takes_binary_numbers_exactly_and_rounds_to_nearest():
    with mpmath.workdps(100):
        third = mpmath.mpf(1) / 3
    with flint_settings(20, 10):
        assert all(arb(number).is_exact() for number in (0.1, 3**200, third))
        assert acb(0.1 + 0.3j).is_exact()
    with flint_settings(200, 10):
        assert [float(arb(n) / 10) for n in (1, 3, -7)] == [0.1, 0.3, -0.7]
        assert (float(arb(10) ** 400), float(arb(10) ** -400)) == (math.inf, 0)


def test_flint_comparisons_are_true_only_when_certain():
    wide = arb(0, 1)
    assert not (wide == 0 or wide != 0 or wide < 0 or wide >= 0)
    assert arb(0).rel_accuracy_bits() > 10**6 and wide.rel_accuracy_bits() <= 0
    assert not arb(-1).log().is_finite() and not (1 / wide).is_finite()


def test_flint_and_mpmath_take_the_same_side_of_each_cut():
    for name, z in [
        ("asin", 2),
        ("acos", -2),
        ("atanh", 2),
        ("atan", -2j),
        ("asinh", -2j),
        ("acosh", -2),
        ("log", -1),
    ]:
        assert abs(complex(getattr(acb(z), name)()) - complex(getattr(mpmath, name)(z))) < 1e-12


def test_flint_series_are_cut_at_the_global_cap():
    with flint_settings(53, 3):
        assert flint.fmpq_series([0, 1], prec=50).exp().length() == 3
        assert lt.taylor(lt.exp, 0, 49)[49] == Fraction(1, math.factorial(49))


def test_a_fraction_made_from_flint_is_an_ordinary_one():
    made = EXACT.leave(flint.fmpq(-6, 4))
    assert type(made) is Fraction and (made, hash(made)) == (Fraction(-3, 2), hash(-1.5))


def test_mpmath_operations_take_their_own_precision():
    assert mpmath.mp.prec == 53 and mpmath.fadd(1, 2.0**-100, prec=200) > 1


def test_numpy_names_its_ufuncs_and_signs_its_zeros_as_assumed():
    assert (np.asin.__name__, np.true_divide.__name__, np.mod.__name__) == (
        "arcsin",
        "divide",
        "remainder",
    )
    assert np.sqrt(np.array([complex(-4, -0.0)]))[0] == -2j
