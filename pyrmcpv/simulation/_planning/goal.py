"""What a planned comparison must show, by formula and by the rule that its report will apply."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._analysis import options, verdicts
from ..._analysis.cross_checks import judge
from ..._analysis.global_tests import METHODS, TwoTests, has_joint_statistic
from ..._common import checks
from ..._common.errors import NotEstimableError, unsupported
from ..._designs import case_control
from ..._inference.cells import Array, divide, to_cells
from ..._inference.distributions import normal_quantile, normal_tail
from ..._inference.hypothesis import HypothesisTest
from ..._inference.measures import (
    CONDITIONAL,
    ENDPOINTS,
    PAIRED,
    PREDICTIVE,
    SENSITIVITY,
    SPECIFICITY,
    Measure,
    Measures,
)
from ..._inference.sample import Sample
from ..._regression.method import Outcome
from ..._regression.problems import reason

TARGETS = ("global", "all", *ENDPOINTS)
SIDES = ("two-sided", "greater", "less")
_LEAST_SPREAD = 1e-9
LARGE = 1e6  # the size of the study whose expected counts give the effect


def sample_of(cells: Array, prevalence: float | None) -> Sample:
    sample = Sample(cells.sum(axis=1))
    return case_control.at_prevalence(sample, prevalence) if prevalence else sample


def distinct(cells: Array) -> tuple[Array, Array]:
    """The different tables of a batch, and how often each occurs. Small studies repeat many."""
    columns = np.ascontiguousarray(cells.reshape(-1, cells.shape[-1]).T)
    keys = columns.view(f"V{columns[0].nbytes}").ravel()
    _, first, repeats = np.unique(keys, return_index=True, return_counts=True)
    return cells[..., first], repeats


class Effect(NamedTuple):
    """How the statistic of each measure behaves in a large study of the scenario."""

    size: Array  # what one patient contributes: Q / n, or z / sqrt(n) towards the claim
    spread: Array  # the standard deviation of z

    def chance_beyond(self, critical: float, n: int) -> Array:
        return normal_tail((critical - self.size * n**0.5) / self.spread)


def spread_of(z: Array, distance: Array, error: Array) -> Array:
    """A score statistic divides the `distance` from the null value by its error under the null.

    Its own standard deviation is the true `error` over that one. This is the step that gives the
    formulas of Connor (1987) and Nam (1997).
    """
    return np.maximum(divide(np.abs(z) * error, np.abs(distance), 1), _LEAST_SPREAD)


class Goal(NamedTuple):
    target: str
    method: str
    alternative: str
    alpha: float
    prevalence: float | None  # of the population, in a case-control study
    measures: Measures  # that the study is about
    margins: Mapping[Measure, float]  # of those that must be shown; none for the global test

    @property
    def _greater(self) -> bool:
        return self.alternative == "greater"

    @property
    def individual(self) -> str:
        return options.usual_individual(self.method, self.measures)

    @property
    def one_sided_rule(self) -> str:
        return options.Options(self.method, self.individual).one_sided_rule

    def is_paired(self, measure: Measure) -> bool:
        """Whether its two values are plain proportions of the same patients."""
        return measure in (CONDITIONAL if self.prevalence else PAIRED)

    @property
    def _large_sample_method(self) -> str:
        if self.method != "exact":
            return self.method
        return "wu" if len(self.measures) == 2 else "score"

    def _two_tests(self, cells: Array) -> TwoTests:
        sample = sample_of(cells, self.prevalence)
        return TwoTests(sample, self.measures, cells, is_joint=has_joint_statistic(self.measures))

    def _one_sided(self, sample: Sample, outcome: Outcome) -> list[HypothesisTest]:
        rule, greater = self.one_sided_rule, self._greater
        bounds = {
            measure: -margin if greater else margin for measure, margin in self.margins.items()
        }
        return [
            verdicts.margin_test(rule, sample, outcome, measure, bound, greater, self.alpha)
            for measure, bound in bounds.items()
        ]

    def _shown(self, tests: TwoTests, outcome: Outcome) -> Array:
        sample, measures, alpha = tests.sample, self.measures, self.alpha
        if self.alternative != "two-sided":
            shown = [test.confirmed for test in self._one_sided(sample, outcome)]
            return np.asarray(np.vstack(shown).all(axis=0))
        check = tests.outcome("wls") if self.method == "regression" else None

        def individual() -> HypothesisTest:
            name = self.individual
            return verdicts.checked_individual_tests(name, sample, measures, outcome, check)

        if tests.is_joint:
            overall = verdicts.global_test(sample, measures, self.method, alpha, outcome, check)
        else:
            overall = verdicts.smallest_adjusted(individual(), "holm", alpha)
        if self.target == "global":
            return overall.confirmed
        shown = judge(individual(), alpha, "holm", only_if=overall.significant).confirmed
        rows = [measures.index(measure) for measure in self.margins]
        return np.asarray(shown[rows].all(axis=0))

    def tally(self, cells: Array) -> Array:
        """The samples whose report would state the finding, and those not estimable."""
        cells, repeats = distinct(cells)
        tests = self._two_tests(cells)
        outcome = tests.outcome(self.method)
        estimable = outcome.problem == 0
        return np.array([self._shown(tests, outcome) & estimable, ~estimable]) @ repeats

    @property
    def _is_chi_square(self) -> bool:
        """Whether the target is a joint test, on 2 df."""
        is_joint = has_joint_statistic(self.measures) and len(self.measures) == 2
        return self.target == "global" and is_joint

    def effect(self, cells: Array) -> Effect:
        tests = self._two_tests(to_cells(LARGE * cells[None]))
        outcome = tests.outcome(self._large_sample_method)
        if outcome.problem[0]:
            cause = reason(outcome.problem[0], cells)
            raise NotEstimableError(*cause.sentences, code=cause.code)
        if self._is_chi_square:
            return Effect(outcome.test.statistic / LARGE, np.ones(1))
        measures = list(self.margins or self.measures)
        rows = [self.measures.index(measure) for measure in measures]
        if self.alternative == "two-sided":
            name = self.individual
            statistic = verdicts.individual_tests(
                name, tests.sample, self.measures, outcome
            ).statistic
            z = (np.abs(statistic) if name == "wald" else np.sqrt(statistic))[rows, 0]
        else:
            z = np.array([test.statistic.item() for test in self._one_sided(tests.sample, outcome)])
            z = z if self._greater else -z
        spread = np.ones(len(rows))
        if self.individual in ("score", "exact"):
            margins = np.array([self.margins.get(measure, 0) for measure in measures])
            distance = outcome.differences.values[rows, 0] + (
                margins if self._greater else -margins
            )
            spread = spread_of(z, distance, outcome.differences.error()[rows, 0])
        return Effect(z / math.sqrt(LARGE), spread)

    def analytic_power(self, effect: Effect, n: int) -> float:
        """Several measures are taken as independent, which sensitivity and specificity are."""
        if self._is_chi_square:
            from scipy.stats import ncx2

            # The clip keeps SciPy within its range; the power is alpha below it and 1 above.
            noncentrality = np.clip(n * effect.size.item(), 1e-12, 1e5)
            return float(ncx2.sf(-2 * math.log(self.alpha), 2, noncentrality))
        if self.alternative != "two-sided":
            return float(effect.chance_beyond(normal_quantile(self.alpha), n).prod())
        # With no joint test, the global one needs some p-value below alpha over their number.
        level = self.alpha / len(effect.size) if self.target == "global" else self.alpha
        critical = normal_quantile(level / 2)
        each = effect.chance_beyond(critical, n) + 1 - effect.chance_beyond(-critical, n)
        return float(1 - (1 - each).prod() if self.target == "global" else each.prod())


def checked_goal(
    target: str,
    method: str | None,
    alternative: str | None,
    margin: options.Margin,
    alpha: float,
    prevalence: float | None,
    measures: Sequence[str] | None = None,
) -> Goal:
    checks.choice(target, "target", TARGETS)
    if measures is None:
        measures = _implied_measures(target, margin)
    own = options.checked_measures(measures)
    margins = options.checked_margins(margin, own)
    has_margin = any(margins.values())
    if alternative is None:
        alternative = "greater" if has_margin or isinstance(margin, Mapping) else "two-sided"
    is_one_sided = checks.choice(alternative, "alternative", SIDES) != "two-sided"
    if target == "global" and is_one_sided and measures is not None:
        target = "all"
    if method is None:
        method = "score" if prevalence or measures is not None else "wls"
    checks.choice(method, "method", METHODS)
    alpha = checks.probability(alpha, "alpha")
    if target == "global" and (has_margin or is_one_sided):
        unsupported(
            'A margin or a one-sided test needs the target "all", or one measure, such as "ppv".'
        )
    if has_margin and not is_one_sided:
        unsupported('A margin needs the alternative "greater" or "less".')
    if is_one_sided:
        options.one_sided_level(alpha)
    if prevalence and not (method == "exact" and own in ((SENSITIVITY,), (SPECIFICITY,))):
        options.require_method_for(case_control.NAME, method)
    options.require_method_of(own, method)
    return Goal(target, method, alternative, alpha, prevalence, own, _to_show(target, margins))


def _implied_measures(target: str, margin: options.Margin) -> list[str] | None:
    """Those that have a margin, or a target other than a predictive value; else the default."""
    if isinstance(margin, Mapping):
        return list(margin)
    if target in ENDPOINTS and ENDPOINTS[target] not in PREDICTIVE:
        return [target]
    return None


def _to_show(target: str, margins: dict[Measure, float]) -> dict[Measure, float]:
    if target == "all":
        return margins
    if target == "global":
        return {}
    if ENDPOINTS[target] not in margins:
        checks.refuse(
            "target",
            "must be among the measures, and must have a margin if any measure has one",
            target,
        )
    return {ENDPOINTS[target]: margins[ENDPOINTS[target]]}
