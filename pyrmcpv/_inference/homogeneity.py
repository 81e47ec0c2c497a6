"""Whether a difference between two tests is the same in every covariate pattern."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .cells import Array
from .hypothesis import HypothesisTest, chi_square_test
from .kinds import Kind


def homogeneity(values: Array, limits: Array, z: float, correlation: Any = None) -> HypothesisTest:
    """Cochran's Q about the common difference that makes it least.

    Each pattern's variance is recovered from its limit on the side of the common difference, as
    in MOVER, so a pattern with a standard error of 0 does not take all the weight. `correlation`
    is a sparse matrix, for patterns that share patients; NaN is returned if it is singular.
    """
    down, up = np.maximum(np.abs(limits - values) / z, 1e-100)

    def residuals(common: float) -> Array:
        return (values - common) / np.where(common < values, down, up)

    if correlation is None:
        least = (residuals(_weighted_mean(values, down, up)) ** 2).sum()
    else:
        least = _least_correlated(residuals, correlation, limits.min(), limits.max())
    return chi_square_test(Kind.HOMOGENEITY, np.array([least]), len(values) - 1).item()


def referred_to_f(test: HypothesisTest, units: int) -> HypothesisTest:
    """With a covariance from G units, Q (G - d) / (d (G - 1)) is F on d and G - d df."""
    from scipy.special import fdtrc

    pvalue = np.nan
    if units > test.df:
        f = test.statistic * (units - test.df) / (test.df * (units - 1))
        pvalue = float(fdtrc(test.df, units - test.df, f))
    return test._replace(kind=Kind.HOMOGENEITY_BY_F, pvalue=pvalue)


def _weighted_mean(values: Array, down: Array, up: Array) -> float:
    """The mean in which a value below it has the weight 1 / up², and one above it 1 / down²."""
    order = np.argsort(values)
    values, below, above = values[order], up[order] ** -2.0, down[order] ** -2.0

    def split_sums(lower: Array, upper: Array) -> Array:
        """For k = 1, 2, ...: the sum of the first k of `lower` and the rest of `upper`."""
        return np.cumsum(lower)[:-1] + np.cumsum(upper[::-1])[::-1][1:]

    means = split_sums(below * values, above * values) / split_sums(below, above)
    misplaced = np.abs(means - np.clip(means, values[:-1], values[1:]))
    return means[misplaced.argmin()]


def _least_correlated(
    residuals: Callable[[float], Array], correlation: Any, low: float, high: float
) -> float:
    from scipy.optimize import minimize_scalar
    from scipy.sparse.linalg import splu

    try:
        factors = splu(correlation.tocsc())
    except RuntimeError:
        return np.nan

    def q(common: float) -> float:
        return residuals(common) @ factors.solve(residuals(common))

    least = minimize_scalar(q, bounds=(low, high), options={"xatol": 1e-8 * (high - low)}).fun
    return least if least >= 0 else np.nan
