"""Which variable a tower belongs to, and what happens when two of them meet."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from ...advice.notes import note_the_culprit
from ...errors import MixedVariablesError
from ...numbers.arithmetic import Number, Operator
from ...settings import while_set

T = TypeVar("T")
# The innermost running call of `derivative` or its kin. Scopes are never reused, unlike nesting
# depths, because lazy towers outlive the call that made them.
SCOPE: ContextVar[int] = ContextVar("lazytower_scope", default=0)
# The reverse-mode recording under way, if its checkpoints are to drop what they compute.
RECORDING: ContextVar[Any] = ContextVar("lazytower_recording", default=None)
# Set while derivatives along the axes are taken one by one, to be put together as a gradient.
ALONG_AXES: ContextVar[bool] = ContextVar("lazytower_along_axes", default=False)
# Set while a function is run for its graph alone. What has no value is then left pending.
PAST_POLES: ContextVar[bool] = ContextVar("lazytower_past_poles", default=False)
new_scope = itertools.count(1).__next__


def in_scope(scope: int, function: Callable[..., T], *args: Any) -> T:
    """The way in which a user's function is run on towers."""
    try:
        return while_set(SCOPE, scope, function, *args)
    except Exception as error:
        note_the_culprit(error, function)
        raise


class Variable:
    """A variable's identity.

    Towers of an older scope, and those that its point is made of (`under`), are constants to it.
    A `free` variable is no variable yet: it gives way to the one it is used with, though if it has
    a `point`, only to one at that point.
    """

    __slots__ = (
        "__weakref__",
        "elementwise",
        "free",
        "has_parameters",
        "integers",
        "is_one_of_several",
        "is_open",
        "judge",
        "point",
        "scope",
        "token",
        "under",
    )

    def __init__(
        self,
        scope: int,
        point: Number = None,
        under: tuple[Variable, ...] = (),
        free: bool = False,
        elementwise: bool = False,
    ) -> None:
        self.scope = scope
        self.point = point
        self.under = under
        self.free = free
        self.elementwise = elementwise  # array * tower is an array of towers, not a tower of arrays
        self.has_parameters = False
        self.is_one_of_several = False  # whether it runs along a line that stands for all lines
        self.is_open = free  # whether its towers may have terms of a wider type than their values
        # While a function runs, what its comparisons go through (calculus/ties.py).
        self.judge: Callable[..., Any] | None = None
        self.token: str | None = None  # its name in pickles
        self.integers: dict[int, Any] = {}  # small constants, whose nodes its towers share

    def encloses(self, other: Variable) -> bool:
        return self.scope > other.scope or other in self.under


# It is given the variable, a comparison, its two operands, and a function that compares values.
Judge = Callable[[Variable, Operator, Any, Any, Callable[[], Any]], Any]


def judged_by(judge: Judge | None, variable: Variable, work: Callable[..., T], *args: Any) -> T:
    """Unless an enclosing call has a judge. Not `while_assigned`, which would hold the lock."""
    enclosing = variable.judge
    try:
        variable.judge = enclosing or (judge and partial(judge, variable))
        return work(*args)
    finally:
        variable.judge = enclosing


SERIES = Variable(sys.maxsize, free=True)


def mixed_variables() -> MixedVariablesError:
    return MixedVariablesError(
        "these towers belong to two different variables: each lt.var call makes its own. "
        "For a function of several variables use lt.partials, lt.partial or lt.gradient"
    )


def meet(a: Variable | None, b: Variable | None) -> Variable | None:
    """The variable of a result whose operands have these. None stands for a constant."""
    if a is b or b is None:
        return a
    if a is None:
        return b
    for outer, inner in ((a, b), (b, a)):
        if outer.encloses(inner):
            outer.has_parameters = True
            return outer
    if not (a.free or b.free) or _at_different_points(a, b):
        raise mixed_variables()
    a.is_open = b.is_open = True
    return max(a, b, key=lambda v: (not v.free, v.point is not None, len(v.under)))


def _at_different_points(a: Variable, b: Variable) -> bool:
    if a.point is None or b.point is None:
        return False
    differs = a.point != b.point
    return bool(differs.any() if hasattr(differs, "any") else differs)
