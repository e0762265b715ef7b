"""When a value that comes out as zero may be relied on.

A `low` of 1 says that a stream is O(x - x0) in every arithmetic, and lets a product skip terms of
its other factor. So the zero must be no accident of rounding, and no cusp such as that of sqrt.
"""

from ...numbers.exact import EXACT
from ...numbers.floats import FLOAT
from .node import APPLY, POLYNOMIAL, Node

_MOST_VISITS = 64  # a search that gives up only forgoes a shortcut


def sum_vanishes(node: Node) -> bool:
    a, b = node.operands
    if node.value is None or not node.arithmetic.is_plainly_zero(node.value):
        return False
    if a.op == b.op == POLYNOMIAL:  # given numbers have no rounding error
        return bool(a.value == b.value or a.value == -b.value)
    return node.arithmetic is EXACT and _has_no_cusp(node)


def value_vanishes(node: Node) -> bool:
    """For an application in exact arithmetic, or to an argument that vanishes."""
    arithmetic = node.arithmetic
    is_sure = arithmetic is EXACT or len(node.operands) == 1
    return is_sure and arithmetic.is_plainly_zero(node.value) and _has_no_cusp(node)


def _has_no_cusp(root: Node) -> bool:
    nodes = [root]
    for node in nodes:
        if node.degree and (node is root or not node.valuation):
            if len(nodes) > _MOST_VISITS or (node.op == APPLY and not _has_slopes(node)):
                return False
            nodes += (operand for operand in node.operands if operand not in nodes)
    return True


def _has_slopes(node: Node) -> bool:
    rule = node.detail
    if rule.has_bounded_slopes:
        return True
    if not rule.built_in or node.value is None or node.arithmetic not in (EXACT, FLOAT):
        return False
    varying = [place for place, operand in enumerate(node.operands) if operand.degree]
    try:
        rule.slopes([operand.value for operand in node.operands], node.value, varying)
    except (ValueError, ArithmeticError):
        return False
    return True
