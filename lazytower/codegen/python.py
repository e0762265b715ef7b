"""Python source."""

import keyword
import math

from .emitter import C_AND_PYTHON, COMMON_SPELLINGS, Emitter, indented
from .paths import Path


class PythonEmitter(Emitter):
    language = "python"
    standard = C_AND_PYTHON
    spellings = COMMON_SPELLINGS | {
        "power": "pow({0}, {1})",
        "sech": "1/cosh({0}) if abs({0}) < 700 else 2*exp(-abs({0}))",  # math.cosh would raise
        "expit": "1/(1 + exp(-{0})) if {0} > -700 else exp({0})",
        "expit_complement": "1/(1 + exp({0})) if {0} < 700 else exp(-{0})",
        "sign": "1.0 if {0} > 0 else -1.0 if {0} < 0 else abs({0})",
        "abs": "abs({0})",
        "floor": "float(floor({0}))",
        "ceil": "float(ceil({0}))",
        "floordiv": "{0} // {1}",
        "mod": "{0} % {1}",
    }
    reserved = "|".join(keyword.kwlist)
    reports_nan = False

    def literal(self, value: float) -> str:
        return repr(value) if math.isfinite(value) else f'float("{value}")'

    def assign(self, name: str, code: str) -> list[str]:
        return [f"{name} = {code}"]

    def branch(self, test: str, holds: bool, body: list[str]) -> list[str]:
        return [f"if {test}:" if holds else f"if not {test}:", *indented(body)]

    def fail(self, status: int) -> list[str]:
        return ['raise ValueError(f"x = {x} takes a branch that was never traced")']

    def finish(self, path: Path, results: list[str]) -> list[str]:
        if len(", ".join(results)) < 70:
            return [f"return ({', '.join(results)}{',' * (len(results) == 1)})"]
        return ["return (", *indented([f"{result}," for result in results]), ")"]

    def from_math(self) -> list[str]:
        return sorted(name for name in self.functions if hasattr(math, name))

    def wrap(self, body: list[str]) -> list[str]:
        imports = (
            [f"from math import {', '.join(self.from_math())}", "", ""] if self.from_math() else []
        )
        return [*imports, f"def {self.name}(x):", *indented([f'"""{self.summary()}"""', *body])]
