"""What a planned study must show, by formula and by the rule that its report will apply."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .. import _checks as checks
from .._analysis import verdicts as rules
from .._analysis.global_tests import METHODS, Outcome, analyse, contrasts
from .._analysis.options import USUAL_INDIVIDUAL, require_method_for, require_one_sided
from .._analysis.refusals import reason
from .._errors import InvalidInputError, NotEstimableError
from .._inference.cells import Array, to_cells
from .._inference.distributions import normal_quantile, normal_tail
from .._inference.sample import Sample, at_prevalence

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

    def _analyse(self, cells: Array, method: str) -> tuple[Sample, list[Outcome]]:
        sample = Sample(cells.sum(axis=1))
        if self.prevalence:
            sample = at_prevalence(sample, self.prevalence)
        return sample, analyse(sample, [method, *["wls"] * (method == "regression")], cells)

    def _one_sided(self, sample: Sample, outcome: Outcome) -> rules.OneSided:
        greater, limits = self.alternative == "greater", None
        if self.method != "score":
            limits = rules.kind_of("mover", sample, outcome).limits(contrasts(sample), self.alpha)
        tests = rules.kind_of("score" if self.method == "score" else "wald", sample, outcome)
        bound = -self.margin if greater else self.margin
        return rules.one_sided(tests, limits, bound, greater, self.alpha)

    def tally(self, cells: Array) -> Array:
        """The samples whose report would state the finding, and those not estimable."""
        sample, (outcome, *check) = self._analyse(cells, self.method)
        row = TARGETS.index(self.target)
        if self.alternative == "two-sided":
            how = self.method, USUAL_INDIVIDUAL[self.method], self.alpha
            pvalues = rules.opinions(sample, *how, outcome, *check)[1]
            shown = rules.judge(pvalues, "holm", self.alpha).shown[row]
        else:
            shown = self._one_sided(sample, outcome).shown[row - 1]
        return np.array([(shown & (outcome.problem == 0)).sum(), (outcome.problem > 0).sum()])

    def effect(self, cells: Array) -> float:
        """The statistic that one patient contributes: Q / n, or z / sqrt(n) towards the claim."""
        expected = to_cells(_LARGE * cells[None])
        sample, (outcome, *_) = self._analyse(expected, self.method.replace("exact", "wu"))
        if outcome.problem[0]:
            raise NotEstimableError(reason(outcome.problem[0], cells))
        if self.target == "global":
            return float(outcome.statistic[0]) / _LARGE
        if self.alternative == "two-sided":
            name = USUAL_INDIVIDUAL[self.method]
            statistic = np.abs(rules.individual_tests(name, sample, outcome)[0])
            z = statistic if name == "wald" else np.sqrt(statistic)
        else:
            z = self._one_sided(sample, outcome).z * (1 if self.alternative == "greater" else -1)
        return float(z[TARGETS.index(self.target) - 1, 0]) / math.sqrt(_LARGE)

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
        require_method_for("a case-control study", method)
    return goal
