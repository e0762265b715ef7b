"""Special functions far out give the right value or a LimitError."""

import math
import os

import flint
import pytest

import lazytower as lt
from lazytower.engine.certify.precision import until_accurate
from lazytower.numbers.spellings import special_values

special = pytest.importorskip("scipy.special")


def test_bessel_functions_of_high_order():
    assert lt.besselj(12_000, 12_000.0) == pytest.approx(special.jv(12_000, 12_000.0), rel=1e-9)
    found = lt.derivative(lambda x: lt.bessely(3000, x), 3000.0)
    assert found == pytest.approx(special.yvp(3000, 3000.0), rel=1e-9)
    assert lt.besselj(10**6, 0.0) == 0


@pytest.mark.parametrize("kind", [flint.arb, flint.acb])
def test_bessel_functions_of_high_order_enclose_a_whole_ball(kind):
    ball = lt.besselj(3000, kind(flint.arb(3000, 1e-3)))
    assert ball.rad() < 1e-3
    assert all(ball.contains(kind(special.jv(3000, x))) for x in (2999.999, 3000, 3000.001))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no child to time")
@pytest.mark.parametrize(
    ("bessel", "order", "x"),
    [(lt.besselj, 10**6, 1e6), (lt.bessely, 10**6, 1.0), (lt.besselk, 1e5j, 1e5)],
)
def test_bessel_functions_out_of_reach(bessel, order, x, monkeypatch):
    monkeypatch.setattr(special_values, "_SECONDS", 0.05)
    with pytest.raises(lt.LimitError, match="so high an order"):
        lt.derivative(lambda x: bessel(order, x), x)


def test_bessel_functions_heed_the_limit_on_precision():
    with lt.limits(precision=2000), pytest.raises(lt.LimitError, match=r"limits\.precision"):
        lt.besselj(10**6, 1e6)


def test_the_precision_doubles_while_a_ball_does_not_narrow():
    tried = []

    def attempt(bits):
        tried.append(bits)
        return None, 0 if bits > 100_000 else 1000

    assert until_accurate(attempt, 128)[1]
    assert len(tried) < math.log2(100_000)
