"""Bessel's functions, and sinc, which is the first spherical one.

Bessel's equation is singular at 0 and unstable near it, so the rules go by neighbouring orders.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...numbers.arithmetic import Constant, Number
from ...numbers.exact import EXACT
from ...numbers.kinds import arithmetic_of, as_rational
from ...numbers.nested import Lifted
from ...operators import FUNCTIONS
from ...signatures import FunctionWithOrder, LiftedFunction
from ..declaring import family, function
from ..descriptions import docstring


def _bessel(name: str, rule: Callable[[Number, Number], Number]) -> FunctionWithOrder:
    """`rule` gives the slope from the orders below and above, which are n and a whole offset."""
    member: Callable[[Number, int], Any] = family(
        name,
        lambda n, offset, u, y: rule(member(n, offset - 1)(u), member(n, offset + 1)(u)),
        lambda n, offset: f"{name} of order {n + offset}",
    )

    def of_order(n: Any, z: Any) -> Any:
        arithmetic = arithmetic_of(n, "the order")
        if isinstance(n, Lifted) or np.ndim(n):
            raise TypeError(f"the order of {name} must be one plain number")
        if arithmetic.rank > EXACT.rank and not isinstance(z, list | tuple | np.ndarray):
            z = z + arithmetic.convert(0)  # the result takes on the order's type too
        rational = None if isinstance(n, Constant) else as_rational(n)
        return member(n if rational is None else EXACT.convert(rational), 0)(z)

    of_order.__name__ = of_order.__qualname__ = name
    FUNCTIONS[name], of_order.__doc__ = of_order, docstring(name)
    return of_order


besselj = _bessel("besselj", lambda below, above: (below - above) / 2)
bessely = _bessel("bessely", lambda below, above: (below - above) / 2)
besseli = _bessel("besseli", lambda below, above: (below + above) / 2)
besselk = _bessel("besselk", lambda below, above: (below + above) / -2)

# Unlike (cos u - sinc u)/u, the spherical functions do not cancel near 0.
sinc: LiftedFunction = function(lambda u, y: -_j(1)(u))
_j: Callable[[int], Any] = family(
    "spherical_jn",
    lambda n, u, y: (n * (_j(n - 1) if n > 1 else sinc)(u) - (n + 1) * _j(n + 1)(u)) / (2 * n + 1),
    "the spherical Bessel function of order {}".format,
)
