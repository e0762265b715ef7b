from collections.abc import Sequence
from typing import Any

INSTRUCTIONS: str
TERM_SIZE: int

def one_point(
    operations: Sequence[tuple[Any, ...]], earlier: tuple[bytes, ...], wanted: tuple[int, ...], /
) -> list[bytes]:
    """The wanted streams, as guarded terms of TERM_SIZE bytes each.

    `earlier` has the terms of each stream that are known already, and are not computed again.
    """

def plain_point(
    root: Any, order: int, codes: dict[type, int], open: Any, cache: Any, /
) -> bytes | None:
    """The same for one node, planned here; None if its graph is not plain (native/gather.h).

    `codes` lists the plain operations. `open(op, node)` gives an application's slopes, or None.
    No node may have an entry in `cache`.
    """

def to_floats(
    stream: bytes, start: int, stop: int, derivatives: bool, tolerance: float, /
) -> tuple[list[float], int]:
    """Terms start..stop-1 with NaN for each doubtful one, and how many those are.

    A tolerance of 0 trusts whatever is finite.
    """

def many_points(
    operations: Sequence[tuple[Any, ...]],
    result: int,
    columns: tuple[Any, ...],
    out: Any,
    start: int,
    stop: int,
    derivatives: bool,
    tolerance: float,
    /,
) -> bool:
    """Fill out[:, start:stop] from stream `result`, and say whether all of it is finite.

    A tolerance of 0 runs tiles of points in plain doubles. Any other runs them one by one in
    double-double, and a positive one gives NaN for doubtful terms.
    """
