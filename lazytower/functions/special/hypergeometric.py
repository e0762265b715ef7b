"""Hypergeometric functions. A derivative is the function at shifted parameters, even at 0."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from ...numbers.arithmetic import Number
from ..analytic import by_derivatives, vanishes
from ..composing import composite
from ..declaring import FAMILIES
from ..elementary import exp
from .gamma import rf


def _shifted(upper: int, F: Callable[..., Number], m: int, *args: Number) -> Number:
    """Of pFq, where p is `upper`."""
    *parameters, z = args
    above = math.prod(rf(a, m) for a in parameters[:upper])
    if vanishes(above):
        return 0
    below = math.prod(rf(b, m) for b in parameters[upper:])
    return above * F(*(a + m for a in parameters), z) / below


def _kummer(a: Number, b: Number, z: Number, y: Number, dy: Number, ddy: Number) -> Number:
    return z * ddy + (b - z) * dy - a * y


hyp0f1 = by_derivatives(
    lambda F, m, b, z: _shifted(0, F, m, b, z),
    lambda b, z, y, dy, ddy: z * ddy + b * dy - y,
)
hyp1f1 = by_derivatives(lambda F, m, a, b, z: _shifted(1, F, m, a, b, z), _kummer)
hyp2f1 = by_derivatives(
    lambda F, m, a, b, c, z: _shifted(2, F, m, a, b, c, z),
    lambda a, b, c, z, y, dy, ddy: z * (1 - z) * ddy + (c - (a + b + 1) * z) * dy - a * b * y,
)
hyperu = by_derivatives(
    lambda U, m, a, b, z: (-1) ** m * _shifted(1, lambda a, z: U(a, b + m, z), m, a, z),
    _kummer,
)
_NAMED: dict[tuple[int, int], Any] = {
    (0, 0): exp,
    (1, 0): composite(lambda a, z: (1 - z) ** -a),
    (0, 1): hyp0f1,
    (1, 1): hyp1f1,
    (2, 1): hyp2f1,
}


@cache
def _hyper(p: int, q: int) -> Any:
    declared: Any = by_derivatives(partial(_shifted, p), arity=p + q + 1)
    declared.take_name("hyper", (p, q), f"hyp{p}f{q}")
    return declared


FAMILIES["hyper"] = _hyper


def hyper(upper: Sequence[Any], lower: Sequence[Any], z: Any) -> Any:
    """The hypergeometric function of two lists of parameters and z.

    >>> lt.derivative(lambda x: lt.hyper([1], [2, 3], x), 0)
    Fraction(1, 6)
    """
    if not all(hasattr(parameters, "__len__") for parameters in (upper, lower)):
        raise TypeError(
            "hyper takes two lists of parameters and then z, as in hyper([1], [2, 3], z)"
        )
    counts = len(upper), len(lower)
    return (_NAMED.get(counts) or _hyper(*counts))(*upper, *lower, z)
