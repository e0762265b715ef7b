"""Finds how many terms of which streams a read needs, and in what order to compute them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ...errors import CircularDefinitionError, LimitError
from ...numbers.arithmetic import Arithmetic, Promotion
from ...numbers.exact import EXACT
from ...settings import checked_order, limits
from ..graph.node import (
    APPLY,
    DEFERRED,
    DIVIDE,
    INTEGRAL,
    MULTIPLY,
    POLYNOMIAL,
    SHIFT,
    SOLUTION,
    SOURCE,
    Node,
    closure,
    demands,
)
from ..graph.variables import SERIES, mixed_variables

# The last term needed of each node. If all streams advance together and finish together, then
# within one step each node comes after those whose newest term it reads.
Plan = dict[Node, int]
_LONG_RUN = 16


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
    key: Any = None,
    whole: Callable[[Node], bool] | None = None,
    passive: bool = False,
) -> Plan:
    """Plan terms 0..order of the roots, forcing just the thunks that they need.

    The walk stops at nodes whose memo under `key` suffices, and takes no slopes of applications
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
        if op == POLYNOMIAL or (node.memo and len(node.memo.get(key, ())) > need):
            done[node] = need
            continue
        if node.unresolved and (need or node.value is None):
            unsettled.append(node)
            done[node] = need
            continue
        wanted = None
        if op == APPLY:
            if whole is not None and whole(node):
                if passive and not node.detail.built_in and node.detail.endless:
                    raise WouldDisturb
                wanted = [(operand, need) for operand in node.operands]
            elif need and node.slopes is None:
                if passive and not node.detail.built_in:
                    raise WouldDisturb
                node.slopes = node.detail.expand(node)
        elif op == SHIFT and node.detail < 0:
            checked_order(-node.detail)
        elif op >= INTEGRAL:
            has_thunks = True
            _open(node, need, arithmetic, passive)
            if op == INTEGRAL and need > 4 * _LONG_RUN and not passive and _starts_long_run(node):
                node.unresolved = True
                raise Unsettled([node])
        active[node] = need
        push((node, -1))
        for demand in wanted or demands(node, need):
            if demand[1] >= 0:
                push(demand)
            elif op == MULTIPLY and demand[0].value is None and not Read.settling:
                unsettled += _possible_poles(demand[0])
    if unsettled:
        raise Unsettled(unsettled)
    if has_thunks:
        _check_one_variable(done)
    return done


def _open(node: Node, need: int, arithmetic: Arithmetic, passive: bool) -> None:
    """Fetch from outside whatever terms 0..need of this node rest on."""
    if node.op == SOURCE:
        if passive and len(node.detail.items) <= need:
            raise WouldDisturb
        found = node.detail.pull(need)
        if not arithmetic.covers(found):
            raise Promotion(found)
    elif node.op == SOLUTION and passive:
        raise WouldDisturb
    elif not node.operands and (node.op == DEFERRED or (node.op == INTEGRAL and need)):
        if passive:
            raise WouldDisturb
        force(node)


def _starts_long_run(node: Node) -> bool:
    """Whether the derivative is given as a Tower(...), and so on for many orders."""
    run = {node}
    while len(run) < _LONG_RUN and (node := force(node)).op == INTEGRAL and node not in run:
        run.add(node)
    return len(run) == _LONG_RUN


def force(node: Node) -> Node:
    """The stream that the thunk of an integral or a deferred node gives."""
    if not node.operands:
        if node.serial >= Read.first_serial and Read.depth:
            Read.allowance -= 1
            if Read.allowance < 0:
                raise LimitError(
                    f"a definition unfolds for ever: over {limits.unfolding} new towers gave no "
                    "term. See lt.limits.unfolding"
                )
        node.operands = (node.detail.force(),)
    return node.operands[0]


def _possible_poles(factor: Node) -> list[Node]:
    """A zero factor lets a product skip the other, but that is right only if it is finite."""
    pending = closure([factor], lambda node: node.operands if node.value is None else ())
    return [node for node in pending if node.unresolved and node.op in (DIVIDE, SHIFT)]


def _check_one_variable(plan: Plan) -> None:
    """Operators cannot see the variable that a thunk will bring in, so it is checked here."""
    variables = {node.variable for node in plan}
    if SERIES not in variables and sum(v is not None and not v.free for v in variables) > 1:
        raise mixed_variables()
