import keyword
import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from oracle import ORACLE
from support import as_floats, by_mpmath, close
from test_compile import run_c, run_fortran, run_python

import lazytower as lt

each_language = pytest.mark.parametrize(
    ("language", "run"), [("python", run_python), ("c", run_c), ("fortran", run_fortran)]
)
SIZES = [1e-310, 1e-200, 3e-200, 1e-17, 0.3, 0.75, 1 + 1e-12, 8.0, 700.0, 1500.0, 1e17, 1.7e308]
POINTS = [0.0, *SIZES, *(-x for x in SIZES)]
NAMES = """exp expm1 exp2 log log1p log2 log10 sqrt cbrt sin cos tan sinh cosh tanh asin acos atan
    asinh acosh atanh erf erfc floor ceil""".split()
# Each of ours, with Python's.
FUNCTIONS = {name: (getattr(lt, name), getattr(math, name)) for name in NAMES} | {
    "sign": (lt.sign, np.sign),
    "abs": (abs, abs),
    "power": (lambda x: x**0.75, lambda x: math.pow(x, 0.75)),
    "hypot": (lambda x: lt.hypot(x, 1e300), lambda x: math.hypot(x, 1e300)),
    "atan2": (lambda x: lt.atan2(-0.0, x), lambda x: math.atan2(-0.0, x)),
}
for divisor in (7e-200, -7e-200, 0.1, 1e308):
    FUNCTIONS[f"mod {divisor}"] = (lambda x, b=divisor: x % b,) * 2
    FUNCTIONS[f"floordiv {divisor}"] = (lambda x, b=divisor: x // b,) * 2


def results(f, points, language, run, folder, order=0):
    g = lt.compile(f, order)
    g(1.25 if f is lt.acosh else 0.55)
    if language == "fortran":  # the runner appends "d0" to each
        points = [f"{x:.17e}".replace("e", "d") + "+0" for x in points]
    return run(g.source(language), points, order, folder)


def finite_value(reference, x):
    try:
        return y if math.isfinite(y := reference(x)) else None
    except (ValueError, OverflowError):
        return None


@each_language
@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_spelling_at_extreme_arguments(name, language, run, tmp_path):
    f, reference = FUNCTIONS[name]
    expected = {x: y for x in POINTS if (y := finite_value(reference, x)) is not None}
    found = results(f, list(expected), language, run, tmp_path)
    assert found == [close([0, y], rel=1e-15, abs=1e-323) for y in expected.values()]


@each_language
@pytest.mark.parametrize("name", ["acot", "cot", "csch", "ndtr", "expit", "logit"])
def test_spellings_of_further_functions(name, language, run, tmp_path):
    points = [0.125, 0.75] if name == "logit" else [-9.0, 0.75, 30.0]
    found = results(getattr(lt, name), points, language, run, tmp_path, order=2)
    truths = (by_mpmath(ORACLE[name][0], x, 2, digits=250) for x in points)
    assert found == [close([0, *as_floats(truth)], rel=1e-12) for truth in truths]


@each_language
def test_whole_logarithms_are_exact(language, run, tmp_path):
    powers = range(-60, 60)
    found = results(lt.log2, [2.0**k for k in powers], language, run, tmp_path)
    assert found == [[0, k] for k in powers]


@each_language
def test_the_slope_of_tanh_far_out(language, run, tmp_path):
    found = results(lt.tanh, [-1500.0, 300.0], language, run, tmp_path, order=1)
    assert found == [[0, -1, 0], close([0, 1, 4 * math.exp(-600)])]


@pytest.mark.parametrize(("language", "run"), [("c", run_c), ("fortran", run_fortran)])
def test_the_sign_of_nan_is_singular(language, run, tmp_path):
    assert results(lambda x: lt.sign(lt.log(x)), [-1.0], language, run, tmp_path)[0][0] == 2


def accepted_sources(language, names):
    g = lt.compile(lambda x: x * x)
    for name in names:
        try:
            yield g.source(language, name=name)
        except ValueError as error:
            assert 'name="derivatives"' in str(error)


def compiler(command, text):
    if shutil.which(command.split()[0]) is None:
        pytest.skip(f"{command.split()[0]} is not installed")
    return subprocess.check_output([*command.split(), "-"], input=text, text=True)


@pytest.mark.parametrize("standard", ["c99", "gnu17"])
def test_a_name_in_c_compiles_or_is_refused(standard):
    header = compiler(f"gcc -std={standard} -E -dD -xc", "#include <math.h>")
    if "__GLIBC__" not in header:
        pytest.skip("other C libraries have extensions of their own")
    names = {*re.findall(r"\b[A-Za-z]\w*", header), "gamma", "j0", "asm", "typeof", "main"}
    compiler(f"gcc -std={standard} -w -fsyntax-only -xc", "".join(accepted_sources("c", names)))


def test_a_name_in_fortran_compiles_or_is_refused():
    names = "IEEE_arithmetic ieee_is_nan STATUS X merge gamma end subroutine".split()
    sources = "".join(accepted_sources("fortran", [*names, "a" * 63, "a" * 64, "_a", None]))
    compiler("gfortran -fsyntax-only -ffree-form -x f95", sources)


def test_a_name_in_python_compiles_or_is_refused():
    assert not list(accepted_sources("python", keyword.kwlist))
    assert len(list(accepted_sources("python", ["gamma", "match"]))) == 2


def test_names_that_are_free_in_c_are_accepted():
    assert len(list(accepted_sources("c", ["Gamma", "j2", "gamma_slopes", "M_X"]))) == 4
