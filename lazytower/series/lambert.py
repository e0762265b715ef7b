"""Lambert's W from its own derivative, after Karczmarczuk."""

from ..functions.elementary import exp
from ..tower import Tower
from .series import Series


def lambert_w() -> Series:
    """The series at 0 of the W with W·exp(W) = z.

    >>> lt.series.lambert_w()
    z - z^2 + 3/2*z^3 - 8/3*z^4 + 125/24*z^5 - ...
    """
    W: Tower = Tower(0, lambda: exp(-W) / (1 + W))
    W.derivative(1)  # runs the thunk, which could not be pickled
    return W.series
