"""Our operations in terms of XAIF's catalogue of intrinsics, whose meanings are Fortran's.

A formula must give the right slopes too, under the catalogue's rules. It should neither cancel nor
overflow where the function does not, which rules out `int_scal` and `nint_scal`.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from functools import partial

from ..linearised import COPY

Formula = Callable[..., "Expression"]


def _both_ways(name: str) -> tuple[Formula, Formula]:
    return lambda a, b: call(name, a, b), lambda a, b: call(name, b, a)


class Expression:
    """A vertex of a right-hand side: its XML tag and attributes, and the vertices that feed it."""

    def __init__(self, tag: str, *operands: Expression, **attributes: str) -> None:
        self.tag, self.operands, self.attributes = tag, operands, attributes

    __add__, __radd__ = _both_ways("add_scal_scal")
    __sub__, __rsub__ = _both_ways("sub_scal_scal")
    __mul__, __rmul__ = _both_ways("mul_scal_scal")
    __truediv__, __rtruediv__ = _both_ways("div_scal_scal")

    def __neg__(self) -> Expression:
        return call("minus_scal", self)


def call(name: str, *args: Expression | complex) -> Expression:
    operands = (arg if isinstance(arg, Expression) else constant(arg) for arg in args)
    return Expression("Intrinsic", *operands, name=name)


def constant(value: complex) -> Expression:
    """Never an integer, which Fortran's intrinsics do not mix with reals."""
    if isinstance(value, complex):
        return as_complex(value.real, value.imag)
    digits = repr(float(value)).replace("inf", "INF").replace("nan", "NaN")
    return Expression("Constant", type="double", value=digits)


def as_complex(real: Expression | float, imaginary: float = 0) -> Expression:
    number = call("complex_scal", real, imaginary)
    number.attributes["rType"] = "complex"
    return number


_ln, _exp, _sqrt, _abs, _atan = (
    partial(call, f"{name}_scal") for name in ("ln", "exp", "sqrt", "abs", "arctan")
)
_pow, _fmod, _copysign, _max = (
    partial(call, f"{name}_scal_scal") for name in ("pow", "mod", "sign", "nc_max")
)


def _is_negative(x: Expression) -> Expression:
    return 0.5 - _copysign(0.5, x + 0)  # the sum turns -0 into 0


def _truncated(x: Expression) -> Expression:
    return x - _fmod(x, 1)


def _floor(x: Expression) -> Expression:
    return _truncated(x) - _is_negative(_fmod(x, 1))


def _mod(a: Expression, b: Expression) -> Expression:
    rest = _fmod(a, b)
    return rest + b * _is_negative(rest * _copysign(1, b))


def _floordiv(a: Expression, b: Expression) -> Expression:
    """Not floor(a/b), which makes 10 of 1 // 0.1."""
    rest = _fmod(a, b)
    nearly_whole = (a - rest) / b
    whole = _truncated(nearly_whole + _copysign(0.25, nearly_whole))
    return whole - _is_negative(rest * _copysign(1, b))


def _log1p(x: Expression) -> Expression:
    rounded = 1 + x
    return _ln(rounded) + (x - (rounded - 1)) / rounded


def _hypot(a: Expression, b: Expression) -> Expression:
    """The catalogue gives max no slope, and the result does not depend on the scale."""
    scale = _max(_max(_abs(a), _abs(b)), sys.float_info.min)
    a, b = a / scale, b / scale
    return scale * _sqrt(a * a + b * b)


def _atan2(y: Expression, x: Expression) -> Expression:
    """By the half angle to the nearer side of the x axis, which has a slope on both axes."""
    side, radius = _copysign(1, x), _hypot(x, y)
    angle = 2 * _atan(y / radius / (1 + side * x / radius))
    return side * angle + (1 - side) * _copysign(math.pi / 2, y)


def _asinh(x: Expression) -> Expression:
    side = _copysign(1, x)
    size = side * x
    half = size / 2 + size / 2 * (size / (1 + _hypot(size, constant(1))))
    return side * (_log1p(half) + _log1p(half / (1 + half)))  # log1p(2·half), which may overflow


def _acosh(x: Expression) -> Expression:
    excess = (x - 1) / 2
    return 2 * _log1p(_sqrt(excess) + excess / (1 + _sqrt((x + 1) / 2)))


_ANALYTIC: dict[str, Formula] = {
    COPY: lambda x: x,
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "negative": lambda x: -x,
    **{f: partial(call, f"{f}_scal") for f in "exp sqrt sin cos tan sinh cosh tanh".split()},
    **{f"a{f}": partial(call, f"arc{f}_scal") for f in ("sin", "cos", "tan")},
    "log": _ln,
    "power": _pow,
    "expm1": lambda x: call("tanh_scal", x / 2) * (_exp(x) + 1),
    "exp2": lambda x: _pow(2, x),
    "log1p": _log1p,
    "log2": lambda x: _ln(x) / math.log(2),
    "sech": lambda x: 1 / call("cosh_scal", x),
    "acosh": _acosh,
    "atanh": lambda x: (_log1p(x) - _log1p(-x)) / 2,
    "step": lambda x: x / x,
}
OF_REALS: dict[str, Formula] = _ANALYTIC | {
    "log10": partial(call, "log10"),
    "cbrt": lambda x: _copysign(_pow(_abs(x), 1 / 3), x),
    "hypot": _hypot,
    "atan2": _atan2,
    "asinh": _asinh,
    "abs": _abs,
    "sign": lambda x: _is_negative(-x) - _is_negative(x),
    "floor": _floor,
    "ceil": lambda x: -_floor(-x),
    "floordiv": _floordiv,
    "mod": _mod,
}
OF_COMPLEX: dict[str, Formula] = _ANALYTIC | {
    "log10": lambda z: _ln(z) / math.log(10),
    "cbrt": lambda z: _pow(z, 1 / 3),
    "hypot": lambda a, b: _sqrt(a * a + b * b),
    "asinh": lambda z: call("arcsin_scal", z * 1j) / 1j,
}
