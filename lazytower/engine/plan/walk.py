"""Finds how many terms of which streams a read needs, and in what order to compute them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ...errors import CircularDefinitionError, LimitError
from ...numbers.arithmetic import Arithmetic, Promotion
from ...numbers.exact import EXACT
from ...settings import limits
from ..graph.node import Node, closure
from ..graph.variables import SERIES, mixed_variables

# The last term needed of each node. If all streams advance together and finish together, then
# within one step each node comes after those whose newest term it reads.
Plan = dict[Node, int]


class Unsettled(Exception):
    """These nodes must be settled before the read can be planned."""

    def __init__(self, nodes: list[Node]) -> None:
        self.nodes = nodes


class WouldDisturb(Exception):
    """Reading ahead would run the user's code."""


class Read:
    """What the walks of one read share. The lock makes it safe to keep just one."""

    depth = 0  # reads nest when a thunk reads
    first_serial = 0  # thunks from here on were made by this read
    allowance = 0  # how many more of those may be forced
    settling = False


def circular(order: int) -> CircularDefinitionError:
    return CircularDefinitionError(
        f"circular definition: the term of order {order} is needed to compute itself. "
        "Series.solve handles equations that do not give each term from the earlier ones, and "
        "Series.define(f, valuation=1) those that leave only the constant term open"
    )


def walk(
    roots: Sequence[Node],
    order: int,
    arithmetic: Arithmetic,
    known: Callable[[Node], int] | None = None,
    whole: Callable[[Node], bool] | None = None,
    passive: bool = False,
) -> Plan:
    """Plan terms 0..order of the roots, forcing just the thunks that they need.

    The walk stops at nodes of which enough is `known`, and takes no slopes of applications
    that are evaluated `whole`. A `passive` walk runs none of the user's code.
    """
    done: Plan = {}
    active: Plan = {}
    unsettled: list[Node] = []
    has_thunks = False
    stack = [(root, order) for root in roots]
    pop, push = stack.pop, stack.append
    while stack:
        node, need = pop()
        if need < 0:
            done[node] = active.pop(node)
            continue
        if node in done:
            if need <= done[node]:
                continue
            del done[node]
        elif node in active:
            if need >= active[node]:
                raise circular(active[node])
            continue
        found = node.arithmetic
        if found is not arithmetic and found is not EXACT and not arithmetic.covers(found):
            raise Promotion(found)
        op = node.op
        if known and (node.memo or node.caches) and known(node) > need:
            done[node] = need
            continue
        if node.unresolved and (need or node.value is None):
            unsettled.append(node)
            done[node] = need
            continue
        operands, has_thunks = node.operands, has_thunks or op.is_lazy
        opened = op.open(node, need, arithmetic, not passive)
        if opened is None:
            raise WouldDisturb
        if node.operands is not operands and node.serial >= Read.first_serial and Read.depth:
            Read.allowance -= 1
            if Read.allowance < 0:
                raise LimitError(
                    f"a definition unfolds for ever: over {limits.unfolding} new towers gave no "
                    "term. See lt.limits.unfolding"
                )
        if opened is not found and not arithmetic.covers(opened):
            raise Promotion(opened)
        active[node] = need
        push((node, -1))
        is_whole = whole is not None and whole(node)
        for demand in [(u, need) for u in operands] if is_whole else node.op.demands(node, need):
            if demand[1] >= 0:
                push(demand)
            elif op.needs_finite_operands and demand[0].value is None and not Read.settling:
                unsettled += _possible_poles(demand[0])
    if unsettled:
        raise Unsettled(unsettled)
    if has_thunks:
        _check_one_variable(done)
    return done


def _possible_poles(factor: Node) -> list[Node]:
    """A zero factor lets a product skip the other, but that is right only if it is finite."""
    pending = closure([factor], lambda node: node.operands if node.value is None else ())
    return [node for node in pending if node.unresolved and node.op.may_be_pole]


def _check_one_variable(plan: Plan) -> None:
    """Operators cannot see the variable that a thunk will bring in, so it is checked here."""
    variables = {node.variable for node in plan}
    if SERIES not in variables and sum(v is not None and not v.free for v in variables) > 1:
        raise mixed_variables()
