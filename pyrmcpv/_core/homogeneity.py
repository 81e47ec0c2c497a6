"""Whether a difference between two tests is the same in every covariate pattern."""

from __future__ import annotations

from typing import Any

import numpy as np

from .layout import Array
from .many_tests import ChiSquare


def homogeneity(values: Array, limits: Array, z: float, correlation: Any = None) -> ChiSquare:
    """Cochran's Q about the common difference that makes it least.

    Each pattern's variance is recovered from its limit on the side of the common difference, as
    in MOVER, so a pattern with a standard error of 0 does not take all the weight. `correlation`
    is a sparse matrix, for patterns that share patients; NaN is returned if it is singular.
    """
    from scipy.optimize import minimize_scalar
    from scipy.sparse.linalg import splu

    down, up = np.maximum(np.abs(limits - values) / z, 1e-100)
    try:
        factors = None if correlation is None else splu(correlation.tocsc())
    except RuntimeError:
        return ChiSquare(np.full(1, np.nan), len(values) - 1)

    def q(common: float) -> float:
        residuals = (values - common) / np.where(common < values, down, up)
        return residuals @ (residuals if factors is None else factors.solve(residuals))

    span = limits.min(), limits.max()
    least = minimize_scalar(q, bounds=span, options={"xatol": 1e-8 * (span[1] - span[0])}).fun
    return ChiSquare(np.array([least if least >= 0 else np.nan]), len(values) - 1)
