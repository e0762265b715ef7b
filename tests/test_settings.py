import subprocess
import sys

import pytest

import lazytower as lt


@pytest.mark.parametrize(
    "action",
    [
        lambda: lt.derivative(lt.exp, 0.5, 10**9),
        lambda: lt.var(0).taylor(10**9),
        lambda: lt.exp(lt.Series.var())[10**9],
        lambda: lt.exp(lt.Series.var())[-(10**9) : 0],
        lambda: lt.derivative(lambda x: x**9**9 / x**9**9, 0),
        lambda: lt.derivative(lambda x: lt.sqrt(x**9**9), 0),
        lambda: lt.exp(lt.Series.var()).shift(-(10**6))[0],
        lambda: lt.derivative(lt.zeta, 1e15j),
        lambda: lt.derivative(lt.zeta, 1e300),
        lambda: lt.compile(lt.exp, 10**9),
        lambda: lt.partial(lambda v: v[0], [1.0], [10**9]),
        lambda: lt.derivative(lt.exp, 1, digits=10**9),
        lambda: lt.derivative(lt.exp, "1e999999999", digits=10),
        lambda: lt.var(9) ** 9**9**2,
    ],
)
def test_absurd_requests_are_refused(action):
    with pytest.raises(lt.LimitError):
        action()


@pytest.mark.parametrize("point", [0, 0.7])
def test_the_search_for_a_non_zero_term_ends(point):
    with pytest.raises(lt.LimitError, match=r"limits\.search"):
        lt.derivative(lambda x: (x - x) / (lt.sin(x) ** 2 + lt.cos(x) ** 2 - 1), point)


def test_the_search_can_be_lengthened():
    late = lt.Series(lambda k: int(k >= 1500))
    with pytest.raises(lt.LimitError):
        _ = late.valuation
    with lt.limits(search=2000):
        assert late.valuation == 1500
    assert lt.limits.search == 1000


def test_definitions_that_unfold_for_ever():
    def by_derivatives():
        return lt.Tower(1, lambda: by_derivatives().df)

    def by_reading():
        return lt.Tower(1, lambda: by_reading().derivative(1))

    def by_functions():
        return lt.Tower(1, lambda: lt.exp(by_functions().df))

    for endless in (by_derivatives, by_reading, by_functions):
        with pytest.raises(lt.LimitError, match="unfolds for ever"):
            endless().derivative(1)


def test_limits_are_checked_when_set():
    with pytest.raises(ValueError):
        lt.limits.order = -1
    with pytest.raises(TypeError), lt.limits(ordre=5):
        pass
    with pytest.raises(AttributeError):
        lt.limits.ordre = 5


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_the_default_memory_is_half_of_what_the_process_may_have():
    program = """
import resource; resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
import os; os.environ["OPENBLAS_NUM_THREADS"] = "1"
import lazytower; print(lazytower.limits.memory)"""
    assert int(subprocess.check_output([sys.executable, "-c", program])) == 1 << 30
    assert 0 < lt.limits.memory <= 4 << 30


def test_too_little_precision_is_reported():
    with lt.limits(precision=128):
        with pytest.warns(lt.AccuracyWarning, match="precision"):
            lt.derivative(lambda x: lt.sin(x) / x, 1e-9, 20)
        with pytest.raises(lt.PrecisionError):
            lt.derivative(lt.exp, 1, digits=100)
