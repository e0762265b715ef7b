"""A large temporary is not copied, and any array that can still be changed is."""

import functools
import operator
import tracemalloc
import weakref

import numpy as np
import pytest

import lazytower as lt

SHAPE = (1000, 20)


def peak_in_arrays(f):
    tracemalloc.start()
    try:
        assert lt.gradient(f, np.ones(20)).tolist() == [-1000] * 20
        return round(tracemalloc.get_traced_memory()[1] / np.ones(SHAPE).nbytes)
    finally:
        tracemalloc.stop()


def test_a_temporary_is_not_copied():
    a = np.ones(SHAPE)
    assert peak_in_arrays(lambda w: np.sum(-a @ w)) == 1
    assert peak_in_arrays(lambda w: np.sum((a - 2) @ (2 * w - np.ones(20)) / 2)) == 1


class Gives:
    """Its negative is whatever `make` returns."""

    def __init__(self, make):
        self.make = make

    def __neg__(self):
        return self.make()


def by_name(w):
    a = np.ones(SHAPE)
    return a @ w, a


def by_a_name_on_the_way(w):
    return (a := -np.full(SHAPE, -1.0)) @ w, a


def by_one_branch(w, is_named=True):
    a = np.ones(SHAPE)
    return (a if is_named else -a) @ w, a


def by_an_operator(w):
    a = np.ones(SHAPE)
    return -Gives(lambda: a) @ w, a


def by_its_base(w):
    a = np.ones(SHAPE)
    return -Gives(a.view) @ w, a


def by_a_weak_reference(w):
    def make():
        references.append(weakref.ref(a := np.ones(SHAPE)))
        return a

    references = []
    product = -Gives(make) @ w
    return product, np.ones(1) if references[0]() is None else references[0]()


def by_a_tuple(w):
    pair = np.ones(SHAPE), w
    return operator.matmul(*pair), pair[0]


def by_c_code_that_lends_it(w):
    class Matrix:
        __matmul__ = staticmethod(functools.partial(operator.matmul, np.ones(SHAPE)))

    return Matrix() @ w, Matrix.__matmul__.args[0]


@pytest.mark.parametrize("product", [f for name, f in dict(vars()).items() if name[:3] == "by_"])
def test_an_array_that_can_be_reached_may_be_changed(product):
    def f(w):
        y, a = product(w)
        a[...] = 7
        return np.sum(y)

    assert lt.gradient(f, np.ones(20)).tolist() == [1000] * 20
