"""Global tests for any number of diagnostic tests, with any independent units.

A sample's totals are here the diseased, then the healthy, with each row of `results`, ``(R, K)``.
Every statistic is U' V^- U, for contrasts U of the totals whose covariance is V.
"""

from __future__ import annotations

import numpy as np

from .cells import Array, divide
from .delta import estimate
from .hypothesis import HypothesisTest, chi_square_test
from .kinds import Kind
from .measures import Measures, Quantity, chance
from .sample import Sample
from .score import joint_statistic


def _quadratic_form(kind: Kind, u: Array, factor: Array) -> HypothesisTest:
    """On the rank of V in the batch; NaN where U has a part that V gives no variance."""
    scale = np.sqrt((factor**2).sum(axis=1))
    unknown = np.isnan(scale + u).any(axis=0)
    scale = np.where(scale > 0, scale, 1)
    factor = np.nan_to_num(factor / scale[:, None])
    variances, axes = np.linalg.eigh(np.einsum("isb,jsb->bij", factor, factor))
    parts = np.einsum("bij,ib->bj", axes, np.nan_to_num(u / scale)) ** 2
    spanned = variances > 1e-10
    statistic = (parts / np.where(spanned, variances, np.inf)).sum(axis=1)
    outside = (parts * ~spanned).sum(axis=1) > 1e-10 * (1 + statistic)
    rank = int(spanned.sum(axis=1).max())
    return chi_square_test(kind, np.where(unknown | outside, np.nan, statistic), rank)


def _generalised_score(sample: Sample, contrasts: Array) -> HypothesisTest:
    """U sums each unit's `contrasts`, ``(Q, totals, B)``, and V sums their outer products."""
    return _quadratic_form(
        Kind.GENERALISED_SCORE,
        (contrasts * sample.totals).sum(axis=1),
        sample.covariance_factor(contrasts),
    )


def _masks(results: Array) -> tuple[Array, Array]:
    """The totals that are diseased, and those in which each test is positive."""
    return np.repeat([True, False], len(results)), np.tile(results.T, 2)


def stacked_wald(sample: Sample, results: Array, measures: Measures) -> HypothesisTest:
    """Wald's test of the K - 1 differences in each measure.

    Roldán-Nofuentes, Luna del Castillo and Montero Alonso 2012, doi:10.1016/j.csda.2011.06.003.
    """
    diseased, positive = _masks(results)
    differences = [
        measure.difference_in(diseased, positive[0], other)
        for measure in measures
        for other in positive[1:]
    ]
    found = estimate(sample, differences)
    return _quadratic_form(Kind.WLS, found.effects, found.covariance_factor)


def extended_wu(sample: Sample, results: Array) -> HypothesisTest:
    """Equal sensitivities and equal specificities. For two tests and plain counts it is Wu's."""
    sample, (diseased, positive) = sample.as_sampled(), _masks(results)
    # The tests whose results do not follow from those before them, as a duplicate's do.
    excess = (positive[0].astype(float) - positive)[:, sample.totals.any(axis=1)]
    ranks = [np.linalg.matrix_rank(excess[:k] @ excess[:k].T) for k in range(1, len(excess) + 1)]
    others = positive[1:][np.diff(ranks) > 0]
    if not len(others):
        return chi_square_test(Kind.EXTENDED_WU, np.zeros(sample.counts.shape[1]), 0)
    groups = diseased, ~diseased
    contrasts = np.vstack([(positive[0].astype(float) - others) * g for g in groups])[..., None]
    statistic = _generalised_score(sample, contrasts).statistic
    if sample.target is not None:
        # V is too small when few are verified in a cell, as a risk of 0 then has no variance. So
        # the statistic is that of the score fit, and V only says what the patients change in it.
        equal = [
            Quantity("difference", chance(positive[0], g), chance(other, g))
            for g in groups
            for other in others
        ]
        independent = _generalised_score(sample.as_independent(), contrasts).statistic
        statistic = joint_statistic(sample, equal)[0] * divide(statistic, independent, 1)
    # As in Wu's test, a group in which nobody is discordant still counts.
    return chi_square_test(Kind.EXTENDED_WU, statistic, 2 * len(others))


def all_at_chance(sample: Sample, results: Array) -> HypothesisTest:
    """No test is associated with the disease: the other way to have equal predictive values."""
    sample = sample.as_sampled()
    masks = np.vstack(_masks(results))
    centred = masks[..., None] - divide(masks @ sample.totals, sample.totals.sum(axis=0))[:, None]
    return _generalised_score(sample, centred[0] * centred[1:])


def equal_ppvs(sample: Sample, results: Array) -> HypothesisTest:
    """Equal PPVs, with the variance at their common value. For two tests it is Leisenring's."""
    diseased, positive = _masks(results)
    size = positive @ sample.totals
    common = ((positive & diseased) @ sample.totals).sum(axis=0) / size.sum(axis=0)
    residuals = divide(positive[..., None] * (diseased[:, None] - common), size[:, None])
    return _generalised_score(sample, residuals[0] - residuals[1:])
