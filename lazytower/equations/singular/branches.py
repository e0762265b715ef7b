"""Every branch of a curve through a point."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

from ...engine.graph import operations as ops
from ...errors import ZeroSearchError, warn
from ...numbers.arithmetic import Arithmetic, Number, join
from ...numbers.balls import Balls
from ...numbers.exact import EXACT
from ...numbers.kinds import admit
from ...numbers.symbolic import SYMBOLIC
from ...printing import text
from ...series.series import Series, series_of
from ...series.summing import is_infinity
from ...tower import admit_point, wrap
from ..root_function import Equation
from .curve import constant, no_polynomial, not_plain, traced
from .polygon import Cluster, Polygon, coefficient

_ZERO = "F is zero for every x and y near this point, so it has no branches"


def branches(F: Callable[[Any, Any], Any], x0: Number, y0: Number = None) -> list[Series]:
    """Every solution y of F(x, y) == 0 through (x0, y0), as a series in x - x0.

    With no y0, F is a polynomial in y, and all its branches come back, unbounded ones too.
    With `x0=math.inf` or its negative, the series are in 1/x.

    Conjugates are included, and a repeated factor counts once. Branches go by the first term in
    which they differ: 0 comes first, then real numbers, then the others, each in falling order.

    >>> lt.branches(lambda x, y: y*y - 2*x*y + x*x - x**3, 0, 0)
    [z + z^(3/2), z - z^(3/2)]
    >>> small, large = lt.branches(lambda x, y: x*y*y - y + 1, 0)
    >>> small[:5], large[-1:3]
    ([1, 1, 2, 5, 14], [1, -1, -1, -2])
    """
    x0, y0, arithmetic = _admitted(x0, y0)
    curve = traced(F, x0, y0, arithmetic)
    for p in curve.parameters:
        arithmetic = join(arithmetic, of_p := p._resolved().node.arithmetic)
        if not _is_plain(of_p):
            raise not_plain("F holds numbers of another kind")
    polygon = Polygon(curve, arithmetic)
    cluster = _everywhere(polygon) if y0 is None else _through(polygon, x0, y0)
    found = list(polygon.branches(cluster))
    if polygon.has_rounded:
        warn(
            "these floats miss a singular point of the curve by a rounding error, and the branches "
            "are those at that point; lt.pi, lt.e, fractions and SymPy's numbers are exact"
        )
    return found


def _is_plain(arithmetic: Arithmetic) -> bool:
    return arithmetic.rounds or arithmetic in (EXACT, SYMBOLIC) or isinstance(arithmetic, Balls)


def _admitted(x0: Number, y0: Number) -> tuple[Number, Number, Arithmetic]:
    if is_infinity(x0):
        kinds = [EXACT if isinstance(x0, float) else admit(x0)[1]]
    else:
        x0, *kinds = admit_point(x0)
    if isinstance(y0, list | tuple):
        raise not_plain("y0 is a sequence")
    if y0 is not None:
        y0, kind = admit(y0, "y0")
        kinds.append(kind)
    if not all(map(_is_plain, kinds)):
        raise not_plain("the point is of another kind")
    if is_infinity(y0) or (y0 != y0 and not isinstance(kinds[-1], Balls)):
        raise ValueError(f"y0 must be finite, not {y0}; with no y0, unbounded branches come too")
    return x0, y0, reduce(join, kinds)


def _everywhere(polygon: Polygon) -> Cluster:
    if polygon.degree is None:
        no_polynomial()
    if not polygon.coefficients:
        raise ValueError(_ZERO)
    return polygon.all_roots()


def _through(polygon: Polygon, x0: Number, y0: Number) -> Cluster:
    curve, arithmetic = polygon.curve, polygon.arithmetic
    centre = constant(y0, arithmetic)
    try:
        order: Any = curve.order_at(centre)
    except ZeroSearchError as error:
        raise ZeroSearchError(f"F seems to be zero for every x and y: {error}") from None
    if order == math.inf:
        raise ValueError(_ZERO)
    cluster = polygon.cluster(centre, 0, order, least=0)
    if not cluster.size and order <= 0:
        value = wrap(polygon.term(curve.at(centre), order), None).value
        raise ValueError(
            f"({text(x0)}, {text(y0)}) is not on the curve: "
            f"{'F has a pole' if order else f'F is {text(value)}'} there. "
            "y0 is no guess; lt.implicit and lt.root refine one"
        )
    forms = [p._resolved() for p in curve.parameters]
    if polygon.has_rounded and (cluster.size, order) == (1, 0) and not any(f.offset for f in forms):
        # At a regular point, y0 is merely the rounding of the root.
        values = (coefficient(f.node, 0, arithmetic) for f in forms)
        (root,) = Equation(curve.program).components
        centre = series_of(ops.apply(root, (*values, centre._resolved().node), None))
        cluster, polygon.has_rounded = cluster._replace(centre=centre), False
    return cluster
