"""A table of floats on the kernel, which estimates the error of each entry."""

from collections.abc import Sequence
from itertools import chain, compress

import numpy as np

from ...engine.evaluate.kernel import schedule
from ...engine.evaluate.kernel.schedule import Schedule
from ...engine.evaluate.kernel.true_values import true_values
from ...engine.graph.node import Node
from ...engine.plan.walk import Plan
from ...engine.request import TOLERANCE
from .indices import Indices


def estimates(
    plan: Plan, axes: Sequence[Node], indices: Indices, first: int, scaled: bool, check: bool | None
) -> tuple[list[float], bool] | None:
    """The entries from place `first` on, with NaN for those in doubt, and whether there are any.

    If the rounding of the functions' values leaves some in doubt, it runs again from true values.
    """
    kernel, listed = schedule.kernel, Schedule(plan, guarded=True)
    if kernel is None or not listed.is_runnable:
        return None
    moving = tuple(listed.streams.get(u, -1) for u in compress(axes, indices.caps))
    monomials = indices.keys, indices.starts, moving
    wanted = first, indices.count, False, 0.0 if check is False else TOLERANCE
    if (stream := kernel.several_variables(listed.operations, (), *monomials)) is None:
        return None
    terms, doubts = kernel.to_floats(stream, *wanted)
    if doubts and (pairs := true_values(plan, np.atleast_1d, 1)):
        given = listed.with_true_values(list(pairs)), tuple(chain(*pairs.values()))
        stream = kernel.several_variables(*given, *monomials) or stream
        terms, doubts = kernel.to_floats(stream, *wanted)
    if not scaled:
        return terms, bool(doubts)
    # With the low half of each pair, a whole derivative comes out whole.
    lows = np.frombuffer(stream).reshape(indices.count, -1)[first:, 1]
    with np.errstate(all="ignore"):
        found = ((lows.astype(np.longdouble) + terms) * indices.factorials[first:]).astype(float)
        found += found - found  # NaN for inf
    return found.tolist(), bool(np.isnan(found).any())
