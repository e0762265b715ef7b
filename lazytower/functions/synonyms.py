"""What the functions of NumPy, `scipy.special` and SymPy are in lazytower's.

A name that is not listed means the function of that name. A tuple is a ufunc with several results.
"""

from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from ..engine.graph import operations as ops
from ..engine.graph.thunks import Thunk
from ..errors import SingularityError
from ..numbers.constants import exactly
from ..numbers.kinds import innermost, is_complex
from ..operators import FUNCTIONS, SYNONYMS
from ..tower import const, wrap
from .composing import composite, constant_value, either
from .elementary import exp, exp2, expm1, ln, log1p, pi, power, sin, sqrt
from .parts import angle, imag, modulus, real
from .piecewise import ceil, mod, sign, step
from .reciprocal import cospi, sinpi
from .special.airy import _airyaiprime, _airybiprime, airyai, airybi
from .special.bessel import (
    _kve,
    besseli,
    besselj,
    besselk,
    bessely,
    scaled_besseli,
    spherical_in,
    spherical_jn,
    spherical_kn,
    spherical_yn,
)
from .special.elliptic import agm, ellipe, ellipf, ellipk
from .special.gamma import (
    beta,
    binomial,
    digamma,
    gamma,
    harmonic,
    polygamma,
    rf,
)
from .special.hypergeometric import hyp1f1, hyp2f1, hyper
from .special.incomplete import betainc, gammainc, gammaincc
from .special.integrals import chi, ci, e1, ei, expint, fresnelc, fresnels, li, shi, si
from .special.lambert import lambertw
from .special.polynomials import chebyt, chebyu, gegenbauer, hermite, jacobi, laguerre, legendre
from .special.statistics import erfcx, logaddexp
from .special.zeta import polylog, zeta

_LN2, _HALF = ln(exactly(2)), Fraction(1, 2)


def _times_log(logarithm: Any, neutral: int) -> Any:
    """x·log y, which is 0 whatever y is where a constant x is."""

    def product(x: Any, y: Any) -> Any:
        if (plain := constant_value(x)) is not None and np.any(plain == 0):
            y = np.where(plain == 0, neutral, y) if np.ndim(plain) else neutral + 0 * y
        return x * logarithm(y)

    return product


def _beside_its_sine(cosine_integral: Any) -> Any:
    """Left of 0 SciPy gives the real part. At 0 the error waits, as only the sine may be wanted."""

    def of_modulus(x: Any) -> Any:
        try:
            return cosine_integral(x if is_complex(x) else modulus(x))
        except SingularityError:
            return wrap(ops.deferred(Thunk(lambda: cosine_integral(const(0))._node)), None)

    return of_modulus


def _extreme(of_numbers: Any, of_points: Any) -> Any:
    def extreme(*args: Any) -> Any:
        is_many = any(isinstance(innermost(x), np.ndarray) for x in args)
        return reduce(of_points, args) if is_many else of_numbers(args)

    return extreme


def _hermite_prob(n: Any, x: Any) -> Any:
    return composite(lambda m, x: hermite(n, x / sqrt(exactly(2))) * exp2(-m / 2))(n, x)


def _student(v: Any, t: Any) -> Any:
    """Each side is taken from its tail, and the middle from a form that is smooth at 0."""

    def middle() -> Any:
        area = (
            t * hyp2f1(_HALF, (v + 1) / 2, 1 + _HALF, -t * t / v) / (sqrt(v) * beta(v / 2, _HALF))
        )
        return area + _HALF

    tail = lambda: ((1 + sign(t)) - sign(t) * betainc(v / 2, _HALF, v / (v + t * t))) / 2
    return either(lambda: t * t > 1, tail, middle)


