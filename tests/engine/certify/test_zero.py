"""The test for zero has three answers."""

import math
from fractions import Fraction

import flint
import pytest

import lazytower as lt
from lazytower.engine.certify.zero import Unknown, decide_zero
from lazytower.engine.graph.questions import IsZero
from lazytower.engine.read import resolve


def verdict(y, k=0, as_rounded=False):
    return decide_zero(IsZero(y._node, k, as_rounded), resolve([y._node], k))


@pytest.mark.parametrize("point", [0, 0.7, 0.7j])
def test_an_identity_is_zero_at_every_order(point, either_path):
    x = lt.var(point)
    y = lt.sin(x) ** 2 + lt.cos(x) ** 2 - 1
    assert [verdict(y, k) for k in range(4)] == [True] * 4


def test_a_term_that_floats_cancel_is_zero_as_rounded_only_if_an_input_was(either_path):
    small, meant = 1 - lt.cos(lt.var(1e-9)), lt.sin(lt.var(1.0)) - math.sin(1.0)
    assert (verdict(small), verdict(small, as_rounded=True)) == (False, False)
    assert (verdict(meant), verdict(meant, as_rounded=True)) == (False, True)


def test_a_ball_around_zero_is_unknown_unless_rationals_decide():
    x, third = lt.var(flint.arb(1)), Fraction(1, 3)
    assert isinstance(verdict(lt.exp(x) - lt.exp(x)), Unknown)
    assert verdict(lt.exp(x) - 2) is False
    proven = lt.derivative(lambda x: (x * x - third**2) / (x - third), third, 0, digits=20)
    assert float(proven) == 2 / 3
