"""A batch of observed counts, with the weights and the dependence that a study design gives them.

The totals are weighted sums of the observed cells. Some designs also hold a margin fixed in each
block of cells: the numbers of cases and of controls, or the share of patients verified.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .cells import Array, divide
from .measures import Quantities

_ROUNDING = 1e-24  # a variance that cancels to under this share of its terms is 0


class Scaling(NamedTuple):
    """A score statistic is divided by its design effect, and referred to t if there are `df`."""

    design_effect: Array
    df: Array | None = None


class Dependence:
    """How the rows of a sample depend on each other. Here, not at all: designs extend this."""

    is_independent = True

    def by_unit(self, sample: Sample, per_row: Array) -> Array:
        """A matrix F for which F F' is the cross-product of the units' sums of `per_row`."""
        return per_row * np.sqrt(sample.counts)

    def errors(self, sample: Sample, influence: Array) -> Array:
        """A matrix F for which F F' is the covariance of estimates with this influence."""
        return self.by_unit(sample, influence)

    def df(self, influence: Array) -> Array | None:
        """The degrees of freedom of the Wald statistics. None stands for the normal."""
        return None

    def scaling(self, sample: Sample, quantities: Quantities) -> Scaling:
        return Scaling(np.ones(1))

    def joint_scaling(self, sample: Sample, quantities: Quantities, critical: float) -> Array:
        """What a statistic on 2 df is divided by, to be compared with a chi-square's `critical`."""
        return np.ones(1)

    def units_in(self, tables: Array) -> int | None:
        """How many units the variances of these tables are estimated from; None if not from few."""
        return None

    def between_tables(self, sample: Sample, gradient: Array, tables: Array) -> Any:
        """The sparse correlation matrix of one quantity in these tables; None if there is none."""
        return None


INDEPENDENT = Dependence()


@dataclass(frozen=True, eq=False)
class Sample:
    """K observed cells in each of B tables. By default the cells are themselves the totals."""

    counts: Array  # (K, B)
    target: Array | None = None  # (K,): the total that each cell adds to
    weight: Array | None = None  # (K, B)
    held: Array | None = None  # (blocks, K / blocks, B): sum(held * counts) is fixed in a block
    dependence: Dependence = INDEPENDENT
    prevalence: float | None = None  # if the weights are those of a stated one
    unknown: Array | None = None  # a mask of the totals that the study cannot estimate

    @cached_property
    def totals(self) -> Array:
        """The estimated numbers of diseased, then of healthy, with each set of results."""
        return self._add(self.counts if self.weight is None else self.counts * self.weight)

    @cached_property
    def observed(self) -> Array:
        """The totals as they were counted, with no weights."""
        if self.weight is None or self.target is None:
            return self._add(self.counts)
        return self._add(np.where(self.weight > 0, self.counts, 0))

    @cached_property
    def is_simple(self) -> bool:
        """Whether the totals are plain counts of independent people, as textbook tests assume."""
        unweighted = self.weight is None or np.array_equal(self.totals, self.observed)
        return unweighted and self.dependence.is_independent and self.prevalence is None

    def _add(self, cells: Array) -> Array:
        if self.target is None:
            return cells
        totals = np.zeros((self.target.max() + 1, cells.shape[1]))
        np.add.at(totals, self.target, cells)
        return totals

    def on_cells(self, coefficients: Array) -> Array:
        """Rewrite sums of the totals, ``(..., totals, B)``, as sums of the observed cells."""
        if self.target is not None:
            coefficients = coefficients.take(self.target, axis=-2)
        return coefficients if self.weight is None else coefficients * self.weight

    def influence(self, gradient: Array) -> Array:
        """What one row of each cell adds to Q functions of the totals, with the margins held."""
        return residual(self.on_cells(gradient), self.held, self.counts)

    def covariance_factor(self, gradient: Array) -> Array:
        """A matrix F, ``(Q, S, B)``, for which F F' is the covariance of Q functions of the totals.

        A variance is then a sum of squares, so rounding cannot make it negative.
        """
        gross = self.on_cells(gradient)
        if self.held is None and self.dependence.is_independent:
            # Scaling all counts changes no measure, so multinomial counts act as Poisson ones.
            return gross * np.sqrt(self.counts)
        influence = residual(gross, self.held, self.counts)
        factor = self.dependence.errors(self, influence)
        gross_variance = (gross**2 * self.counts).sum(axis=1, keepdims=True)
        cancelled = (factor**2).sum(axis=1, keepdims=True) < _ROUNDING * gross_variance
        return np.where(cancelled, 0, factor)

    def is_scaled_up(self, masks: Array) -> Array:
        """Whether the group in each mask has rows that stand for others too: ``(Q, B)``."""
        if self.target is None:
            return np.zeros((len(masks), self.counts.shape[1]), dtype=bool)
        return self.on_cells(np.minimum(1, masks)[..., None]).max(axis=1) > 1

    def effective_size(self, masks: Array) -> Array:
        """Kish's effective size of the group in each mask, if the rows of a unit all agree."""
        factor = self.dependence.by_unit(self, self.on_cells(masks[..., None].astype(float)))
        return divide((masks @ self.totals) ** 2, (factor**2).sum(axis=1), 0)

    def as_independent(self) -> Sample:
        return replace(self, dependence=INDEPENDENT)

    def as_sampled(self) -> Sample:
        """Without the scaling to a stated prevalence."""
        return self if self.prevalence is None else Sample(self.counts, dependence=self.dependence)


def residual(coefficients: Array, held: Array | None, variance: Array) -> Array:
    """What is left of sums of the cells after regression on the margins that are held fixed."""
    if held is None:
        return coefficients
    coefficients = coefficients + np.zeros_like(variance)
    blocks = coefficients.reshape(*coefficients.shape[:-2], *held.shape[:2], -1)
    weighted = held * variance.reshape(*held.shape[:2], -1)
    slope = divide((blocks * weighted).sum(axis=-2), (held * weighted).sum(axis=-2), 0)
    return (blocks - slope[..., None, :] * held).reshape(coefficients.shape)
