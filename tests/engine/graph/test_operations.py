"""A stream operation needs its definition and nothing else."""

import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from support import close

import lazytower as lt
from lazytower.engine.graph.node import Node, Operation
from lazytower.tower import wrap


class Reflect(Operation):
    """u(-t), which no evaluator has heard of."""

    def of(self, u):
        return Node(self, (u,), u.value, u.arithmetic, u.valuation, u.degree)

    def term(self, node, k, streams):
        return streams.arithmetic.times(streams.term(node.operands[0], k), (-1) ** k)


def reflected(y):
    return wrap(Reflect().of(y._node), y._variable)


@pytest.mark.parametrize("n", [5, 40])
@pytest.mark.parametrize("zero", [0, 0.0, 0j, mpmath.mpf(0), flint.arb(0)], ids=type)
def test_it_runs_in_every_arithmetic(zero, n):
    found = lt.derivatives(lambda x: reflected(lt.exp(2 * x)) * lt.exp(x), zero, 5)
    assert list(map(complex, found)) == close([(-1) ** k for k in range(6)])
    assert complex(lt.derivative(lambda x: reflected(1 / (1 - x)), zero, n)) == close(
        (-1) ** n * math.factorial(n)
    )


@pytest.mark.parametrize("check", [False, True])
def test_it_runs_at_many_points_and_compiled(check):
    f = lambda x: reflected(lt.exp(x))
    expected = close([-1, -math.e])
    assert lt.derivative(f, np.array([0.0, 1.0]), 3, check=check) == expected
    assert lt.compile(f, 3, check=check)(np.array([0.0, 1.0]))[3] == expected


def test_it_may_be_part_of_a_cycle():
    """y'(t) = y(-t) is solved by cos t + sin t."""
    y = lt.Tower(1, lambda: reflected(y))
    assert y.taylor(80) == [Fraction((-1) ** (k // 2), math.factorial(k)) for k in range(81)]
