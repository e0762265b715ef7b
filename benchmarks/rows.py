"""The comparisons. Each returns our side, the peer's, and a test that their answers agree."""

import itertools
import math
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, NamedTuple

import flint
import numpy as np

import lazytower as lt

from .measure import Work

Sides = tuple[Work, Work, Callable[[Any, Any], bool]]
METHODS = SimpleNamespace(
    exp=lambda s: s.exp(), sin=lambda s: s.sin(), sqrt=lambda s: s.sqrt(), log=lambda s: s.log()
)
POINTS = np.linspace(0, 1, 10**5)


def f(x: Any, m: Any = lt) -> Any:
    return m.exp(m.sin(x)) / (1 + x * x) + m.sqrt(1 + x) * m.log(2 + x)


def g(x: Any, m: Any = lt) -> Any:
    return m.exp(m.sin(x)) / (1 + x * x) + m.sqrt(1 + x) * m.log(1 + x)


def close(ours: Any, theirs: Any) -> bool:
    return np.allclose(np.array(ours, float), np.array(theirs, float), rtol=1e-8, atol=0)


def equal(ours: list[Fraction], theirs: list[Any]) -> bool:
    return [flint.fmpq(*c.as_integer_ratio()) for c in ours] == theirs


def in_flint(bits: int, terms: int, work: Work) -> Work:
    def with_settings() -> object:
        flint.ctx.prec, flint.ctx.cap = bits, terms
        result = work()
        flint.ctx.prec, flint.ctx.cap = 53, 10
        return result

    return with_settings


def ball_series(bits: int, n: int) -> Work:
    return in_flint(bits, n + 1, lambda: f(flint.arb_series([0.5, 1]), METHODS).coeffs())


def against_algopy() -> Sides:
    import algopy

    def peer() -> Any:
        data = np.zeros((11, 1))
        data[:2, 0] = 0.5, 1
        return f(algopy.UTPM(data), algopy).data[:, 0]

    return lambda: lt.taylor(f, 0.5, 10), peer, close


def floats(n: int) -> Sides:
    return lambda: lt.taylor(f, 0.5, n), ball_series(53, n), close


def digits() -> Sides:
    def agree(ours: list[Any], theirs: list[Any]) -> bool:
        with flint.ctx.workprec(400):
            return all(
                abs(b - flint.arb(a)) < abs(b) * 1e-85 for a, b in zip(ours, theirs, strict=True)
            )

    return lambda: lt.taylor(f, "1/2", 1000, digits=100), ball_series(333, 1000), agree


def exact() -> Sides:
    peer = in_flint(53, 1001, lambda: g(flint.fmpq_series([0, 1]), METHODS).coeffs())
    return lambda: lt.taylor(g, 0, 1000), peer, equal


def lambert_tower() -> Sides:
    def ours() -> Any:
        w = lt.Tower(0, lambda: lt.exp(-w) / (1 + w))
        return w.taylor(1000)

    def peer() -> Any:
        z = flint.fmpq_series([0, 1])
        return (z * z.exp()).reversion().coeffs()

    return ours, in_flint(53, 1001, peer), equal


