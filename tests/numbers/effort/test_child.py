"""Long calls to FLINT are made in a child, so Ctrl-C is answered and an abort is contained."""

import math
import os
import signal
import sys
from fractions import Fraction

import flint
import pytest
from support import flint_settings, lambert

import lazytower as lt
from lazytower.engine.evaluate.flint import calls
from lazytower.numbers.effort.child import in_child

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no child")


@pytest.mark.parametrize(
    "work",
    [
        lambda: lt.derivative(lt.tan, 0, 10_000),
        lambda: lt.derivative(lt.zeta, "1/3", digits=50_000),
        lambda: lt.derivative(lt.gamma, "1/3", digits=100_000),
        lambda: (lt.sin(lt.Series.var()) + lt.Series([0, 0, 1])).revert()[1500],
    ],
)
def test_an_interrupt_is_answered_and_the_child_killed(work, monkeypatch):
    children, fork = [], os.fork

    def fork_and_interrupt():
        if pid := fork():
            children.append(pid)
            signal.setitimer(signal.ITIMER_REAL, 0.05)
        return pid

    monkeypatch.setattr(os, "fork", fork_and_interrupt)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with lt.limits(memory=4 << 30), pytest.raises(KeyboardInterrupt):
            work()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    with pytest.raises(ChildProcessError):
        os.waitpid(children[-1], os.WNOHANG)


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_running_out_of_memory_is_contained(capfd):
    with lt.limits(memory=1 << 20), pytest.raises(lt.LimitError, match=r"limits\.memory"):
        in_child(lambda: flint.fmpz(1) << 8 * 10**9)
    assert capfd.readouterr() == ("", "")


def test_errors_come_back():
    with pytest.raises(ZeroDivisionError):
        in_child(lambda: flint.fmpq(1) / 0)


def test_balls_come_back_whole():
    with flint_settings(300, 10):
        balls = [flint.arb(1) / 3, flint.acb(2, 3).sqrt(), flint.arb(1, "inf"), flint.arb(0)]
    for ball, copy in zip(balls, in_child(lambda: balls), strict=True):
        assert copy.contains(ball) and copy.rel_accuracy_bits() >= ball.rel_accuracy_bits() - 1
    assert in_child(flint.arb.nan).is_nan()


def test_without_a_child_the_work_is_done_here(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert in_child(os.getpid) == os.getpid()
    monkeypatch.delattr(os, "fork")
    assert in_child(os.getpid) == os.getpid()


def test_series_come_back_right(monkeypatch):
    monkeypatch.setattr(calls, "_may_be_long", lambda *args: True)
    assert lambert().taylor(13)[-1] == Fraction(13**12, math.factorial(13))
    f = lambda x: lt.exp(x) * lt.exp(2 * x)
    assert lt.derivative(f, 0.0j, 20, digits=20) == 3**20
    assert lt.derivative(f, 1, 20, digits=20) == pytest.approx(3**20 * math.exp(3))
