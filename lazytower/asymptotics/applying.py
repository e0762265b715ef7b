"""A function of multiseries: by its formula where it is singular, and otherwise by its rule."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from ..errors import SingularityError
from ..functions.analytic import Differentiated
from ..functions.banks import probe
from ..functions.declaring import Builtin
from ..functions.near import ASYMPTOTIC, EXPONENTIAL, FORMS, ONE_SIDED, Obstacle, are_fixed
from ..numbers.balls import Ball, to_ball
from ..settings import while_set
from ..sympy_input import is_expression
from . import signs
from .constants import Constant, for_user
from .elementary import Germ, by_bounds, by_largest_term
from .leading import finite_limit
from .multiseries import Multiseries, Value, in_unit, is_real, rank, varies
from .regular import NotReal, at_constants, at_whole_parameters, by_rule, constant_term, trimmed
from .sampling import Sample, is_discrete
from .units import infinitesimal

_NUDGE = 1e-9


def applied(function: Any, args: Sequence[Germ]) -> Germ:
    """Each is made once, which closes sin and cos in a ring."""
    values = [u._value for u in args]
    known = owner.known if varies(owner := max(values, key=rank)) else {}
    if (key := (function, *values)) not in known:
        known[key] = args[0]._constant(while_set(ONE_SIDED, True, _afresh, function, args))
    return known[key]


def _afresh(function: Any, args: Sequence[Germ]) -> Germ:
    try:
        found = by_largest_term(function, *args)
        return _by_limits(function, args) if found is None else found
    except signs.Oscillation:
        if (found := by_bounds(function, *args)) is None:
            raise
        return found
    except NotReal:  # perhaps in a step of its formula, which is no news to the user
        raise NotReal(function) from None


def _by_limits(function: Any, args: Sequence[Germ]) -> Germ:
    if any(trimmed(u._value) != u._value for u in args):
        return applied(function, [type(u)(trimmed(u._value)) for u in args])
    limits = [finite_limit(u._value) for u in args]
    if None not in limits and any(map(signs.waves, limits)):
        _require_smooth(function, *limits)
    has_symbolic_order = any(map(is_expression, getattr(function, "parameters", ())))
    if are_fixed(*args) and not has_symbolic_order:
        return type(args[0])(at_constants(function, limits))
    found = _by_formula_or_its_limit(function, args)
    return _regular(function, args, limits) if found is None else found


def _by_formula(function: Any, args: Sequence[Germ]) -> Germ | None:
    if isinstance(function, Differentiated):
        place, m = next((place, m) for place, m in enumerate(function.orders) if m)
        return _moving(function.further(place, -m), args, place, m)
    key = getattr(function, "key", "")
    for form in (*ASYMPTOTIC.get(key, ()), *FORMS.get(key, ())):
        given = *function.parameters, *args
        if form.applies(*given) and (found := form.formula(*given)) is not None:
            return found
    return None


def _by_formula_or_its_limit(function: Any, args: Sequence[Germ]) -> Germ | None:
    """A logarithm comes in where two powers meet, as a Bessel function's x^ν and x^-ν do at 0."""
    try:
        return _by_formula(function, args)
    except SingularityError:
        if any(not u._varies() and is_discrete(u._value) for u in args):
            raise at_whole_parameters(function) from None
        raise
    except Obstacle as obstacle:
        if obstacle.error is ValueError:
            raise NotReal(function) from None
        if obstacle.reason == EXPONENTIAL:
            return None
        for place, parameter in enumerate(args[:-1]):
            with suppress(Obstacle):
                found = None if parameter._varies() else _moving(function, args, place, 0)
                if found is not None:
                    return found
    raise _no_expansion(function)


def _moving(function: Any, args: Sequence[Germ], place: int, m: int) -> Germ | None:
    """The m-th derivative of its formula by one argument."""
    formula = lambda u: _by_formula(function, [*args[:place], u, *args[place + 1 :]])
    return derivative(args[place], formula, m, *args)


def derivative(u: Germ, f: Callable[[Germ], Germ | None], m: int = 1, *others: Germ) -> Germ | None:
    """m! times the coefficient of η^m in f(u + η). What f holds besides u is among the `others`."""
    values = [x._value for x in (u, *others) if x._varies()]
    eta = infinitesimal(values[0].unit.scale)
    if (y := f(u + type(u)(eta))) is None:
        return None
    y, i = in_unit(eta.unit, u._constant(y)._value), 0
    while (term := y.term(i)) and term[0] < m:
        i += 1
    return math.factorial(m) * type(u)(term[1] if term and term[0] == m else 0)


def _regular(function: Any, args: Sequence[Germ], limits: Sequence[Constant | None]) -> Germ:
    kind, values = type(args[0]), [u._value for u in args]
    unit = max(values, key=rank).unit
    starts = [constant_term(unit, u) for u in values]
    if None in starts:
        raise _no_expansion(function)
    if not all(map(is_real, values)):
        _require_off_the_cuts(function, limits)
    start = applied(function, list(map(kind, starts)))._value
    if rank(start) >= unit.rank:
        raise _no_expansion(function)

    def slopes(y: Multiseries, wanted: Sequence[int]) -> list[Value]:
        return [kind._constant(s)._value for s in function.by_rule(args, kind(y), wanted)]

    y = by_rule(function, values, unit, start, slopes)
    y.limits = limits
    return kind(y)


def _no_expansion(function: Any) -> SingularityError:
    if not isinstance(function, Builtin):
        return SingularityError(
            f"{function.name} is declared by its rule, which says nothing where its argument is "
            "infinite; write it with lazytower's functions"
        )
    return SingularityError(f"no expansion of {function.name} is known for such arguments")


@lru_cache(maxsize=256)
def _require_smooth(function: Any, *limits: Constant) -> None:
    """At every value that the waves take."""

    def slopes(sample: Sample) -> Ball:
        balls = [sample[c] for c in limits]
        wanted = [place for place, c in enumerate(limits) if signs.waves(c)]
        return sum(map(to_ball, function.slopes(balls, value := function(*balls), wanted)), value)

    is_entire = function.is_lipschitz and function.at_zero is None
    if not (is_entire or all(ball.is_finite() for ball in signs.over_all_phases(slopes, limits))):
        raise signs.Oscillation("and may meet the zero of a divisor, or another singular point")


def _require_off_the_cuts(function: Any, limits: Sequence[Constant | None]) -> None:
    values: list[complex] = []
    with suppress(TypeError, ValueError, ArithmeticError):
        points = [complex(for_user(c)) for c in limits]
        for way in (1 + 1j, -1 - 1j):
            values.append(probe(function, *(z + way * _NUDGE * abs(z) for z in points)))
    if len(values) == 2 and abs(values[0] - values[1]) > 1e-4 * (abs(values[0]) + 1):
        raise SingularityError(
            f"a complex argument of {function.name} tends to a branch cut, where no "
            "expansion is known; lt.expand with side= takes the series in powers there"
        )
