import cmath
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import flint
import mpmath
import numpy as np
import pytest
import sympy
from support import close

import lazytower as lt


def analytic(name, slope):
    return lambda x: (y := getattr(cmath if isinstance(x, complex) else math, name)(x), slope(x, y))


# The value and the partial derivatives of each intrinsic, with Fortran's meanings.
CATALOGUE = {
    "add_scal_scal": lambda a, b: (a + b, 1, 1),
    "sub_scal_scal": lambda a, b: (a - b, 1, -1),
    "mul_scal_scal": lambda a, b: (a * b, b, a),
    "div_scal_scal": lambda a, b: (a / b, 1 / b, -a / b / b),
    "minus_scal": lambda x: (-x, -1),
    "pow_scal_scal": lambda a, b: (a**b, b * a**b / a, a**b * np.log(a)),
    "mod_scal_scal": lambda a, b: (math.fmod(a, b), 1, -np.trunc(a / b)),
    "sign_scal_scal": lambda a, b: (math.copysign(a, b), np.sign(a) * math.copysign(1, b), 0),
    "nc_max_scal_scal": lambda a, b: (max(a, b), 0, 0),
    "abs_scal": lambda x: (abs(x), math.copysign(1, x)),
    "complex_scal": lambda a, b: (complex(a, b), 1, 1j),
    "log10": lambda x: (math.log10(x), 1 / x / math.log(10)),
    "ln_scal": analytic("log", lambda x, y: 1 / x),
    "exp_scal": analytic("exp", lambda x, y: y),
    "sqrt_scal": analytic("sqrt", lambda x, y: 0.5 / y if y else math.inf),
    "sin_scal": analytic("sin", lambda x, y: np.cos(x)),
    "cos_scal": analytic("cos", lambda x, y: -np.sin(x)),
    "tan_scal": analytic("tan", lambda x, y: 1 + y * y),
    "sinh_scal": analytic("sinh", lambda x, y: np.cosh(x)),
    "cosh_scal": analytic("cosh", lambda x, y: np.sinh(x)),
    "tanh_scal": analytic("tanh", lambda x, y: 1 - y * y),
    "arcsin_scal": analytic("asin", lambda x, y: 1 / np.sqrt(1 - x * x)),
    "arccos_scal": analytic("acos", lambda x, y: -1 / np.sqrt(1 - x * x)),
    "arctan_scal": analytic("atan", lambda x, y: 1 / (1 + x * x)),
}


def xaif(f, x, **options):
    return ElementTree.fromstring(lt.trace(f, x, **options).to_xaif())


def attributes(root, tag, name):
    return [element.get(name) for element in root.findall(f".//{{*}}{tag}")]


@np.errstate(all="ignore")
def run(root, *point):
    """The value and the gradient of the last output."""
    inputs = attributes(root, "ArgumentSymbolReference[@intent='in']", "symbol_id")
    memory = dict(zip(inputs, zip(point, np.eye(len(point)), strict=True), strict=True))
    for left, right in root.findall(".//{*}Assignment"):
        found = {}
        for vertex in right.findall("*[@vertex_id]"):
            if vertex.tag.endswith("VariableReference"):
                result = memory[vertex[0].get("symbol_id")]
            elif vertex.tag.endswith("Constant"):
                result = float(vertex.get("value")), np.zeros(len(point))
            else:
                edges = right.findall(f"*[@target='{vertex.get('vertex_id')}']")
                edges.sort(key=lambda edge: edge.get("position"))
                args, tangents = zip(*(found[edge.get("source")] for edge in edges), strict=True)
                value, *slopes = CATALOGUE[vertex.get("name")](*args)
                result = value, sum(s * t for s, t in zip(slopes, tangents, strict=True))
            found[vertex.get("vertex_id")] = result
        memory[left[0].get("symbol_id")] = result
    value, gradient = memory[attributes(root, "ArgumentSymbolReference", "symbol_id")[-1]]
    return value, gradient.tolist()


