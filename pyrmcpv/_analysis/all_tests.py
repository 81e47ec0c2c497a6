"""The global test of three or more diagnostic tests at once."""

from __future__ import annotations

import numpy as np

from .._common.errors import NotEstimableError
from .._common.notices import Doubt, Kind
from .._counts.records import combination_of, results_of
from .._designs.design import Design
from .._inference import joint_tests
from .._inference.cells import Array
from .._inference.joint_tests import ChiSquare
from .._inference.measures import CONDITIONAL, NPV, PPV, Measures
from .._inference.sample import Sample
from .._regression.problems import FIT_FAILED, USE_SCORE
from .pair import GlobalTest
from .verdicts import Evidence, Opinion

_LEFT_OUT = "{} always gives the same result, so the global test leaves it out."


def global_test(design: Design, method: str, measures: Measures) -> tuple[GlobalTest, list[Doubt]]:
    study = design.study
    sample, results = _sample(design)
    usable = np.ones(len(study.tests), dtype=bool)
    if PPV in measures:
        usable &= study.records.results.any(axis=0)
    if NPV in measures:
        usable &= ~study.records.results.all(axis=0)
    doubts = [
        Doubt(Kind.NOT_ESTIMABLE, _LEFT_OUT.format(name)) for name in np.array(study.tests)[~usable]
    ]
    results = results[:, usable]
    name, test, opinions = _score_test(sample, results, measures)
    if method == "wls":
        name, opinions = "WLS", opinions | {Opinion.NULL_VARIANCE: test.pvalue}
        test = joint_tests.stacked_wald(sample, results, measures)
    if not test.df:  # every difference is 0, with no variance
        test = ChiSquare(np.zeros(1), int(usable.sum()) - 1)
    if np.isnan(test.statistic[0]) and method == "score":
        raise NotEstimableError(FIT_FAILED)
    if np.isnan(test.statistic[0]):
        raise NotEstimableError(
            "The covariance matrix of the differences is singular: there are too few patients, or "
            f"too few kinds of patient, for this many tests. {USE_SCORE}"
        )
    rows = {key: pvalue[None] for key, pvalue in opinions.items()}
    return GlobalTest(
        name, test.df, Evidence(test.statistic[None], test.pvalue[None], rows)
    ), doubts


def _sample(design: Design) -> tuple[Sample, Array]:
    """It, and the results of its classes.

    They are those that occur, and each test alone against the rest, which a fit may need to fill.
    """
    records, tests = design.study.records, len(design.study.tests)
    alone = np.eye(tests, dtype=bool)
    classes = np.unique(np.r_[records.combination, combination_of(np.vstack([alone, ~alone]))])
    sample = design.sample(classes.searchsorted(records.combination), len(classes))
    return sample, results_of(classes, tests)


def _score_test(
    sample: Sample, results: Array, measures: Measures
) -> tuple[str, ChiSquare, dict[Opinion, Array]]:
    """Its name, the test, and the p-values of the second opinions on it."""
    if measures == CONDITIONAL:
        return "Extended Wu", joint_tests.extended_wu(sample, results), {}
    if NPV not in measures:
        return "Generalised score", joint_tests.equal_ppvs(sample, results), {}
    chance = joint_tests.all_at_chance(sample, results).pvalue
    return "Extended Wu", joint_tests.extended_wu(sample, results), {Opinion.CHANCE: chance}
