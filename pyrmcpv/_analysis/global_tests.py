"""The global test of two diagnostic tests, on a batch. Every analysis and simulation uses it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._inference import score
from .._inference.cells import RESULTS, Array
from .._inference.delta import Estimates, estimate
from .._inference.exact import exact_global, exact_mcnemar
from .._inference.hypothesis import HypothesisTest, as_chi_square, chi_square_test
from .._inference.joint_tests import all_at_chance, extended_wu
from .._inference.kinds import Kind
from .._inference.measures import CONDITIONAL, PREDICTIVE, Measures, contrasts
from .._inference.procedures import Score
from .._inference.sample import Sample
from .._regression.method import Outcome, global_wald, regression_method, where_estimable
from .._regression.pooled_tests import wu
from .._regression.problems import Problem, margin_problems

METHODS = ("regression", "wls", "wu", "exact", "score")


class TwoTests:
    """What the methods share for one batch. Regression also needs its `cells`, by pattern."""

    def __init__(
        self,
        sample: Sample,
        measures: Measures = PREDICTIVE,
        cells: Array | None = None,
        *,
        is_joint: bool = True,
        alone: bool = False,
    ) -> None:
        self.sample, self.measures, self.is_joint = sample, measures, is_joint
        self._cells, self._alone = cells, alone

    @cached_property
    def _problem(self) -> Array:
        return margin_problems(self.sample, self.measures, alone=self._alone)

    @cached_property
    def _differences(self) -> Estimates:
        return estimate(self.sample, contrasts(self.measures))

    def outcome(self, method: str) -> Outcome:
        if method == "regression":
            assert self._cells is not None
            return regression_method(self._cells)
        cause = Problem.SCORE_FIT_FAILED if method == "score" else Problem.SINGULAR
        test, problem = where_estimable(self._test(method), self._problem, cause)
        return Outcome(self.sample, self.sample, self._differences, test, problem)

    def _test(self, method: str) -> HypothesisTest:
        wanted = self._problem == 0
        if not self.is_joint:  # the individual tests will make the global one
            return HypothesisTest(None, np.zeros(len(wanted)), np.ones(len(wanted)))
        if method == "score":
            return score_test(self.sample, self.measures, wanted)
        if method == "wls":
            return global_wald(Kind.WLS, self._differences)
        if method == "wu":
            return chi_square_test(Kind.WU, wu(self.sample.totals), 2)
        if len(self.measures) == 1:
            (pvalue,) = exact_mcnemar(self.sample, self.measures)
            test = score_test(self.sample, self.measures, wanted)
            return test._replace(kind=Kind.EXACT, pvalue=pvalue)
        return HypothesisTest(
            Kind.EXACT, wu(self.sample.totals), exact_global(self.sample.totals), 2
        )


def has_joint_statistic(measures: Measures) -> bool:
    return len(measures) == 1 or measures in (PREDICTIVE, CONDITIONAL)


def score_test(sample: Sample, measures: Measures, wanted: Array) -> HypothesisTest:
    """The score method's global test, in at least the `wanted` tables."""
    if len(measures) == 1:
        test = Score(sample).tests(contrasts(measures))
        return as_chi_square(Kind.SCORE, test).rows(0)._replace(df=1)
    if not sample.dependence.is_independent:
        return chi_square_test(Kind.EXTENDED_WU, extended_wu(sample, RESULTS).statistic, 2)
    if measures == CONDITIONAL:
        statistic, _ = score.equal_accuracy(sample.as_sampled())
    else:
        statistic = score.global_statistic(sample.as_sampled(), wanted)
    return chi_square_test(Kind.SCORE, statistic, 2)


def chance_test(sample: Sample, wanted: Array) -> HypothesisTest:
    """The score test that both tests are no better than chance, in the `wanted` tables."""
    if not sample.dependence.is_independent:
        return all_at_chance(sample, RESULTS)
    statistic = np.full(len(wanted), np.nan)
    if wanted.any():
        statistic[wanted], _ = score.at_chance(sample, np.flatnonzero(wanted))
    return chi_square_test(Kind.SCORE, statistic, 2)


def is_of_accuracy(method: str, sample: Sample, measures: Measures) -> bool:
    """Whether the global test is one of equal sensitivities and specificities."""
    if method == "score":
        return len(measures) == 2 and not sample.dependence.is_independent
    return method in ("wu", "exact")
