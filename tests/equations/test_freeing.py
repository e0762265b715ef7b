"""What is dropped is freed at once, without the cycle collector."""

import gc
import warnings
from contextlib import suppress

import numpy as np
import pytest

import lazytower as lt
from lazytower.engine.graph.node import Node

XS = np.linspace(0.1, 3, 30)


@pytest.mark.parametrize(
    "work",
    [
        lambda: lt.implicit(lambda M, E: E - lt.sin(E) / 2 - M, XS, XS).value,
        lambda: lt.implicit(lambda x, y: [y[0] ** 2 - x, y[1] - y[0]], XS, [1, 1])[1].value,
        lambda: lt.inverse(lt.cos, XS, 1.0).value,
        lambda: lt.inverse(lt.exp, 1 + XS / 1000, 1.0).value,
        lambda: lt.inverse(lambda y: y * y, -1.0, 1.0),
        lambda: lt.root(lambda x: (x * x - 2) ** 2, 1.0),
        lambda: lt.root(lambda x: x * x + 1, 1.0),
        lambda: lt.root(lambda x: x * x - 2, 1, digits=20),
    ],
)
def test_solving_leaves_no_node_in_a_cycle(work):
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        with warnings.catch_warnings(action="ignore"), suppress(lt.ConvergenceError):
            work()
        gc.collect()
        assert not any(isinstance(thing, Node) for thing in gc.garbage)
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
