"""What the declarations of the special functions share."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import arb

from ..engine.evaluate.flint.truncated import TruncatedSeries
from ..engine.graph.rule import IN_BALLS
from ..function import Partial
from ..lifting import Declared
from ..numbers.arithmetic import Number, Values
from .plain import from_scipy, plain


def special(name: str, *docs: Any, scipy: str | None = None, **versions: Any) -> Values:
    """Floats are rounded from balls, so they are right to the last bit even near a zero."""
    found = {"real": None, "complex": None, "array": scipy and from_scipy(scipy)}
    return plain(
        name,
        *docs,
        array_rounds_well=False,
        **{**found, "ufuncs": [scipy] if scipy else [], **versions},
    )


class Unfolding(Declared):
    """A function whose every derivative brings in another.

    At high orders its Taylor series at the point, found once, is composed with the argument.
    """

    endless = True

    def __init__(
        self,
        values: Values,
        slope: Partial,
        taylor: Callable[[TruncatedSeries], TruncatedSeries] | None,
    ) -> None:
        super().__init__(values, slope, public=values.doc is not None)
        self.whole = IN_BALLS if taylor else 0
        self._taylor = taylor

    def series(self, args: Sequence[TruncatedSeries], value: Number) -> TruncatedSeries:
        if not self._taylor or not self.has_series(args[0].arithmetic):
            return super().series(args, value)
        (u,) = args
        line = TruncatedSeries.of([u.value, arb(1)], u.length, u.arithmetic)
        return self._taylor(line).compose(u.with_value(0))
