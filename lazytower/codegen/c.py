"""C99 source."""

import math

from .emitter import C_AND_PYTHON, COMMON_SPELLINGS, Emitter, indented
from .paths import Path

_WRAPS = "fmod({0}, {1})*copysign(1, {1}) < 0"  # times the divisor itself, it could underflow

# Patterns for the names of C99, and those that GNU C and POSIX add unless told to be strict.
_KEYWORDS = """asm auto break case char const continue default do double else enum extern float for
    goto i386 if inline int linux long main register restrict return short signed sizeof static
    struct switch typedef typeof union unix unsigned void volatile while""".split()
_FUNCTIONS = """a?(sin|cos|tan)h? atan2 cbrt ceil copysign drem erfc? exp2? expm1 fabs fdim finite
    floor fma fmax fmin fmod frexp [lt]?gamma hypot ilogb isinf isnan [jy][01n] ldexp l?l?rint
    l?l?round log(10|1p|2|b)? modf nan nearbyint nextafter nexttoward pow remainder remquo scalb
    scalbl?n significand sqrt trunc""".split()
_IN_MATH_H = """(double|float)_t fpclassify is(finite|normal|unordered|lessgreater)
    is(greater|less)(equal)? lgamma[fl]?_r math_errhandling signbit signgam FP_FAST_FMA[FL]?
    FP_(ILOGB0|ILOGBNAN|INFINITE|NAN|NORMAL|SUBNORMAL|ZERO) HUGE_VAL[FL]? INFINITY NAN
    MATH_ERR(EXCEPT|NO) M_(E|LN2|LN10|LOG2E|LOG10E|PI|PI_[24]|[12]_PI|2_SQRTPI|SQRT2|SQRT1_2)
    """.split()


class CEmitter(Emitter):
    language = "c"
    standard = C_AND_PYTHON
    spellings = COMMON_SPELLINGS | {
        "power": "pow({0}, {1})",
        "sign": "{0} > 0 ? 1 : {0} < 0 ? -1 : fabs({0})",  # NaN stays NaN
        "abs": "fabs({0})",
        "floordiv": f"round(({{0}} - fmod({{0}}, {{1}}))/{{1}}) - ({_WRAPS})",
        "mod": f"fmod({{0}}, {{1}}) + ({_WRAPS} ? {{1}} : 0)",
    }
    reserved = "|".join([*_KEYWORDS, *_IN_MATH_H, f"({'|'.join(_FUNCTIONS)})[fl]?"])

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
