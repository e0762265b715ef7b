"""Where FLINT's balls have no method of the function's name. Every function must exist in balls."""

import math
from collections.abc import Callable
from functools import partial
from operator import methodcaller

from flint import acb, acb_series, arb, arb_series

from ...errors import SingularityError, UndecidedError
from ..balls import Ball, with_series_cap
from .special_values import affordable_for_zeta, bessel, interruptible


def _real_only(name: str, spelling: Callable[..., Ball]) -> Callable[..., Ball]:
    def checked(*args: Ball) -> Ball:
        if acb in map(type, args):
            raise TypeError(f"{name} takes real numbers only")
        return spelling(*args)

    return checked


def _decided(step: arb) -> arb:
    if not step.is_exact():
        raise UndecidedError("the argument of a step function cannot be told from its jump")
    return step


def _one_unless_zero(gap: arb) -> arb:
    if gap == 0:
        raise SingularityError("there is no derivative at a jump or a corner")
    return arb(1) if gap != 0 else arb.nan()


def _whole_quotient(a: arb, b: arb) -> arb:
    return _decided((a / b).floor()) if b != 0 else arb.nan()


def _cbrt(x: Ball) -> Ball:
    return x if x == 0 else -(-x).root(3) if type(x) is arb and x < 0 else x.root(3)


def _derivative(method: str, x: Ball, m: int) -> Ball:
    """From FLINT's series, which unlike its polygamma takes no time in proportion to -x."""
    line = (acb_series if type(x) is acb else arb_series)([x, 1], prec=m + 1)
    return with_series_cap(m + 1, getattr(line, method))[m] * arb.fac_ui(m)


def _polygamma(m: int, x: Ball) -> Ball:
    """Left of the origin the logarithm of gamma is complex, but its derivatives are real."""
    value = _derivative("lgamma", acb(x), m + 1)
    return value.real if type(x) is arb else value


def _lambertw(k: int, x: Ball) -> Ball:
    return (x if k == 0 or (k == -1 and x.real < 0) else acb(x)).lambertw(k)


def _spherical_jn(n: int, x: Ball) -> Ball:
    power = math.prod([x] * n) / math.prod(range(1, 2 * n + 2, 2))
    return power * (-x * x / 4).hypgeom_0f1(arb(n) + 1.5)


_SPECIAL: dict[str, Callable[..., Ball]] = {
    **{name: methodcaller(name) for name in ("gamma", "digamma", "erf", "erfc")},
    "loggamma": lambda x: x.lgamma(),
    "polygamma": _polygamma,
    "zeta": lambda s: affordable_for_zeta(s, derivatives=False).zeta(),
    "zeta_derivative": lambda m, s: _derivative("zeta", affordable_for_zeta(s), m),
    "airyai": lambda x: x.airy_ai(),
    "airybi": lambda x: x.airy_bi(),
    "airyaiprime": lambda x: x.airy_ai(derivative=1),
    "airybiprime": lambda x: x.airy_bi(derivative=1),
    "spherical_jn": _spherical_jn,
}
IN_BALLS: dict[str, Callable[..., Ball]] = {
    "exp2": lambda x: 2**x,
    "log2": lambda x: x.log() / arb(2).log(),
    "log10": lambda x: x.log() / arb(10).log(),
    "cbrt": _cbrt,
    "power": pow,
    "hypot": lambda x, y: (x * x + y * y).sqrt(),
    "atan2": _real_only("atan2", arb.atan2),
    "step": _one_unless_zero,
    "sign": lambda x: x.sgn() if type(x) is acb else _decided(x.sgn()),
    "abs": abs,
    "floor": _real_only("floor", lambda x: _decided(x.floor())),
    "ceil": _real_only("ceil", lambda x: _decided(x.ceil())),
    "floordiv": _real_only("//", _whole_quotient),
    "mod": _real_only("%", lambda a, b: a - b * _whole_quotient(a, b)),
    "lambertw": _lambertw,
    **{name: interruptible(name, spelling) for name, spelling in _SPECIAL.items()},
    **{f"bessel{kind}": partial(bessel, kind) for kind in "jyik"},
}
