"""A function of series, by the formula that it has for a singular point (functions/near.py)."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from operator import pos
from typing import Any, NoReturn

from ...engine.graph import realness
from ...engine.graph.node import ENDLESS
from ...errors import CircularDefinitionError, SingularityError, ZeroSearchError
from ...functions.banks import probe
from ...functions.near import (
    FORMS,
    ONE_SIDED,
    Form,
    Obstacle,
    Series,
    SidesDiffer,
    is_infinite,
    is_last_infinite,
    leading_sign,
    unsigned,
    whole_limit,
)
from ...functions.parts import conj, imag, real
from ...numbers.arithmetic import Number
from ...numbers.kinds import innermost

Regular = Callable[..., Series]  # the function, where its rule holds
_NUDGE = 1e-9


def _forms_that_apply(function: Any, args: Sequence[Series]) -> Iterator[Form]:
    """A series that cannot be read, as inside its own definition, is taken to be regular."""
    if any(u._varies() for u in args):
        for form in FORMS.get(getattr(function, "key", ""), ()):
            with suppress(CircularDefinitionError, SingularityError, OverflowError):
                if form.applies(*function.parameters, *args):
                    yield form


def _may_be_on_a_cut(function: Any, args: Sequence[Series]) -> bool:
    is_sided = ONE_SIDED.get() and function.built_in
    return bool(is_sided) and any(u._doubts() & realness.IS_COMPLEX for u in args)


def must_wait(function: Any, args: Sequence[Series]) -> bool:
    """Whether applying it may read terms that the user's code has yet to define."""
    forms = [u._form for u in args]
    if None in forms or _may_be_on_a_cut(function, args):
        return True
    if not _has_forms(function):
        return any(form.offset < 0 for form in forms)
    if all(form.node.degree < ENDLESS for form in forms):
        return False
    is_pending = any(form.offset < 0 or form.node.value is None for form in forms)
    return is_pending or any(_forms_that_apply(function, args))


def _has_forms(function: Any) -> bool:
    """For finite arguments."""
    forms = FORMS.get(getattr(function, "key", ""), ())
    return any(form.applies not in (is_infinite, is_last_infinite) for form in forms)


def applied(function: Any, args: Sequence[Series], regular: Regular) -> Series:
    has_pole = False
    with suppress(CircularDefinitionError):
        has_pole = any(map(is_infinite, args))
    try:
        if (found := _by_formula(function, args, has_pole)) is not None:
            return found if isinstance(found, type(args[0])) else args[0]._constant_like(found)
    except Obstacle as obstacle:
        refuse = partial(refuse_term, obstacle.error, f"{function.name} {obstacle.reason}")
        is_undefined = obstacle.error is ValueError and ONE_SIDED.get()
        if has_pole or is_undefined or obstacle.power <= 0:
            refuse(0)
        try:
            before = _by_rule(args, regular) if obstacle.before is None else obstacle.before
        except SingularityError:
            refuse(0)
        return type(args[0])(refuse).shift(obstacle.power) + before
    if has_pole:
        raise SingularityError(
            f"no series in powers is known for {function.name} here, where its argument has a pole"
        )
    return (
        _beside_cut(function, args, regular) if _may_be_on_a_cut(function, args) else regular(*args)
    )


def _by_formula(function: Any, args: Sequence[Series], has_pole: bool) -> Series | None:
    for form in _forms_that_apply(function, args):
        with suppress(*() if has_pole else (SidesDiffer, ZeroSearchError, CircularDefinitionError)):
            if (found := form.formula(*function.parameters, *args)) is not None:
                return found
    return None


def _by_rule(args: Sequence[Series], regular: Regular) -> Series:
    """As a composition, which asks the rule for no derivative before it shows in a term."""
    u, *others = (u for u in args if u._varies())
    if others or (limit := whole_limit(u)) is None or not (found := (u - limit)._split()):
        return regular(*args)
    line = u._constant_like(limit) + type(u).var()
    return regular(*(line if x is u else x for x in args))(found[1].shift(found[0]))


def refuse_term(error: type[Exception], message: str, k: int) -> NoReturn:
    raise error(message) from None


def _beside_cut(function: Any, args: Sequence[Series], regular: Regular) -> Series:
    """A value on a cut belongs to one of its banks. Reflection in the cut gives the other."""
    try:
        points = [complex(innermost(u[0])) for u in args]
        if (nudged := list(map(_towards, args, points))) == points:
            return regular(*args)
        wanted = probe(function, *nudged)
        further = probe(function, *(2 * x - point for x, point in zip(nudged, points, strict=True)))
    except (TypeError, ValueError, OverflowError):  # such as a symbol, or many points
        return regular(*args)
    tolerance = 1000 * abs(further - wanted) + 1e-10 * abs(wanted)
    for mirror in (pos, conj, lambda u: -conj(u)):
        with suppress(ValueError):
            bank = mirror(regular(*(unsigned(mirror(u)) for u in args)))
            if abs(complex(innermost(bank[0])) - wanted) <= tolerance:
                return bank
    raise SingularityError(f"{function.name} is on a branch cut, and has no series on this side")


def _towards(u: Series, limit: complex) -> Number:
    """Its limit, moved off an axis in the direction that u leaves it."""
    if limit and u._varies() and not (limit.real and limit.imag):
        across, part = (1j, imag(u)) if limit.real else (1, real(u))
        return limit + _NUDGE * abs(limit) * across * leading_sign(part)
    return limit
