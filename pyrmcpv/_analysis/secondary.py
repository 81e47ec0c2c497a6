"""Which of a report's further findings its conclusion may state.

The tables give their p-values unadjusted. A conclusion that stated every small one would often
claim a difference between identical tests. So the further findings share a fifth of alpha, by
Bonferroni's method. There is one exception. Once the global test has shown that two tests differ, a
difference in sensitivity or specificity says how, and needs only a p-value below alpha. With more
tests there is no exception, because some of them may still be identical.

Where there is an exact p-value, it must meet the rule too.
"""

from __future__ import annotations

from .._inference.hypothesis import HypothesisTest, Verdict
from .._inference.measures import CONDITIONAL, RELATIVE_RATES
from .analysis import Analysis
from .findings import Homogeneity, SecondaryDifference, Tables

_SHARE_OF_ALPHA = 0.2


def further_findings(
    analysis: Analysis, tables: Tables
) -> tuple[list[SecondaryDifference], list[Homogeneity]]:
    """The differences in other measures, and the differences that vary between subgroups."""
    differences = _differences(analysis, tables)
    alpha, test = analysis.options.alpha, analysis.global_test
    shared = _SHARE_OF_ALPHA * alpha / max(1, len(differences) + len(tables.homogeneity))
    of_differences = shared
    if test and test.confirmed and not analysis.has_several_tests:
        of_differences = alpha
    return (
        [found for found in differences if _is_below(found.test, of_differences)],
        [found for found in tables.homogeneity if _is_below(found.test, shared)],
    )


def _is_below(test: HypothesisTest, level: float) -> bool:
    if test.verdict is Verdict.UNCONFIRMED:
        return False
    return test.pvalue < level and (test.exact_pvalue is None or test.exact_pvalue < level)


def _differences(analysis: Analysis, tables: Tables) -> list[SecondaryDifference]:
    """Those in sensitivity and specificity, or in the rates of positive results."""
    found = []
    for measured in tables.accuracy:
        measure = measured.measure
        if measure not in (*CONDITIONAL, *RELATIVE_RATES) or measure in analysis.measures:
            continue
        for contrast in measured.contrasts:
            if contrast.test and contrast.ratio:
                lower, higher = contrast.tests
                if contrast.ratio.value > 1:
                    lower, higher = higher, lower
                found.append(SecondaryDifference(measured, contrast, lower, higher, contrast.test))
    return found
