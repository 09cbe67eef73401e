"""The array type of the numerical code, and what numpy lacks for it."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]
Arrays = dict[str, Array]  # by name


def square_root(covariance: Array) -> Array:
    """Return L with L L' = covariance, which may be singular.

    L comes from the symmetric root of the correlations, so seeded draws do not depend on the
    signs that a linear algebra library gives to eigenvectors.
    """
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    spread, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
    return scale[:, None] * (axes * np.sqrt(np.maximum(spread, 0))) @ axes.T
