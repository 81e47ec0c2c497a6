"""Exact tests, conditional on the numbers of discordant pairs."""

import numpy as np
from scipy.special import betainc

from .cells import Array
from .mcnemar import discordant, mcnemar

# Outcomes whose statistic ties with the observed one must count, whatever the rounding.
_TIE = 1 - 1e-13
# Beyond this many standard deviations a binomial probability is below the smallest float.
_REACH = 39
_TERMS_PER_BLOCK = 250_000


def _two_tails(excess: Array, total: Array) -> Array:
    """P(|2 X - total| >= excess) for X ~ Binomial(total, 1/2)."""
    most = (total - np.ceil(excess)) // 2  # the largest X in the lower tail
    # P(X <= k) is an incomplete beta function. Importing scipy.stats would double the start-up.
    lower_tail = betainc(np.maximum(total - most, 1), np.maximum(most, 0) + 1, 0.5)
    return np.where(most < 0, 0, np.minimum(1, 2 * lower_tail))


def exact_mcnemar(pooled: Array) -> Array:
    """The exact McNemar p-values for the diseased and the healthy."""
    total, excess = discordant(pooled)
    return _two_tails(np.abs(excess), total)


def exact_global(pooled: Array) -> Array:
    """The chance of a Wu statistic at least as large as the one observed.

    It sums over the outcomes of the group with fewer discordant pairs, and takes the other
    group's tail in closed form. Only about ``sqrt(pairs)`` outcomes carry any probability.
    """
    total, _ = discordant(pooled)
    problems = np.vstack([np.sort(total, axis=0), mcnemar(pooled).sum(axis=0)])
    problems, inverse = np.unique(problems, axis=1, return_inverse=True)
    most = problems[0].max()
    steps = np.arange(min(most, _REACH * np.sqrt(most)) // 2 + 1)[:, None]
    blocks = min(problems.shape[1], 1 + problems.shape[1] * len(steps) // _TERMS_PER_BLOCK)
    pvalues = []
    for few, many, observed in np.array_split(problems, blocks, axis=1):
        excess = few % 2 + 2 * steps
        chance = _two_tails(excess, few) - _two_tails(excess + 2, few)
        needed = np.maximum(0, observed * _TIE - excess**2 / np.maximum(few, 1))
        pvalues.append((chance * _two_tails(np.sqrt(needed * many), many)).sum(axis=0))
    return np.minimum(1, np.concatenate(pvalues))[inverse.ravel()]
