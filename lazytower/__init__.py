"""Numbers that carry the lazy, infinite tower of their derivatives.

>>> x = lt.var(0)
>>> lt.exp(lt.sin(x)).derivatives(6)
[1, 1, 1, 0, -3, -8, -3]
"""

from . import linalg, series, storage  # noqa: F401  (storage lets pickle reach towers)
from .arrays import methods as _methods  # noqa: F401  (these two NumPy)
from .arrays import protocols as _protocols  # noqa: F401
from .arrays.tensor import array
from .calculus import of_arrays as _of_arrays  # noqa: F401  (which lets arrays be read)
from .calculus.differentiation import derivative, derivatives, taylor
from .codegen.compiled import compile
from .dual import Dual
from .equations.implicit import implicit, inverse
from .equations.ode import ode
from .equations.root import root
from .errors import (
    AccuracyWarning,
    CircularDefinitionError,
    ConvergenceError,
    LimitError,
    MixedVariablesError,
    PrecisionError,
    SingularityError,
    TowerError,
)
from .functions.elementary import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    cbrt,
    cos,
    cosh,
    e,
    exp,
    exp2,
    expm1,
    hypot,
    log,
    log1p,
    log2,
    log10,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from .functions.parts import angle, conj, imag, real
from .functions.piecewise import ceil, floor, sign
from .functions.special.airy import airyai, airybi
from .functions.special.bessel import besseli, besselj, besselk, bessely, sinc
from .functions.special.gamma import digamma, gamma, loggamma
from .functions.special.lambert import lambertw
from .functions.special.statistics import erf, erfc
from .functions.special.zeta import zeta
from .lifting import lift, primitive
from .multivariate.checkpoint import checkpoint
from .multivariate.forward import directional, jvp, partial
from .multivariate.sweeps import gradient, hessian, jacobian, vjp
from .multivariate.trace import trace
from .series import Series, expand
from .settings import limits
from .tower import Tower, const, df, shift, var

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "CircularDefinitionError",
    "ConvergenceError",
    "Dual",
    "LimitError",
    "MixedVariablesError",
    "PrecisionError",
    "Series",
    "SingularityError",
    "Tower",
    "TowerError",
    "acos",
    "acosh",
    "airyai",
    "airybi",
    "angle",
    "array",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "besseli",
    "besselj",
    "besselk",
    "bessely",
    "cbrt",
    "ceil",
    "checkpoint",
    "compile",
    "conj",
    "const",
    "cos",
    "cosh",
    "derivative",
    "derivatives",
    "df",
    "digamma",
    "directional",
    "e",
    "erf",
    "erfc",
    "exp",
    "exp2",
    "expand",
    "expm1",
    "floor",
    "gamma",
    "gradient",
    "hessian",
    "hypot",
    "imag",
    "implicit",
    "inverse",
    "jacobian",
    "jvp",
    "lambertw",
    "lift",
    "limits",
    "linalg",
    "log",
    "log1p",
    "log2",
    "log10",
    "loggamma",
    "ode",
    "partial",
    "pi",
    "primitive",
    "real",
    "root",
    "series",
    "shift",
    "sign",
    "sin",
    "sinc",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
    "taylor",
    "trace",
    "var",
    "vjp",
    "zeta",
]


def __dir__() -> list[str]:
    """Completion offers the public names, and not the modules that define them."""
    return [*__all__, *(name for name in globals() if name.startswith("__"))]