def test_the_structure_is_that_of_the_schema():
    root = xaif(lambda v: [lt.hypot(*v) / 2 - v[0], v[0], 3], [1.0, 2.0])
    tags = lambda element: " ".join(child.tag.split("}")[1] for child in element)
    assert root.tag == "{http://www.mcs.anl.gov/XAIF}CallGraph"
    assert tags(root) == "ScopeHierarchy AliasSetMap DUUDSetMap DOSetMap ControlFlowGraph"
    assert [(tags(sets), sets[0].get("key")) for sets in root[1:4]] == [
        ("AliasSet", "0"),
        ("StmtIdSet", "0"),
        ("StmtIdSet", "0"),
    ]
    assert tags(root[4]) == "ArgumentList Entry BasicBlock Exit ControlFlowEdge ControlFlowEdge"
    assert attributes(root, "ArgumentSymbolReference", "intent") == ["in"] * 2 + ["out"] * 3
    declared = set(attributes(root, "Symbol", "symbol_id"))
    assert set(attributes(root, "SymbolReference", "symbol_id")) <= declared
    for right in root.findall(".//{*}AssignmentRHS"):
        ids = [(part.get("vertex_id"), part.get("edge_id")) for part in right]
        assert len(set(ids)) == len(ids)


SMALL, LARGE = [1e-300, 1e-20, 1e-9, 0.3, 0.99], [1.5, 40.0, 1e20, 1e200, 1.7e308]
signed = lambda points: [*points, *(-x for x in points)]
DOMAINS = {
    **dict.fromkeys("sin cos tan sinh cosh tanh exp exp2".split(), signed([0.0, 0.3, 40.0])),
    **dict.fromkeys(["asin", "acos", "atanh"], signed([0.0, *SMALL])),
    **dict.fromkeys(["log", "log2", "log10", "sqrt"], SMALL + LARGE),
    **dict.fromkeys(["atan", "asinh"], signed([0.0, *SMALL, *LARGE])),
    "cbrt": signed(SMALL + LARGE),
    "expm1": [*signed([0.0, *SMALL, 700.0]), -1500.0],
    "log1p": [*signed([0.0, *SMALL]), *LARGE],
    "acosh": [1.0, 1 + 1e-15, *LARGE],
}


@pytest.mark.parametrize("name", DOMAINS)
def test_smooth_functions_keep_their_values_and_slopes(name):
    reference, x = getattr(math, name), 1.5 if name == "acosh" else 0.5
    root = xaif(getattr(lt, name), x)
    points = DOMAINS[name]
    assert [run(root, p)[0] for p in points] == close(list(map(reference, points)), rel=1e-13)
    for p in (p for p in points if 0.1 < abs(p) < 50 and abs(abs(p) - 1) > 0.1):
        slope = (reference(p + 1e-6) - reference(p - 1e-6)) / 2e-6
        assert run(root, p)[1] == close([slope], rel=1e-6, abs=1e-15)


@pytest.mark.parametrize("name", [n for n in DOMAINS if n not in ("exp2", "log2")])
def test_functions_of_complex_numbers(name):
    root, reference = xaif(getattr(lt, name), 0.5 + 0.5j), getattr(mpmath, name)
    assert set(attributes(root, "Symbol[@kind='variable']", "type")) == {"complex"}
    for z in signed([0.3 + 0.4j, 2 - 3j]):
        value, (slope,) = run(root, z)
        assert [value, slope] == close([complex(d) for d in mpmath.diffs(reference, z, 1)])


def test_a_real_argument_with_a_complex_result():
    assert run(xaif(lt.sqrt, mpmath.mpf(-4)), -9.0)[0] == 3j


@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
def test_hypot_and_atan2_all_round(scale):
    radius, angle = xaif(lambda v: lt.hypot(*v), [1, 2]), xaif(lambda v: lt.atan2(*v), [1, 2])
    for y, x in [(y, x) for y in signed([0.0, 1e-9, 3.0]) for x in signed([0.0, 4.0]) if x or y]:
        r, point = math.hypot(x, y), (y * scale, x * scale)
        assert run(radius, *point) == (close(r * scale), close([y / r, x / r]))
        slopes = close([x / r / r / scale, -y / r / r / scale], abs=1e-15 / r / scale)
        assert run(angle, *point) == (close(math.atan2(y, x)), slopes)
    assert run(xaif(lt.asinh, 1.0), 0.0) == (0, [1])


