"""The shape of the package."""

import ast
import math
import subprocess
import sys
from pathlib import Path

import mpmath

import lazytower as lt

PACKAGE = Path(lt.__file__).parent
LAYERS = """errors settings numbers engine signatures operators printing tower dual sympy_input
callables lifting functions arrays calculus equations series multivariate codegen
storage __init__ cli __main__""".split()


def imported_layers(path):
    parts = path.relative_to(PACKAGE).with_suffix("").parts
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*parts[: len(parts) - node.level], *(node.module or "").split(".")]
            for alias in node.names:
                yield parts[0], base[0] or (alias.name if alias.name in LAYERS else "__init__")


def test_imports_point_one_way():
    edges = {edge for path in PACKAGE.rglob("*.py") for edge in imported_layers(path)}
    assert {(a, b) for a, b in edges if LAYERS.index(b) > LAYERS.index(a)} == {("tower", "series")}


def run(program):
    return subprocess.check_output([sys.executable, "-c", program], text=True).strip()


def test_heavy_libraries_are_loaded_only_on_demand():
    program = """
import sys, lazytower as lt
lt.taylor(lambda x: lt.gamma(lt.sin(x)), 0.5, 30), lt.gradient(sum, [1.0]), lt.compile(lt.exp)(1.0)
print([name for name in ("sympy", "scipy", "matplotlib") if name in sys.modules])"""
    assert run(program) == "[]"


def test_special_functions_on_arrays_work_without_scipy():
    program = """
import sys; sys.modules["scipy"] = None
import numpy as np, lazytower as lt
print(lt.derivative(lambda x: lt.besselj(0, x) + lt.gamma(x) + lt.sinc(x), np.ones(2))[1])"""
    expected = -mpmath.j1(1) - mpmath.euler + math.cos(1) - math.sin(1)
    assert math.isclose(float(run(program)), expected, rel_tol=1e-12)
