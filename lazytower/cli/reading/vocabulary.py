"""The functions and constants that may be typed, and their other spellings."""

from collections.abc import Callable
from typing import Any, NamedTuple

import lazytower as lt

from ...operators import FUNCTIONS


class Entry(NamedTuple):
    function: Callable[..., Any]
    arities: tuple[int, ...] = (1,)
    # Arguments stay below 10**reach. Beyond, the result cannot be written down or takes hours.
    reach: int | None = 15
    parameter: int | None = None  # which argument, if any, must be a plain rational number


def _entries(names: str, **traits: Any) -> dict[str, Entry]:
    return {
        name: Entry(getattr(lt, name, None) or FUNCTIONS[name], **traits) for name in names.split()
    }


ENTRIES = {
    # Every function of one argument that the library exports, present or future.
    **{name: Entry(FUNCTIONS[name]) for name in lt.__all__ if name in FUNCTIONS},
    **_entries("sqrt cbrt log1p log2 log10 asin acos atan asinh acosh atanh sign", reach=None),
    "abs": Entry(FUNCTIONS["modulus"], reach=None),
    **_entries("sin cos tan sinc floor ceil loggamma digamma", reach=1000),
    **_entries("sech airyaiprime airybiprime"),
    **_entries("zeta", reach=6),
    **_entries("log", arities=(1, 2), reach=None),
    **_entries("atan2 hypot", arities=(2,), reach=None),
    **_entries("mod", arities=(2,), reach=1000),
    **_entries("lambertw", arities=(1, 2), reach=1000, parameter=1),
    **_entries("besselj bessely besseli besselk", arities=(2,), parameter=0),
    "factorial": Entry(lambda x: lt.gamma(x + 1)),
    "acot": Entry(lambda x: lt.atan(lt.const(1) / x), reach=None),
    "asec": Entry(lambda x: lt.acos(lt.const(1) / x), reach=None),
    "acsc": Entry(lambda x: lt.asin(lt.const(1) / x), reach=None),
}
LARGEST_PARAMETER = 1000

# Numerator and denominator are kept apart, so that the pole cancels in x·cot(x).
QUOTIENTS: dict[str, tuple[str | None, str]] = {
    "cot": ("cos", "sin"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "coth": ("cosh", "sinh"),
    "csch": (None, "sinh"),
}
ARITIES = {
    **{name: entry.arities for name, entry in ENTRIES.items()},
    **dict.fromkeys(QUOTIENTS, (1,)),
    "pow": (2,),
}

# From each spelling, in lower case, to the name above.
SPELLINGS = {
    **{name: name for name in ARITIES},
    **{
        prefix + name: "a" + name
        for name in ARITIES
        if "a" + name in ARITIES
        for prefix in (("arc", "ar") if name.endswith("h") else ("arc",))
    },
    "arctan2": "atan2",
    "ln": "log",
    "cosec": "csc",
    "sgn": "sign",
    "ceiling": "ceil",
    "power": "pow",
    "lgamma": "loggamma",
    "psi": "digamma",
    "productlog": "lambertw",
    "ai": "airyai",
    "bi": "airybi",
}
GREEK_FUNCTIONS = {"Γ": "gamma", "ζ": "zeta", "ψ": "digamma"}
SPELLED_LETTERS = {"pi": "π", "theta": "θ", "phi": "φ", "alpha": "α", "omega": "ω", "tau": "τ"}

# Made anew for each use, because under `digits=` they take on the precision in force.
CONSTANTS: dict[str, Callable[[], Any]] = {
    "π": lambda: 4 * lt.atan(lt.const(1)),
    "e": lambda: lt.exp(lt.const(1)),
    "i": lambda: lt.const(1j),
}
