from fractions import Fraction

import numpy as np
import pytest
from support import SMOOTH_DERIVATIVES, close, smooth

import lazytower as lt


def test_duals():
    y = smooth(lt.Dual(0.5, 1))
    assert [y.real, y.dual] == close(SMOOTH_DERIVATIVES[:2])
    assert smooth(lt.Dual(0.5, 1), np).dual == y.dual
    exact = (1 / lt.Dual(2, 1) ** 2 + lt.log(lt.Dual(1, 3))).dual
    assert exact == Fraction(11, 4)
    assert lt.Dual(3) < 4 and (lt.Dual(-2.0, 1) ** lt.Dual(2.0)).dual == -4
    assert smooth(lt.Dual(lt.var(0.5), 1)).dual.derivative() == close(SMOOTH_DERIVATIVES[2])
    for singular in (lambda d: 1 / d, lt.sqrt, abs):
        with pytest.raises(lt.SingularityError):
            singular(lt.Dual(0.0, 1))
