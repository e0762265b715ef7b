"""The guard for floats among SymPy's expressions: ever longer floats, until the result settles."""

from collections import defaultdict

from ...errors import PrecisionError
from ...numbers.arithmetic import Arithmetic, Constant, Number
from ...numbers.symbolic import SYMBOLIC, sympy, with_floats_of, with_long_floats
from ..evaluate.choice import terms_of
from ..graph.node import Node, inputs_of

_BELOW_EVERY_FLOAT = 1100  # bits
_DOUBLINGS = 5
Parts = dict[Number, Number]  # a float for each product of the rest


def bits_of_floats(node: Node, arithmetic: Arithmetic) -> int:
    """The precision of the floats among the inputs of a stream of expressions, or 0."""
    if arithmetic is not SYMBOLIC:
        return 0
    given = (SYMBOLIC.convert(n) for n in inputs_of(node) if not isinstance(n, Constant))
    return max((x._prec for number in given for x in number.atoms(sympy.Float)), default=0)


def settled_terms(node: Node, orders: range, scaled: bool, bits: int) -> list[Number]:
    def run(working: int) -> list[Parts]:
        longer = with_long_floats(working)
        terms = terms_of(node, orders[-1], longer)[orders.start : orders.stop]
        terms = list(map(longer.derivative, terms, orders)) if scaled else terms
        return [_parts(term, working, bits) for term in terms]

    working = bits + _BELOW_EVERY_FLOAT
    coarse = run(working)
    for _ in range(_DOUBLINGS):
        fine = run(working := 2 * working)
        terms = [_agreed(a, b, bits) for a, b in zip(coarse, fine, strict=True)]
        if not any(term is None for term in terms):
            return terms
        coarse = fine
    raise PrecisionError(
        f"the floats in this result do not settle even at {working} bits: the point may be "
        "singular. Use SymPy's rationals in place of floats"
    )


def _parts(term: Number, working: int, bits: int) -> Parts:
    """A number becomes one float, or its summands would cancel after they have been rounded."""
    if term.is_number and term.has(sympy.Float):
        term = term.evalf(working // 3)
    parts: Parts = defaultdict(int)
    for rest, factor in term.as_coefficients_dict().items():
        parts[with_floats_of(bits, rest)] += factor
    return parts


def _agreed(coarse: Parts, fine: Parts, bits: int) -> Number | None:
    """A factor that shrinks as the floats grow longer is zero."""
    summands, two = [], sympy.Integer(2)
    for rest, factor in fine.items():
        if rest.has(sympy.nan, sympy.zoo):
            return None
        if abs(factor - coarse[rest]) <= abs(factor) / two ** (bits + 8):
            summands.append(with_floats_of(bits, sympy.sympify(factor)) * rest)
        elif abs(factor) > 1 / two ** (bits + _BELOW_EVERY_FLOAT):
            return None
    return sympy.Add(*summands)
