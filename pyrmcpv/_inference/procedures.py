"""Wald, MOVER and score. Each turns any quantities, in any sample, into limits or tests.

`limits` are ``(2, Q, B)`` on the quantity's own scale, with probability `tail` beyond each.
`tests` are that the effects (differences, or logs of ratios) equal `null`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from . import intervals, score
from .cells import DISEASED, Array, divide
from .delta import Estimates, Totals, estimate, point_estimates
from .distributions import normal_quantile, standardise, upper_quantile
from .hypothesis import HypothesisTest, z_test
from .kinds import Kind
from .measures import RATIOS, Quantities, Quantity, chance, denominators, on_scale
from .sample import Sample, Scaling
from .score_fit import deviance


@dataclass(frozen=True)
class _Normal:
    """Inference from the covariance of a `model`, which may be the design itself."""

    sample: Sample
    model: Totals

    def tests(self, quantities: Quantities, null: float | Array = 0) -> HypothesisTest:
        found = estimate(self.model, quantities)
        return z_test(Kind.WALD_Z, standardise(found.effects - null, found.error()))

    def _is_by_bayes(self, value: Quantity) -> bool:
        """Whether it is a predictive value, one group against the other, at a stated prevalence."""
        if not self.sample.prevalence:
            return False
        hits, misses = (set(DISEASED[mask > 0]) for mask in value.first)
        return not hits & misses

    def _value_name(self, value: Quantity) -> str:
        return "MOVER" if self._is_by_bayes(value) else "Wilson"

    def _wald(self, quantities: Quantities, z: float) -> Array:
        found = estimate(self.model, quantities)
        limits = intervals.wald(found.effects, found.error(), z)
        ratio = on_scale(quantities, *RATIOS)
        with np.errstate(over="ignore"):
            return np.where(ratio, np.exp(limits), np.clip(limits, -1, 1))

    def _wilson(self, values: Quantities, z: float) -> tuple[Estimates, Array, Array]:
        """Estimates, sizes and Wilson's limits, at the size that each variance implies.

        For a plain proportion that is its denominator, which also serves at 0% and 100%.
        """
        found = estimate(self.model, values)
        p, variance = found.values, found.error() ** 2
        at_the_ends = self.sample.effective_size(denominators(values)[:, 0])
        size = np.where(variance > 0, divide(p * (1 - p), variance), at_the_ends)
        limits = intervals.wilson(p, size, z)
        for i, value in enumerate(values):
            if self._is_by_bayes(value):
                limits[:, i] = self._by_bayes(value, z)
        return found, size, limits

    def _by_bayes(self, value: Quantity, z: float) -> Array:
        """A predictive value at a stated prevalence takes its limits from its likelihood ratio."""
        hits, misses = value.first
        group = DISEASED if (hits & DISEASED).any() else ~DISEASED
        ratio = Quantity("ratio", chance(hits, group), chance(misses, ~group))
        sampled, totals = self.sample.as_sampled(), self.sample.totals
        found, _, limits = _Normal(sampled, sampled)._wilson(ratio.parts, z)
        prior = totals[group].sum(axis=0) / totals[~group].sum(axis=0)
        limits = 1 - 1 / (1 + prior * intervals.mover_ratio(found.values, limits, 0))
        return np.where(found.values.sum(axis=0) > 0, limits, np.nan)


class Wald(_Normal):
    """The estimate plus or minus z standard errors. A proportion gets Wilson's limits."""

    def name(self, quantity: Quantity) -> str:
        if quantity.scale == "value":
            return self._value_name(quantity)
        return "Wald" if quantity.scale == "difference" else "log Wald"

    def limits(self, quantities: Quantities, tail: float) -> Array:
        z = normal_quantile(tail)
        wilson = self._wilson([quantity.parts[0] for quantity in quantities], z)[2]
        return np.where(on_scale(quantities, "value"), wilson, self._wald(quantities, z))


