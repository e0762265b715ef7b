"""The docstrings of the built-in functions. The tests run their examples."""

_DOCSTRING = """{about}

    Takes plain numbers, arrays, towers, duals and series.

    >>> round(lt.derivative(lambda x: lt.{call}, {point}), 6)
    {slope}
    """

# What the function is, a point, and the slope there.
_DESCRIPTIONS = {
    "exp": ("The exponential.", 1.0, 2.718282),
    "expm1": ("exp(x) - 1, accurate near 0.", 1.0, 2.718282),
    "exp2": ("2 to the power x.", 0.0, 0.693147),
    "log1p": ("log(1 + x), accurate near 0.", 1.0, 0.5),
    "log2": ("The logarithm to base 2.", 1.0, 1.442695),
    "log10": ("The logarithm to base 10.", 1.0, 0.434294),
    "sqrt": ("The square root.", 4.0, 0.25),
    "cbrt": ("The cube root: the real one of a real number.", 8.0, 0.083333),
    "hypot(x, 4)": ("The length of the vector (x, y).", 3.0, 0.6),
    "sin": ("The sine.", 1.0, 0.540302),
    "cos": ("The cosine.", 1.0, -0.841471),
    "tan": ("The tangent.", 1.0, 3.425519),
    "sinh": ("The hyperbolic sine.", 1.0, 1.543081),
    "cosh": ("The hyperbolic cosine.", 1.0, 1.175201),
    "tanh": ("The hyperbolic tangent.", 1.0, 0.419974),
    "asin": ("The inverse sine.", 0.6, 1.25),
    "acos": ("The inverse cosine.", 0.6, -1.25),
    "atan": ("The inverse tangent.", 1.0, 0.5),
    "atan2(x, 1)": ("The angle of the point (x, y), given as atan2(y, x).", 1.0, 0.5),
    "asinh": ("The inverse hyperbolic sine.", 0.75, 0.8),
    "acosh": ("The inverse hyperbolic cosine.", 1.25, 1.333333),
    "atanh": ("The inverse hyperbolic tangent.", 0.5, 1.333333),
    "sign": ("-1, 0 or 1.", 2.0, 0.0),
    "floor": ("The largest whole number not above x.", 2.5, 0.0),
    "ceil": ("The smallest whole number not below x.", 2.5, 0.0),
    "erf": ("The error function.", 0.0, 1.128379),
    "erfc": ("1 - erf(x), accurate for large x.", 0.0, -1.128379),
    "gamma": ("The gamma function.", 1.0, -0.577216),
    "loggamma": ("The principal branch of the logarithm of the gamma function.", 1.0, -0.577216),
    "digamma": ("The derivative of loggamma.", 1.0, 1.644934),
    "zeta": ("Riemann's zeta function.", 0.0, -0.918939),
    "airyai": ("Airy's function Ai.", 0.0, -0.258819),
    "airybi": ("Airy's function Bi.", 0.0, 0.448288),
    "sinc": (
        "sin(x)/x, and 1 at 0. NumPy's sinc has a factor π that this has not.",
        1.0,
        -0.301169,
    ),
    "besselj(0, x)": ("Bessel's function of the first kind, of order n.", 1.0, -0.440051),
    "bessely(0, x)": ("Bessel's function of the second kind, of order n.", 1.0, 0.781213),
    "besseli(0, x)": ("The modified Bessel function of the first kind.", 1.0, 0.565159),
    "besselk(0, x)": ("The modified Bessel function of the second kind.", 1.0, -0.601907),
}


def docstring(name: str) -> str | None:
    for call, (about, point, slope) in _DESCRIPTIONS.items():
        if call.partition("(")[0] == name:
            call = f"{name}(x)" if call == name else call
            return _DOCSTRING.format(about=about, call=call, point=point, slope=slope)
    return None
