"""Series.solve: from the user's F to a system of equations in streams."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ...engine.graph.thunks import Thunk
from ...errors import TowerError
from ...functions.near import Series
from ..puiseux import Puiseux, polynomial, puiseux
from .balances import other_exponents
from .definitions import count_parameters
from .elimination import ansatz, solutions
from .grids import AsSeries, foreseen, on_finest_grid, rational_powers, unforeseen
from .system import ADVICE, System


def solve(F: Callable[..., Any], initial: Any, exponent: Any, as_series: AsSeries) -> Any:
    if not callable(F):
        raise TypeError("Series.solve takes a function, such as lambda z, y: y.df - y")
    if not isinstance(initial, Iterable):
        raise TypeError("initial must be a list of the first coefficients")
    initial = list(initial)
    is_system = bool(initial) and all(isinstance(terms, list | tuple) for terms in initial)
    initials = initial if is_system else [initial]
    exponents = rational_powers(exponent, len(initials), "exponent", as_series)
    residuals_of = partial(_residuals, F, is_system, as_series)

    def attempt(q: int) -> tuple[System, list[int]]:
        ys = [Puiseux(r, ansatz(terms, q), q) for r, terms in zip(exponents, initials, strict=True)]
        residuals = tuple(residuals_of(ys))
        if any(form.grid > 1 for form in foreseen(residuals)):
            with suppress(TowerError):  # only a whole residual shows which powers it mixes
                forms_of_residuals(residuals, q)
        system = System(tuple(ys), Thunk(partial(forms_of_residuals, residuals, q)))
        return system, [residual._form.q for residual in residuals if residual._form]

    system = on_finest_grid(attempt, 1)
    advice = partial(other_exponents, residuals_of, system)
    ADVICE.put(system.unknowns[0].node, advice)
    found = []
    for y, node in zip(system.unknowns, solutions(system), strict=True):
        found.append(as_series(puiseux(y.offset, node, y.q)))
    return tuple(found) if is_system else found[0]


def _residuals(
    F: Callable[..., Any], is_system: bool, as_series: AsSeries, forms: Sequence[Puiseux]
) -> list[Series]:
    z, ys = as_series(polynomial([0, 1])), tuple(as_series(puiseux(*form)) for form in forms)
    if not is_system:
        return [as_series(F(z, *ys))]
    result = F(z, *ys) if count_parameters(F) > 2 else F(z, ys)
    is_several = isinstance(result, list | tuple) or (
        isinstance(result, np.ndarray) and result.dtype == object
    )
    if len(parts := list(result) if is_several else [result]) != len(ys):
        raise ValueError(f"the function gives {len(parts)} value(s) for {len(ys)} unknown(s)")
    return list(map(as_series, parts))


def forms_of_residuals(residuals: Sequence[Series], q: int) -> tuple[Puiseux, ...]:
    forms = tuple(residual._resolved() for residual in residuals)
    for form in forms:
        if q % form.q:
            raise unforeseen(form.q, "Series.solve")
    return forms
