"""Functions at their own singular points. tests/series/test_sums_near_points.py sums them all."""

import math
import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy
from support import close

import lazytower as lt

z = lt.Series.var()
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("one", [1, 1.0, 1 + 0j, mpmath.mpf(1), sympy.Integer(1)])
@pytest.mark.parametrize("a", [1, THIRD])
def test_zeta_has_the_constants_of_stieltjes(one, a):
    found = lt.expand(lambda s: lt.zeta(s, a) - 1 / (s - 1), one)[:2]
    assert list(map(complex, found)) == close(
        [-float(mpmath.digamma(float(a))), -float(stieltjes_1(a))]
    )


def stieltjes_1(a):
    """From the values beside the pole, which are found faster than by mpmath's integral."""
    with mpmath.workdps(60):
        h, a = mpmath.mpf(10) ** -10, mpmath.mpf(a.numerator) / a.denominator
        return (mpmath.zeta(1 - h, a) - mpmath.zeta(1 + h, a) + 2 / h) / (2 * h)


def test_residues_are_exact():
    assert lt.expand(lt.gamma, -3)[-1] == Fraction(-1, 6) == lt.expand(lt.factorial, -4)[-1]
    assert repr(lt.expand(lt.zeta, 1)[-1]) == "1"
    assert lt.expand(lt.gamma, sympy.Integer(0))[-1:1] == [1, -sympy.EulerGamma]
    assert lt.expand(lt.zeta, sympy.Integer(1))[:2] == [1, sympy.EulerGamma, -sympy.stieltjes(1)]


def test_a_square_root_branch_point():
    powers = [HALF, 1 + HALF, 2 + HALF]
    expected = [sympy.sqrt(2) * c for c in (1, Fraction(-1, 12), Fraction(3, 160))]
    assert [lt.acosh(1 + z)[p] for p in powers] == close(list(map(float, expected)))
    assert [lt.expand(lt.acosh, sympy.Integer(1))[p] for p in powers] == expected


def test_fractions_stay_known_in_a_proof():
    found = lt.derivative(lambda x: x * ((2 * z) ** THIRD)[THIRD], 1, digits=30)
    with mpmath.workdps(40):
        assert abs(found - mpmath.cbrt(2)) < 1e-29


def test_the_side_on_which_it_is_not_real():
    series = pickle.loads(pickle.dumps(lt.asin(1 + z)))
    assert series[0] == close(math.pi / 2)
    with pytest.raises(ValueError, match="asin is not real on this side"):
        series[HALF]
    with pytest.raises(ValueError, match="asin is not real on this side"):
        lt.expand(lt.asin, 1, side=1)[0]


def test_acot_jumps_at_zero():
    assert lt.expand(lt.acot, side=-1)[:2] == close([-math.pi / 2, 1])
    assert lt.expand(lt.acot, side=1)[:2] == lt.acot(z)[:2] == close([math.pi / 2, -1])
    assert lt.expand(lt.acot, math.inf)[:4] == [0, 1, 0, -THIRD]
