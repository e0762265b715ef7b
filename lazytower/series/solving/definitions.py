"""Series that are defined in terms of themselves."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...engine.graph import operations as ops
from ...engine.graph.node import Node
from ...engine.graph.thunks import Thunk
from ...errors import CircularDefinitionError
from ...settings import whole_number
from ..puiseux import Puiseux, puiseux


def _count_unknowns(f: Callable[..., Any]) -> int:
    if not callable(f):
        raise TypeError("Series.define takes a function, such as lambda s: 1 + z*s*s")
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


def fixed_point(
    f: Callable[..., Any],
    valuation: int | Sequence[int],
    as_series: Callable[[Puiseux], Any],
    stream_of: Callable[[Any, int], Node],
) -> Any:
    count = _count_unknowns(f)
    given = valuation if isinstance(valuation, Sequence) else [valuation] * count
    lowest = [whole_number(v, "the valuation", least=-(2**30)) for v in given]
    if len(lowest) != count:
        raise ValueError(f"{count} series are defined, but {len(lowest)} valuations are given")
    thunks: list[Thunk[Node]] = [Thunk(_refuse) for _ in lowest]
    unknowns = [
        as_series(puiseux(v, ops.deferred(thunk))) for v, thunk in zip(lowest, thunks, strict=True)
    ]
    result = f(*unknowns)
    if count > 1 and not (isinstance(result, Sequence) and len(result) == count):
        raise ValueError(f"a function of {count} series must return a tuple of {count}")
    if count == 1 and isinstance(result, Sequence) and len(result) == 1:
        (result,) = result
    for thunk, body, v in zip(thunks, result if count > 1 else [result], lowest, strict=True):
        thunk.make = partial(stream_of, body, v)
    return tuple(unknowns) if count > 1 else unknowns[0]
