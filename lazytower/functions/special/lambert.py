"""Lambert's W."""

from typing import Any, overload

from ...operators import FUNCTIONS
from ...settings import whole_number
from ...signatures import D
from ..declaring import family
from ..elementary import exp

_lambertw = family("lambertw", lambda k, u, w: exp(-w) / (1 + w), "lambertw".format, endless=False)


@overload
def lambertw(z: D, k: int = 0) -> D: ...
@overload
def lambertw(z: Any, k: int = 0) -> Any: ...
def lambertw(z: Any, k: int = 0) -> Any:
    """Lambert's W, the w with w·exp(w) = z, on branch k.

    >>> lt.derivatives(lt.lambertw, 0, 5)
    [0, 1, -2, 9, -64, 625]
    """
    return _lambertw(whole_number(k, "the branch", least=-(2**62)))(z)


FUNCTIONS["lambertw"] = lambertw
