import numpy as np
import pytest

import lazytower as lt

ONES = np.ones(3)
MASKED = np.ma.array([1.0, 2.0, 3.0], mask=[False, True, False])
USES = {
    "tower": lambda m: (lt.var(2.0) * m).derivative(),
    "inside derivative": lambda m: lt.derivative(lambda x: x * m, 2.0),
    "many points": lambda m: lt.derivative(lambda x: x * m, ONES),
    "ufunc": lambda m: lt.derivative(lambda x: np.multiply(m, x), 2.0),
    "list in a ufunc": lambda m: lt.derivative(lambda x: np.multiply([m], x), 2.0),
    "where": lambda m: lt.derivative(lambda x: np.where(m > 1, x, 0), ONES),
    "function": lambda m: lt.sin(m),
    "function of two": lambda m: lt.derivative(lambda x: lt.hypot(x, m), 2.0),
    "dual": lambda m: (lt.Dual(2.0, 1) * m).dual,
    "series": lambda m: (lt.Series.var() * m)[1],
    "point": lambda m: lt.gradient(np.prod, m),
    "rows of a point": lambda m: lt.gradient(np.prod, [m, m]),
    "entries of a point": lambda m: lt.gradient(np.prod, list(m)),
    "direction": lambda m: lt.jvp(np.sum, ONES, m)[1],
    "weights": lambda m: lt.vjp(lambda v: v, ONES, m)[1],
    "factor": lambda m: lt.gradient(lambda v: np.sum(v * m), ONES),
    "matmul": lambda m: lt.gradient(lambda v: v @ m, ONES),
    "concatenate": lambda m: lt.gradient(lambda v: np.concatenate([v, m]).prod(), ONES),
    "result": lambda m: lt.jacobian(lambda v: m * v, ONES),
    "implicit": lambda m: lt.implicit(lambda x, y: y - x, m, 1.0).value,
    "one entry": lambda m: (lt.var(2.0) * m[1]).derivative(),
    "one point": lambda m: lt.derivative(lt.sin, m[1]),
    "coefficients": lambda m: lt.Series(m)[:3],
    "starts": lambda m: [y.value for y in lt.ode(lambda x, y: y, 0.0, m)],
    "guesses": lambda m: lt.root(lambda y: y - 1, m),
    "returned": lambda m: lt.derivative(lambda x: m * x, 2.0),
    "returned entry": lambda m: lt.derivative(lambda x: m[1], 2.0),
    "list in a function": lambda m: lt.sin([m, m]),
    "compiled on a list": lambda m: lt.compile(lt.sin)([m, m]),
    "compiled": lambda m: lt.compile(lt.sin)(m),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_mask_is_refused_unless_it_hides_nothing(use):
    with pytest.raises(TypeError, match="lose its mask"):
        use(MASKED)
    assert np.array_equal(use(np.ma.array(MASKED.data, mask=False)), use(MASKED.data))


def test_a_masked_arrays_own_arithmetic_keeps_the_mask():
    assert (MASKED * lt.var(2.0)).mask.tolist() == [False, True, False]
    assert lt.derivative(lambda x: (MASKED * x).sum(), 2.0) == 4
    assert lt.gradient(lambda v: (MASKED * v).sum(), ONES).tolist() == [1, 0, 3]


def test_a_masked_array_times_a_tower_of_many_points_is_refused():
    with pytest.raises(TypeError, match="mask"):
        np.ma.array([1.0, 2.0], mask=[0, 1]) * lt.var(np.array([3.0, 4.0]))
