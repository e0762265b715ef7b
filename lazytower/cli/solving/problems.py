"""What can be asked about: an expression, an implicit function, or a differential equation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import lazytower as lt

from ..reading.reader import read
from ..reading.syntax import InputError, Sum, Tree, symbols
from ..reading.vocabulary import CONSTANTS
from .evaluation import Evaluator, Value
from .isolate import isolate
from .roles import lone_letter, unknown_of, variable_of

HIGHEST_EQUATION_ORDER = 100


@dataclass(frozen=True)
class Problem:
    text: str
    point_text: str
    unknown: str
    variable: str
    formula: Tree
    point: Tree
    starts: tuple[Tree, ...] = ()

    def towers(self, x: lt.Tower, starts: Sequence[Value], proving: bool) -> Sequence[lt.Tower]:
        """The function, followed by whatever else is needed to start again at another point."""
        raise NotImplementedError

    def solution(self, x: lt.Tower, proving: bool) -> lt.Tower:
        starts = [Evaluator({}, proving)(start) for start in self.starts]
        return self.towers(x, starts, proving)[0]

    def _formula_at(self, x: lt.Tower, ys: Sequence[lt.Tower], proving: bool) -> Value:
        letters = {(self.variable, 0): x} | {(self.unknown, k): y for k, y in enumerate(ys)}
        # Putting a division off would draw the unknown into a 0/0, which needs its later terms.
        return Evaluator(letters, proving, cancel_poles=not ys)(self.formula)


class Explicit(Problem):
    """The formula is the function."""

    def towers(self, x: lt.Tower, starts: Sequence[Value], proving: bool) -> Sequence[lt.Tower]:
        y = self._formula_at(x, (), proving)
        return [y if isinstance(y, lt.Tower) else lt.const(y)]


class Implicit(Problem):
    """The formula is zero."""

    def towers(self, x: lt.Tower, starts: Sequence[Value], proving: bool) -> Sequence[lt.Tower]:
        return [lt.implicit(lambda x, y: self._formula_at(x, [y], proving), x, starts[0])]


class Differential(Problem):
    """The formula is the highest derivative, and there is a start for each lower one."""

    def towers(self, x: lt.Tower, starts: Sequence[Value], proving: bool) -> Sequence[lt.Tower]:
        def rates(x: lt.Tower, ys: Any) -> list[Value]:
            return [*ys[1:], self._formula_at(x, list(ys), proving)]

        return lt.ode(rates, x, list(starts))


def _read_constant(text: str, option: str) -> Tree:
    # No letter is a variable here, so Python's j and SymPy's I and E can only mean constants.
    tree, *more = read(text, {"j": "i", "I": "i", "E": "e"})
    strays = [s for s in symbols(tree) if s.letter not in CONSTANTS or s.primes or s.of]
    for stray in [*strays, *more]:
        raise InputError(f"{option} takes a number, such as 0.5, -1/2, pi/4 or 1+2i", stray.place)
    return tree


def pose(text: str, at: str, y0: Sequence[str]) -> Problem:
    sides = read(text)
    point = _read_constant(at, "--at")
    starts = tuple(_read_constant(start, "--y0") for start in y0)
    if len(sides) == 1:
        variable = variable_of(sides)
        if starts:
            raise InputError("--y0 goes with an equation, and this has no '='")
        return Explicit(text, at, "g" if variable == "f" else "f", variable, sides[0], point)

    left, right = sides
    unknown = unknown_of(left, right, bool(starts))
    names = (text, at, unknown, variable_of(sides, unknown))
    highest = max(symbols(left, right), key=lambda symbol: symbol.primes)
    if order := highest.primes:
        if order > HIGHEST_EQUATION_ORDER:
            message = f"the order is too high: the limit is {HIGHEST_EQUATION_ORDER}"
            raise InputError(message, highest.place)
        formula = isolate(left, right, highest)
        if len(starts) != order:
            wanted = [unknown + "'" * k for k in range(order)]
            listed = " ".join(wanted if order < 5 else [*wanted[:3], "..."])
            raise InputError(
                f"an equation of order {order} needs {order} initial value{'s' * (order > 1)}, "
                f"not {len(starts)}: --y0 {listed}"
            )
        return Differential(*names, formula, point, starts)

    for side, other in ((left, right), (right, left)):
        if lone_letter(side, other) == unknown and len(starts) <= 1:
            return Explicit(*names, other, point)
    if len(starts) != 1:
        raise InputError(
            f"an equation without derivatives needs one value after --y0: {unknown} at the point, "
            "or a guess at it"
        )
    return Implicit(*names, Sum(left.place, (("+", left), ("-", right))), point, starts)
