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
    parameter: int | None = None  # which argument, if any, must be a plain whole number


def _entries(names: str, **traits: Any) -> dict[str, Entry]:
    return {
        name: Entry(getattr(lt, name, None) or FUNCTIONS[name], **traits) for name in names.split()
    }


# These are names only before a bracket, since eix is a product and sinpix a sine.
BRACKETED = {
    **_entries("sinpi cospi frac", reach=1000),
    **_entries("acoth asech acsch logit", reach=None),
    **_entries("ndtr log_ndtr ndtri erfinv erfcinv erfi erfcx dawsn expit log_expit"),
    **_entries("gammaln rgamma harmonic ei e1 li si ci shi chi fresnels fresnelc ellipk"),
    "logsumexp": Entry(lambda *terms: lt.logsumexp(terms), arities=tuple(range(1, 100))),
    **_entries("ellipe agm", arities=(1, 2)),
    **_entries("logaddexp beta betaln binomial rf gammainc gammaincc", arities=(2,)),
    **_entries("polylog expint ellipf hyp0f1 legendre chebyt chebyu hermite", arities=(2,)),
    **_entries("betainc hyp1f1 hyperu laguerre gegenbauer", arities=(3,)),
    **_entries("hyp2f1 jacobi", arities=(4,)),
    **_entries(
        "polygamma spherical_jn spherical_yn spherical_in spherical_kn", arities=(2,), parameter=0
    ),
}
ENTRIES = {
    **_entries("exp expm1 exp2 sinh cosh tanh sech erf erfc gamma factorial"),
    **_entries("airyai airybi airyaiprime airybiprime"),
    **_entries("sqrt cbrt log1p log2 log10 sign", reach=None),
    **_entries("asin acos atan acot asec acsc asinh acosh atanh", reach=None),
    "abs": Entry(FUNCTIONS["modulus"], reach=None),
    **_entries("sin cos tan sinc floor ceil loggamma digamma", reach=1000),
    **_entries("zeta", arities=(1, 2), reach=6),
    **_entries("log", arities=(1, 2), reach=None),
    **_entries("atan2 hypot", arities=(2,), reach=None),
    **_entries("mod", arities=(2,), reach=1000),
    **_entries("lambertw", arities=(1, 2), reach=1000, parameter=1),
    **_entries("besselj bessely besseli besselk", arities=(2,)),
    **BRACKETED,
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
