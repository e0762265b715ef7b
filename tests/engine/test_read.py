"""A read survives failures, interrupts, threads and graphs of any depth."""

import gc
import threading

import flint
import mpmath
import pytest
from support import close, lambert

import lazytower as lt


@pytest.mark.parametrize("failure", [ZeroDivisionError, KeyboardInterrupt])
def test_a_failed_thunk_loses_nothing(failure):
    attempts = []

    def flaky():
        attempts.append(1)
        if len(attempts) == 1:
            raise failure
        return y

    y = lt.Tower(1, lt.Tower(1, flaky))
    terms = y.derivatives()
    assert [next(terms), next(terms)] == [1, 1]
    with pytest.raises(failure):
        next(terms)
    assert next(terms) == 1
    assert y.derivatives(20) == [1] * 21


def test_a_chain_of_200_000_operations_is_read_and_freed():
    y = x = lt.var(1.0)
    for _ in range(100_000):
        y = y * 1.0 + x
    assert y.derivatives(2) == [100_001, 100_001, 0]
    del y
    gc.collect()


def test_long_chains_that_wait_for_their_first_value():
    y = lt.sin(lt.var(0.0)).df
    for _ in range(3000):
        y = 2 / (1 + lt.sqrt(y))
    assert y.derivatives(1) == close([1, 0])


def test_threads_share_a_tower_and_keep_their_own_precision():
    before = mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap
    w, results = lambert(), {}

    def work(i):
        digits = 20 + 40 * i
        exact = [w.derivative(n) == (-n) ** (n - 1) for n in range(1 + i, 90, 3)]
        results[digits] = (
            all(exact),
            [lt.derivative(lt.exp, 1, n, digits=digits) for n in range(25)],
        )

    threads = [threading.Thread(target=work, args=(i,)) for i in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert before == (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap)
    assert len(results) == 6
    for digits, (exact, es) in results.items():
        with mpmath.workdps(digits + 10):
            assert exact and all(abs(e - mpmath.e) < mpmath.mpf(10) ** -digits for e in es)
