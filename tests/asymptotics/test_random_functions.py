"""Random exp-log functions, against their values in FLINT's balls at a huge argument."""

import math
import operator
import random
from fractions import Fraction

import pytest
import sympy
from flint import arb, ctx, fmpq

import lazytower as lt

X = sympy.Symbol("x")
TERMS = 5
# Each is a function on lazytower's numbers, and the same on balls.
UNARY = [
    *[(lt.exp, arb.exp), (lambda u: lt.log(abs(u)), lambda u: abs(u).log())] * 3,
    (lambda u: lt.sqrt(abs(u)), lambda u: abs(u).sqrt()),
    (lambda u: abs(u) ** Fraction(-2, 3), lambda u: abs(u) ** fmpq(-2, 3)),
    (lambda u: abs(u) ** lt.pi, lambda u: abs(u) ** arb.pi()),
    (lt.atan, arb.atan),
    (lt.tanh, arb.tanh),
]
BINARY = [(op, op) for op in (operator.add, operator.sub, operator.mul, operator.truediv)] * 2
BINARY += [(max, arb.max), (lambda u, v: abs(u) ** v, lambda u, v: abs(u) ** v)]
LEAVES = [
    *[(f, f) for f in (lambda x: x, lambda x: 1 / x, lambda x: x + 1, lambda x: 2 + 0 * x)],
    (lt.log, arb.log),
    (lambda x: lt.exp(-x), lambda x: (-x).exp()),
]


def random_function(rng, depth):
    """Of x, and of 0 for lazytower or 1 for balls."""
    if not depth:
        leaf = rng.choice(LEAVES)
        return lambda x, way: leaf[way](x)
    u, v = random_function(rng, depth - 1), random_function(rng, rng.randrange(depth))
    f, g, kind = rng.choice(UNARY), rng.choice(BINARY), rng.random()
    if kind < 0.2:  # whose leading terms cancel, often in a whole scale
        return lambda x, way: f[way](u(x, way) + v(x, way)) - f[way](u(x, way))
    if kind < 0.55:
        return lambda x, way: f[way](u(x, way))
    return lambda x, way: g[way](u(x, way), v(x, way))


def in_balls(expression, x):
    if expression.is_Atom:
        named = {X: x, sympy.pi: arb.pi(), sympy.E: arb.const_e()}
        return named[expression] if expression in named else arb(fmpq(expression.p, expression.q))
    args = [in_balls(arg, x) for arg in expression.args]
    if expression.is_Add or expression.is_Mul:
        return sum(args) if expression.is_Add else math.prod(args)
    if expression.is_Pow:
        return args[0] ** args[1]
    return (
        abs(args[0])
        if type(expression) is sympy.Abs
        else getattr(args[0], type(expression).__name__)()
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_rest_is_as_small_as_the_last_terms(seed):
    rng, checked = random.Random(seed), 0
    for _ in range(40):
        f = random_function(rng, 3)
        with ctx.workprec(6000):
            x = arb(10) ** 60 / 3
            value = f(x, 1)
        if value.rel_accuracy_bits() < 3000:  # it is singular, or too large even for balls
            continue
        terms = lt.asymptotic(lambda x, f=f: f(x, 0)).terms(X, TERMS)
        with ctx.workprec(6000):
            balls = [in_balls(term, x) for term in terms]
            bound = 3 * sum(map(abs, balls[-2:])) if len(terms) == TERMS else 0
            rest = value - sum(balls)
            assert not abs(rest) > bound, terms
            checked += rest.is_finite()
    assert checked >= 15
