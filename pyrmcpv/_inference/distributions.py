"""Test statistics and their p-values."""

import math
from statistics import NormalDist

import numpy as np

from .cells import Array, divide

# The two differences count as collinear when 1 - correlation^2 is below this. Rounding leaves
# about 1e-15 in a singular table, and a table closer to one than this would lose digits of Q.
_COLLINEAR = 1e-11


def normal_tail(z: Array) -> Array:
    """P(Z > z) for a standard normal Z. Importing SciPy for it would double the start-up time."""
    tails = np.fromiter(map(math.erfc, (z / math.sqrt(2)).flat), float)
    return tails.reshape(z.shape) / 2


def normal_quantile(tail: float) -> float:
    """The z that a standard normal exceeds with probability `tail`."""
    return -NormalDist().inv_cdf(tail)


def two_sided(z: Array) -> Array:
    """The two-sided p-value of a standard normal statistic."""
    return 2 * normal_tail(np.abs(z))


def chi_square_tail(statistic: Array, df: int) -> Array:
    """P(X > statistic) for a chi-square X."""
    if df > 2:
        from scipy.special import chdtrc

        return chdtrc(df, statistic)
    return np.exp(-statistic / 2) if df == 2 else two_sided(np.sqrt(statistic))


def quadratic_form(vector: Array, covariance: Array) -> Array:
    """``v' C^-1 v`` for two dimensions; NaN where C is singular."""
    first, cross, second = covariance[0, 0], covariance[0, 1], covariance[1, 1]
    regular = first * second * (1 - _COLLINEAR) > cross * cross
    first = np.where(regular, first, np.nan)
    slope = cross / first
    return vector[0] ** 2 / first + (vector[1] - slope * vector[0]) ** 2 / (second - slope * cross)


def standardise(effect: Array, error: Array) -> Array:
    """Effect over standard error. No effect with no error is 0; any other with none is NaN."""
    if error.all():
        return effect / error
    return np.where((effect == 0) & (error == 0), 0, divide(effect, error))


def upper_tail(z: Array, df: Array | None) -> Array:
    """P(Z > z), for a standard normal Z or for Student's t on `df`."""
    if df is None:
        return normal_tail(z)
    from scipy.special import stdtr

    return stdtr(df, -z)


def upper_quantile(tail: float, df: Array | None) -> Array:
    """Of the normal, or of Student's t; NaN with no degrees of freedom."""
    if df is None:
        return np.array(normal_quantile(tail))
    from scipy.special import stdtrit

    return -stdtrit(np.where(df > 0, df, np.nan), tail)
