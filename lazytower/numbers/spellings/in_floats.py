"""Where `math` and `cmath` lack a function. None leaves it to be rounded from balls."""

import math
import operator
from collections.abc import Callable

from ..arithmetic import Number


def _expit(x: float) -> float:
    return 1 / (1 + math.exp(-x)) if x >= 0 else math.exp(x) / (1 + math.exp(x))


REAL: dict[str, Callable[..., Number] | None] = {
    "power": lambda x, p: float(x) ** float(p),
    "sech": lambda x: 2 * math.exp(-abs(x)) / (1 + math.exp(-2 * abs(x))),
    "step": lambda x: x / x,
    "sign": lambda x: float((x > 0) - (x < 0)),
    "abs": lambda x: abs(float(x)),
    "floor": lambda x: float(math.floor(x)),
    "ceil": lambda x: float(math.ceil(x)),
    "floordiv": lambda a, b: float(a // b),
    "mod": operator.mod,
    "expit": _expit,
    "expit_complement": lambda x: _expit(-x),
    "factorial": None,  # math's takes whole numbers only
    "erfc": None,  # math's are not right to the last bit
    "gamma": None,
}
COMPLEX: dict[str, Callable[..., Number]] = {"power": pow, "abs": abs}
