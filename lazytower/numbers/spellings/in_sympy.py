"""Where SymPy has no function of the same name. Each spelling is handed the sympy module first."""

from collections.abc import Callable
from functools import partial
from typing import Any


def _zeta_derivative(sympy: Any, m: int, x: Any) -> Any:
    s = sympy.Dummy("s")
    return sympy.zeta(s).diff(s, m).subs(s, x)


def _bessel(kind: str, sympy: Any, order: Any, offset: int, x: Any) -> Any:
    return getattr(sympy, f"bessel{kind}")(order + offset, x)


IN_SYMPY: dict[str, Callable[..., Any]] = {
    "expm1": lambda sympy, x: sympy.exp(x) - 1,
    "exp2": lambda sympy, x: 2**x,
    "log1p": lambda sympy, x: sympy.log(1 + x),
    "log2": lambda sympy, x: sympy.log(x, 2),
    "log10": lambda sympy, x: sympy.log(x, 10),
    "cbrt": lambda sympy, x: sympy.real_root(x, 3) if x.is_negative else sympy.cbrt(x),
    "power": lambda sympy, x, p: x**p,
    "hypot": lambda sympy, x, y: sympy.sqrt(x * x + y * y),
    "step": lambda sympy, x: sympy.nan if x.is_zero else 1,
    "abs": lambda sympy, x: sympy.Abs(x),
    "ceil": lambda sympy, x: sympy.ceiling(x),
    "floordiv": lambda sympy, a, b: sympy.floor(a / b),
    "mod": lambda sympy, a, b: a - b * sympy.floor(a / b),
    "zeta_derivative": _zeta_derivative,
    "lambertw": lambda sympy, k, x: sympy.LambertW(x, k),
    "spherical_jn": lambda sympy, n, x: sympy.jn(n, x) if x != 0 else 0,
    **{f"bessel{kind}": partial(_bessel, kind) for kind in "jyik"},
}