class Mover(_Normal):
    """Limits combined from those of the two proportions. An odds ratio gets Wald's."""

    def name(self, quantity: Quantity) -> str:
        if quantity.scale == "value":
            return self._value_name(quantity)
        return "log Wald" if quantity.scale == "odds ratio" else "MOVER"

    def limits(self, quantities: Quantities, tail: float) -> Array:
        z, size = normal_quantile(tail), len(quantities)
        found, sizes, limits = self._wilson([q.parts[i] for i in (0, 1) for q in quantities], z)
        values, limits = found.values.reshape(2, size, -1), limits.reshape(2, 2, size, -1)
        errors = found.error().reshape(values.shape)
        covariance = (found.covariance_factor[:size] * found.covariance_factor[size:]).sum(axis=1)
        rho = np.clip(divide(covariance, errors.prod(axis=0), 0), -1, 1)
        # Two proportions of the same people have their correlation shrunk, as in Newcombe's
        # method 10. Otherwise tests that never disagree would get an interval of no width.
        correction = divide(np.ones(1), 2 * (errors * sizes.reshape(values.shape)).prod(axis=0), 0)
        first, second = denominators(quantities).swapaxes(0, 1)
        paired = (first == second).all(axis=1, keepdims=True) | (rho > 1 - 1e-12)
        rho = np.where(paired, np.minimum(rho, np.maximum(0, rho - correction)), rho)
        by_scale = {
            "value": limits[:, 0],
            "difference": intervals.mover_difference(values, limits, rho),
            "ratio": intervals.mover_ratio(values, limits, rho),
            "odds ratio": self._wald(quantities, z),
        }
        return np.stack([by_scale[q.scale][:, i] for i, q in enumerate(quantities)], axis=1)


@dataclass(frozen=True)
class Score:
    """Tests by the score statistic, and the limits at which they begin to reject.

    Where rows depend on each other, the sample says how to scale the statistic.
    """

    sample: Sample
    _known: dict[tuple[Quantity, float], Array] = field(default_factory=dict)

    def name(self, quantity: Quantity) -> str:
        return "Score"

    def tests(self, quantities: Quantities, null: float | Array = 0) -> HypothesisTest:
        return self._signed(
            score.statistics(self.sample, quantities, np.array(null)), quantities, null
        )

    def likelihood_ratio_tests(self, quantities: Quantities, null: Array) -> HypothesisTest:
        """From the same fit. Where counts are skewed, they err on the other side of the score's."""
        statistic = score.statistics(self.sample, quantities, null, deviance)
        return self._signed(np.maximum(statistic, 0), quantities, null)

    def _signed(
        self, statistic: Array, quantities: Quantities, null: float | Array
    ) -> HypothesisTest:
        effects = point_estimates(self.sample.totals, quantities)[1]
        scaling = self._scaling(quantities)
        z = np.where(effects < null, -1, 1) * np.sqrt(statistic / scaling.design_effect)
        return z_test(Kind.SCORE_Z if scaling.df is None else Kind.SCORE_T, z, scaling.df)

    def limits(self, quantities: Quantities, tail: float) -> Array:
        """They are remembered: many take no longer than one, so it pays to ask for all at once."""
        if new := [(q, tail) for q in dict.fromkeys(quantities) if (q, tail) not in self._known]:
            found = self._search([quantity for quantity, _ in new], tail)
            self._known.update(zip(new, found.swapaxes(0, 1), strict=True))
        return np.stack([self._known[quantity, tail] for quantity in quantities], axis=1)

    def _search(self, quantities: Quantities, tail: float) -> Array:
        return score.limits(self.sample, quantities, _critical(self._scaling(quantities), tail))

    def _scaling(self, quantities: Quantities) -> Scaling:
        """A ratio is scaled as its difference is, so that both agree with the one p-value."""
        twins = [quantity.twin or quantity for quantity in quantities]
        return self.sample.dependence.scaling(self.sample, twins)

    def relative_lengths(self, ratios: Quantities, tail: float) -> Array:
        """The approximate length of each interval, as a share of that by its own design effect."""
        own = self.sample.dependence.scaling(self.sample, ratios)
        return np.sqrt(_critical(self._scaling(ratios), tail) / _critical(own, tail))


def _critical(scaling: Scaling, tail: float) -> Array:
    return upper_quantile(tail, scaling.df) ** 2 * scaling.design_effect


Procedure: TypeAlias = Wald | Mover | Score
