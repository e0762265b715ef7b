"""Real part, imaginary part and conjugate. In a real variable they act term by term."""

from collections.abc import Callable, Sequence
from operator import mul
from typing import ClassVar

from ....numbers.arithmetic import Number
from ....numbers.floats import COMPLEX, FLOAT
from ....numbers.kinds import calculate, find_arithmetic, is_complex
from ....numbers.nested import Lifted
from ....numbers.points import ARRAY
from ....numbers.symbolic import SYMBOLIC, has_unknown_symbols, sympy
from .. import realness
from ..node import Node, Operation
from ..streams import Streams


class Part(Operation):
    in_sympy: ClassVar[str]

    def of_real(self, number: Number) -> Number:
        return number

    def of_complex(self, number: Number) -> Number:
        raise NotImplementedError

    def of(self, *operands: Node) -> Node:
        (u,) = operands
        value = None if u.value is None else u.arithmetic.run(self.compute, u.value)
        arithmetic = FLOAT if self.is_real and u.arithmetic is COMPLEX else u.arithmetic
        return Node(self, operands, value, arithmetic, u.valuation, u.degree)

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        (u,) = node.operands
        term = streams.term(u, k)
        if realness.of_stream(u) & realness.IS_OPEN and realness.any_complex(term):
            realness.require_parts(realness.shown_so_far(u))  # a thunk may have named the variable
        return self.compute(term)

    def compute(self, *numbers: Number) -> Number:
        (number,) = numbers
        if isinstance(number, Lifted):
            return number._part(self)
        arithmetic = find_arithmetic(number)
        if arithmetic is SYMBOLIC and not has_unknown_symbols(number):
            return getattr(sympy, self.in_sympy)(number)
        if arithmetic is SYMBOLIC:
            realness.require_parts(realness.of_number(number))
        has_parts = arithmetic in (FLOAT, ARRAY) or is_complex(number)  # 0 * inf would be NaN
        return self.of_complex(number) if has_parts else self.of_real(number)

    def magnification(self, node: Node) -> tuple[Number, Sequence[Node]]:
        return abs(node.operands[0].value) / abs(node.value), node.operands

    def swept_operands(self, node: Node) -> Sequence[Node]:
        return node.operands

    def transpose(self, node: Node, operand: int) -> Callable[[Number], Number]:
        """An adjoint g of z says that a real result changes by Re(g·dz)."""
        return self.compute


class RealPart(Part):
    label, in_sympy, is_real = "real", "re", True

    def of_complex(self, number: Number) -> Number:
        return number.real


class ImaginaryPart(Part):
    label, in_sympy, is_real = "imag", "im", True

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        if find_arithmetic(streams.term(node.operands[0], k)) is None:
            return streams.zero  # an unknown of Series.solve, which allows parts of real ones only
        return super().term(node, k, streams)

    def of_real(self, number: Number) -> Number:
        return 0 * number + 0  # the sum turns -0.0, which lies below the cut, into 0.0

    def of_complex(self, number: Number) -> Number:
        return number.imag

    def transpose(self, node: Node, operand: int) -> Callable[[Number], Number]:
        return lambda adjoint: calculate(mul, -1j, REAL.compute(adjoint))


class Conjugate(Part):
    label = in_sympy = "conjugate"

    def of_complex(self, number: Number) -> Number:
        return number.conjugate()


REAL, IMAGINARY, CONJUGATE = RealPart(), ImaginaryPart(), Conjugate()
