"""The global test of three or more diagnostic tests at once."""

from __future__ import annotations

import numpy as np

from .._common.errors import NotEstimableError
from .._common.notices import Notice
from .._counts.records import combination_of, results_of
from .._designs.design import Design
from .._inference import joint_tests
from .._inference.cells import Array
from .._inference.hypothesis import HypothesisTest
from .._inference.measures import CONDITIONAL, NPV, PPV, Measures
from .._inference.sample import Sample
from .._regression.problems import REASONS, USE_SCORE, Problem
from . import cross_checks as rules
from .options import Options


def global_test(
    design: Design, options: Options, measures: Measures
) -> tuple[HypothesisTest, list[Notice]]:
    """The test, and a warning for each diagnostic test that it has to leave out."""
    study = design.study
    sample, results = _sample(design)
    usable = np.ones(len(study.tests), dtype=bool)
    if PPV in measures:
        usable &= study.records.results.any(axis=0)
    if NPV in measures:
        usable &= ~study.records.results.all(axis=0)
    notices = [
        Notice(
            "test-left-out",
            f"{name} always gives the same result, so the global test leaves it out.",
        )
        for name in np.array(study.tests)[~usable]
    ]
    results = results[:, usable]
    test = _score_test(sample, results, measures)
    if options.method == "wls":
        checks = {**test.checks, rules.SCORE: test._replace(checks={})}
        test = joint_tests.stacked_wald(sample, results, measures)._replace(checks=checks)
    if not test.df:  # every difference is 0, with no variance
        test = test._replace(statistic=0.0, pvalue=1.0, df=int(usable.sum()) - 1)
    test = rules.judge(test.item(), options.alpha)
    if np.isnan(test.statistic) and options.method == "score":
        failure = REASONS[Problem.SCORE_FIT_FAILED]
        raise NotEstimableError(*failure.sentences, code=failure.code)
    if np.isnan(test.statistic):
        raise NotEstimableError(
            "The covariance matrix of the differences is singular: there are too few patients, or "
            "too few kinds of patient, for this many tests.",
            USE_SCORE,
            code="singular-covariance",
        )
    return test, notices


def _sample(design: Design) -> tuple[Sample, Array]:
    """The sample, and the tests' results in each of its classes.

    The classes are the combinations of results that occur. Those in which one test differs from
    all the others are added, because a fit may need to fill them.
    """
    records, tests = design.study.records, len(design.study.tests)
    alone = np.eye(tests, dtype=bool)
    classes = np.unique(np.r_[records.combination, combination_of(np.vstack([alone, ~alone]))])
    sample = design.sample(classes.searchsorted(records.combination), len(classes))
    return sample, results_of(classes, tests)


def _score_test(sample: Sample, results: Array, measures: Measures) -> HypothesisTest:
    if measures == CONDITIONAL:
        return joint_tests.extended_wu(sample, results)
    if NPV not in measures:
        return joint_tests.equal_ppvs(sample, results)
    checks = {rules.ACCURACY_ONLY: joint_tests.all_at_chance(sample, results)}
    return joint_tests.extended_wu(sample, results)._replace(checks=checks)
