"""The reference evaluator: one term at a time, in plain Python, over any field."""

from ...errors import SingularityError
from ...numbers.arithmetic import Arithmetic, Number
from ..graph.node import Node
from ..graph.streams import Streams
from ..plan.walk import Plan, circular
from .evaluation import Evaluation


class ByRecurrences(Evaluation):
    def _compute(self) -> None:
        try:
            run_recurrences(self.plan, Streams(self.arithmetic))
        except SingularityError:
            raise
        except ZeroDivisionError:
            raise SingularityError("division by zero in computing a term") from None


def run_recurrences(plan: Plan, streams: Streams) -> None:
    """Let every stream advance as far as its operands allow, until all have arrived."""
    waiting = [(node, node.terms(streams.arithmetic), need) for node, need in plan.items()]
    while waiting:
        advanced = [_advance(*entry, streams) for entry in waiting]
        waiting = [entry for entry in waiting if len(entry[1]) <= entry[2]]
        if waiting and not any(advanced):
            raise circular(min(len(terms) for _, terms, _ in waiting))


def _advance(node: Node, terms: list[Number], need: int, streams: Streams) -> bool:
    start, op, arithmetic = len(terms), node.op, streams.arithmetic
    if start > need:
        return False
    unhindered = _is_ready(node, need, arithmetic)
    for k in range(start, need + 1):
        if not node.valuation <= k <= node.degree:
            terms.append(streams.zero)
        elif not k and node.has_value_in(arithmetic):
            terms.append(arithmetic.enter(node.value))
        elif unhindered or _is_ready(node, k, arithmetic):
            terms.append(op.term(node, k, streams))
        else:
            break
    return len(terms) > start


def _is_ready(node: Node, k: int, arithmetic: Arithmetic) -> bool:
    for operand, need in node.op.demands(node, k):  # noqa: SIM110  (all() takes twice as long)
        if len(operand.terms(arithmetic)) <= need:
            return False
    return True
