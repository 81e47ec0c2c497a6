"""The global test of two diagnostic tests, on a batch. Every analysis and simulation uses it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._inference import score
from .._inference.cells import RESULTS, Array
from .._inference.delta import Estimates, Totals, point_estimates
from .._inference.distributions import chi_square_tail
from .._inference.joint_tests import extended_wu
from .._inference.measures import CONDITIONAL, PREDICTIVE, Measures, contrasts
from .._inference.procedures import Score
from .._inference.sample import Sample
from .._regression.estimates import Regression, regression
from .._regression.pooled_tests import wu
from .._regression.problems import Problem, margin_problems, with_patterns
from .._regression.wald_tests import global_wald

METHODS = ("regression", "wls", "wu", "exact", "score")


class Outcome(NamedTuple):
    """One method's global test. The statistic and p-value are NaN where there is a problem."""

    model: Totals  # with the covariance that the method gives them
    plain: Totals  # with one that needs no logistic model, unless the estimates themselves do
    differences: Estimates  # of the measures
    statistic: Array
    pvalue: Array
    problem: Array
    fitted: Array | None = None  # the logistic model's expected counts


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
        self.is_joint = is_joint
        self.sample, self.measures, self._cells = sample, measures, cells
        self._problem = margin_problems(sample, measures, alone=alone)
        self._point = point_estimates(sample.totals, contrasts(measures))

    def outcomes(self, methods: Sequence[str]) -> list[Outcome]:
        return [self.outcome(method) for method in methods]

    def outcome(self, method: str) -> Outcome:
        if method == "regression":
            assert self._cells is not None
            model, fitted = regression(self._cells, self.sample.totals)
            problem = with_patterns(self._problem, self._cells)
            diverged = np.isnan(fitted[0, 0]) & (problem == 0)
            problem = np.where(diverged, np.uint8(Problem.NO_CONVERGENCE), problem)
            return self._tested(method, model, self._point, problem)._replace(fitted=fitted)
        return self._tested(method, self.sample, self._point, self._problem)

    def of_main_effects(self, fit: Regression) -> Outcome:
        point = point_estimates(fit.model.totals, contrasts(self.measures))
        outcome = self._tested("regression", fit.model, point, self._problem)
        return outcome._replace(plain=fit.model, fitted=fit.fitted)

    def _tested(
        self, method: str, model: Totals, point: tuple[Array, Array, Array], problem: Array
    ) -> Outcome:
        values, effects, gradient = point
        differences = Estimates(values, effects, model.covariance_factor(gradient))
        statistic, pvalue = self._test(method, differences, problem == 0)
        if (failed := np.isnan(statistic) | (problem > 0)).any():
            statistic[failed] = pvalue[failed] = np.nan
            cause = Problem.SCORE_FIT_FAILED if method == "score" else Problem.SINGULAR
            problem = np.where(failed & (problem == 0), np.uint8(cause), problem)
        return Outcome(model, self.sample, differences, statistic, pvalue, problem)

    def _test(self, method: str, differences: Estimates, wanted: Array) -> tuple[Array, Array]:
        if not self.is_joint:  # the individual tests will make the global one
            return np.zeros(len(wanted)), np.ones(len(wanted))
        if method == "score":
            return score_test(self.sample, self.measures, wanted)
        if method in ("regression", "wls"):
            statistic = global_wald(differences)
            return statistic, chi_square_tail(statistic, len(self.measures))
        statistic = wu(self.sample.totals)
        if method == "wu":
            return statistic, chi_square_tail(statistic, 2)
        from .._inference.exact import exact_global

        return statistic, exact_global(self.sample.totals)


def has_joint_statistic(measures: Measures) -> bool:
    return len(measures) == 1 or measures in (PREDICTIVE, CONDITIONAL)


def score_test(sample: Sample, measures: Measures, wanted: Array) -> tuple[Array, Array]:
    """The score method's global statistic and p-value, in at least the `wanted` tables."""
    if len(measures) == 1:
        tests = Score(sample).tests(contrasts(measures))
        return tests.z[0] ** 2, tests.pvalue[0]
    if not sample.dependence.is_independent:
        statistic = extended_wu(sample, RESULTS).statistic
    elif measures == CONDITIONAL:
        statistic, _ = score.equal_accuracy(sample.as_sampled())
    else:
        statistic = score.global_statistic(sample.as_sampled(), wanted)
    return statistic, chi_square_tail(statistic, 2)


def is_of_accuracy(method: str, sample: Sample, measures: Measures) -> bool:
    """Whether the global test is one of equal sensitivities and specificities."""
    if method == "score":
        return len(measures) == 2 and not sample.dependence.is_independent
    return method in ("wu", "exact")