def lambert_implicit() -> Sides:
    def peer() -> Any:
        w = flint.fmpq_series([])
        for halvings in range(9, -1, -1):
            flint.ctx.cap = terms = -(-1001 // 2**halvings)
            w = flint.fmpq_series(w.numer().coeffs(), w.denom(), terms)
            e = w.exp()
            w -= (w * e - flint.fmpq_series([0, 1])) / (e * (1 + w))
        return w.coeffs()

    ours = lambda: lt.implicit(lambda x, y: y * lt.exp(y) - x, 0, 0).taylor(1000)
    return ours, in_flint(53, 1001, peer), equal


def lambert_branch() -> Sides:
    """W(x) and W(-x) cross at the origin."""
    ours = lambda: lt.branches(lambda x, y: (y * lt.exp(y)) ** 2 - x * x, 0, 0)[0][:1001]
    return ours, lambert_implicit()[0], operator.eq


def _heyoka_function(f: Callable[..., Any]) -> Callable[[Any], Any]:
    import heyoka

    heyoka.llvm_state.clear_memcache()
    if hasattr(heyoka.llvm_state, "set_diskcache_enabled"):
        heyoka.llvm_state.set_diskcache_enabled(False)
    x = heyoka.make_vars("x")
    tensors = heyoka.diff_tensors([f(x, heyoka)], diff_args=[x], diff_order=10)
    compiled = heyoka.cfunc(
        [expression for _, expression in map(tensors.__getitem__, range(11))], vars=[x]
    )
    return lambda points: compiled(points[np.newaxis])


def close_to_scale(ours: Any, theirs: Any) -> bool:
    return bool((abs(ours - theirs).max(axis=1) < 1e-9 * abs(theirs).max(axis=1)).all())


def many_points() -> Sides:
    ours, peer = lt.compile(f, 10, check=False), _heyoka_function(f)
    ours(POINTS[:1])
    return lambda: ours(POINTS), lambda: peer(POINTS), close_to_scale


def from_nothing() -> Sides:
    import heyoka  # noqa: F401  (loading it is not part of the work)

    return (
        lambda: lt.compile(f, 10, check=False)(POINTS),
        lambda: _heyoka_function(f)(POINTS),
        close_to_scale,
    )


CALLS = 1000


def one_float() -> Sides:
    def with_towers(x: Any) -> Any:
        z = lt.sin(x)
        return 3 + z * (4 + z)

    def plain(x: float) -> float:
        z = math.sin(x)
        return 3 + z * (4 + z)

    def repeated(function: Callable[[float], Any]) -> Work:
        def work() -> Any:
            for _ in itertools.repeat(None, CALLS // 5):
                function(0.5), function(0.6), function(0.7), function(0.8)
                result = function(0.9)
            return result

        return work

    return repeated(lt.compile(with_towers)), repeated(plain), lambda a, b: a[0] == b


def rosenbrock(x: Any) -> Any:
    total = 0
    for i in range(len(x) - 1):
        total = total + 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2
    return total


def gradient() -> Sides:
    import autograd

    x = np.linspace(-1.2, 1.3, 1000)
    return lambda: lt.gradient(rosenbrock, x), lambda: autograd.grad(rosenbrock)(x), close


def guarded_compiled() -> Sides:
    ours, peer = lt.compile(f, 10), lt.compile(f, 10, check=False)
    return lambda: ours(POINTS), lambda: peer(POINTS), close_to_scale


def guarded_cancelling() -> Sides:
    points, planck = np.linspace(0.01, 10, 10**4), lambda x: x**3 / lt.expm1(x)
    ours = lambda: lt.derivatives(planck, points, 8)
    peer = lambda: lt.derivatives(planck, points, 8, check=False)
    return ours, peer, lambda a, b: close_to_scale(a[:, points > 2], b[:, points > 2])


def against_autograd(ours: Callable[..., Any], name: str, f: Callable[..., Any], x: Any) -> Sides:
    import autograd

    peer = getattr(autograd, name)(lambda v: f(v, autograd.numpy))
    return lambda: ours(f, x), lambda: peer(x), close


def sliced_rosenbrock() -> Sides:
    def total(x: Any, m: Any = np) -> Any:
        return m.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)

    return against_autograd(lt.gradient, "grad", total, np.linspace(-1.2, 1.3, 10**4))


def logistic_loss(rows: int, columns: int) -> tuple[Callable[..., Any], Any]:
    random = np.random.default_rng(0)
    a, start = random.normal(size=(rows, columns)), random.normal(size=columns) / columns**0.5
    return lambda w, m=np: m.sum(m.log1p(m.exp(-a @ w))), start


def logistic_gradient() -> Sides:
    return against_autograd(lt.gradient, "grad", *logistic_loss(1000, 100))


def logistic_hessian() -> Sides:
    return against_autograd(lt.hessian, "hessian", *logistic_loss(200, 30))


def cumulants() -> Sides:
    import algopy

    energies = np.random.default_rng(0).uniform(0, 5, 10**4)
    log_z = lambda b, m=np: m.log(m.sum(m.exp(-b * energies)))

    def peer() -> Any:
        data = np.zeros((9, 1))
        data[:2, 0] = 0.7, 1
        return log_z(algopy.UTPM(data), algopy).data[:, 0]

    return lambda: lt.taylor(log_z, 0.7, 8), peer, close


def logistic_fit() -> Sides:
    import autograd
    from scipy.optimize import minimize

    loss, start = logistic_loss(1000, 100)
    fit = lambda slopes: minimize(loss, start, jac=slopes, method="L-BFGS-B").fun
    peer = autograd.grad(lambda w: loss(w, autograd.numpy))
    return lambda: fit(lambda w: lt.gradient(loss, w)), lambda: fit(peer), close


def special() -> Sides:
    def peer() -> Any:
        x = flint.arb_series([2.5, 1])
        return (x.gamma() * x.erf()).coeffs()

    return (
        lambda: lt.taylor(lambda x: lt.gamma(x) * lt.erf(x), 2.5, 20),
        in_flint(53, 21, peer),
        close,
    )


def against_dace(size: int, n: int) -> Sides:
    """DACE's set-up is not timed, nor is fetching its coefficients, which our time includes."""
    from daceypy import DA

    def wave(v: Any, m: Any = lt) -> Any:
        return m.exp(v[0] * v[1]) * m.sin(sum(v)) / (1 + sum(x * x for x in v))

    def agree(ours: dict[tuple[int, ...], float], theirs: Any) -> bool:
        expected = [theirs.getCoefficient(list(orders)) for orders in ours]
        return len(ours) == math.comb(size + n, n) and close(list(ours.values()), expected)

    point = [(i + 1) / 10 for i in range(size)]
    DA.init(n, size)
    DA.setEps(0.0)  # or it would drop small coefficients
    peer = lambda: wave([x + DA(i + 1) for i, x in enumerate(point)], DA)
    return lambda: lt.partials(wave, point).taylor(n), peer, agree


def hard_limits() -> Sides:
    """Both sides start with empty caches, or they would only look up the round before."""
    import sympy

    from .hard_limits import HARD_LIMITS, x

    modules = [m for name, m in sys.modules.items() if name.startswith("lazytower.asymptotics")]
    caches = [f for m in modules for f in vars(m).values() if hasattr(f, "cache_clear")]

    def each(limit: Callable[[Any], Any]) -> list[Any]:
        sympy.core.cache.clear_cache()
        for cache in caches:
            cache.cache_clear()
        return [limit(expression) for expression, _ in HARD_LIMITS]

    ours = lambda: each(lambda expression: lt.limit(expression, sympy.oo))
    return ours, lambda: each(lambda expression: sympy.limit(expression, x, sympy.oo)), operator.eq


class Row(NamedTuple):
    work: str
    peer: str
    target: float
    sides: Callable[[], Sides]
    calls: int = 1


ROWS = [
    Row("`taylor(f, 0.5, 10)`", "AlgoPy", 0.1, against_algopy),
    Row("`taylor(f, 0.5, 100)`", "`arb_series`, 53 bits", 1, lambda: floats(100)),
    Row("`taylor(f, 0.5, 1000)`", "`arb_series`, 53 bits", 0.2, lambda: floats(1000)),
    Row('`taylor(f, "1/2", 1000, digits=100)`', "`arb_series`, 333 bits", 2.5, digits),
    Row("`taylor(g, 0, 1000)`, exact", "`fmpq_series`", 1.5, exact),
    Row("Lambert W as a `Tower`, 1000 exact terms", "`fmpq_series.reversion`", 0.7, lambert_tower),
    Row("the same by `implicit`", "Newton by hand on `fmpq_series`", 2, lambert_implicit),
    Row("compiled f, order 10, 10⁵ points, `check=False`", "heyoka", 1.5, many_points),
    Row("the same, compilation included", "heyoka", 0.1, from_nothing),
    Row("compiled, order 1, one float", "the value alone, in `math`", 2.3, one_float, CALLS),
    Row("`gradient` of Rosenbrock, 1000 variables", "autograd", 0.1, gradient),
    Row("row 8, guarded", "row 8", 4, guarded_compiled),
    Row("x³/expm1(x), order 8, 10⁴ points in 0.01..10", "`check=False`", 40, guarded_cancelling),
    Row("`gradient` of Rosenbrock with slices, 10⁴ variables", "autograd", 1, sliced_rosenbrock),
    Row("`gradient` of `sum(log1p(exp(-A @ w)))`, A 1000 × 100", "autograd", 1, logistic_gradient),
    Row("`hessian` of the same, A 200 × 30", "autograd", 0.5, logistic_hessian),
    Row("`taylor` of `log(sum(exp(-b * E)))`, order 8, 10⁴ energies", "AlgoPy", 2, cumulants),
    Row("SciPy's L-BFGS-B on the loss of row 15", "with autograd", 1, logistic_fit),
    Row("`taylor` of Γ(x)·erf(x) at 2.5, order 20", "`arb_series`, 53 bits", 5, special),
    Row("Lambert W as a branch at a crossing, 1000 exact terms", "row 7", 3, lambert_branch),
    Row(
        "`partials` of exp(v₀v₁)·sin(Σv)/(1 + Σv²), 6 variables, order 6",
        "DACE",
        4,
        lambda: against_dace(6, 6),
    ),
    Row("the same in 2 variables to order 40", "DACE", 4, lambda: against_dace(2, 40)),
    Row("the same in 12 variables to order 4", "DACE", 4, lambda: against_dace(12, 4)),
    Row("`limit` of 20 hard exp-log functions, from Gruntz", "SymPy's `limit`", 0.2, hard_limits),
]


def side(row: int, which: int) -> Work:
    """For measuring memory in another process."""
    return ROWS[row].sides()[:2][which]
