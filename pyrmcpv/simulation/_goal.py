"""What a planned study must show, by formula and by the rule that its report will apply."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .. import _checks as checks
from .._analysis import verdicts
from .._analysis.global_tests import METHODS, Outcome, TwoTests
from .._analysis.options import USUAL_INDIVIDUAL, require_method_for, require_one_sided
from .._designs import case_control
from .._errors import InvalidInputError, NotEstimableError
from .._inference.cells import Array, to_cells
from .._inference.distributions import normal_quantile, normal_tail
from .._inference.measures import DIFFERENCES, PREDICTIVE
from .._inference.sample import Sample
from .._regression.problems import reason

TARGETS = ("global", "ppv", "npv")
SIDES = ("two-sided", "greater", "less")
_LARGE = 1e6  # the size of the study whose expected counts give the effect


class Goal(NamedTuple):
    target: str
    method: str
    alternative: str
    margin: float
    alpha: float
    prevalence: float | None  # of the population, in a case-control study

    @property
    def _row(self) -> int:
        """The place of the target among the measures."""
        return [measure.name.lower() for measure in PREDICTIVE].index(self.target)

    def _two_tests(self, cells: Array) -> TwoTests:
        sample = Sample(cells.sum(axis=1))
        if self.prevalence:
            sample = case_control.at_prevalence(sample, self.prevalence)
        return TwoTests(sample, PREDICTIVE, cells)

    def _one_sided(self, sample: Sample, outcome: Outcome) -> verdicts.OneSidedTests:
        greater, limits = self.alternative == "greater", None
        procedure = verdicts.procedure_of("score", sample)
        if self.method != "score":
            procedure = verdicts.procedure_of("wald", sample, outcome)
            limits = verdicts.procedure_of("mover", sample, outcome).limits(DIFFERENCES, self.alpha)
        bound = np.array(-self.margin if greater else self.margin)
        return verdicts.one_sided_tests(procedure, PREDICTIVE, limits, bound, greater, self.alpha)

    def _shown(self, tests: TwoTests, outcome: Outcome) -> Array:
        sample, method = tests.sample, self.method
        if self.alternative != "two-sided":
            return self._one_sided(sample, outcome).shown[self._row]
        check = tests.outcome("wls") if method == "regression" else None
        evidence = verdicts.global_evidence(sample, PREDICTIVE, method, self.alpha, outcome, check)
        overall = verdicts.judge_global(evidence, self.alpha)
        if self.target == "global":
            return overall.shown[0]
        name = USUAL_INDIVIDUAL[method]
        evidence = verdicts.individual_evidence(name, sample, PREDICTIVE, outcome, check)
        return verdicts.judge_family(evidence, overall, "holm").shown[self._row]

    def tally(self, cells: Array) -> Array:
        """The samples whose report would state the finding, and those not estimable."""
        tests = self._two_tests(cells)
        outcome = tests.outcome(self.method)
        estimable = outcome.problem == 0
        return np.array([(self._shown(tests, outcome) & estimable).sum(), (~estimable).sum()])

    def effect(self, cells: Array) -> float:
        """The statistic that one patient contributes: Q / n, or z / sqrt(n) towards the claim."""
        tests = self._two_tests(to_cells(_LARGE * cells[None]))
        outcome = tests.outcome("wu" if self.method == "exact" else self.method)
        if outcome.problem[0]:
            raise NotEstimableError(reason(outcome.problem[0], cells))
        if self.target == "global":
            return float(outcome.statistic[0]) / _LARGE
        if self.alternative == "two-sided":
            name = USUAL_INDIVIDUAL[self.method]
            statistic, _ = verdicts.individual_tests(name, tests.sample, PREDICTIVE, outcome)
            z = np.abs(statistic) if name == "wald" else np.sqrt(statistic)
        else:
            z = self._one_sided(tests.sample, outcome).z
        towards_claim = -1 if self.alternative == "less" else 1
        return towards_claim * float(z[self._row, 0]) / math.sqrt(_LARGE)

    def analytic_power(self, effect: float, n: int) -> float:
        if self.target == "global":
            from scipy.stats import ncx2

            # The clip keeps SciPy within its range; the power is alpha below it and 1 above.
            return float(ncx2.sf(-2 * math.log(self.alpha), 2, np.clip(n * effect, 1e-12, 1e5)))
        shifts = [1, -1] if self.alternative == "two-sided" else [1]
        critical = normal_quantile(self.alpha / len(shifts))
        return float(normal_tail(critical - np.array(shifts) * effect * n**0.5).sum())


def checked_goal(
    target: str,
    method: str | None,
    alternative: str | None,
    margin: float,
    alpha: float,
    prevalence: float | None,
) -> Goal:
    margin = checks.margin(margin)
    if alternative is None:
        alternative = "greater" if margin else "two-sided"
    if method is None:
        method = "score" if prevalence else "wls"
    goal = Goal(
        checks.choice(target, "target", TARGETS),
        checks.choice(method, "method", METHODS),
        checks.choice(alternative, "alternative", SIDES),
        margin,
        checks.probability(alpha, "alpha"),
        prevalence,
    )
    if target == "global" and (margin or alternative != "two-sided"):
        raise InvalidInputError('A margin or a one-sided test needs the target "ppv" or "npv".')
    if margin and alternative == "two-sided":
        raise InvalidInputError('A margin needs the alternative "greater" or "less".')
    if alternative != "two-sided":
        require_one_sided(alpha)
    if prevalence:
        require_method_for(case_control.NAME, method)
    return goal
