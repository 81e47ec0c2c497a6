"""How a study was run: the map from what it observed to the totals, and what is independent.

Each design weights its observed cells and adds them up. Some also hold a margin fixed in each
block of cells: the numbers of cases and of controls, or the share of patients verified.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .cells import Array, divide

UNVERIFIED = 2  # the status after diseased (0) and healthy (1)


@dataclass(frozen=True, eq=False)
class Sample:
    """K observed cells in each of B tables. By default the cells are themselves the totals."""

    counts: Array  # (K, B)
    target: Array | None = None  # (K,): the total that each cell adds to
    weight: Array | None = None  # (K, B)
    held: Array | None = None  # (blocks, K / blocks, B): sum(held * counts) is fixed in a block
    patients: tuple[Any, ...] | None = None  # for each table, a sparse (patients, K) of counts
    prevalence: float | None = None  # if it is stated, not estimated
    unknown: Array | None = None  # a mask of the totals that the study cannot estimate

    @cached_property
    def totals(self) -> Array:
        """The estimated numbers of diseased, then of healthy, with each set of results."""
        return self._add(self.counts if self.weight is None else self.counts * self.weight)

    @cached_property
    def observed(self) -> Array:
        """The totals as they were counted, with no weights."""
        verified = self.weight is None or self.target is None or self.weight > 0
        return self._add(self.counts * verified)

    @cached_property
    def is_simple(self) -> bool:
        """Whether the totals are plain counts of independent people, as textbook tests assume."""
        unweighted = self.weight is None or np.array_equal(self.totals, self.observed)
        return unweighted and self.patients is None and self.prevalence is None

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

    def sources(self, gradient: Array) -> Array:
        """The error of Q functions of the totals, along independent sources of variance 1.

        Their covariance is the cross-product of this ``(Q, sources, B)`` array. So a variance is
        a sum of squares: never negative, and zero only when it truly is.
        """
        gross = self.on_cells(gradient)
        if self.held is None and self.patients is None:
            # Scaling all counts changes no measure, so multinomial counts act as Poisson ones.
            return gross * np.sqrt(self.counts)
        influence = residual(gross, self.held, self.counts)
        sources = self.by_unit(influence)
        gross_variance = (gross**2 * self.counts).sum(axis=1, keepdims=True)
        cancelled = (sources**2).sum(axis=1, keepdims=True) < 1e-24 * gross_variance
        return np.where(cancelled, 0, sources)

    def by_unit(self, per_row: Array) -> Array:
        """Sources whose cross-product is that of the independent units' sums of `per_row`."""
        if self.patients is None:
            return per_row * np.sqrt(self.counts)
        per_row = np.broadcast_to(per_row, (len(per_row), *self.counts.shape))
        unknown = np.isnan(per_row).any(axis=1, keepdims=True)
        per_row = np.where(unknown, 0, per_row)
        sources = np.zeros((len(per_row), len(per_row), len(self.patients)))
        for b, patients in enumerate(self.patients):
            if patients.shape[0]:  # R of the QR factors has the same cross-product, in Q rows
                root = np.asarray(np.linalg.qr(patients @ per_row[..., b].T, mode="r"))
                sources[:, : len(root), b] = root.T
        return np.where(unknown, np.nan, sources)

    def effective_size(self, masks: Array) -> Array:
        """Kish's size of the group in each mask: what it is worth if a unit's rows all agree."""
        sources = self.by_unit(self.on_cells(masks[..., None].astype(float)))
        return divide((masks @ self.totals) ** 2, (sources**2).sum(axis=1), 0)

    @property
    def units(self) -> Array | None:
        """The number of patients in each table, if they have several rows."""
        return None if self.patients is None else np.array([p.shape[0] for p in self.patients])

    def unclustered(self) -> Sample:
        return self if self.patients is None else replace(self, patients=None)

    def as_sampled(self) -> Sample:
        """Without the scaling to a stated prevalence."""
        return self if self.prevalence is None else Sample(self.counts, patients=self.patients)


def residual(coefficients: Array, held: Array | None, variance: Array) -> Array:
    """What is left of sums of the cells after regression on the margins that are held fixed."""
    if held is None:
        return coefficients
    coefficients = coefficients + np.zeros_like(variance)
    blocks = coefficients.reshape(*coefficients.shape[:-2], *held.shape[:2], -1)
    weighted = held * variance.reshape(*held.shape[:2], -1)
    slope = divide((blocks * weighted).sum(axis=-2), (held * weighted).sum(axis=-2), 0)
    return (blocks - slope[..., None, :] * held).reshape(coefficients.shape)


def at_prevalence(sample: Sample, prevalence: float) -> Sample:
    """Scale the diseased and the healthy to a stated prevalence, and hold their numbers fixed."""
    groups = sample.counts.reshape(2, -1, sample.counts.shape[-1])
    sizes = groups.sum(axis=1, keepdims=True)
    shares = np.array([prevalence, 1 - prevalence])[:, None, None]
    weight = divide(shares * sizes.sum(axis=0), sizes) * np.ones_like(groups)
    weight = weight.reshape(sample.counts.shape)
    return replace(sample, weight=weight, held=np.ones_like(groups), prevalence=prevalence)


def partly_verified(blocks: Array, classes: Array) -> Sample:
    """Scale the verified up to their whole block (Begg and Greenes 1983).

    `blocks` is ``(blocks, 3, B)``: diseased, healthy and unverified. `classes` says to which of
    the results each block adds. The share verified is estimated apart from everything else, so
    every fit holds it at its observed value. A block with nobody verified adds nothing.
    """
    share = divide(blocks[:, :UNVERIFIED].sum(axis=1), blocks.sum(axis=1), 1)
    scale, nothing = divide(np.ones(1), share, 0), np.zeros_like(share)
    weight = np.stack([scale, scale, nothing], axis=1)
    held = np.stack([1 - share, 1 - share, -share], axis=1) * ((share > 0) & (share < 1))[:, None]
    target = classes[:, None] + [0, classes.max() + 1, 0]
    shape = -1, blocks.shape[-1]
    return Sample(blocks.reshape(shape), target.ravel(), weight.reshape(shape), held)
