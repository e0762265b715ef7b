"""Each function as mpmath computes it, with the range of each of its arguments."""

from typing import NamedTuple

import mpmath as mp


class Whole(NamedTuple):
    """The range of an argument that cannot vary."""

    low: int
    high: int


def _spherical(bessel):
    return lambda n, x: mp.sqrt(mp.pi / (2 * x)) * bessel(n + mp.mpf(1) / 2, x)


LINE, POSITIVE, UNIT, BEYOND_ONE = (-3, 3), (0.2, 4), (0.1, 0.9), (1.2, 5)
DEGREE = Whole(0, 7)
_SAME_NAME = {
    "cot sec csc coth sech csch acot acsch sinpi cospi erfi si shi fresnels fresnelc rgamma": [
        LINE
    ],
    "asec acsc acoth li": [BEYOND_ONE],
    "asech erfinv": [UNIT],
    "frac factorial harmonic ei e1 ci chi": [POSITIVE],
    "ellipk ellipe": [(-2, 0.9)],
    "beta rf binomial agm expint hyp0f1 besselj bessely besseli besselk": [POSITIVE, POSITIVE],
    "polygamma": [DEGREE, POSITIVE],
    "zeta": [BEYOND_ONE, POSITIVE],
    "polylog": [POSITIVE, (-0.7, 0.7)],
    "ellipf": [LINE, (-1, 0.9)],
    "hyp1f1": [LINE, POSITIVE, LINE],
    "hyp2f1": [LINE, LINE, POSITIVE, (-0.7, 0.7)],
    "hyperu": [POSITIVE, POSITIVE, POSITIVE],
    "legendre chebyt chebyu hermite": [DEGREE, LINE],
    "laguerre gegenbauer": [DEGREE, POSITIVE, LINE],
    "jacobi": [DEGREE, POSITIVE, POSITIVE, LINE],
}
ORACLE = {
    **{n: (getattr(mp, n), ranges) for names, ranges in _SAME_NAME.items() for n in names.split()},
    "ndtr": (lambda x: mp.erfc(-x / mp.sqrt(2)) / 2, [LINE]),
    "log_ndtr": (lambda x: mp.log(mp.erfc(-x / mp.sqrt(2)) / 2), [LINE]),
    "ndtri": (lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1), [UNIT]),
    "erfcinv": (lambda p: mp.erfinv(1 - p), [(0.1, 1.9)]),
    "erfcx": (lambda x: mp.exp(x * x) * mp.erfc(x), [LINE]),
    "dawsn": (lambda x: mp.sqrt(mp.pi) / 2 * mp.exp(-x * x) * mp.erfi(x), [LINE]),
    "expit": (mp.sigmoid, [LINE]),
    "logit": (lambda p: mp.log(p / (1 - p)), [UNIT]),
    "log_expit": (lambda x: mp.log(mp.sigmoid(x)), [LINE]),
    "logaddexp": (lambda a, b: mp.log(mp.exp(a) + mp.exp(b)), [LINE, LINE]),
    "betaln": (lambda a, b: mp.log(mp.beta(a, b)), [POSITIVE, POSITIVE]),
    "gammainc": (lambda a, x: mp.gammainc(a, 0, x, regularized=True), [POSITIVE, POSITIVE]),
    "gammaincc": (lambda a, x: 1 - mp.gammainc(a, 0, x, regularized=True), [POSITIVE, POSITIVE]),
    "betainc": (lambda a, b, x: mp.betainc(a, b, 0, x, True), [POSITIVE, POSITIVE, UNIT]),
    "spherical_jn": (_spherical(mp.besselj), [DEGREE, POSITIVE]),
    "spherical_yn": (_spherical(mp.bessely), [DEGREE, POSITIVE]),
    "spherical_in": (_spherical(mp.besseli), [DEGREE, POSITIVE]),
    "spherical_kn": (_spherical(mp.besselk), [DEGREE, POSITIVE]),
    # After a space comes what sets the row apart.
    "ellipe incomplete": (mp.ellipe, [LINE, (-1, 0.9)]),
    "logsumexp of three": (lambda *xs: mp.log(sum(map(mp.exp, xs))), [LINE] * 3),
    "hyper 1F2": (lambda a, b, c, z: mp.hyper([a], [b, c], z), [LINE, POSITIVE, POSITIVE, LINE]),
    **{
        f"{n} of any degree": (getattr(mp, n), [POSITIVE, UNIT])
        for n in ("legendre", "chebyt", "chebyu", "hermite")
    },
    **{
        f"{n} of any degree": (getattr(mp, n), [POSITIVE, POSITIVE, UNIT])
        for n in ("laguerre", "gegenbauer")
    },
    "jacobi of any degree": (mp.jacobi, [POSITIVE, POSITIVE, POSITIVE, UNIT]),
}
