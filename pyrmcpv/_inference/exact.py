"""Exact tests and limits. Those of two tests are conditional on the discordant pairs."""

import numpy as np

from .cells import Array
from .mcnemar import discordant, is_mcnemars, mcnemar
from .measures import Measure, Measures
from .sample import Sample

# Outcomes whose statistic ties with the observed one must count, whatever the rounding.
_TIE = 1 - 1e-13
# Beyond this many standard deviations a binomial probability is below the smallest float.
_REACH = 39
_TERMS_PER_BLOCK = 250_000


def _two_tails(excess: Array, total: Array) -> Array:
    """P(|2 X - total| >= excess) for X ~ Binomial(total, 1/2)."""
    from scipy.special import betainc

    most = (total - np.ceil(excess)) // 2  # the largest X in the lower tail
    # P(X <= k) is an incomplete beta function. Importing scipy.stats would double the start-up.
    lower_tail = betainc(np.maximum(total - most, 1), np.maximum(most, 0) + 1, 0.5)
    return np.where(most < 0, 0, np.minimum(1, 2 * lower_tail))


def discordant_pairs(sample: Sample, measure: Measure) -> tuple[Array, Array]:
    """The patients in whom only the first test is right, and those in whom only the second is."""
    first, second = (value.first.hits for value in measure.values)
    totals = sample.as_sampled().totals
    return (first & ~second) @ totals, (second & ~first) @ totals


def exact_mcnemar(sample: Sample, measures: Measures) -> Array:
    """The exact p-value of each measure, ``(Q, B)``; NaN where McNemar's test does not apply."""
    pvalues = np.full((len(measures), sample.counts.shape[1]), np.nan)
    for i, measure in enumerate(measures):
        if is_mcnemars(measure, sample):
            only_first, only_second = discordant_pairs(sample, measure)
            pvalues[i] = _two_tails(np.abs(only_first - only_second), only_first + only_second)
    return pvalues


def binomial_tail(hits: Array, size: Array, proportion: Array | float) -> Array:
    """P(X >= hits) for X ~ Binomial(size, proportion)."""
    from scipy.special import betainc

    return np.where(hits > 0, betainc(np.maximum(hits, 1), size - hits + 1, proportion), 1)


def clopper_pearson(hits: Array, size: Array, tail: float) -> Array:
    """The exact limits of a proportion, on a new first axis."""
    from scipy.special import betaincinv

    def lower(k: Array) -> Array:
        return np.where(k > 0, betaincinv(np.maximum(k, 1), size - k + 1, tail), 0)

    return np.where(size > 0, [lower(hits), 1 - lower(size - hits)], np.nan)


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


def melded_limits(only_first: int, only_second: int, size: int, tail: float) -> list[float]:
    """Fay and Lumbard's limits of a paired difference. They agree with the exact McNemar test."""
    lower = _melded_lower(only_first, only_second, size, tail)
    return [lower, -_melded_lower(only_second, only_first, size, tail)]


def _melded_lower(better: int, worse: int, size: int, tail: float) -> float:
    """The difference is T (2 B - 1), for the share T of discordant pairs and B of the better.

    Each share has the beta distribution of its Clopper-Pearson limit on the cautious side. The
    limit is the quantile of their product.
    """
    from scipy.integrate import quad
    from scipy.optimize import brentq
    from scipy.special import betainc, betaincinv

    pairs = better + worse
    is_above_0 = binomial_tail(np.array(better), np.array(pairs), 0.5) < tail
    shape = (pairs, size - pairs + 1) if is_above_0 else (pairs + 1, size - pairs)

    def quantile_of_t(chance: float) -> float:
        return float(betaincinv(*shape, chance)) if shape[1] else 1.0

    if not better:
        return -quantile_of_t(1 - tail)

    def excess(difference: float) -> float:
        def given_t(chance: float) -> float:
            b = (1 + difference / quantile_of_t(chance)) / 2
            return float(betainc(better, worse + 1, np.clip(b, 0, 1)))

        return quad(given_t, 0, 1, epsabs=tail * 1e-6, full_output=True)[0] - tail

    return brentq(excess, 0, 1) if is_above_0 else brentq(excess, -1, 0)
