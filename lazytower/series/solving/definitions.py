"""Series that are defined in terms of themselves."""

import inspect
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...engine.graph import operations as ops
from ...engine.graph.node import Node
from ...engine.graph.thunks import Thunk
from ...errors import CircularDefinitionError, SingularityError
from ...functions.near import Series
from ..puiseux import Power, puiseux
from .grids import AsSeries, foreseen, on_finest_grid, rational_powers, unforeseen


def count_parameters(f: Callable[..., Any]) -> int:
    """Those that a call must give by position."""
    try:
        parameters = inspect.signature(f).parameters.values()
    except ValueError:
        return 1
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    return max(1, sum(p.default is p.empty for p in positional))


def _refuse() -> Node:
    raise CircularDefinitionError(
        "circular definition: the function given to Series.define reads terms of the "
        "series that it is defining. It may only compute with them"
    )


def fixed_point(f: Callable[..., Any], valuation: Any, as_series: AsSeries) -> Any:
    if not callable(f):
        raise TypeError("Series.define takes a function, such as lambda s: 1 + z*s*s")
    count = count_parameters(f)
    lowest = rational_powers(valuation, count, "valuation", as_series)

    def attempt(q: int) -> tuple[Any, list[int]]:
        thunks: list[Thunk[Node]] = [Thunk(_refuse) for _ in lowest]
        streams = zip(lowest, map(ops.deferred, thunks), strict=True)
        unknowns = [as_series(puiseux(v, stream, q)) for v, stream in streams]
        bodies = list(map(as_series, _components(f(*unknowns), count)))
        grids = [form.grid for form in foreseen(bodies)]
        for thunk, body, v in zip(thunks, bodies, lowest, strict=True):
            thunk.make = partial(stream_of_body, body, v, q)
            if body._form and not q % body._form.grid:  # so that later definitions can see into it
                thunk.force()
        return tuple(unknowns) if count > 1 else unknowns[0], grids

    return on_finest_grid(attempt, math.lcm(*(v.denominator for v in lowest)))


def _components(result: Any, count: int) -> Sequence[Any]:
    if isinstance(result, Sequence) and len(result) == count:
        return result
    if count > 1:
        raise ValueError(f"a function of {count} series must return a tuple of {count}")
    return [result]


def stream_of_body(body: Series, valuation: Power, q: int) -> Node:
    if q % (form := body._resolved()).grid:
        raise unforeseen(form.grid, "Series.define")
    return form.stream(valuation, q)


def stream_of_tail(tail: Series) -> Node:
    if (form := tail._resolved()).grid > 1:
        raise SingularityError(
            f"the thunk of Series.cons gives a series in z^(1/{form.grid}), and may give whole "
            "powers only. Pass the tail itself, or use Series.define(lambda s: head + z*tail)"
        )
    return form.from_power()
