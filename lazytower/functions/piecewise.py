"""Functions with corners and jumps, which have derivatives everywhere but there."""

import math
import operator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, arb

from ..errors import SingularityError, UndecidedError
from ..lifting import Declared
from ..numbers.arithmetic import Number
from ..numbers.kinds import is_complex
from .at_zero import like_power
from .plain import plain, real_only


def _sign(x: Number) -> int:
    return (x > 0) - (x < 0)


def _decided(ball: arb) -> arb:
    if not ball.is_exact():
        raise UndecidedError("the argument of a step function cannot be told from its jump")
    return ball


def _one_unless_zero(gap: arb) -> arb:
    if gap == 0:
        raise SingularityError("there is no derivative at a jump or a corner")
    return arb(1) if gap != 0 else arb.nan()


# 1 where its argument is not zero, and singular where it is: how a rule says "except at a jump".
_apart = Declared(
    plain(
        "step",
        exact=lambda x: 1 if x else None,
        real=lambda x: x / x,
        array=lambda x: x / x,
        ball=_one_unless_zero,
        symbolic=lambda sympy, x: sympy.nan if x.is_zero else 1,
        code=dict.fromkeys(("python", "c", "fortran"), "{0}/{0}"),
    ),
    lambda u, y: 0,
)


def _flat_unless_zero(gap: Number) -> Number:
    if is_complex(gap):
        raise SingularityError("a function that is not analytic has no complex derivative")
    return _apart(gap) - 1


sign = Declared(
    plain(
        "sign",
        "-1, 0 or 1.",
        (2.0, 0.0),
        exact=_sign,
        real=lambda x: float(_sign(x)),
        ball=lambda x: x.sgn() if type(x) is acb else _decided(x.sgn()),
        code={
            "python": "float(({0} > 0) - ({0} < 0))",
            "c": "(double)(({0} > 0) - ({0} < 0))",
            "fortran": "merge(0d0, sign(1d0, {0}), {0} == 0)",
        },
    ),
    lambda u, y: _flat_unless_zero(u),
)

absolute = Declared(
    plain(
        "abs",
        exact=abs,
        real=lambda x: abs(float(x)),
        complex=abs,
        ball=abs,
        symbolic=lambda sympy, x: sympy.Abs(x),
        ufuncs=["absolute", "fabs"],
        code={"python": "abs({0})", "c": "fabs({0})", "fortran": "abs({0})"},
    ),
    lambda u, y: sign(u) + _flat_unless_zero(u),
    at_zero=like_power(Fraction(1)),
    is_lipschitz=True,
)


def _rounding(name: str, about: str, symbolic: str, fortran: str) -> Declared:
    whole = getattr(math, name)
    values = plain(
        name,
        about,
        (2.5, 0.0),
        exact=whole,
        real=lambda x: float(whole(x)),
        ball=real_only(name, lambda x: _decided(getattr(x, name)())),
        symbolic=lambda sympy, x: getattr(sympy, symbolic)(x),
        code={"python": f"float({name}({{0}}))", "fortran": fortran},
    )
    return Declared(values, lambda u, y: _flat_unless_zero(u - y))


floor = _rounding(
    "floor",
    "The largest whole number not above x.",
    "floor",
    "aint({0}) - merge(1, 0, aint({0}) > {0})",
)
ceil = _rounding(
    "ceil",
    "The smallest whole number not below x.",
    "ceiling",
    "aint({0}) + merge(1, 0, aint({0}) < {0})",
)


def _whole_quotient(a: Any, b: Any) -> Any:
    return _decided((a / b).floor()) if b != 0 else arb.nan()


floordiv = Declared(
    plain(
        "floordiv",
        exact=lambda a, b: a // b if b else None,
        real=lambda a, b: float(a // b),
        array=np.floor_divide,
        ball=real_only("//", _whole_quotient),
        symbolic=lambda sympy, a, b: sympy.floor(a / b),
        code={
            "python": "{0} // {1}",
            "c": "round(({0} - fmod({0}, {1}))/{1}) - (fmod({0}, {1})*{1} < 0)",
            "fortran": "anint(({0} - modulo({0}, {1}))/{1})",
        },
    ),
    lambda a, b, q: _flat_unless_zero(mod(a, b)),
    lambda a, b, q: _flat_unless_zero(mod(a, b)),
)

mod: Declared = Declared(
    plain(
        "mod",
        exact=lambda a, b: a % b if b else None,
        real=operator.mod,
        ball=real_only("%", lambda a, b: a - b * _whole_quotient(a, b)),
        symbolic=lambda sympy, a, b: a - b * sympy.floor(a / b),
        code={
            "python": "{0} % {1}",
            "c": "fmod({0}, {1}) + (fmod({0}, {1})*{1} < 0 ? {1} : 0)",
            "fortran": "modulo({0}, {1})",
        },
    ),
    lambda a, b, r: 1 + _flat_unless_zero(r),
    lambda a, b, r: _flat_unless_zero(r) - floordiv(a, b),
)
