"""Which of a report's further findings its conclusion may state.

The tables give these p-values unadjusted. With three or more tests, the conclusion would pick the
smallest of many, so it allows for the number of pairs by Bonferroni's method.
"""

from __future__ import annotations

from .._inference.hypothesis import HypothesisTest, Verdict
from .._inference.measures import CONDITIONAL, RELATIVE_RATES
from .analysis import Analysis
from .findings import Homogeneity, SecondaryDifference, Tables


def _may_be_stated(analysis: Analysis, test: HypothesisTest) -> bool:
    if test.verdict is Verdict.UNCONFIRMED:
        return False
    return bool(test.pvalue * len(analysis.pairs) < analysis.options.alpha)


def differences(analysis: Analysis, tables: Tables) -> list[SecondaryDifference]:
    """The differences in sensitivity and specificity or in the rates of positive results."""
    found = []
    for measured in tables.accuracy:
        measure = measured.measure
        if measure not in (*CONDITIONAL, *RELATIVE_RATES) or measure in analysis.measures:
            continue
        for contrast in measured.contrasts:
            if contrast.test and contrast.ratio and _may_be_stated(analysis, contrast.test):
                lower, higher = contrast.tests
                if contrast.ratio.value > 1:
                    lower, higher = higher, lower
                found.append(SecondaryDifference(measured, contrast, lower, higher, contrast.test))
    return found


def varying(analysis: Analysis, tables: Tables) -> list[Homogeneity]:
    """The differences that vary between subgroups."""
    return [found for found in tables.homogeneity if _may_be_stated(analysis, found.test)]
