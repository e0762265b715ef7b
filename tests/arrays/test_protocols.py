import math

import numpy as np
import pytest
from support import SMOOTH_DERIVATIVES, close, smooth

import lazytower as lt


def test_numpy_reaches_towers():
    x = lt.var(0.5)
    assert smooth(x, np).derivatives(6) == close(SMOOTH_DERIVATIVES)
    assert (np.array([1.0, 2.0]) * x**2).derivative().tolist() == [1, 2]
    assert (np.float64(2) / x - np.square(x)).derivative() == -9
    assert np.arctan2(1, x).derivative() == close(-0.8)
    assert np.maximum(x, 0.2).derivative() == 1
    assert [t.derivative() for t in np.exp(np.array([x, 2 * x]))] == close(
        [math.exp(0.5), 2 * math.e]
    )
    with pytest.raises(TypeError, match="many points"):
        np.sum(lt.var(np.arange(3.0)))


def test_numpy_functions_that_are_not_pointwise():
    xs = np.array([-1.0, 2.0, 3.0])
    f = lambda x: np.where(x > 0, x * x, -x)
    assert lt.derivative(f, xs).tolist() == lt.compile(f)(xs)[1].tolist() == [-1, 4, 6]
    assert lt.derivative(f, 2.0) == 4
    for across_points in (np.mean, np.linalg.norm, lambda x: np.dot(x, x)):
        with pytest.raises(TypeError, match="many points"):
            lt.derivative(across_points, xs)
    with pytest.raises(TypeError, match="not differentiable"):
        lt.derivative(lambda x: np.real(np.exp(1j * x)), 1.0)
