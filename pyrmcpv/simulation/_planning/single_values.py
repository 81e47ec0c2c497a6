"""Plans about each test's own values: that they exceed a goal, or have narrow intervals."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._analysis.verdicts import goal_test
from ..._common.errors import unsupported
from ..._inference import intervals
from ..._inference.cells import Array, divide, to_cells
from ..._inference.delta import estimate, sums
from ..._inference.distributions import normal_quantile
from ..._inference.exact import clopper_pearson
from ..._inference.measures import CONDITIONAL, Measure, Measures, Quantity
from ..._inference.procedures import Score
from .goal import LARGE, Effect, distinct, sample_of, spread_of


def _values(measures: Measures, tests: int) -> list[Quantity]:
    return [value for measure in measures for value in measure.values[:tests]]


def _tally(reached: Array, defined: Array, repeats: Array) -> Array:
    """The samples in which every value is as wanted, and those in which one does not exist."""
    return np.array([(reached & defined).all(axis=0), (~defined).any(axis=0)]) @ repeats


class AgainstGoals(NamedTuple):
    """Every value must be shown to exceed its goal."""

    goals: Mapping[Measure, float]
    tests: int
    method: str  # "score" or "exact"
    alpha: float
    prevalence: float | None  # of the population, in a case-control study
    alternative: str = "greater"

    @property
    def measures(self) -> Measures:
        return list(self.goals)

    @property
    def _bounds(self) -> Array:
        return np.repeat(list(self.goals.values()), self.tests)[:, None]

    def tally(self, cells: Array) -> Array:
        cells, repeats = distinct(cells)
        sample, values = sample_of(cells, self.prevalence), _values(self.measures, self.tests)
        hits, misses = (each[:, 0] for each in sums(sample.observed, values))
        shown = [
            goal_test(sample, value, goal, self.alpha, exact=self.method == "exact").confirmed
            for value, goal in zip(values, self._bounds.flat, strict=True)
        ]
        return _tally(np.vstack(shown), hits + misses > 0, repeats)

    def effect(self, cells: Array) -> Effect:
        sample = sample_of(to_cells(LARGE * cells[None]), self.prevalence)
        values = _values(self.measures, self.tests)
        found, z = estimate(sample, values), Score(sample).tests(values, self._bounds).statistic
        spread = spread_of(z, found.values - self._bounds, found.error())
        return Effect(z[:, 0] / math.sqrt(LARGE), spread[:, 0])

    def analytic_power(self, effect: Effect, n: int) -> float:
        """Several values are taken as independent, which sensitivity and specificity are."""
        return float(effect.chance_beyond(normal_quantile(self.alpha), n).prod())


class HalfWidth(NamedTuple):
    """Every value must have a confidence interval that is no wider than twice `half_width`."""

    half_width: float
    measures: Measures
    tests: int
    method: str  # "score" or "exact"
    alpha: float
    prevalence: float | None
    alternative: str = "two-sided"

    def tally(self, cells: Array) -> Array:
        cells, repeats = distinct(cells)
        sample, values = sample_of(cells, self.prevalence), _values(self.measures, self.tests)
        hits, misses = (each[:, 0] for each in sums(sample.observed, values))
        size, tail = hits + misses, self.alpha / 2
        if self.method == "exact":
            lower, upper = clopper_pearson(hits, size, tail)
        elif are_counted(self.measures, self.prevalence):  # Wilson's limits have a closed form
            lower, upper = intervals.wilson(divide(hits, size), size, normal_quantile(tail))
        else:
            lower, upper = Score(sample).limits(values, tail)
        return _tally(upper - lower <= 2 * self.half_width, size > 0, repeats)

    def patients(self, cells: Array) -> float:
        """Buderer's formula: the size at which the expected counts give so wide a Wald interval."""
        sample = sample_of(to_cells(cells[None]), self.prevalence)
        errors = estimate(sample, _values(self.measures, self.tests)).error()
        if not errors.max() > 0:
            unsupported("A plan by the width of an interval needs a value between 0 and 100%.")
        return float((normal_quantile(self.alpha / 2) * errors.max() / self.half_width) ** 2)


def are_counted(measures: Measures, prevalence: float | None) -> bool:
    """Whether each of these is a number of patients out of a larger number, with no weights."""
    if prevalence:
        return all(measure in CONDITIONAL for measure in measures)
    return all(measure.values[0].is_fraction for measure in measures)
