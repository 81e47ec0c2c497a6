"""Whether the rows that lack a value differ from the others, so that dropping them biases."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._common.format import journal_p
from ..._common.notices import Advice, Notice
from ..._common.options import Option
from ..._counts.records import combination_of
from ..._inference.cells import Array
from ..._inference.distributions import chi_square_tail
from .outcomes import Variable

_LEVEL = 0.05


def selective_verification(results: Sequence[Variable], sizes: Array) -> list[Notice]:
    """A warning if the share with no reference result differs between the tests' results."""
    reference, *tests = results
    if reference.codes.min() >= 0:
        return []
    outcomes = np.transpose([test.codes for test in tests])
    known = (outcomes >= 0).all(axis=1)
    cell = combination_of(outcomes[known].astype(np.int64))
    shares, pvalue = _shares_lost(cell, reference.codes[known] < 0, sizes[known])
    if not pvalue < _LEVEL:
        return []
    notice = Notice(
        "selective-verification",
        f"The share of rows dropped for a missing {reference.name} differs by test result, "
        f"from {shares.min():.0%} to {shares.max():.0%} ({journal_p(pvalue, _LEVEL)}). That "
        "biases the predictive values and their comparison.",
        Advice("If those patients were not verified, say so", Option("unverified", True)),
    )
    return [notice]


def selective_results(results: Sequence[Variable], sizes: Array) -> list[Notice]:
    """A warning for each test that is missing by the reference result, or by another test's."""
    reference, *tests = results
    warnings = []
    for test in tests:
        lost = test.codes < 0
        if not lost.any():
            continue
        others = [other for other in (reference, *tests) if other is not test]
        found = []
        for other in others:
            known = other.codes >= 0
            shares, pvalue = _shares_lost(other.codes[known], lost[known], sizes[known])
            if pvalue * len(others) < _LEVEL:  # Bonferroni's, for the columns tried
                found.append((pvalue, other.name, shares))
        if found:
            pvalue, name, (if_negative, if_positive) = min(found, key=lambda each: each[0])
            warnings.append(
                Notice(
                    "selective-missingness",
                    f"{test.name} is missing in {if_positive:.0%} where {name} is positive, and "
                    f"in {if_negative:.0%} where it is negative ({journal_p(pvalue, _LEVEL)}). "
                    "Dropping those rows biases the estimates, and can make equal tests differ.",
                )
            )
    return warnings


def _shares_lost(group: Array, lost: Array, sizes: Array) -> tuple[Array, float]:
    """In each group that occurs, and the p-value of Pearson's test that they are equal."""
    total = np.bincount(group, sizes)
    missing = np.bincount(group, np.where(lost, sizes, 0))[total > 0]
    total = total[total > 0]
    if len(total) < 2 or not 0 < (share := missing.sum() / total.sum()) < 1:
        return missing / total, np.nan
    statistic = ((missing - share * total) ** 2 / (total * share * (1 - share))).sum(keepdims=True)
    return missing / total, chi_square_tail(statistic, len(total) - 1).item()
