"""The orthogonal polynomials: by their recurrence, or for any other degree as hypergeometric."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ...numbers.arithmetic import Number
from ...signatures import LiftedFunction
from ..analytic import roughly
from ..composing import composite, constant_value, either, whole
from ..elementary import exp2, pi, sqrt
from .gamma import binomial, rgamma
from .hypergeometric import hyp1f1, hyp2f1, hyperu

_HALF = Fraction(1, 2)


def _orthogonal(step: Callable[..., Number], general: Callable[..., Number]) -> LiftedFunction:
    """`step` gives P(k + 1) from the arguments after n, and k, p = P(k) and q = P(k - 1)."""
    arity = general.__code__.co_argcount

    def of_degree(*args: Any) -> Any:
        if len(args) != arity:
            names = ", ".join(general.__code__.co_varnames[:arity])
            raise TypeError(f"{of_degree.__name__} takes ({names}), not {len(args)} argument(s)")
        n = np.asarray(constant_value(args[0]))
        is_whole = n.size and all(
            whole(constant_value(k), 0) is not None for k in n.ravel().tolist()
        )
        return composite(by_steps if is_whole else general)(*args)

    def by_steps(n: Number, *rest: Number) -> Number:
        degrees = roughly(n).real
        found: Number = 0 * sum(rest, 0 * n if np.ndim(degrees) else 0) + 1
        q, p = 0, found
        for k in range(int(np.max(degrees))):
            q, p = p, step(*rest, k, p, q)
            found = np.where(degrees > k, p, found) if np.min(degrees) <= k else p
        return found

    return of_degree


def _next_jacobi(a: Number, b: Number, x: Number, k: int, p: Number, q: Number) -> Number:
    if not k or np.any((k + 1 + (both := roughly(a) + roughly(b))) * (2 * k + both) == 0):
        n, left, right = k + 1, (x - 1) / 2, (x + 1) / 2
        weights = (binomial(n + a, n - j) * binomial(n + b, j) for j in range(n + 1))
        return sum(weight * left**j * right ** (n - j) for j, weight in enumerate(weights))
    c = 2 * k + a + b
    top = (c + 1) * (c * (c + 2) * x + (a - b) * (a + b)) * p - 2 * (k + a) * (k + b) * (c + 2) * q
    return top / (2 * (k + 1) * (k + a + b + 1) * c)


def _hermite_function(n: Number, x: Number) -> Number:
    def by_parity() -> Number:  # whose parts cancel right of 0
        even = hyp1f1(-n / 2, _HALF, x * x) * rgamma((1 - n) / 2)
        odd = hyp1f1((1 - n) / 2, 1 + _HALF, x * x) * rgamma(-n / 2)
        return sqrt(pi) * (even - 2 * x * odd)

    return exp2(n) * either(lambda: x > 1, lambda: hyperu(-n / 2, _HALF, x * x), by_parity)


legendre = _orthogonal(
    lambda x, k, p, q: ((2 * k + 1) * x * p - k * q) / (k + 1),
    lambda n, x: hyp2f1(-n, n + 1, 1, (1 - x) / 2),
)
chebyt = _orthogonal(
    lambda x, k, p, q: 2 * x * p - q if k else x,
    lambda n, x: hyp2f1(-n, n, _HALF, (1 - x) / 2),
)
chebyu = _orthogonal(
    lambda x, k, p, q: 2 * x * p - q,
    lambda n, x: (n + 1) * hyp2f1(-n, n + 2, 1 + _HALF, (1 - x) / 2),
)
hermite = _orthogonal(lambda x, k, p, q: 2 * x * p - 2 * k * q, _hermite_function)
laguerre = _orthogonal(
    lambda a, x, k, p, q: ((2 * k + 1 + a - x) * p - (k + a) * q) / (k + 1),
    lambda n, a, x: binomial(n + a, n) * hyp1f1(-n, a + 1, x),
)
gegenbauer = _orthogonal(
    lambda a, x, k, p, q: (2 * (k + a) * x * p - (k + 2 * a - 1) * q) / (k + 1),
    lambda n, a, x: (
        binomial(n + 2 * a - 1, n) * hyp2f1(-n, n + 2 * a, (2 * a + 1) / 2, (1 - x) / 2)
    ),
)
jacobi = _orthogonal(
    _next_jacobi,
    lambda n, a, b, x: binomial(n + a, n) * hyp2f1(-n, n + a + b + 1, a + 1, (1 - x) / 2),
)
