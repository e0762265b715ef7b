"""The arithmetics in which arrays are computed as wholes, and computed again to check them."""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import cycle
from operator import add, mul
from typing import Any, TypeVar

import numpy as np

from ...numbers.arithmetic import Arithmetic, Constant, Number, Spellings
from ...numbers.exact import EXACT
from ...numbers.floats import COMPLEX, FLOAT, ULP
from ...numbers.nested import Nested
from ...numbers.points import ARRAY, error_handling
from ...numbers.replays import Jittered
from ..graph.arrays.linear import Broadcast
from ..graph.arrays.matrices import Terms
from ..graph.arrays.mixing import Shape, is_held_in_array, shape_of
from ..graph.node import Node
from ..graph.rule import Rule
from .kernel import schedule

T = TypeVar("T")
# A jitter as small as a rounding error would often be rounded away.
MAGNIFIED = 2.0**12
_POOL = 1 << 16
_DRAWS = 4093  # a prime, so that no loop meets the same ones each time round
_BINARY = (np.ndarray, np.generic, float, complex)
_BIAS = 0.3  # equal entries are rounded alike, and such errors do not average out in a sum


@cache
def _factors(kind: Any) -> Any:
    shares = np.random.default_rng(0).uniform(_BIAS - 1, _BIAS + 1, 2 * _POOL).astype(kind)
    return 1 + MAGNIFIED * np.finfo(kind).eps * np.stack([shares, -shares])


@cache
def _draws(kind: Any, run: int) -> tuple[list[Number], list[int]]:
    """Factors for single numbers, and where those for arrays start in the pool."""
    generator = np.random.default_rng(run)
    singles = generator.choice(_factors(np.dtype(kind)).ravel(), _DRAWS)
    return list(singles), generator.choice(_POOL, _DRAWS, replace=False).tolist()


class NotInFloats(ArithmeticError):
    """The graph holds numbers of another type."""


def _is_near_a_jump(rule: Rule, args: Sequence[Number], node: Node) -> Number:
    """Where there is no slope, or the values to both sides are not in line with the plain one."""
    plain = [
        u if v.value is None else ARRAY.convert(v.value)
        for u, v in zip(args, node.operands, strict=True)
    ]
    mirrored = [2 * p - u for p, u in zip(plain, args, strict=True)]
    left, middle, right = (rule.evaluate(ARRAY, at) for at in (args, plain, mirrored))
    varying = [i for i, operand in enumerate(node.operands) if operand.degree]
    slopes = rule.slopes([np.asarray(p) for p in plain], np.asarray(middle), varying)
    return (abs(left + right - 2 * middle) > 1e-9 * abs(middle)) | np.isnan(sum(slopes))


