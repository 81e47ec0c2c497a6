"""Values that are 100% by construction, because a test is part of its own reference standard.

If the reference is "a or b", then a positive a is never false. Its specificity and its PPV are not
estimates, so they get no interval, and two such values get no hypothesis test.
"""

from __future__ import annotations

import math

from .._designs.design import Design
from .._inference.hypothesis import HypothesisTest
from .findings import FIXED, Contrast, Estimate, Measured, Tables


def blank_fixed_values(design: Design, tables: Tables) -> None:
    if not design.has_fixed_values:
        return
    for table in (tables.overall, tables.by_pattern, tables.accuracy, tables.at_prevalence):
        table[:] = [without_fixed_limits(design, measured) for measured in table]
    tables.joint_accuracy = [
        found
        for found in tables.joint_accuracy
        if not any(design.is_fixed(measure, *found.tests) for measure in found.measures)
    ]
    tables.homogeneity = [h for h in tables.homogeneity if not design.is_fixed(h.measure, *h.tests)]
    for i, found in enumerate(tables.one_sided):
        if design.is_fixed(found.measure, *found.tests):
            difference, test = _no_limits(found.difference), _no_test(found.test)
            tables.one_sided[i] = found._replace(difference=difference, test=test, sentence=FIXED)
    for i, goal in enumerate(tables.goals):
        if design.is_fixed(goal.measure, goal.name):
            tables.goals[i] = goal._replace(value=_no_limits(goal.value), test=_no_test(goal.test))


def without_fixed_limits(design: Design, measured: Measured) -> Measured:
    values = {
        test: _no_limits(value) if design.is_fixed(measured.measure, test) else value
        for test, value in measured.values.items()
    }
    contrasts = [
        _not_compared(contrast) if design.is_fixed(measured.measure, *contrast.tests) else contrast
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
