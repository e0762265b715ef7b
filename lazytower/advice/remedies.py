"""What to call in place of a function that works on floats only, by its public name."""

GIVEN_TOWERS = "and was given towers."
STORING = (
    "An array of floats cannot hold towers. Make it with np.zeros_like(v), where v is an array of "
    "towers, or with lt.array(np.zeros(n))."
)
IN_PLACE = "An array of floats cannot take in towers in place. Write a = a + t in place of a += t."

_FUNCTIONS = """exp exp2 expm1 log log2 log10 log1p sqrt cbrt hypot sin cos tan asin acos atan atan2
sinh cosh tanh asinh acosh atanh cot sec csc coth sech csch acot asec acsc acoth asech acsch sinpi
cospi frac erf erfc erfi erfinv erfcinv erfcx dawsn ndtr log_ndtr ndtri expit logit log_expit
logaddexp logsumexp gamma loggamma digamma rgamma polygamma beta betaln factorial binomial rf
harmonic gammainc gammaincc betainc zeta polylog ei e1 expint li si ci shi chi fresnels fresnelc
ellipk ellipe ellipf agm hyp0f1 hyp1f1 hyp2f1 hyperu hyper legendre chebyt chebyu hermite laguerre
gegenbauer jacobi lambertw airyai airybi besselj bessely besseli besselk spherical_jn spherical_yn
spherical_in spherical_kn""".split()
_OF_NUMBERS = {
    **{name: f"lt.{name}" for name in _FUNCTIONS},
    **{f"arc{name}": f"lt.a{name}" for name in "sin cos tan tan2 sinh cosh tanh".split()},
    **{f"{kind}v": f"lt.bessel{kind}" for kind in "jyik"},
    **{f"{kind}{n}": f"lt.bessel{kind}({n}, x)" for kind in "jyik" for n in (0, 1)},
    **dict.fromkeys(("lgamma", "gammaln"), "lt.loggamma, if x > 0,"),
    **dict.fromkeys(("pow", "power"), "x ** y"),
    "ln": "lt.log",
    "fabs": "abs",
    "fsum": "sum",
    "comb": "lt.binomial",
    "ncdf": "lt.ndtr",
}
_OF_MATRICES = {
    name: f"lt.linalg.{name}"
    for name in """det slogdet inv pinv solve cholesky qr eigh eigvalsh eig eigvals svd norm expm
    sqrtm logm""".split()
}
_REPLACEMENTS = {
    **dict.fromkeys(("math", "cmath", "mpmath", "numpy", "scipy.special"), _OF_NUMBERS),
    **dict.fromkeys(("numpy.linalg", "scipy.linalg"), _OF_MATRICES),
}

_PRIMITIVE = "Write it with operators and lazytower's functions, or declare it with lt.primitive."
_MATRICES = "Write it with the functions of lt.linalg, such as solve, pinv and eigh."
_QUADRATURE = (
    "Use a fixed rule: take nodes and weights from np.polynomial.legendre.leggauss, and add up "
    "the terms with np.sum."
)
_ODE = (
    "lt.ode gives the solution as a tower at its starting point. To go on from there, write out "
    "the steps of a fixed rule, such as Runge-Kutta's."
)
_ROOT = (
    "lt.implicit(F, p, y0) gives the root y of F(p, y) as a tower. For a minimum, let F be the "
    "derivative by y."
)
_TEST = "Apply it to the tower's .value."

# By a function's name, or else by that of its module.
_ADVICE = {
    **dict.fromkeys(("numpy.linalg", "scipy.linalg"), _MATRICES),
    **dict.fromkeys(("scipy.integrate", "mpmath.quad"), _QUADRATURE),
    **{f"scipy.integrate.{name}": _ODE for name in ("solve_ivp", "odeint", "ode", "solve_bvp")},
    **{
        f"{module}.{name}": _TEST
        for module in ("math", "cmath", "numpy")
        for name in ("isnan", "isinf", "isfinite", "isclose")
    },
    **dict.fromkeys(
        ("numpy.array", "numpy.asarray", "numpy.asanyarray", "numpy.float64", "astype"),
        "Leave out the conversion to float; lt.array makes one array of towers and numbers.",
    ),
    **dict.fromkeys(
        ("numpy.fft", "scipy.fft", "scipy.fftpack"), "The functions of np.fft take lt.array(v)."
    ),
    **dict.fromkeys(
        ("numpy.interp", "scipy.interpolate"), "np.interp, which is linear, takes lt.array(v)."
    ),
    **dict.fromkeys(
        ("scipy.signal", "scipy.ndimage"), "Write it with np.convolve or np.fft, on lt.array(v)."
    ),
    **dict.fromkeys(("scipy.optimize", "mpmath.findroot"), _ROOT),
    "mpmath.gammainc": "Call lt.gammainc or lt.gammaincc instead, which are regularised.",
    "mpmath.betainc": "Call lt.betainc instead, which is regularised and starts from 0.",
    "numpy.polyfit": "Give it lt.array(y) in place of a list.",
    **dict.fromkeys(("pandas", "xarray"), "Compute with the data's .to_numpy()."),
    "scipy.linalg.cholesky": "Call lt.linalg.cholesky instead, but mind which triangle it gives.",
    "scipy.stats": "Write out the formula, with np.exp, lt.ndtr, lt.gammainc and their like.",
    "scipy.sparse": "A @ lt.array(v) works. To solve, use lt.linalg.solve on A.toarray().",
}
# Where a function is looked up to learn its public name.
MODULES = """math cmath mpmath numpy numpy.linalg numpy.fft scipy.special scipy.linalg scipy.stats
scipy.integrate scipy.optimize scipy.interpolate scipy.fft scipy.fftpack scipy.signal scipy.ndimage
scipy.sparse scipy.sparse.linalg scipy.spatial.distance statistics pandas xarray""".split()


def note_on(culprit: str) -> str:
    may_dispatch = culprit.startswith(("numpy", "astype", "scipy.special"))
    limit = "needs floats here" if may_dispatch else "works on floats only"
    return f"{culprit} {limit}, {GIVEN_TOWERS} {_remedy(culprit)}"


def _remedy(culprit: str) -> str:
    module, _, name = culprit.rpartition(".")
    if culprit not in _ADVICE and (replacement := _REPLACEMENTS.get(module, {}).get(name)):
        return f"Call {replacement} instead."
    while culprit and culprit not in _ADVICE:
        culprit = culprit.rpartition(".")[0]
    return _ADVICE.get(culprit, _PRIMITIVE)