class Whole(Jittered):
    """Floats of some `kind`. Every run but the first moves each rounded entry at random."""

    rank = 100
    takes_whole_arrays = True

    def __init__(self, kind: Any, run: int) -> None:
        self._kind, self._run = kind, run
        self._zero, self._has_underflowed = kind(0), False
        if run:
            self._error_handling = error_handling(under="call", call=self._note_underflow)

    def _note_underflow(self, *report: object) -> None:
        self._has_underflowed = True

    def covers(self, other: Arithmetic) -> bool:
        return other in (EXACT, FLOAT, COMPLEX, ARRAY)

    def join(self, other: Arithmetic) -> Arithmetic:
        raise NotInFloats

    def run(self, work: Callable[..., T], *args: Any) -> T:
        self._shares, self._starts = map(cycle, _draws(self._kind, self._run))
        self._pools, self._has_underflowed = _factors(np.dtype(self._kind)), False
        return super().run(work, *args)

    def jittered(self, number: Number, error: float = ULP) -> Number:
        if not (self._run and error) or number is self._zero:
            return number
        if type(number) is self._kind:
            factors = next(self._shares)
        elif number.dtype.kind == "c":  # each part by itself, or one that cancels would seem steady
            return self.jittered(number.real, error) + 1j * self.jittered(number.imag, error)
        else:
            start, size = next(self._starts), number.size
            pool = _factors(number.dtype)[start & 1]
            factors = pool[start : start + size] if size <= _POOL else np.resize(pool[start:], size)
            factors = factors.reshape(number.shape)
        number = number * (factors if error == ULP else 1 + (factors - 1) * (error / ULP))
        if self._has_underflowed or error > ULP:  # SciPy's functions underflow without a sign
            self._has_underflowed = False
            return number + factors * 1e-300
        return number

    def convert(self, number: Number) -> Number:
        if isinstance(number, _BINARY):
            array = np.asarray(number)
            return array.astype(np.promote_types(array.dtype, self._kind), copy=False)[()]
        return self.convert(ARRAY.convert(number))

    def enter(self, number: Number) -> Number:
        if type(number) is int and -(2**53) < number < 2**53:
            return self._kind(number) if number else self._zero
        if isinstance(number, _BINARY) and not isinstance(number, Constant):
            return self.convert(number)
        return self.convert(self.jittered(ARRAY.convert(number)))

    def spread(self, term: Number, shape: Shape) -> Number:
        return term if term.shape == shape else np.full(shape, term)

    def evaluate(self, function: Spellings, args: Sequence[Number]) -> Number:
        return function.array(*args)

    def value_of(self, rule: Rule, args: Sequence[Number], node: Node) -> Number:
        if rule.built_in and rule.error <= ULP:
            value = self.jittered(rule.evaluate(self, args), rule.error)
        else:  # there is no version for long doubles
            errors = (ULP if v.degree or v.operands else 0 for v in node.operands)
            args = list(map(self.jittered, map(ARRAY.convert, args), errors))
            value = ARRAY.convert(super().value_of(rule, args, node))
        if rule.has_jumps:
            value = np.where(_is_near_a_jump(rule, args, node), np.nan, value)
        return self.convert(value)

    def with_own_errors(self, terms: Callable[..., Terms], matrices: list[Terms]) -> Terms:
        """The roundings inside LAPACK show in what changes when its input moves by an ulp."""
        found = terms(*matrices)
        if self._run:
            nudged = [[a + (self.jittered(a) - a) * (2 / MAGNIFIED) for a in m] for m in matrices]
            pairs = zip(found, terms(*nudged), strict=True)
            found = [self.jittered(y + (other - y) * MAGNIFIED) for y, other in pairs]
        return list(map(self.convert, found))

    def add(self, a: Number, b: Number) -> Number:
        return b if a is self._zero else a if b is self._zero else self.jittered(a + b)

    def dot(self, xs: Sequence[Number], ys: Sequence[Number]) -> Number:
        if not self._run:
            return reduce(add, map(mul, xs, ys))
        if (kernel := schedule.kernel) and self._kind is np.float64 and not self._has_underflowed:
            total = kernel.jittered_dot(xs, ys, self._shares, self._starts, self._pools, np.empty)
            if total is not None:
                return total
        if xs[0].dtype.kind == "c" == ys[0].dtype.kind:  # a part of one product may cancel
            xs = list(map(self.jittered, xs))
        *earlier, last = map(mul, xs, ys)
        if type(last) is self._kind and {*map(type, earlier)} <= {self._kind}:
            return sum(map(mul, earlier, self._shares), self.jittered(last))
        return reduce(add, map(self.jittered, earlier), self.jittered(last))

    def divide(self, a: Number, b: Number) -> Number:
        return self.jittered(a / b)

    def times(self, term: Number, whole: int) -> Number:
        return term if whole == 1 else self.jittered(term * whole)

    def over(self, term: Number, whole: int) -> Number:
        """An array comes from a sum of products, whose jitter stands for this rounding too."""
        if whole == 1:
            return term
        if not term.ndim:
            return self.jittered(term / whole)
        # A product is faster than a quotient, and beside a jitter it is as good.
        return term * (1 / self._kind(whole)) if self._run else term / whole


class NestedWhole(Nested):
    """Its terms are towers of arrays in an outer variable, whose own read will be guarded."""

    takes_whole_arrays = True

    def join(self, other: Arithmetic) -> Arithmetic:
        raise NotInFloats

    def covers(self, other: Arithmetic) -> bool:
        return other in (EXACT, FLOAT, COMPLEX, ARRAY) or getattr(other, "kind", None) is self.kind

    def spread(self, term: Number, shape: Shape) -> Number:
        if is_held_in_array(term) and shape_of(term) == shape:
            return self.wrap(term)
        return self.wrap(term) + Broadcast(shape).compute(self.wrap(0.0))


nested_whole = cache(NestedWhole)
# Long doubles have three more digits on x86, and elsewhere none or many.
_KINDS = [np.float64, *[np.longdouble] * bool(np.finfo(np.longdouble).eps < ULP)]
TIERS = [[Whole(kind, run) for run in range(4)] for kind in _KINDS]
