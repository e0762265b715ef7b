import math
import pickle
import shutil
import subprocess
import tracemalloc

import cloudpickle
import mpmath
import numpy as np
import pytest
from support import close, needs_kernel, smooth

import lazytower as lt


def piecewise(x):
    if x > 1:
        return lt.log(x) * x
    return x**3 if x >= 0 else lt.exp(x) - 1


def tripling(x):
    if abs(x) < 1e-5:
        return x
    z = tripling(-x / 3)
    return 4 * z**3 - 3 * z


def halving(x):
    while x > 1:
        x = x / 2
    return x * x


def lazily(f, xs, order):
    return np.array([lt.derivatives(f, float(x), order) for x in xs]).T


@pytest.mark.parametrize("order", [0, 1, 4, 15])
@pytest.mark.parametrize("f", [piecewise, halving, lambda x: smooth(x + 2)])
def test_floats_and_arrays_agree_with_towers(f, order, either_path):
    xs = np.array([2.5, -1.25, 0.5, 9.0, 0.75, 1.5, -0.5])
    g, expected = lt.compile(f, order), lazily(f, xs, order)
    assert type(g(2.5)) is tuple
    assert np.array([g(x) for x in xs.tolist()]).T == close(expected, rel=1e-8)
    assert lt.compile(f, order)(xs) == close(expected, rel=1e-8)


def test_each_path_is_traced_once():
    calls = []
    g = lt.compile(lambda x: calls.append(1) or piecewise(x), 2)
    for x in (0.5, 0.6, np.linspace(-2, 2, 20_000), 3, np.float32(-1), [0.1, 5.0]):
        g(x)
    assert len(calls) == 3


@pytest.mark.parametrize("threads", [1, 2, 5, None])
def test_recursion_on_the_value_over_many_points(threads):
    xs = np.random.default_rng(0).uniform(-3, 3, 40_000)
    found = lt.compile(tripling, threads=threads)(xs)
    assert abs(found - [np.sin(xs), np.cos(xs)]).max() < 1e-9


def test_array_layouts():
    g, grid = lt.compile(lambda x: x**3, 2), np.arange(24).reshape(2, 3, 4)
    for xs in (
        grid,
        grid.T,
        grid[:, ::2, ::-1],
        grid.astype(">f4"),
        grid[0, 0, ::2] * 1.0,
        np.array(2.0),
        np.empty((0, 3)),
        grid * 1j,
    ):
        assert g(xs).shape == (3, *xs.shape)
        assert g(xs) == close(np.array([xs**3, 3 * xs**2, 6 * xs]))
    assert lt.compile(lambda x: 7, 1)(grid[0, 0]).tolist() == [[7] * 4, [0] * 4]


def test_singular_points(either_path):
    xs = np.array([1.0, 0.0, -1.0, 2.0])
    with pytest.warns(RuntimeWarning):
        found = lt.compile(lt.log)(xs)
    assert found[:, [0, 3]] == close(np.array([[0, math.log(2)], [1, 0.5]]))
    assert not np.isfinite(found[0, 1:3]).any()
    with pytest.raises(lt.SingularityError):
        lt.compile(lambda x: 1 / x)(0.0)
    with pytest.warns(lt.AccuracyWarning):
        lt.compile(lambda x: x * x * x)(1e200)


@pytest.mark.parametrize("first", [0.0, 1.0])
def test_a_zero_at_the_traced_point_is_not_frozen_in(first):
    for f in (
        lambda x: lt.sin(x) / x,
        lambda x: x * lt.exp(x),
        lambda x: x if lt.sin(x) / x > 0.9 else -x,
    ):
        g = lt.compile(f, 2)
        g(first)
        xs = np.array([first, 0.0, 1.0, 2.0])
        assert g(xs) == close(lazily(f, xs, 2))
        assert np.array([g(x) for x in xs.tolist()]).T == close(lazily(f, xs, 2))


