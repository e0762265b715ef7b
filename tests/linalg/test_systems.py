"""Solutions, inverses and determinants."""

import numpy as np
from support import fractions

import lazytower as lt


def test_an_inverse_is_exact():
    entry = lambda t: np.linalg.inv(lt.array([[2 + t, t], [1, 3 - t]]))[0, 0]
    assert lt.taylor(entry, 0, 3) == fractions("1/2 -1/6 1/12 -1/36")
