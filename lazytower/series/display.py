"""A series as text, LaTeX or a SymPy expression."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

from ..engine.graph.node import Node
from ..numbers.arithmetic import Number
from ..numbers.kinds import arithmetic_of
from ..printing import briefly, first_terms, latex, text
from .puiseux import Puiseux

_SHOWN = 8


def _has_outer_sign(shown: str) -> bool:
    """Whether a + or - stands outside all brackets, other than in an exponent such as 1e-5."""
    depth = 0
    for before, mark in itertools.pairwise(" " + shown):
        depth += (mark in "([{") - (mark in ")]}")
        if mark in "+-" and not depth and before != "e":
            return True
    return False


def _sum(
    resolve: Callable[[], Puiseux],
    show: Callable[[Number], str],
    term: Callable[[str, int], str],
    brackets: str,
) -> tuple[str, int | None, str]:
    """The first terms; the power of the remainder, if there is one; and what went wrong."""
    form = briefly(resolve)
    if isinstance(form, Exception):
        return "", None, type(form).__name__
    node: Node = form.node
    first = 0 if node.is_null else node.valuation
    terms, error = first_terms(node, range(first, min(first + _SHOWN, node.degree + 1)), False)
    written = ""
    for power, c in enumerate(terms, form.offset + first):
        if arithmetic_of(c).is_plainly_zero(c):
            continue
        shown = show(c)
        is_sum = _has_outer_sign(shown[1:])
        sign, shown = (
            (" - ", shown[1:].lstrip()) if shown[0] == "-" and not is_sum else (" + ", shown)
        )
        written += sign + term(brackets.format(shown) if is_sum else shown, power)
    written = written.removeprefix(" + ")
    written = "-" + written[3:] if written.startswith(" - ") else written
    rest = first + len(terms)
    remainder = form.offset + rest if rest <= node.degree and not node.is_null else None
    return written, remainder, "" if error is None else type(error).__name__


def as_text(resolve: Callable[[], Puiseux]) -> str:
    def term(c: str, power: int) -> str:
        z = "z" if abs(power) == 1 else f"z^{abs(power)}"
        if power < 0:
            return f"({c})/{z}" if "/" in c and c[0] != "(" else f"{c}/{z}"
        return c if not power else z if c == "1" else f"{c}*{z}"

    written, remainder, error = _sum(resolve, text, term, "({})")
    tail = f"<{error}>" if error else "" if remainder is None else f"O({term('1', remainder)})"
    return " + ".join(filter(None, [written, tail])) or "0"


def as_latex(resolve: Callable[[], Puiseux]) -> str:
    def term(c: str, power: int) -> str:
        z = "z" if power == 1 else f"z^{{{power}}}"
        return c if not power else z if c == "1" else rf"{c}\,{z}"

    written, remainder, error = _sum(resolve, latex, term, r"\left({}\right)")
    tail = "" if remainder is None else f"O({term('1', remainder)})"
    tail = rf"\text{{{error}}}" if error else tail
    return f"${' + '.join(filter(None, [written, tail])) or '0'}$"


def as_sympy(start: int, coefficients: Sequence[Number], symbol: Any) -> Any:
    import sympy

    if not isinstance(symbol, sympy.Symbol):
        raise TypeError(f"to_sympy takes a SymPy Symbol, not {type(symbol).__name__}")
    try:
        terms = [
            sympy.sympify(c, strict=True) * symbol**k for k, c in enumerate(coefficients, start)
        ]
    except sympy.SympifyError:
        raise TypeError("SymPy cannot hold these coefficients; map them to numbers first") from None
    return sympy.Add(*terms) + sympy.Order(symbol ** (start + len(coefficients)), symbol)