@pytest.mark.parametrize(
    "f",
    [
        lambda x: x * x.value,
        lambda x: x ** int(x.value),
        lambda x: x * math.sin(x.value),
        lambda x: lt.exp(lt.sin(x).df) + lt.derivative(lambda y: lt.sin(x * y), 1.0),
        lambda x: lt.implicit(lambda x, y: y * lt.exp(y) - x, x, 1),
        lambda x: lt.ode(lambda x, y: x * y, x, 1),
        lambda x: lt.exp(1j * x) if x > 2 else x,
        lambda x: max(x % 1, lt.sin(x)) + abs(x - 2),
    ],
)
def test_unusual_functions_stay_right(f):
    xs, g = np.array([0.3, 1.7, 1.25]), lt.compile(f, 3)
    assert g(xs) == close(lazily(f, xs, 3))
    assert list(g(2.5)) == close(lt.derivatives(f, 2.5, 3))


def test_more_paths_than_are_worth_tracing():
    xs = np.arange(400) + 0.5
    assert lt.compile(lambda x: x * int(x.value))(xs)[1].tolist() == list(range(400))


def test_common_subexpressions_constants_and_dead_code():
    def f(x):
        lt.exp(x)
        return lt.sin(x) * lt.sin(x) + lt.cos(x) * lt.sqrt(lt.const(2.0) + 2)

    body = lt.compile(f, 3).source().split("def ")[1]
    assert (body.count("sin("), body.count("cos("), body.count("sqrt"), body.count("exp")) == (
        1,
        1,
        0,
        0,
    )


