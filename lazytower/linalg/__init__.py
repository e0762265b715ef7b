"""Linear algebra on towers, with the signatures of NumPy and SciPy. `np.linalg` reaches it.

A matrix may be an array of towers, of numbers or of objects, or nested lists.

>>> lt.taylor(lambda t: lt.linalg.det([[1, t], [t, 1]]), 0, 2)
[1, 0, -1]
"""

from . import in_numpy as _in_numpy  # noqa: F401  (which lets np.linalg reach these)
from .factors import cholesky, pinv, qr
from .functions import expm, logm, sqrtm
from .norms import norm
from .spectra import eig, eigh, eigvals, eigvalsh, svd
from .systems import det, inv, slogdet, solve

__all__ = [
    "cholesky",
    "det",
    "eig",
    "eigh",
    "eigvals",
    "eigvalsh",
    "expm",
    "inv",
    "logm",
    "norm",
    "pinv",
    "qr",
    "slogdet",
    "solve",
    "sqrtm",
    "svd",
]


def __dir__() -> list[str]:
    return __all__
