"""The code that a compiled function runs for one float."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..engine.evaluate.kernel.schedule import Schedule, kernel
from ..engine.request import TOLERANCE
from ..numbers.arithmetic import Number
from .emitter import UNSEEN, call_template, indented
from .paths import Path
from .python import PythonEmitter

_STRAIGHT_LINE_ORDER = 10  # above it the kernel is faster, call included

# The code's only other globals are math's functions, which keeps it easy to pickle.
ENTRY = "def compiled_derivatives(x, check=None, threads=None):"
STUB = f"{ENTRY}\n    return compiled.general(x, check, threads)\n"


def _on_kernel(
    scheduled: Schedule, order: int, tolerance: float, *values: float
) -> tuple[float, ...]:
    out = np.empty((order + 1, 1))
    columns = tuple(np.array(values, dtype=float).reshape(-1, 1))
    program = scheduled.operations, scheduled.result, columns
    if not kernel.many_points(*program, out, 0, 1, True, tolerance, 0, False):
        raise ArithmeticError
    return tuple(out[:, 0].tolist())


class ScalarEmitter(PythonEmitter):
    """Nothing that the user wrote gets into this code: only numbers, and names of our own."""

    reports_ties = True

    def __init__(self, order: int, guarded: bool, extras: list[Callable[..., Any]]) -> None:
        super().__init__(order, "compiled_derivatives")
        self._guarded, self._extras = guarded, extras

    def _extra(self, function: Callable[..., Any]) -> str:
        if function not in self._extras:
            self._extras.append(function)
        return f"compiled.extras[{self._extras.index(function)}]"

    def template(self, function: Any) -> str:
        try:
            return super().template(function)
        except ValueError:
            return call_template(self._extra(function), function.arity)

    def _scheduled(self, path: Path) -> Schedule | None:
        is_for_kernel = self._guarded or self.order > _STRAIGHT_LINE_ORDER
        return path.scheduled(self._guarded) if is_for_kernel else None

    def results(self, path: Path) -> Sequence[Number]:
        scheduled = self._scheduled(path)
        return scheduled.columns if scheduled else [] if self._guarded else path.derivatives()

    def fail(self, status: int) -> list[str]:
        return ["raise compiled.Unseen" if status == UNSEEN else "raise ArithmeticError"]

    def finish(self, path: Path, results: list[str]) -> list[str]:
        scheduled = self._scheduled(path)
        if scheduled is not None:
            run = self._extra(partial(_on_kernel, scheduled, self.order, self._guarded * TOLERANCE))
            return [f"return {run}({', '.join(results)})"]
        if self._guarded:
            return ["raise ArithmeticError"]  # which leaves the point to the lazy towers
        names = [f"d{k}" for k in range(len(results))]
        ends = " + ".join(dict.fromkeys([names[0], names[-1]]))
        return [
            *(f"{name} = {result}" for name, result in zip(names, results, strict=True)),
            f"if ({ends}) * 0.0:",  # true for inf and NaN
            "    raise ArithmeticError",
            f"return ({', '.join(names)},)",
        ]

    def wrap(self, body: list[str]) -> list[str]:
        return [
            ENTRY,
            "    if type(x) is not float or check is not None:",
            "        return compiled.general(x, check, threads)",
            "    try:",
            *indented(indented(body)),
            "    except compiled.Unseen:",
            "        unseen = True",
            "    except (ValueError, ArithmeticError, TypeError):",  # the last for a complex value
            "        unseen = False",
            "    return compiled.unseen(x) if unseen else compiled.lazily(x)",
        ]

    def namespace(self) -> dict[str, Any]:
        return {name: getattr(math, name) for name in self.from_math()}
