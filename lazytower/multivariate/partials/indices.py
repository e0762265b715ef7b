"""Multi-indices: the orders of a partial derivative, which are the exponents of a monomial too."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, chain
from operator import sub
from typing import Any

import numpy as np

from ...errors import LimitError
from ...numbers.effort.memory import in_units
from ...settings import limits

Index = tuple[int, ...]
_WORTH_KEEPING = 100_000  # exponents


class Indices:
    """Those within the `caps`, up to a total `order`. They are listed by total order."""

    def __init__(self, caps: Index, order: int) -> None:
        self.caps, self.order = caps, order

    @cached_property
    def count(self) -> int:
        if min(self.caps) >= self.order:
            return math.comb(self.order + len(self.caps), self.order)
        if sum(self.caps) == self.order:
            return math.prod(cap + 1 for cap in self.caps)
        return self.starts[-1]

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """The place of the first of each total order, and then their count."""
        sizes = [1] + [0] * self.order
        for cap in self.caps:  # times (1 - z^(cap + 1))/(1 - z)
            sizes = list(accumulate(map(sub, sizes, chain([0] * (cap + 1), sizes))))
        return (0, *accumulate(sizes))

    @cached_property
    def listed(self) -> list[Index]:
        caps = self.caps
        layer = [((0,) * len(caps), 0)]  # each with the first variable that may still be raised
        found = [layer[0][0]]
        for _ in range(self.order):
            layer = [
                ((*index[:i], index[i] + 1, *index[i + 1 :]), i)
                for index, first in layer
                for i in range(first, len(caps))
                if index[i] < caps[i]
            ]
            found += (index for index, _ in layer)
        return found

    def of_order(self, k: int) -> list[Index]:
        return self.listed[self.starts[k] : self.starts[k + 1]]

    @cached_property
    def keys(self) -> bytes:
        """A hash of each, such that the hash of a sum is the sum of the hashes."""
        weights = np.random.default_rng(0).integers(2**64, size=len(self.caps), dtype=np.uint64)
        return (np.array(self.listed, np.uint64) @ (weights | np.uint64(1))).tobytes()

    @cached_property
    def factorials(self) -> Any:
        """Of each, in long doubles."""
        with np.errstate(over="ignore"):
            table = np.cumprod([1, *range(1, self.order + 1)], dtype=np.longdouble)
            return table[np.array(self.listed)].prod(axis=1)

    def require_room(self, further_bytes: int = 0) -> None:
        """Before any is listed."""
        size = self.count * (16 * len(self.caps) + 200) + further_bytes
        if size > limits.memory:
            is_vast = self.count > 10**15
            count = f"about 10^{math.log10(self.count):.0f}" if is_vast else f"{self.count:,}"
            raise LimitError(
                f"this needs a table of {count} partial derivatives, up to order {self.order} in "
                f"{len(self.caps)} variables, which would take "
                f"{'over 1,000 TiB' if is_vast else f'about {in_units(size)}'} and is above the "
                f"limit of {in_units(limits.memory)}. Ask for a lower order or for single ones, as "
                "P[2, 1] does, or raise lt.limits.memory"
            )


_kept = lru_cache(maxsize=64)(Indices)


def within(caps: Index, order: int) -> Indices:
    indices = _kept(caps, order)
    return indices if indices.count * len(caps) <= _WORTH_KEEPING else Indices(caps, order)


def below(wanted: Sequence[Index]) -> Indices:
    """All that those partials may rest on."""
    return within(tuple(map(max, zip(*wanted, strict=True))), max(map(sum, wanted)))


def factorial(index: Index) -> int:
    return math.prod(map(math.factorial, index))
