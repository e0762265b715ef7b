"""The driver. Every read of a stream takes these steps: resolve, plan, evaluate, certify, round."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from ..locking import LOCK, READING
from ..numbers.arithmetic import Arithmetic
from ..numbers.kinds import innermost
from ..numbers.nested import Nested
from ..numbers.points import ARRAY
from .certify.guard import certify
from .certify.proof import proven_terms
from .certify.symbols import bits_of_floats, settled_terms
from .evaluate.choice import compute_together, plan
from .evaluate.kernel.one_point import run_if_plain
from .graph.node import Inquiry, Node
from .graph.operations import forget_slopes
from .plan.survey import Survey
from .request import TOLERANCE, Caveats, Request, report
from .resolve import Resolver
from .rounding import rounded

T = TypeVar("T")


def read(
    node: Node, orders: range, scaled: bool, check: bool | None = None, digits: int | None = None
) -> Any:
    """Taylor coefficients, or derivatives if `scaled`: a list, or an array for many points."""
    caveats: Caveats = {}
    terms = answer(Request(node, orders, scaled, check, caveats, TOLERANCE, digits))
    if caveats:
        report(caveats)
    return terms


def read_quietly(node: Node, orders: range, scaled: bool = False) -> Any:
    """For the library's own use, where a result that underflows is no news to the user."""
    return answer(Request(node, orders, scaled, None, {}))


def answer(request: Request) -> Any:
    if (under := request.under_derivatives()) is not request:
        terms, times = answer(under), under.orders.start - request.orders.start
        request.caveats.update({k - times: caveat for k, caveat in under.caveats.items()})
        return terms
    node, order = request.node, request.orders.stop - 1
    is_outermost = not READING._is_owned()
    with LOCK, READING:
        # For the commonest kind of graph, C takes the first three steps at once.
        if resolved := run_if_plain(node, order):
            return _compute(request, resolved)
        try:
            return _compute(request, resolved := Resolver(_compute).resolve([node], order))
        finally:
            has_met_arrays = resolved and resolved.arithmetic is ARRAY  # perhaps through a thunk
            if is_outermost and (has_met_arrays or _holds_arrays(node)):
                forget_slopes(node, _holds_arrays)


def _holds_arrays(node: Node) -> bool:
    if isinstance(node.arithmetic, Nested):
        return any(isinstance(innermost(n.value), np.ndarray) for n in (node, *node.operands))
    return node.arithmetic is ARRAY


def _compute(request: Request, resolved: Survey) -> Any:
    """The steps after resolving, which needs them too: it looks at terms."""
    arithmetic = resolved.arithmetic
    if request.digits:
        return proven_terms(request, arithmetic)
    if given := request.as_given(arithmetic):
        return given
    if request.check is not False and (bits := bits_of_floats(request.node, arithmetic)):
        return settled_terms(request.node, request.orders, request.scaled, bits)
    evaluation = plan(request, resolved)
    estimates = evaluation.evaluate(request)
    certified = certify(request, arithmetic, estimates, read_point=answer)
    return rounded(request, arithmetic, certified)


def resolve(roots: Sequence[Node], order: int, least: Arithmetic | None = None) -> Survey:
    """The first step alone, for those who evaluate in an arithmetic of their own."""
    with LOCK, READING:
        return Resolver(_compute).resolve(roots, order, least)


def ask(inquiry: Inquiry[T]) -> T:
    """The outcome of an inquiry, such as where a stream's first non-zero term is."""
    with LOCK, READING:
        return Resolver(_compute).ask(inquiry)


def read_together(roots: Sequence[Node], order: int) -> None:
    """Prepare several roots that are about to be read, computing what they share once."""
    with LOCK, READING:
        compute_together(roots, order, resolve(roots, order))
