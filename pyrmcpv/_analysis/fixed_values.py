"""Values that are 100% by construction, because a test is part of its own reference standard.

If the reference is "a or b", then a positive a is never false. Its specificity and its PPV are not
estimates, so they get no interval, and two such values get no hypothesis test.
"""

from __future__ import annotations

import math

from .._inference.hypothesis import HypothesisTest
from .._inference.measures import (
    LR_NEGATIVE,
    LR_POSITIVE,
    NPV,
    PPV,
    SENSITIVITY,
    SPECIFICITY,
    Measure,
)
from .._study import Study
from .findings import FIXED, Contrast, Estimate, Measured, Tables


def is_fixed(study: Study, measure: Measure, *tests: str) -> bool:
    """Whether the measure is fixed for every one of these tests."""
    if measure in (SPECIFICITY, PPV, LR_POSITIVE):
        return set(tests) <= set(study.provenance.no_false_positives)
    if measure in (SENSITIVITY, NPV, LR_NEGATIVE):
        return set(tests) <= set(study.provenance.no_false_negatives)
    return False


def blank_fixed_values(study: Study, tables: Tables) -> None:
    if not (study.provenance.no_false_positives or study.provenance.no_false_negatives):
        return
    for table in (tables.overall, tables.by_pattern, tables.accuracy, tables.at_prevalence):
        table[:] = [_of_measure(study, measured) for measured in table]
    tables.joint_accuracy = [
        found
        for found in tables.joint_accuracy
        if not any(is_fixed(study, measure, *found.tests) for measure in found.measures)
    ]
    tables.homogeneity = [h for h in tables.homogeneity if not is_fixed(study, h.measure, *h.tests)]
    for i, found in enumerate(tables.one_sided):
        if is_fixed(study, found.measure, *found.tests):
            difference, test = _no_limits(found.difference), _no_test(found.test)
            tables.one_sided[i] = found._replace(difference=difference, test=test, sentence=FIXED)
    for i, goal in enumerate(tables.goals):
        if is_fixed(study, goal.measure, goal.name):
            tables.goals[i] = goal._replace(value=_no_limits(goal.value), test=_no_test(goal.test))


def _of_measure(study: Study, measured: Measured) -> Measured:
    values = {
        test: _no_limits(value) if is_fixed(study, measured.measure, test) else value
        for test, value in measured.values.items()
    }
    contrasts = [
        _not_compared(contrast) if is_fixed(study, measured.measure, *contrast.tests) else contrast
        for contrast in measured.contrasts
    ]
    return measured._replace(values=values, contrasts=contrasts)


def _not_compared(contrast: Contrast) -> Contrast:
    return contrast._replace(
        difference=contrast.difference and _no_limits(contrast.difference),
        ratio=contrast.ratio and _no_limits(contrast.ratio),
        test=contrast.test and _no_test(contrast.test),
        both_at_an_end=False,
    )


def _no_limits(estimate: Estimate) -> Estimate:
    return estimate._replace(lower=math.nan, upper=math.nan, limit_failed=False, is_fixed=True)


def _no_test(test: HypothesisTest) -> HypothesisTest:
    return HypothesisTest(
        test.kind, significant=False, confirmed=False, note=FIXED, claim=test.claim
    )
