"""Fills the memo of a stream in one arithmetic, by the evaluator that suits the request."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from ...errors import SingularityError
from ...numbers.arithmetic import Arithmetic, Number
from ...numbers.balls import Balls
from ...numbers.exact import Exact
from ...settings import limits
from ..graph.node import Node
from ..graph.streams import Streams
from ..plan.walk import walk
from .flint.by_series import BySeries
from .recurrences import run_recurrences

_FEW = 12  # terms, for which a Python loop beats setting up FLINT's polynomials


def read_ahead(known: int, order: int, compute: Callable[[int], object]) -> bool:
    """Try for more terms than asked when they are being read one by one.

    `compute` must run none of the user's code. Whatever goes wrong is left for the read that
    really needs that term to find.
    """
    if known >= 2 and order < known + _FEW:
        with suppress(Exception):
            compute(min(max((1 << order.bit_length()) - 1, 15), max(order, limits.order)))
            return True
    return False


def evaluate(roots: Sequence[Node], order: int, arithmetic: Arithmetic) -> None:
    known = min(len(root.terms(arithmetic)) for root in roots)
    if known > order:
        return

    def by_flint(last: int, passive: bool = True) -> None:
        evaluation = BySeries(roots, last, arithmetic, passive)
        evaluation.run()
        for root in roots:
            evaluation.remember(root)

    with arithmetic.active():
        if isinstance(arithmetic, Exact | Balls) and order >= _FEW:
            if order >= known + _FEW:
                return by_flint(order, passive=False)
            if read_ahead(known, order, by_flint):
                return None
        plan = walk(roots, order, arithmetic, lambda node: len(node.terms(arithmetic)))
        try:
            return run_recurrences(plan, Streams(arithmetic))
        except SingularityError:
            raise
        except ZeroDivisionError:
            raise SingularityError("division by zero in computing a term") from None


def terms_of(node: Node, order: int, arithmetic: Arithmetic) -> list[Number]:
    """The memo, with terms 0..order at least."""
    evaluate([node], order, arithmetic)
    return node.terms(arithmetic)
