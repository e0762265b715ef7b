"""The derivatives of a function at a point, which may be singular or a tie.

Towers give them if they can. If not, the function is run once more for each side, with its
comparisons as they come out there, and its graph is computed on series.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..arrays.contents import SINGLY
from ..engine.graph.node import Node
from ..engine.graph.realness import any_complex
from ..engine.graph.variables import PAST_POLES
from ..engine.in_turn import InStep, InTurn
from ..engine.request import Caveats, Request, report
from ..errors import LimitError, SingularityError, TowerError, UndecidedError
from ..numbers.arithmetic import Number
from ..numbers.kinds import innermost
from ..series.series import Series
from ..series.singular.comparing import DEPTH
from ..settings import checked_order, while_set
from ..tower import admit_point
from .at_point import AtPoint
from .many_points import read_points
from .settling import Failure, Undefined, settled
from .sides import ALONG_THE_LINE, IN_THE_PLANE
from .ties import FromSide, Ties

Column = tuple[Node, Any]  # the terms of one number in the result, and the stream that gave them


class Approach:
    """The function, run from one side."""

    def __init__(self, f: Callable[[Any], Any], x: Number, judge: FromSide) -> None:
        self._judge = judge
        self.run: AtPoint | Exception
        try:
            self.run = while_set(PAST_POLES, True, while_set, SINGLY, True, self._run, f, x)
        except Exception as error:
            self.run = error

    def _run(self, f: Callable[[Any], Any], x: Number) -> AtPoint:
        run = AtPoint(f, x, self._judge)
        run.nodes  # noqa: B018  (which may make further nodes)
        return run

    def node(self, place: int, count: int) -> Node:
        if isinstance(self.run, TowerError):
            raise self.run
        if isinstance(self.run, Exception):
            raise Undefined(f"the function fails next to the point: {self.run!r}") from self.run
        if len(self.run.nodes) != count:
            raise SingularityError("the function's result has another size next to this point")
        return self.run.nodes[place]

    def series(self, place: int, count: int) -> Series:
        return self._judge.beside(self.node(place, count))


class NearPoint:
    __slots__ = (
        "_approaches",
        "_error",
        "_f",
        "_is_strict",
        "_plain",
        "_side",
        "_ties",
        "_x",
        "shape",
    )
    shape: AtPoint  # a run whose result has the shape of the function's

    def __init__(
        self, f: Callable[[Any], Any], x: Number, side: int | None = None, is_strict: bool = False
    ) -> None:
        """A strict one raises at a tie whose sides differ, where any other warns."""
        self._is_strict = is_strict
        self._f, self._x, self._side, self._ties = f, x, side, Ties()
        self._approaches: tuple[int, dict[Number, Approach]] = 0, {}
        self._plain: AtPoint | None = None
        self._error: Failure | None = None
        try:
            self._plain = self.shape = AtPoint(f, x, self._ties)
        except SingularityError as error:
            if isinstance(error, LimitError):
                raise
            self._error = error
        except UndecidedError as error:  # a ball may be around a singular point
            while_set(PAST_POLES, True, AtPoint, f, x)  # unless a comparison is what is undecided
            self._error = error
        except ValueError:  # a step may put the point itself outside the domain
            if not side:
                raise

    @property
    def _is_many(self) -> bool:
        return self._plain is not None and isinstance(self._plain.point, np.ndarray)

    def _is_plain(self, order: int) -> bool:
        """Whether nothing speaks against towers before they are read."""
        if self._plain is None or self._side or self._is_many:
            return False
        is_followed = self._ties.noted and (order or self._ties.is_nested)
        if not is_followed or np.ndim(innermost(self._plain.point)):
            return True
        return not self._ties.any_turns(DEPTH + order)

    def read(self, orders: range, scaled: bool, check: bool | None) -> Any:
        """The function's whole result for each order."""
        is_plain = self._is_plain(orders[-1])
        if self._plain and is_plain:
            try:
                return self._plain.read(orders, scaled, check)
            except SingularityError as error:
                if isinstance(error, LimitError):
                    raise
        columns = [terms for _, terms in self._columns(orders, scaled, check, is_plain)]
        return self.shape.by_order(columns, len(orders))

    def columns(self, orders: range, scaled: bool, check: bool | None) -> list[Column]:
        return self._columns(orders, scaled, check, self._is_plain(orders[-1]))

    def _columns(
        self, orders: range, scaled: bool, check: bool | None, is_plain: bool
    ) -> list[Column]:
        if self._is_many:
            return self._at_many_points(orders, scaled, check)
        if self._plain is None or self._side:
            runs = [approach.run for approach in self._sides(orders).values()]
            if not (shapes := [run for run in runs if isinstance(run, AtPoint)]):
                raise self._error or runs[0]  # type: ignore[misc]
            self.shape = shapes[0]
        count = len(self.shape.nodes)

        def column(place: int) -> Column:
            def sides() -> Any:
                approaches = self._sides(orders).items()
                return {d: partial(run.series, place, count) for d, run in approaches}

            plain = None if self._side else self._error or self.shape.nodes[place]
            return settled(
                plain,
                sides,
                None if is_plain else self._ties,
                orders,
                scaled,
                check,
                self._is_strict,
            )

        return list(map(column, range(count)))

    def _sides(self, orders: range) -> dict[Number, Approach]:
        if self._approaches[0] < DEPTH + orders[-1]:
            depth = DEPTH + (orders[-1] | 7)
            is_complex = any_complex(admit_point(self._x)[0])
            directions = (
                [self._side] if self._side else IN_THE_PLANE if is_complex else ALONG_THE_LINE
            )
            count = 0 if self._side or self._error else self._ties.count
            runs = {d: Approach(self._f, self._x, FromSide(d, depth, count)) for d in directions}
            self._approaches = depth, runs
        return self._approaches[1]

    def _at_many_points(self, orders: range, scaled: bool, check: bool | None) -> list[Column]:
        nodes, is_followed = self.shape.nodes, self._side or orders[-1]
        tied = self._ties.turning_points(DEPTH + orders[-1]) if is_followed else False

        def column(place: int) -> Column:
            graphs = {}
            if self._side or np.any(tied):
                approaches = self._sides(orders).items()
                graphs = {d: partial(run.node, place, len(nodes)) for d, run in approaches}
            caveats: Caveats = {}
            request = Request(nodes[place], orders, scaled, check, caveats)
            terms = read_points(request, graphs, tied)
            report(caveats)
            return nodes[place], terms

        return list(map(column, range(len(nodes))))

    def plain_in_turn(self, check: bool | None, start: int) -> Iterator[Any] | None:
        """The derivatives from towers alone, unless a side or a tie speaks against them."""
        if self._plain is None or self._side:
            return None
        if np.any(self._ties.turning_points(DEPTH)) if self._is_many else not self._is_plain(1):
            return None
        streams = [InTurn(node, True, check, start=start) for node in self._plain.nodes]
        return streams[0] if self._plain.rebuild is None else InStep(streams, self._plain.rebuild)


class Derivatives(Iterator[Any]):
    """Without end."""

    def __init__(self, near: NearPoint, check: bool | None) -> None:
        self._near, self._check, self._next = near, check, 0
        self._plain = None if near._is_many else near.plain_in_turn(check, 0)

    def __next__(self) -> Any:
        k = self._next
        try:
            found = None if self._plain is None else [next(self._plain)]
        except SingularityError:
            self._plain = found = None
        found = found or self._near.read(range(k, checked_order(k) + 1), True, self._check)
        self._next = k + 1
        return found[0]

    def __reduce__(self) -> Any:
        """As the towers' own, since the function may be one that cannot be stored."""
        if (plain := self._plain or self._near.plain_in_turn(self._check, self._next)) is None:
            raise TypeError("this iterator may have to run the function again, so cannot be stored")
        return iter, (plain,)
