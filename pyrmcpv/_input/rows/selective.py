"""Whether the rows that lack a value differ from the others, so that dropping them biases."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._common.format import journal_p
from ..._common.notices import Advice, Notice
from ..._common.options import Option
from ..._counts.records import combination_of
from ..._inference.cells import Array
from ..._inference.distributions import chi_square_tail
from ..values.results import INDETERMINATE, NEGATIVE, POSITIVE
from .outcomes import Variable

_LEVEL = 0.05  # of all the checks together, by Bonferroni's method


class Sampled(NamedTuple):
    """How the rows of a table stand for patients."""

    sizes: Array  # how many rows each one counts for
    patient: Array | None  # if patients have several rows


class _Check(NamedTuple):
    """Whether one variable is missing equally often in each group."""

    lacking: Variable
    by: Variable | None  # None stands for the results of all the tests together
    shares: Array
    pvalue: float


def selective_dropping(
    results: Sequence[Variable], sampled: Sampled, *, of_reference: bool
) -> list[Notice]:
    """Warn of each result that is missing more often after some of the other results."""
    checks = [each for each in _checks(results, sampled, of_reference) if not np.isnan(each.pvalue)]
    strongest: dict[str, _Check] = {}
    for check in sorted(checks, key=lambda each: each.pvalue):
        if check.pvalue * len(checks) < _LEVEL:
            strongest.setdefault(check.lacking.name, check)
    return list(map(_warning, strongest.values()))


def _checks(results: Sequence[Variable], sampled: Sampled, of_reference: bool) -> Iterator[_Check]:
    reference, *tests = results
    if of_reference and reference.codes.min() < 0:
        outcomes = np.transpose([test.codes for test in tests]).astype(np.int64)
        is_definite = np.isin(outcomes, [NEGATIVE, POSITIVE]).all(axis=1)
        cell = np.where(is_definite, combination_of(outcomes), -1)
        yield _Check(reference, None, *_shares_lost(cell, reference.codes < 0, sampled))
    for test in tests:
        for other in results:
            if other is not test and test.codes.min() < 0:
                side = np.where(other.codes == INDETERMINATE, -1, other.codes)
                yield _Check(test, other, *_shares_lost(side, test.codes < 0, sampled))


def _warning(check: _Check) -> Notice:
    name, pvalue = check.lacking.name, journal_p(check.pvalue, _LEVEL)
    if check.by is None:
        return Notice(
            "selective-verification",
            f"The share of rows with a missing {name} differs by test result, from "
            f"{check.shares.min():.0%} to {check.shares.max():.0%} ({pvalue}). Dropping them "
            "biases the predictive values and their comparison.",
            Advice("If those patients were not verified, say so", Option("unverified", True)),
        )
    if_negative, if_positive = check.shares
    return Notice(
        "selective-missingness",
        f"{name} is missing in {if_positive:.0%} where {check.by.name} is positive, and in "
        f"{if_negative:.0%} where it is negative ({pvalue}). Dropping those rows biases the "
        "estimates, and can make equal tests differ.",
    )


def _shares_lost(group: Array, lost: Array, sampled: Sampled) -> tuple[Array, float]:
    """The share that is lost in each group, and the p-value of the test that these are equal.

    The test is Pearson's. With several rows a patient, the generalised score test over the
    patients must reject too, because the rows of one patient are often lost together.
    """
    known = (group >= 0) & (sampled.sizes > 0)
    _, group = np.unique(group[known], return_inverse=True)
    lost, sizes = lost[known], sampled.sizes[known]
    total, missing = np.bincount(group, sizes), np.bincount(group, sizes * lost)
    if len(total) < 2 or not 0 < (share := missing.sum() / total.sum()) < 1:
        return missing / total, np.nan
    statistic = ((missing - share * total) ** 2 / (total * share * (1 - share))).sum()
    if sampled.patient is not None:
        _, patient = np.unique(sampled.patient[known], return_inverse=True)
        residuals = np.zeros((patient.max() + 1, len(total)))
        np.add.at(residuals, (patient, group), sizes * (lost - share))
        scores = (residuals - residuals.sum(axis=1, keepdims=True) * total / total.sum())[:, 1:]
        slopes = np.linalg.lstsq(scores, np.ones(len(scores)), rcond=None)[0]
        statistic = np.clip((scores @ slopes).sum(), 0, statistic)  # U' V^- U
    return missing / total, chi_square_tail(np.array([statistic]), len(total) - 1).item()
