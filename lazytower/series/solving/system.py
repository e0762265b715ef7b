"""Equations in unknown series, and what to say when the initial terms do not fit them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from ...engine.graph.node import Cache, Copying
from ...engine.graph.thunks import Thunk
from ...errors import UnderdeterminedError
from ..puiseux import Power, Puiseux

# By the first unknown: what else might have been tried. A pickle leaves it out, with the user's F.
ADVICE: Cache[Callable[[], str]] = Cache()


@dataclass(slots=True, eq=False)
class System:
    """The residuals are to vanish. The offset of an unknown is its exponent, however high."""

    unknowns: tuple[Puiseux, ...]
    residuals: Thunk[tuple[Puiseux, ...]]

    def copy(self, copier: Copying) -> System:
        def copied(forms: tuple[Puiseux, ...]) -> tuple[Puiseux, ...]:
            return tuple(form._replace(node=copier(form.node)) for form in forms)

        return type(self)(copied(self.unknowns), Thunk(lambda: copied(self.residuals.force())))

    def undetermined(self, place: int, k: int) -> UnderdeterminedError:
        y = self.unknowns[place]
        which = f"coefficient {y.power_of(k)}{self._of_y(place)}"
        remedy = (
            f"write the equation in t = z^(1/{y.q}), so that it can be given"
            if k % y.q
            else f"give {k // y.q + 1} or more of them"
        )
        return UnderdeterminedError(f"the initial terms leave {which} undetermined: {remedy}")

    def contradictory(self, place: int, power: Power) -> UnderdeterminedError:
        advice = ADVICE.get(self.unknowns[0].node)
        return UnderdeterminedError(
            f"the initial terms are contradictory: coefficient {power} of F(z, y)"
            f"{self._index(place)} cannot be 0{advice() if advice else ''}"
        )

    def _index(self, place: int) -> str:
        return f"[{place}]" * (len(self.unknowns) > 1)

    def _of_y(self, place: int) -> str:
        return f" of y[{place}]" * (len(self.unknowns) > 1)

    def common_q(self) -> int:
        return math.lcm(*(form.q for form in (*self.unknowns, *self.residuals.force())))
