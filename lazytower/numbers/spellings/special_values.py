"""The values of special functions that may keep FLINT busy for minutes, or for ever."""

from collections.abc import Callable

from flint import acb, arb, ctx

from ...errors import LimitError
from ...settings import limits
from ..arithmetic import Number
from ..balls import BEYOND_FLOATS, Ball, at_precision, to_ball
from ..effort.child import in_child

# At these precisions a value takes about a second. No lower: a child loses FLINT's caches.
_MANY_BITS, _MANY_BITS_FOR_POLYGAMMA = 40_000, 16_000
_HIGH_ORDER = 2000  # of a Bessel function
_LARGE_PARAMETER, _MANY_BITS_WITH_PARAMETERS = 10**5, 8000
_SECONDS = 3


def interruptible(name: str, spelling: Callable[..., Ball]) -> Callable[..., Ball]:
    """The last argument of the spelling is the ball."""

    def value(*args: Number) -> Ball:
        if args[-1].abs_lower() > BEYOND_FLOATS:
            return _in_limited_time(f"{name} of so large an argument", spelling, *args)
        return in_child(spelling, *args) if _is_long(name, args[-1]) else spelling(*args)

    return value


def with_parameters(name: str, spelling: Callable[..., Ball]) -> Callable[..., Ball]:
    """All arguments of the spelling are balls, and its time may grow with any of them."""

    def value(*args: Ball) -> Ball:
        sizes = [arg.abs_lower() for arg in args]
        if max(sizes[:-1], default=0) > _LARGE_PARAMETER or sizes[-1] > BEYOND_FLOATS:
            return _in_limited_time(f"{name} of so large an argument", spelling, *args)
        return (
            in_child(spelling, *args) if ctx.prec > _MANY_BITS_WITH_PARAMETERS else spelling(*args)
        )

    return value


def _is_long(name: str, x: Ball) -> bool:
    if name.startswith("zeta"):
        return bool(ctx.prec * (ctx.prec + abs(x)) > 3e7)
    return ctx.prec > (_MANY_BITS_FOR_POLYGAMMA if name == "polygamma" else _MANY_BITS)


def _in_limited_time(what: str, spelling: Callable[..., Ball], *args: Number) -> Ball:
    """FLINT chooses among many methods, so only trying shows whether it has a fast one."""
    seconds = _SECONDS + (ctx.prec // 1000) ** 2
    try:
        return in_child(spelling, *args, seconds=seconds)
    except TimeoutError:
        raise LimitError(
            f"{what} is out of reach here: FLINT did not find its value within {seconds} s"
        ) from None


def affordable_for_zeta(s: Ball, derivatives: bool = True) -> Ball:
    """FLINT's time for zeta grows with the imaginary part, and for its series with the real one."""
    if derivatives and s.real > 10**16:
        raise LimitError("the derivatives of zeta are limited to real parts up to 1e16")
    if abs(s.imag).upper() > 10**7 and s.is_finite():
        raise LimitError("zeta is limited to imaginary parts up to 1e7")
    return s


def bessel(kind: str, order: Number, offset: int, x: Ball) -> Ball:
    def at(step: int, point: Ball) -> Ball:
        nu = to_ball(order) + (offset + step)
        return getattr(acb(point) if type(nu) is acb else point, f"bessel_{kind}")(nu)

    name, size = f"bessel{kind}", abs(to_ball(order) + offset)
    if size > _HIGH_ORDER and x.is_finite() and x != 0:
        what = f"{name} of so high an order"
        return _in_limited_time(what, _of_high_order, what, at, size, x)
    return interruptible(name, at)(0, x)


def _of_high_order(what: str, at: Callable[[int, Ball], Ball], order: arb, x: Ball) -> Ball:
    """FLINT's sums may lose as many bits as x is large, and would magnify its radius as much."""
    bits, wanted, value, middle = ctx.prec, ctx.prec // 2, at(0, x), x.mid()
    straddles_cut = not (x.real > 0 or x.imag == 0 or x.imag != 0)
    if value.rel_accuracy_bits() >= wanted or straddles_cut:
        return value
    while at_precision(bits, at, 0, acb(middle)).rel_accuracy_bits() < wanted:
        if bits >= limits.precision:
            raise LimitError(f"{what} needs more than {bits} bits here; see lt.limits.precision")
        bits = min(2 * bits, limits.precision)
    value = at_precision(bits, at, 0, middle)
    if x.is_exact():
        return value
    # By Bessel's equation, neither F nor F' changes faster than `rate` times the larger of them.
    slope = abs(at_precision(bits, at, -1, middle)) + order * abs(value / middle)
    rate = 1 + 1 / abs(x) + (order / abs(x)) ** 2
    drift = arb(0, ((abs(value) + slope) * (rate * x.rad()).expm1()).abs_upper())
    return value + (acb(drift, drift) if type(value) is acb else drift)
