"""Fortran 2008 source, in free form."""

import math
import textwrap

from .emitter import COMMON, COMMON_SPELLINGS, Emitter, indented
from .paths import Path

_WIDTH = 100  # the standard allows 132
# Powers of 2 and 8 are taken out exactly, so that log2 and cbrt do not lose digits far from 1.
_TWOS, _EIGHTS = "exponent(0.7d0*{0})", "(exponent({0})/3)"


class FortranEmitter(Emitter):
    language = "fortran"
    standard = COMMON
    spellings = COMMON_SPELLINGS | {
        "expm1": "tanh({0}/2)*(exp({0}) + 1)",
        "exp2": "2**{0}",
        "log1p": "merge(2*atanh({0}/(2 + {0})), log(1 + {0}), abs({0}) < 0.5d0)",
        "log2": f"{_TWOS} + log(scale({{0}}, -{_TWOS}))/log(2d0)",
        "cbrt": f"sign(scale(scale(abs({{0}}), -3*{_EIGHTS})**(1d0/3), {_EIGHTS}), {{0}})",
        "power": "{0}**{1}",
        "sign": "merge(sign(1d0, {0}), abs({0}), abs({0}) > 0)",  # NaN stays NaN
        "abs": "abs({0})",
        "floor": "aint({0}) - merge(1, 0, aint({0}) > {0})",
        "ceil": "aint({0}) + merge(1, 0, aint({0}) < {0})",
        "floordiv": (
            "anint(({0} - mod({0}, {1}))/{1}) - merge(1, 0, mod({0}, {1})*sign(1d0, {1}) < 0)"
        ),
        "mod": "modulo({0}, {1})",
    }
    reserved = r"ieee_\w+"
    ignores_case = True
    unequal = "/="

    def literal(self, value: float) -> str:
        if not math.isfinite(value):
            return f"ieee_value(x, ieee_{'positive_inf' if value > 0 else 'quiet_nan'})"
        return repr(value).replace("e", "d") if "e" in repr(value) else f"{value!r}d0"

    def assign(self, name: str, code: str) -> list[str]:
        return [f"{name} = {code}"]

    def branch(self, test: str, holds: bool, body: list[str]) -> list[str]:
        condition = test if holds else f".not. ({test})"
        return [f"if ({condition}) then", *indented([*body, "return"]), "end if"]

    def fail(self, status: int) -> list[str]:
        return ["d = ieee_value(x, ieee_quiet_nan)", f"status = {status}"]

    def finish(self, path: Path, results: list[str]) -> list[str]:
        assignments = (f"d({k}) = {result}" for k, result in enumerate(results))
        return [*assignments, "status = merge(0, 2, all(ieee_is_finite(d)))"]

    def wrap(self, body: list[str]) -> list[str]:
        declarations = [
            "use, intrinsic :: ieee_arithmetic",
            "implicit none",
            "double precision, intent(in) :: x",
            f"double precision, intent(out) :: d(0:{self.order})",
            "integer, intent(out) :: status",
            *(
                f"double precision :: {names.rstrip(',')}"
                for names in textwrap.wrap(", ".join(self.temporaries))
            ),
        ]
        return [
            f"! {self.summary()}",
            "! status is 0; or 1 if x takes a branch that was never traced; or 2 if x is singular.",
            f"subroutine {self.name}(x, d, status)",
            *map(_continued, indented([*declarations, *body])),
            f"end subroutine {self.name}",
        ]


def _continued(line: str) -> str:
    """With an & on both sides, a line may be broken anywhere."""
    return "&\n&".join(line[i : i + _WIDTH] for i in range(0, len(line), _WIDTH))