_xlogy, _xlog1py = _times_log(ln, 1), _times_log(log1p, 0)
_exprel: Any = lambda x: hyp1f1(1, 2, x)
_TABLE: dict[str, Any] = {
    "numpy.absolute sympy.Abs": modulus,
    "numpy.fabs": FUNCTIONS["abs"],
    "numpy.logaddexp2": composite(lambda a, b: logaddexp(a * _LN2, b * _LN2) / _LN2),
    **{
        f"numpy.arc{name}": FUNCTIONS[f"a{name}"]
        for name in "sin cos tan tan2 sinh cosh tanh".split()
    },
    "sympy.re": real,
    "sympy.im": imag,
    "sympy.arg": angle,
    "sympy.ceiling": ceil,
    "sympy.Mod": mod,
    "sympy.Max": _extreme(max, np.maximum),
    "sympy.Min": _extreme(min, np.minimum),
    "sympy.Heaviside": composite(lambda x, h: (s := sign(x)) * (1 + s) / 2 + h * (1 - s * s)),
    "sympy.DiracDelta": lambda x, order=0: step(x) - 1,
    "scipy.exp10": lambda x: power(10, x),
    "scipy.exprel": _exprel,
    "scipy.cosm1": lambda x: -2 * sin(x / 2) ** 2,
    "scipy.powm1": composite(
        lambda x, p: either(lambda: x > 0, lambda: expm1(p * ln(x)), lambda: x**p - 1)
    ),
    "scipy.sindg": lambda x: sinpi(x / 180),
    "scipy.cosdg": lambda x: cospi(x / 180),
    "scipy.xlogy": _xlogy,
    "scipy.xlog1py": _xlog1py,
    "scipy.entr": lambda x: -_xlogy(x, x),
    "scipy.rel_entr": lambda x, y: _xlogy(x, x / y),
    "scipy.kl_div": lambda x, y: _xlogy(x, x / y) - x + y,
    "scipy.boxcox": composite(lambda x, p: ln(x) * _exprel(p * ln(x))),
    "scipy.boxcox1p": composite(lambda x, p: log1p(x) * _exprel(p * log1p(x))),
    "scipy._lambertw": lambda z, k, tolerance: lambertw(z, int(k)),
    "sympy.LambertW": lambertw,
    "scipy.wofz": lambda z: erfcx(-1j * z),
    "scipy.psi": digamma,
    "sympy.trigamma": lambda x: polygamma(1, x),
    "scipy.poch sympy.RisingFactorial": rf,
    "sympy.FallingFactorial": lambda x, n: rf(composite(lambda x, n: x - n + 1)(x, n), n),
    "scipy.binom": binomial,
    "sympy.harmonic": lambda x, s=1: (
        harmonic(x) if s == 1 else composite(lambda x, s: zeta(s) - zeta(s, x + 1))(x, s)
    ),
    "sympy.lowergamma": composite(lambda a, x: gamma(a) * gammainc(a, x)),
    "sympy.uppergamma": composite(lambda a, x: x**a * expint(1 - a, x)),
    "sympy.betainc": composite(
        lambda a, b, x, y: beta(a, b) * (betainc(a, b, y) - betainc(a, b, x))
    ),
    "sympy.betainc_regularized": composite(lambda a, b, x, y: betainc(a, b, y) - betainc(a, b, x)),
    "scipy.betaincc": composite(lambda a, b, x: betainc(b, a, 1 - x)),
    "scipy.chdtr": composite(lambda v, x: gammainc(v / 2, x / 2)),
    "scipy.chdtrc": composite(lambda v, x: gammaincc(v / 2, x / 2)),
    "scipy.gdtr": composite(lambda rate, a, x: gammainc(a, rate * x)),
    "scipy.gdtrc": composite(lambda rate, a, x: gammaincc(a, rate * x)),
    "scipy.pdtr": lambda k, mean: gammaincc(k // 1 + 1, mean),
    "scipy.pdtrc": lambda k, mean: gammainc(k // 1 + 1, mean),
    "scipy.fdtr": composite(lambda m, n, x: betainc(m / 2, n / 2, m * x / (m * x + n))),
    "scipy.fdtrc": composite(lambda m, n, x: betainc(n / 2, m / 2, n / (m * x + n))),
    "scipy.stdtr": composite(_student),
    "scipy._riemann_zeta scipy._zeta": zeta,
    "scipy.zetac": lambda s: zeta(s, 2),
    "sympy.dirichlet_eta": lambda s: -polylog(s, -1),
    "scipy.spence": lambda x: polylog(2, 1 - x),
    "scipy.expi sympy.Ei": ei,
    "scipy.exp1": e1,
    "scipy.expn": expint,
    "sympy.Li": lambda x: li(x) - li(exactly(2)),
    **{f"sympy.{f.name.title()}": f for f in (si, ci, shi, chi)},  # type: ignore[attr-defined]
    "scipy.sici": (si, _beside_its_sine(ci)),
    "scipy.shichi": (shi, _beside_its_sine(chi)),
    "scipy.fresnel": (fresnels, fresnelc),
    "scipy.airy": (airyai, _airyaiprime, airybi, _airybiprime),
    "sympy.hyper": hyper,
    "sympy.elliptic_k": ellipk,
    "scipy.ellipkm1": lambda p: pi / 2 / agm(sqrt(p)),
    "scipy.ellipeinc sympy.elliptic_e": ellipe,
    "scipy.ellipkinc sympy.elliptic_f": ellipf,
    "scipy.jv": besselj,
    "scipy.yv scipy.yn": bessely,
    "scipy.iv": besseli,
    "scipy.kv scipy.kn": besselk,
    "scipy.ive": scaled_besseli,
    "scipy.jve": lambda n, z: (
        besselj(n, z) * exp(-abs(imag(z))) if is_complex(z) else besselj(n, z)
    ),
    "scipy.yve": lambda n, z: (
        bessely(n, z) * exp(-abs(imag(z))) if is_complex(z) else bessely(n, z)
    ),
    **{
        f"scipy.{name.format(n)}": lambda z, f=f, n=n: f(n, z)
        for name, f in [
            ("j{}", besselj),
            ("y{}", bessely),
            ("i{}", besseli),
            ("k{}", besselk),
            ("i{}e", scaled_besseli),
            ("k{}e", _kve),
        ]
        for n in (0, 1)
    },
    "scipy.hankel1 sympy.hankel1": lambda n, z: besselj(n, z + 0j) + 1j * bessely(n, z + 0j),
    "scipy.hankel2 sympy.hankel2": lambda n, z: besselj(n, z + 0j) - 1j * bessely(n, z + 0j),
    "scipy._spherical_jn sympy.jn": spherical_jn,
    "scipy._spherical_yn sympy.yn": spherical_yn,
    "scipy._spherical_in": spherical_in,
    "scipy._spherical_kn": spherical_kn,
    "scipy.eval_legendre": legendre,
    "scipy.eval_chebyt sympy.chebyshevt": chebyt,
    "scipy.eval_chebyu sympy.chebyshevu": chebyu,
    "scipy.eval_hermite": hermite,
    "scipy.eval_hermitenorm sympy.hermite_prob": _hermite_prob,
    "scipy.eval_laguerre sympy.laguerre": lambda n, x: laguerre(n, 0, x),
    "scipy.eval_genlaguerre sympy.assoc_laguerre": laguerre,
    "scipy.eval_gegenbauer": gegenbauer,
    "scipy.eval_jacobi": jacobi,
    "scipy.eval_sh_legendre": lambda n, x: legendre(n, 2 * x - 1),
    "scipy.eval_sh_chebyt": lambda n, x: chebyt(n, 2 * x - 1),
    "scipy.eval_sh_chebyu": lambda n, x: chebyu(n, 2 * x - 1),
}
SYNONYMS.update({name: function for names, function in _TABLE.items() for name in names.split()})
