"""What speaks against a stream or a number being real, and against its having parts.

A value does not tell: it may be pending, or real where later terms are not.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from ...numbers.arithmetic import Number
from ...numbers.floats import COMPLEX
from ...numbers.kinds import find_arithmetic, is_complex
from ...numbers.nested import Lifted
from ...numbers.symbolic import SYMBOLIC, has_unknown_symbols, is_imaginary_in_part
from .node import Cache, Node, closure
from .variables import Variable

Doubts = int  # a set of these bits, which a node inherits from its operands
IS_COMPLEX = 1
IN_COMPLEX_VARIABLE = 2
HAS_UNKNOWN_SYMBOLS = 4  # not declared real
IS_OPEN = 8  # a thunk or a source may yet bring in complex terms
IS_PRESUMED_REAL = 16  # though it be open, unless it is seen to be complex

_DOUBTS: Cache[Doubts] = Cache()


def of_number(number: Number) -> Doubts:
    if isinstance(number, Lifted):
        return number._doubts()
    if find_arithmetic(number) is SYMBOLIC:
        has_unknowns = HAS_UNKNOWN_SYMBOLS * has_unknown_symbols(number)
        return has_unknowns | IS_COMPLEX * is_imaginary_in_part(number)
    return IS_COMPLEX * is_complex(number)


def any_complex(*numbers: Number) -> bool:
    return any(of_number(number) & IS_COMPLEX for number in numbers)


def of_variable(variable: Variable | None) -> Doubts:
    is_in_the_plane = variable is not None and any_complex(variable.point)
    return (IS_COMPLEX | IN_COMPLEX_VARIABLE) * is_in_the_plane


def of_stream(root: Node) -> Doubts:
    """For good, whatever its thunks will give. Each node is looked at once."""

    def operands(node: Node) -> Sequence[Node]:
        return () if node.op.is_lazy else _inherits_from(node)

    for node in closure([root], lambda n: operands(n) if _DOUBTS.get(n) is None else ()):
        if _DOUBTS.get(node) is None:
            inherited = (IS_OPEN if d is None else d for d in map(_DOUBTS.get, operands(node)))
            is_open = node.op.is_lazy or (node.value is None and not node.operands)
            _DOUBTS.put(node, reduce(or_, inherited, _own(node) | IS_OPEN * is_open))
    return _DOUBTS.get(root) or 0


def shown_so_far(root: Node) -> Doubts:
    """By the thunks that have run."""
    return reduce(or_, map(_own, closure([root], _inherits_from)))


def is_real_by_parts(root: Node) -> bool:
    """Whether it takes real parts, and has shown no complex number but under those."""
    takes_parts = any(node.op.is_real for node in closure([root], _inherits_from))
    return takes_parts and not shown_so_far(root) & IS_COMPLEX


def mark(node: Node, doubts: Doubts) -> None:
    """For a new node, of which more is known than it shows."""
    _DOUBTS.put(node, of_stream(node) | doubts)


def counts_as_real(doubts: Doubts) -> bool:
    return not doubts & IS_COMPLEX and bool(not doubts & IS_OPEN or doubts & IS_PRESUMED_REAL)


def require_parts(doubts: Doubts) -> None:
    if doubts & IN_COMPLEX_VARIABLE:
        raise TypeError(
            "the parts, conjugate, modulus and angle of a complex value are not differentiable in "
            "a complex variable or as a Dual; use towers at a real point, writing z as x + 1j*y"
        )
    if doubts & IS_COMPLEX and doubts & HAS_UNKNOWN_SYMBOLS:
        raise TypeError(
            "the parts of a complex expression need symbols that are known to be real; "
            "make them with sympy.Symbol(name, real=True)"
        )


def _inherits_from(node: Node) -> Sequence[Node]:
    return () if node.op.is_real else node.operands


def _own(node: Node) -> Doubts:
    doubts = of_variable(node.variable) | IS_COMPLEX * (node.arithmetic is COMPLEX)
    return reduce(or_, map(of_number, (node.value, *node.op.inputs(node))), doubts)