def test_jumps_are_where_python_has_them():
    points = signed([0.0, 1e-200, 3e-200, 0.1, 0.5, 1.0, 2.0, 7.5, 1e10 + 0.5, 2.0**52 + 1])
    for f, reference in [(lt.floor, math.floor), (lt.ceil, math.ceil), (lt.sign, np.sign)]:
        root = xaif(f, 0.5)
        assert [run(root, x) for x in points] == [(reference(x), [0]) for x in points]
    assert run(xaif(abs, 0.5), -2.0) == (2, [-1])
    mod, floordiv = xaif(lambda v: v[0] % v[1], [3, 2]), xaif(lambda v: v[0] // v[1], [3, 2])
    for a, b in [(a, b) for a in points for b in points if b]:
        assert (run(mod, a, b)[0], run(floordiv, a, b)[0]) == (a % b, close(a // b, rel=3e-16))
    assert (run(mod, -7.5, 2.0)[1], run(floordiv, -7.5, 2.0)[1]) == ([1, 4], [0, 0])


def test_what_the_catalogue_lacks_has_a_name_of_its_own():
    first, second, third = (
        lt.primitive(math.exp, lambda u, y: y, name=name) for name in ("sin", "sin", "+")
    )
    functions = [lt.erf, lambda x: lt.besselj(0, x), lt.lambertw, lambda x: lt.lambertw(x, -1)]
    g = lt.trace(lambda x: [f(x) for f in (*functions, first, second, first, third)], -0.2)
    names = "erf besselj_of_order_0 lambertw_0 lambertw_-1 user1_sin user2_sin user1_sin user3_+"
    found = attributes(ElementTree.fromstring(g.to_xaif()), "Intrinsic", "name")
    assert found == [f"lazytower_{name}_scal" for name in names.split()]
    assert pickle.loads(pickle.dumps(g)).to_xaif() == g.to_xaif()


def test_an_implicit_function_is_the_users():
    root = xaif(lambda x: lt.implicit(lambda x, y: y * y - x, x, 1.0), 2.0)
    (name,) = attributes(root, "Intrinsic", "name")
    assert name.startswith("lazytower_user1_")


class Metres(float):
    __str__ = __repr__ = lambda self: "some metres"


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        *((kind(3), 3) for kind in (int, Metres, np.int8, np.float32, np.longdouble, Decimal)),
        (True, 1),
        (Fraction(1, 3), 1 / 3),
        (10**30, 1e30),
        (-(10**400), -math.inf),
        (sympy.pi, math.pi),
        (+mpmath.pi, math.pi),
        (flint.arb.pi(), math.pi),
        *((z, 1 + 2j) for z in (1 + 2j, mpmath.mpc(1, 2), flint.acb(1, 2), 1 + 2 * sympy.I)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_constants_are_doubles(number, expected):
    root = xaif(lambda x: x + number, 1)
    assert set(attributes(root, "Constant", "type")) == {"double"}
    assert run(root, 0.0)[0] == close(expected, rel=1e-15)


def test_a_symbol_is_a_passive_argument():
    a = sympy.Symbol("x")
    root = xaif(lambda x: (x + a) * a, 1)
    assert attributes(root, "Symbol[@active='false']", "symbol_id") == ["x_"]
    assert run(root, 2.0, 3.0)[0] == 15


def test_an_outer_tower_counts_as_its_value():
    t = lt.var(0.0)
    assert run(xaif(lambda x: x * (lt.sin(3 * t) / t), 1.0), 2.0)[0] == 6


@pytest.mark.parametrize("routine", ["a", "v1", "é", "<lambda>", None])
def test_odd_names_stay_apart(routine):
    class Weighted:
        __name__ = routine
        __call__ = lambda self, v: v @ 10.0 ** np.arange(7)

    names = ["a", "a\0", "a\ud800", "a ", "", "v1", '<é"&\uffff']
    text = lt.trace(Weighted(), [1.0] * 7, names=names).to_xaif()
    root = ElementTree.fromstring(text.encode())
    symbols = attributes(root, "Symbol", "symbol_id")
    assert len(set(symbols)) == len(symbols) and all(symbols)
    assert run(root, *range(1, 8))[0] == 7654321
