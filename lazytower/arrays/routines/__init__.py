"""NumPy's functions on arrays of towers, written with a few operations that the engine has."""

from . import choosing, fourier, moving, pointwise, products, reductions, sampled  # noqa: F401  (to list them)
