"""C99 source."""

import math

from .emitter import C_AND_PYTHON, COMMON_SPELLINGS, Emitter, indented
from .paths import Path


class CEmitter(Emitter):
    language = "c"
    standard = C_AND_PYTHON
    spellings = COMMON_SPELLINGS | {
        "power": "pow({0}, {1})",
        "sign": "(double)(({0} > 0) - ({0} < 0))",
        "abs": "fabs({0})",
        "floordiv": "round(({0} - fmod({0}, {1}))/{1}) - (fmod({0}, {1})*{1} < 0)",
        "mod": "fmod({0}, {1}) + (fmod({0}, {1})*{1} < 0 ? {1} : 0)",
    }
    keywords = frozenset(
        """auto break case char const continue default do double else enum extern float for goto if
        inline int long main register restrict return short signed sizeof static struct switch
        typedef union unsigned void volatile while pow fabs fmod round trunc nan""".split()
    )

    def literal(self, value: float) -> str:
        return repr(value) if math.isfinite(value) else "INFINITY" if value > 0 else "NAN"

    def assign(self, name: str, code: str) -> list[str]:
        return [f"const double {name} = {code};"]

    def branch(self, test: str, holds: bool, body: list[str]) -> list[str]:
        return [f"if ({test}) {{" if holds else f"if (!({test})) {{", *indented(body), "}"]

    def fail(self, status: int) -> list[str]:
        return [f"for (int k = 0; k <= {self.order}; k++) d[k] = NAN;", f"return {status};"]

    def finish(self, path: Path, results: list[str]) -> list[str]:
        return [
            *(f"d[{k}] = {result};" for k, result in enumerate(results)),
            f"for (int k = 0; k <= {self.order}; k++)",
            "    if (!isfinite(d[k])) return 2;",
            "return 0;",
        ]

    def wrap(self, body: list[str]) -> list[str]:
        return [
            "#include <math.h>",
            "",
            f"/* {self.summary()}",
            " * Returns 0; or 1 if x takes a branch that was never traced; or 2 if x is singular.",
            " */",
            f"int {self.name}(double x, double d[{self.order + 1}]) {{",
            *indented(body),
            "}",
        ]
