"""What a short look at the values under a node shows, with no term read."""

import math

from .node import Node

_MOST_VISITS = 64  # a search that gives up only forgoes a shortcut


def has_no_cusp(root: Node) -> bool:
    """Whether a value of exactly 0 makes the stream O(x - x0), as a valuation of 1 says."""
    nodes = [root]
    for node in nodes:
        if node.degree and (node is root or not node.valuation):
            if len(nodes) > _MOST_VISITS or not node.op.has_bounded_slopes(node):
                return False
            nodes += (operand for operand in node.operands if operand not in nodes)
    return True


_LONGEST_GLANCE = 12  # nodes
MOSTLY_NOISE = 2.0**36  # a magnification that leaves a float five digits or fewer


def is_clear_of_zero(root: Node) -> bool:
    """Whether the value is not zero, nor so cancelled that it might be.

    What this glance misses is a divisor that the guard cannot tell from zero, and so an error.
    """
    if root.value is None or not root.arithmetic.rounds:
        return root.value is not None and root.arithmetic.is_unit(root.value)
    if not root.operands:
        return bool(root.value)
    reached = [(root, 1.0)]
    for node, gain in reached:
        if not 0 < abs(node.value) < math.inf:
            return False
        if node.operands[0].value is None or node.operands[-1].value is None:
            continue  # its value was read, and so is certain
        factor, operands = node.op.magnification(node)
        if not (gain := gain * factor) < MOSTLY_NOISE:
            return False
        for operand in operands:
            if operand.operands and operand.arithmetic.rounds and len(reached) < _LONGEST_GLANCE:
                reached.append((operand, gain))
    return True
