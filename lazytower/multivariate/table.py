"""The primal and tangent trace."""

import html
from operator import add, mul
from typing import NamedTuple

from ..numbers.arithmetic import Number
from ..numbers.kinds import calculate
from ..printing import text
from .linearised import Vertex, formula


class Row(NamedTuple):
    name: str
    formula: str
    primal: Number
    tangent: Number


class Table(list[Row]):
    """A list of rows that prints as a table."""

    def _cells(self) -> list[tuple[str, ...]]:
        return [Row._fields, *((r.name, r.formula, text(r.primal), text(r.tangent)) for r in self)]

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

    def _repr_html_(self) -> str:
        def row(cells: tuple[str, ...], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        head, *body = self._cells()
        return f"<table>{row(head, 'th')}{''.join(row(cells, 'td') for cells in body)}</table>"


def tabulate(vertices: dict[int, Vertex], seed: list[Number]) -> Table:
    tangents = dict(zip(vertices, seed, strict=False))
    for i, vertex in vertices.items():
        tangents.setdefault(i, 0)
        for source, weight in vertex.weights.items():
            tangents[i] = calculate(add, tangents[i], calculate(mul, weight, tangents[source]))
    return Table(
        Row(v.name, formula(v, vertices), v.value, tangents[i]) for i, v in vertices.items()
    )
