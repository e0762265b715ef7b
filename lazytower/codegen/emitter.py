"""Writes a tree of paths as straight-line code with early returns. Subclasses give the syntax."""

from __future__ import annotations

import math
import operator
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from ..numbers.arithmetic import Number
from .paths import Fork, Path
from .tape import Step, needed

SUM, PRODUCT, ATOM = range(3)
UNSEEN, SINGULAR = 1, 2
_ARITHMETIC = {
    operator.add: (" + ", SUM),
    operator.sub: (" - ", SUM),
    operator.mul: ("*", PRODUCT),
    operator.truediv: ("/", PRODUCT),
}
_COMPARISONS = {
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
    operator.eq: "==",
    operator.ne: "!=",
}
_LONGEST_INLINE = 36
_LONG_DECIMAL = re.compile(r"\d\.\d{9,}")
_PLAIN_CALL = re.compile(r"[\w.\[\]]+\(\{0\}(, \{\d+\})*\)")


class Text(NamedTuple):
    code: str
    binding: int = ATOM

    def within(self, binding: int) -> str:
        return self.code if self.binding >= binding else f"({self.code})"


class Emitter(ABC):
    language: ClassVar[str]
    standard: ClassVar[frozenset[str]]  # the functions that the language knows by our names
    spellings: ClassVar[dict[str, str]]  # the others, with {0} and {1} for their arguments
    reserved: ClassVar[str]  # a pattern for the names that the language or our imports take
    ignores_case = False
    unequal = "!="
    reports_nan = True  # if not, the language raises where a NaN would arise
    reports_ties = False  # which only pays where there are towers to fall back on

    def __init__(self, order: int, name: str) -> None:
        self.order, self.name = order, name
        self.temporaries: list[str] = []
        self.functions: set[str] = set()
        self._uses: Counter[int] = Counter()

    def source(self, root: Fork | Path | None) -> str:
        counted: set[int] = set()
        for wanted in self._all_wanted(root):
            new = needed(wanted, counted)
            counted.update(step.index for step in new)
            used = [*wanted, *(operand for step in new for operand in step.operands)]
            self._uses.update(a.index for a in used if isinstance(a, Step))
        body = self._block(root, {})
        self._check_name(body)
        return "\n".join(self.wrap(body)) + "\n"

    def _check_name(self, body: list[str]) -> None:
        name, word = self.name, str(self.name).lower() if self.ignores_case else self.name
        taken = {"x", "d", *self.standard, *re.findall(r"\w+", " ".join(body))}
        if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,62}", name, re.ASCII)):
            reason = "it must be an ASCII letter and up to 62 more letters, digits or underscores"
        elif re.fullmatch(self.reserved, word) or word in taken:
            reason = f"it is taken in {self.language} source"
        else:
            return
        raise ValueError(
            f"{name!r} cannot be the name of the generated function: {reason}. "
            'Pass another, such as name="derivatives"'
        )

    def _all_wanted(self, root: Fork | Path | None) -> Iterator[Sequence[Number]]:
        stack = [] if root is None else [root]
        while stack:
            tree = stack.pop()
            yield self._tested(tree) if isinstance(tree, Fork) else self.results(tree)
            stack += tree.branches.values() if isinstance(tree, Fork) else ()

    def _checked(self, fork: Fork) -> list[Step]:
        """The sides of a comparison that may be NaN, on which it would take a branch unnoticed."""
        sides = fork.test.operands if self.reports_nan else ()
        return [side for side in sides if isinstance(side, Step) and side.op is not None]

    def _tested(self, fork: Fork) -> list[Number]:
        tied = fork.test.operands if self.reports_ties and fork.minds_ties else ()
        return [*self._checked(fork), *tied, fork.test]

    def _block(self, tree: Fork | Path | None, texts: dict[int, Text]) -> list[str]:
        """The smaller branch is the one to indent, so that a long loop stays flat."""
        lines: list[str] = []
        while isinstance(tree, Fork):
            *sides, test = self._compute(self._tested(tree), texts, lines)
            if len(sides) > len(self._checked(tree)):
                *sides, a, b = sides
                lines += self.branch(f"{a} == {b}", True, self.fail(SINGULAR))
            for side in sides:
                lines += self.branch(f"{side} {self.unequal} {side}", True, self.fail(SINGULAR))
            yes, no = tree.branches.get(True), tree.branches.get(False)
            holds = (yes.size if yes else 0) <= (no.size if no else 0)
            inner, tree = (yes, no) if holds else (no, yes)
            lines += self.branch(test, holds, self._block(inner, dict(texts)))
        if tree is None:
            return lines + self.fail(UNSEEN)
        results = self._compute(self.results(tree), texts, lines)
        return lines + self.finish(tree, results)

    def _compute(
        self, numbers: Sequence[Number], texts: dict[int, Text], lines: list[str]
    ) -> list[str]:
        def text_of(number: Number) -> Text:
            return texts[number.index] if isinstance(number, Step) else self._constant(number)

        for step in needed(numbers, texts):
            text = self._expression(step, [text_of(operand) for operand in step.operands])
            is_shared = self._uses[step.index] > 1 or len(text.code) > _LONGEST_INLINE
            is_call = step.op not in _ARITHMETIC and step.op is not operator.neg
            if (
                step.op is not None
                and step.op not in _COMPARISONS
                and (is_shared or (is_call and not self._is_plain(step)))
            ):
                self.temporaries.append(f"t{len(self.temporaries) + 1}")
                lines += self.assign(self.temporaries[-1], text.code)
                text = Text(self.temporaries[-1])
            texts[step.index] = text
        return [text_of(number).code for number in numbers]

    def _is_plain(self, step: Step) -> bool:
        return bool(_PLAIN_CALL.fullmatch(self.template(step.op)))

    def _expression(self, step: Step, args: list[Text]) -> Text:
        op = step.op
        if op is None:
            return Text("x")
        if op is operator.neg:
            return Text("-" + args[0].within(PRODUCT), SUM)
        if op in _ARITHMETIC:  # the right side keeps its brackets: floats do not associate
            symbol, binding = _ARITHMETIC[op]
            return Text(args[0].within(binding) + symbol + args[1].within(binding + 1), binding)
        if op in _COMPARISONS:
            symbol = self.unequal if op is operator.ne else _COMPARISONS[op]
            return Text(f"{args[0].code} {symbol} {args[1].code}", SUM)
        template = self.template(op)
        self.functions.update(re.findall(r"(\w+)\(", template))
        if self._is_plain(step):
            return Text(template.format(*(arg.code for arg in args)))
        return Text(template.format(*(arg.within(ATOM) for arg in args)), SUM)

    def _constant(self, number: Number) -> Text:
        try:
            value = float(number)
        except OverflowError:
            value = math.inf if number > 0 else -math.inf
        code = self.literal(abs(value))
        return Text("-" + code, SUM) if math.copysign(1, value) < 0 else Text(code)

    def template(self, function: Any) -> str:
        if function.built_in and function.name in self.spellings:
            written = self.spellings[function.name]
            return _LONG_DECIMAL.sub(lambda found: self.literal(float(found[0])), written)
        if function.built_in and function.name in self.standard:
            return call_template(function.name, function.arity)
        raise ValueError(
            f"there is no {self.language} source for this function: it needs {function.name!r}, "
            "and source can call only the elementary functions, erf, erfc, ndtr, expit and logit"
        )

    def results(self, path: Path) -> Sequence[Number]:
        return path.derivatives()

    def summary(self) -> str:
        return f"The derivatives of orders 0 to {self.order} at x. Generated by lazytower."

    @abstractmethod
    def literal(self, value: float) -> str: ...

    @abstractmethod
    def assign(self, name: str, code: str) -> list[str]: ...

    @abstractmethod
    def branch(self, test: str, holds: bool, body: list[str]) -> list[str]:
        """Run `body`, which returns, if the test's outcome is `holds`."""

    @abstractmethod
    def fail(self, status: int) -> list[str]:
        """Return with the status UNSEEN or SINGULAR."""

    @abstractmethod
    def finish(self, path: Path, results: list[str]) -> list[str]: ...

    @abstractmethod
    def wrap(self, body: list[str]) -> list[str]: ...


def call_template(name: str, arity: int) -> str:
    return f"{name}({', '.join(f'{{{i}}}' for i in range(arity))})"


def indented(lines: list[str]) -> list[str]:
    return ["    " + line for line in lines]


# In Python's math, C's math.h and Fortran 2008 alike.
COMMON = frozenset(
    {"exp", "log", "log10", "sqrt", "hypot", "erf", "erfc", "atan2"}
    | {p + name + h for name in ("sin", "cos", "tan") for p in ("", "a") for h in ("", "h")}
)
COMMON_SPELLINGS = {
    "sech": "1/cosh({0})",
    "step": "{0}/{0}",
    "acot": "atan(1/{0})",
    "ndtr": "erfc(-{0}*0.7071067811865476)/2",
    "normal_density": "exp(-{0}*{0}/2)*0.3989422804014327",
    "expit": "1/(1 + exp(-{0}))",
    "expit_complement": "1/(1 + exp({0}))",
    "logit": "log({0}/(1 - {0}))",
}
C_AND_PYTHON = COMMON | {"expm1", "exp2", "log1p", "log2", "cbrt", "floor", "ceil"}
