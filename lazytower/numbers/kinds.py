"""Which arithmetic a Python object belongs to."""

import numbers
import operator
import sys
from contextvars import ContextVar
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from flint import acb, arb, ctx

from ..errors import SingularityError
from ..locking import LOCK
from .arithmetic import Arithmetic, Constant, Number, Operator, join
from .balls import balls, is_named_in_mpmath
from .exact import EXACT
from .fields import Field, looks_like_a_field
from .floats import COMPLEX, FLOAT
from .multiprecision import multiprecision
from .nested import Lifted
from .points import ARRAY, as_points, unlabelled, unmasked
from .symbolic import SYMBOLIC

# Set while f runs under `digits=`, so that constants which do not derive from x are proven too.
AMBIENT: ContextVar[Arithmetic] = ContextVar("lazytower_arithmetic", default=EXACT)

_PLAIN = (float, int)
BUILT_IN: dict[type, Arithmetic] = {int: EXACT, Fraction: EXACT, float: FLOAT, complex: COMPLEX}


def find_arithmetic(number: Number) -> Arithmetic | None:
    """None for what is no number at all."""
    arithmetic = BUILT_IN.get(type(number))
    if arithmetic is not None:
        return arithmetic
    if isinstance(number, Lifted):
        return number._arithmetic()
    if isinstance(number, np.ndarray):
        return ARRAY if number.dtype.kind in "biufc" else None
    if isinstance(number, arb | acb):
        with LOCK:
            return balls(ctx.prec)
    if "sympy" in sys.modules and isinstance(number, sys.modules["sympy"].Expr):
        return SYMBOLIC
    if hasattr(number, "_mpf_") or hasattr(number, "_mpc_"):
        with LOCK:
            return multiprecision(getattr(number, "context", sys.modules["mpmath"].mp).prec)
    if isinstance(number, numbers.Integral | Fraction | np.bool_):
        return EXACT
    if isinstance(number, float | np.floating):
        return FLOAT
    if isinstance(number, complex | np.complexfloating):
        return COMPLEX
    if isinstance(number, type) or hasattr(number, "__len__") or not looks_like_a_field(number):
        return None
    return Field(number)


def not_a_number(thing: Any, role: str) -> TypeError:
    hint = ""
    if isinstance(thing, str):
        hint = "; text is read as a point only together with digits="
    elif isinstance(thing, list | tuple):
        hint = (
            "; use a NumPy array for many points, or lt.gradient or lt.partials for several "
            "variables"
        )
    elif isinstance(thing, np.ndarray) and thing.dtype == object:
        return TypeError(f"{role} must be a number, not an array of objects; loop over its entries")
    return TypeError(f"{role} must be a number, not {type(thing).__name__}{hint}")


def arithmetic_of(number: Number, role: str = "an operand") -> Arithmetic:
    arithmetic = BUILT_IN.get(type(number)) or find_arithmetic(number)
    if arithmetic is None:
        raise not_a_number(number, role)
    return arithmetic


def common_arithmetic(*several: Number) -> Arithmetic:
    return reduce(join, map(arithmetic_of, several), EXACT)


def admit(number: Number, role: str = "an operand") -> tuple[Number, Arithmetic]:
    """A user's number in its arithmetic's own type, safe from later changes to the original."""
    if type(number) is float and AMBIENT.get() is EXACT:
        return number, FLOAT
    if type(number) is np.ndarray and number.ndim and number.dtype == float:
        return number.copy("K"), ARRAY
    if (plain := unlabelled(number)) is not number and plain.dtype != object:
        number = plain
    if isinstance(number, np.ndarray | np.bool_) and number.ndim == 0:
        number = unmasked(number).item()
    arithmetic = arithmetic_of(number, role)
    if arithmetic is ARRAY:
        return np.array(as_points(number)), ARRAY
    ambient = AMBIENT.get()
    is_provable = arithmetic is SYMBOLIC and ambient is not EXACT and number.is_number
    arithmetic = ambient if is_provable else join(arithmetic, ambient)
    return arithmetic.convert(number), arithmetic


def calculate(op: Operator, a: Number, b: Number) -> Number:
    """`op(a, b)` across number types, with integers dividing exactly."""
    if type(a) in _PLAIN and type(b) in _PLAIN and op is not operator.truediv:
        try:
            return op(a, b)
        except OverflowError:
            pass
    try:
        return common_arithmetic(a, b).operate(op, a, b)
    except SingularityError:
        raise
    except ZeroDivisionError:
        raise SingularityError("division by zero") from None


def innermost(number: Number) -> Number:
    """The plain value under any nesting, or None if it is not known yet."""
    while isinstance(number, Lifted) and number._depth >= 0:
        number = number._inner()
    return number


def is_complex(number: Number) -> bool:
    number = innermost(number)
    if isinstance(number, Lifted):
        number = number._inner()
    return isinstance(number, acb) or hasattr(number, "_mpc_") or bool(np.iscomplexobj(number))


def as_rational(number: Number) -> Fraction | None:
    """The exact value of a real number that has one."""
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, Constant) and not complex(number).real % 1:  # type: ignore[call-overload]
        return None  # one that is truly whole is a plain float
    if isinstance(number, complex | acb) or hasattr(number, "_mpc_"):
        return as_rational(number.real) if number.imag == 0 else None
    if isinstance(number, float | np.floating):
        return Fraction(float(number)) if np.isfinite(number) else None
    if is_named_in_mpmath(number):
        return None
    if isinstance(number, arb) or (
        hasattr(number, "_mpf_") and not hasattr(number, "free_symbols")
    ):
        ball = arb(number)
        if ball.is_exact() and ball.is_finite():
            mantissa, exponent = ball.man_exp()
            return int(mantissa) * Fraction(2) ** int(exponent) if abs(exponent) < 10**6 else None
    return None
