"""Random programs on random shapes, against a loop of exact towers and against autograd."""

import operator
from fractions import Fraction

import autograd
import autograd.numpy as anp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as shapes

import lazytower as lt

pytestmark = pytest.mark.usefixtures("as_wholes")
ANY_SHAPE = shapes.array_shapes(min_dims=1, max_dims=3, max_side=3)


def whole_numbers(shape, seed):
    return np.random.default_rng(seed).integers(-3, 4, shape)


def steps(draw, shape):
    """A function of a module and an array of this shape."""
    axis, seed = draw(st.integers(-len(shape), len(shape) - 1)), draw(st.integers(0, 99))
    kind = draw(st.sampled_from("operator slice pick sum running matmul turn join where".split()))
    if kind == "operator":
        op = draw(st.sampled_from([operator.add, operator.mul, lambda a, b: b / (1 + a * a)]))
        other = whole_numbers(draw(shapes.broadcastable_shapes(shape, max_side=3)), seed)
        return lambda m, a: op(a, other * m.sum(a, axis, keepdims=True))
    if kind == "slice":
        index = draw(shapes.basic_indices(shape, allow_newaxis=True))
        return lambda m, a: a[index]
    if kind == "pick":
        index = draw(shapes.integer_array_indices(shape, result_shape=ANY_SHAPE))
        return lambda m, a: a[index]
    if kind == "sum":
        return lambda m, a: m.sum(a * a, axis)
    if kind == "running":
        return lambda m, a: m.cumsum(a, axis % len(shape))
    if kind == "matmul":
        batch = draw(shapes.broadcastable_shapes(shape[:-2], max_side=2))
        other = whole_numbers((*batch, shape[-1], 2), seed)
        return lambda m, a: m.matmul(a, other * m.ravel(a)[0])
    if kind == "turn":
        order = draw(st.permutations(range(len(shape))))
        return lambda m, a: m.reshape(m.transpose(a, order), shape)
    if kind == "join":
        return lambda m, a: m.concatenate([a, a * a], axis)
    return lambda m, a: m.where(whole_numbers(shape, seed) > 0, a, a * a)


@st.composite
def programs(draw):
    x = sample = whole_numbers(draw(ANY_SHAPE), draw(st.integers(0, 99))) / 4
    chosen = []
    while len(chosen) < 4 and np.ndim(sample) and 0 < np.size(sample) < 50:
        chosen.append(steps(draw, sample.shape))
        sample = chosen[-1](np, sample)

    def f(a, m=np):
        for step in chosen:
            a = step(m, a)
        return a

    return f, x


def same(found, expected, within):
    expected = np.array(expected, dtype=float)
    return np.shape(found) == expected.shape and np.allclose(found, expected, *within)


@given(programs())
def test_terms_are_those_of_single_exact_towers(program):
    f, x = program
    p, t = whole_numbers(x.shape, 0), lt.var(0)
    singles = np.frompyfunc(lambda a, b: Fraction(a) + t * b, 2, 1)(x, p)
    exact = np.array(f(singles), dtype=object)
    terms = np.array([(y + 0 * t).taylor(4) for y in exact.flat]).T.reshape(5, *exact.shape)
    assert same(lt.taylor(lambda s: f(x + s * p), 0.0, 4), terms, (1e-10, 0))
    assert same(lt.jvp(f, x, p)[1], terms[1], (1e-10, 0))
    second = lambda r: lt.derivative(lambda s: f(x + s * p), r, 2)
    assert same(lt.derivative(second, 0.0), 6 * terms[3], (1e-10, 0))


@given(programs())
def test_sweeps_agree_with_autograd(program):
    f, x = program
    total = lambda a, m=np: m.sum(m.sin(f(a, m)))
    if np.size(f(x)):
        expected = autograd.jacobian(lambda a: f(a, anp))(x)
        assert same(lt.jacobian(f, x, "reverse"), expected, (1e-9, 1e-9))
        expected = autograd.hessian(lambda a: total(a, anp))(x)
        assert same(lt.hessian(total, x), expected, (0, 1e-9 * (1 + abs(expected).max())))