@needs_kernel
def test_no_full_size_temporaries():
    xs, g = np.linspace(0, 1, 10**6), lt.compile(smooth, 1)
    tracemalloc.start()
    out = g(xs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < out.nbytes + xs.nbytes


def everything(x):
    if x < 0:
        return x % 0.7 + x // 0.3 + lt.floor(x) * lt.ceil(x) + lt.sign(x) * abs(x) + lt.cbrt(x)
    small = lt.expm1(x) + lt.log1p(x) + lt.exp2(x) + lt.log2(x) + lt.log10(x) + x**1.5 - 1e-30 / x
    inverse = lt.asin(x) + lt.acos(x) * lt.atan(x) + lt.asinh(x) + lt.acosh(1 + x) + lt.atanh(x)
    return (
        small * inverse / (lt.tan(x) + lt.tanh(x) * lt.cosh(x))
        - lt.erf(x) * lt.erfc(-x)
        + lt.atan2(x, -2)
    )


def run_python(source, points, order, folder):
    namespace = {}
    exec(source, namespace)

    def at(x):
        try:
            return [0, *namespace["derivatives"](x)]
        except ValueError:
            return [1]

    return [at(x) for x in points]


def run_compiled(command, name, program, folder):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not installed")
    (folder / name).write_text(program)
    subprocess.run([*command, name, "-o", "program", "-lm"], cwd=folder, check=True)
    output = subprocess.check_output([folder / "program"], text=True)
    return [[float(word) for word in line.split()] for line in output.splitlines()]


def run_c(source, points, order, folder):
    show = f'for (int k = 0; k <= {order}; k++) printf(" %.17g", d[k]); puts("");'
    calls = "".join(f'printf("%d", derivatives({x}, d));\n{show}\n' for x in points)
    main = f"#include <stdio.h>\nint main(void) {{ double d[{order + 1}];\n{calls}}}\n"
    return run_compiled(["cc", "-std=c99", "-pedantic-errors"], "main.c", source + main, folder)


def run_fortran(source, points, order, folder):
    calls = "".join(
        f"call derivatives({x}d0, d, s)\nprint '(i2, *(es26.17e3))', s, d\n" for x in points
    )
    main = f"program main\ndouble precision :: d(0:{order})\ninteger :: s\n{calls}end program\n"
    return run_compiled(["gfortran", "-std=f2008"], "main.f90", source + main, folder)


@pytest.mark.parametrize(
    ("language", "run"), [("python", run_python), ("c", run_c), ("fortran", run_fortran)]
)
def test_generated_source_runs(language, run, tmp_path):
    g = lt.compile(lambda x: everything(x) if x < 1 else x, 4)
    g(np.array([0.5, -0.5]))
    *seen, unseen = run(g.source(language), [0.3, -1.35, 2.0], 4, tmp_path)
    assert seen == [close([0, *lt.derivatives(everything, x, 4)], rel=1e-9) for x in (0.3, -1.35)]
    assert unseen[0] == 1


def test_source_of_a_long_loop_stays_flat():
    g = lt.compile(halving)
    g(0.75 * 2.0**150)
    assert run_python(g.source(), [2.0**150], 1, None) == [[0, 1.0, 2.0**-149]]


def test_source_refuses_what_it_cannot_write():
    named = lt.primitive(math.tan, lambda u, y: 1 + y * y, name="exp")
    for action in (
        lambda: lt.compile(lt.gamma).source("c"),
        lambda: lt.compile(named).source(),
        lambda: lt.compile(lambda x: 1j * x).source(),
        lambda: lt.compile(lt.sin).source("cobol"),
        lambda: lt.compile(lt.sin).source(name="f(): pass\ndef g"),
        lambda: lt.compile(lt.sin, threads=0),
    ):
        with pytest.raises(ValueError):
            action()


@pytest.mark.parametrize("order", [2, 12])
def test_pickling(order):
    f = lambda x: lt.besselj(0, x) if x > 1 else lt.sin(x) ** 2
    g = lt.compile(f, order)
    before = g(2.0)
    copy = pickle.loads(cloudpickle.dumps(g))
    assert copy(2.0) == before and copy(0.5) == g(0.5)
    h = lt.compile(lambda x: x if x > 1 else x * x, order)
    h(2.0)
    assert pickle.loads(cloudpickle.dumps(h)).source() == h.source()


def test_dask_on_a_local_cluster():
    import dask.array as da
    from distributed import Client, LocalCluster

    g = lt.compile(lambda x: lt.sin(x) if x > 0 else lt.exp(x), 2, threads=1)
    xs = np.linspace(-1, 1, 1000)
    blocks = da.from_array(xs, chunks=250)
    options = {
        "n_workers": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster):
        found = blocks.map_blocks(
            g, new_axis=0, chunks=((3,), *blocks.chunks), dtype=float
        ).compute()
    assert found == close(np.where(xs > 0, [np.sin(xs), np.cos(xs), -np.sin(xs)], np.exp(xs)))


def test_several_results_whatever_the_number_of_points():
    g = lt.compile(lambda x: np.array([1.0, 2.0]) / x)
    assert g(np.array([1.0, 2.0]))[1].tolist() == [[-1, -0.25], [-2, -0.5]]
    with pytest.warns(RuntimeWarning):
        assert g(np.array([1.0, 0.0, 2.0]))[0, 1, ::2].tolist() == [2, 1]


@pytest.mark.parametrize(("language", "run"), [("c", run_c), ("fortran", run_fortran)])
def test_generated_source_takes_no_branch_on_nan(language, run, tmp_path):
    g = lt.compile(lambda x: x if lt.sin(x) / x > 0.5 else -x)
    g(3.0)
    assert [row[0] for row in run(g.source(language), [3.0, 0.0], 1, tmp_path)] == [0, 2]


def test_a_primitive_cannot_change_the_points():
    def doubled(u):
        u *= 2
        return u

    xs = np.array([1.0, 2.0])
    g = lt.compile(lambda x: lt.primitive(doubled, lambda u, y: 2)(x) * x)
    assert g(xs)[0].tolist() == [2, 8] and xs.tolist() == [1, 2]


def test_a_call_from_inside_a_thunk():
    slope = lt.primitive(lambda u: lt.derivative(lt.sin, u), lambda u, y: -lt.sin(u))
    g = lt.compile(slope, 0, threads=2)
    assert lt.Tower(0, lambda: g(np.zeros(10_000)).sum()).derivative() == 10_000


@pytest.mark.parametrize("order", [1, 4])
def test_a_function_that_is_complex_at_a_real_point(order):
    g, w = lt.compile(lambda x: lt.lambertw(x, 1), order), complex(mpmath.lambertw(1, 1))
    for found in (g(1.0), g(1.0), g(np.ones(2))[:, 0]):
        assert list(found[:2]) == close([w, w / (1 + w)])
