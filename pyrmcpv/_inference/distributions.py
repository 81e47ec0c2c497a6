"""Test statistics and their p-values."""

import math
from statistics import NormalDist

import numpy as np

from .cells import PREDICTED, RESULT, Array, count, divide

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


def discordant(pooled: Array) -> tuple[Array, Array]:
    """For the diseased and the healthy: the pairs that disagree, and test 1's excess positives."""
    only1, only2 = pooled[1::4], pooled[2::4]
    return only1 + only2, only1 - only2


def mcnemar(pooled: Array) -> Array:
    """McNemar's chi-square for the diseased and the healthy; 0 where no pair disagrees.

    Their sum is Wu's statistic (Appendix II).
    """
    total, excess = discordant(pooled)
    return divide(excess**2, total, 0)


def standardise(effect: Array, error: Array) -> Array:
    """Effect over standard error. No effect with no error is 0; any other with none is NaN."""
    if error.all():
        return effect / error
    return np.where((effect == 0) & (error == 0), 0, divide(effect, error))


def null_variance(name: str, pooled: Array) -> Array:
    """The variances of the PPV and NPV differences when both tests share one predictive value.

    Kosinski's and Leisenring's tests sum the same squared residuals, with different weights.
    """
    size, correct = count(RESULT, pooled), count(RESULT & PREDICTED, pooled)
    size[size == 0] = np.nan
    size1, size2 = size[:2, None], size[2:, None]
    common = (correct[:2, None] + correct[2:, None]) / (size1 + size2)
    in1, in2 = RESULT[:2, :, None], RESULT[2:, :, None]
    if name == "kosinski":
        weight = (in1 != in2) / (size1 * size2)
    else:
        weight = (in1 / size1 - in2 / size2) ** 2
    return (pooled * (PREDICTED[:2, :, None] - common) ** 2 * weight).sum(axis=1)


def adjusted(pvalues: Array, method: str, alpha: float) -> Array:
    """Adjust each column of p-values as one family."""
    if method == "none":
        return pvalues
    if method == "holm":  # the default, which a batch and RMCPV need without statsmodels
        order, columns = pvalues.argsort(axis=0), np.arange(pvalues.shape[1])
        steps = pvalues[order, columns] * np.arange(len(pvalues), 0, -1)[:, None]
        return np.minimum(1, np.maximum.accumulate(steps))[order.argsort(axis=0), columns]
    from statsmodels.stats.multitest import multipletests

    with np.errstate(divide="ignore"):  # some methods take log(1 - p)
        return np.transpose([multipletests(p, alpha, method)[1] for p in pvalues.T])
