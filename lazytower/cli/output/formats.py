"""Rows as a table, JSON, CSV or LaTeX. Each format gives its text as early as it can."""

import json

from flint import acb

from ..solving.problems import Problem
from ..solving.rows import Row
from .numerals import latex_numeral, numeral


class Format:
    def __init__(self, problem: Problem, order: int, digits: int) -> None:
        self.problem, self.order, self.digits = problem, order, digits

    def row(self, row: Row) -> str:
        raise NotImplementedError

    def end(self, error: str | None) -> str:
        """Called if there was a row, even after an error, so that the document is whole."""
        return ""

    def cells(self, row: Row) -> tuple[str, str, str]:
        digits = self.digits
        return str(row.order), numeral(row.derivative, digits), numeral(row.coefficient, digits)


class Table(Format):
    """The first rows are held back to measure the columns. Later ones may widen them."""

    _HELD_EXACT = 64
    _HELD_PROVEN = 8  # these are computed together, so holding them delays nothing
    _WIDEST = 100

    def __init__(self, problem: Problem, order: int, digits: int) -> None:
        super().__init__(problem, order, digits)
        self._held = [("n", "derivative", "Taylor coefficient")]
        self._width = 0

    def row(self, row: Row) -> str:
        cells = self.cells(row)
        self._held.append(cells)
        if not row.is_exact:
            parts = 2 if isinstance(row.derivative, acb) else 1
            self._width = max(self._width, parts * (self.digits + 7))
        held = self._HELD_EXACT if row.is_exact else self._HELD_PROVEN
        return "" if row.order + 1 < held and len(cells[1]) <= self._WIDEST else self.end(None)

    def end(self, error: str | None) -> str:
        # Signs hang in a column of their own, so that the digits line up.
        held = [[n, *(c if c[0] == "-" else f" {c}" for c in cells)] for n, *cells in self._held]
        self._held = []
        self._width = max([self._width, *(min(len(d), self._WIDEST) for _, d, _ in held)])
        margin = len(str(self.order))
        return "".join(f"{n:>{margin}}  {d:<{self._width}}  {c}\n" for n, d, c in held)


class Csv(Format):
    """Holds numbers only, so nothing typed can reach a spreadsheet as a formula."""

    def row(self, row: Row) -> str:
        header = "" if row.order else "n,derivative,coefficient\n"
        return header + ",".join(self.cells(row)) + "\n"


class Latex(Format):
    """Holds numbers only, so nothing typed can reach TeX as a command."""

    def row(self, row: Row) -> str:
        header = "\\begin{tabular}{rll}\n$n$ & derivative & Taylor coefficient \\\\\n\\hline\n"
        derivative, coefficient = (latex_numeral(number, self.digits) for number in row[1:])
        line = f"{row.order} & ${derivative}$ & ${coefficient}$ \\\\\n"
        return line if row.order else header + line

    def end(self, error: str | None) -> str:
        return "\\end{tabular}\n"


class Json(Format):
    def __init__(self, problem: Problem, order: int, digits: int) -> None:
        super().__init__(problem, order, digits)
        self._cells: list[tuple[str, str, str]] = []
        self._is_exact = True

    def row(self, row: Row) -> str:
        self._cells.append(self.cells(row))
        self._is_exact &= row.is_exact
        return ""

    def end(self, error: str | None) -> str:
        problem = self.problem
        document = {
            "input": problem.text,
            "function": problem.unknown,
            "variable": problem.variable,
            "at": problem.point_text,
            "exact": self._is_exact,
            "digits": None if self._is_exact else self.digits,
            "derivatives": [derivative for _, derivative, _ in self._cells],
            "coefficients": [coefficient for _, _, coefficient in self._cells],
        }
        return json.dumps(document | ({"error": error} if error else {}), indent=2) + "\n"


FORMATS: dict[str, type[Format]] = {"table": Table, "json": Json, "csv": Csv, "latex": Latex}
