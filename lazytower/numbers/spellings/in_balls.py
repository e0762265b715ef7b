"""Where FLINT's balls have no method of the function's name. Every function must exist in balls."""

from collections.abc import Callable

from flint import acb, arb

from ...errors import SingularityError, UndecidedError
from ..balls import Ball
from .special_in_balls import SPECIAL_IN_BALLS, real_only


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


def _lambertw(k: int, x: Ball) -> Ball:
    return (x if k == 0 or (k == -1 and x.real < 0) else acb(x)).lambertw(k)


def _log_expit(x: Ball) -> Ball:
    return x - x.exp().log1p() if type(x) is arb and x < 0 else -(-x).exp().log1p()


def _logaddexp(a: Ball, b: Ball) -> Ball:
    if type(a) is acb:
        return (a.exp() + b.exp()).log()
    return a + (b - a).exp().log1p() if a > b else b + (a - b).exp().log1p()


IN_BALLS: dict[str, Callable[..., Ball]] = {
    "exp2": lambda x: 2**x,
    "log2": lambda x: x.log() / arb(2).log(),
    "log10": lambda x: x.log() / arb(10).log(),
    "cbrt": _cbrt,
    "power": pow,
    "hypot": lambda x, y: (x * x + y * y).sqrt(),
    "atan2": real_only("atan2", arb.atan2),
    "step": _one_unless_zero,
    "sign": lambda x: x.sgn() if type(x) is acb else _decided(x.sgn()),
    "abs": abs,
    "floor": real_only("floor", lambda x: _decided(x.floor())),
    "ceil": real_only("ceil", lambda x: _decided(x.ceil())),
    "floordiv": real_only("//", _whole_quotient),
    "mod": real_only("%", lambda a, b: a - b * _whole_quotient(a, b)),
    "lambertw": _lambertw,
    "acot": lambda x: x + arb.pi() / 2 if x == 0 else (1 / x).atan(),
    "sinpi": lambda x: x.sin_pi(),
    "cospi": lambda x: x.cos_pi(),
    "expit": lambda x: 1 / (1 + (-x).exp()),
    "expit_complement": lambda x: 1 / (1 + x.exp()),
    "logit": lambda x: (x / (1 - x)).log(),
    "log_expit": _log_expit,
    "logaddexp": _logaddexp,
    **SPECIAL_IN_BALLS,
}
