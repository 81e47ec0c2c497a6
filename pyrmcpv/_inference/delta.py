"""The one delta method, for every quantity and every design."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from .cells import Array, divide
from .measures import Quantities, stack


class Totals(Protocol):
    """Estimated totals with their sampling error: a `Sample`, or a fitted `Model`."""

    @property
    def totals(self) -> Array: ...

    def covariance_factor(self, gradient: Array) -> Array: ...


class Model(NamedTuple):
    """Totals whose covariance is ``factor factor'``, or diagonal if `factor` has one axis less."""

    totals: Array  # (8, B)
    factor: Array  # (8, S, B) or (8, B)

    def covariance_factor(self, gradient: Array) -> Array:
        if self.factor.ndim == 2:
            return gradient * self.factor
        return np.einsum("qtb,tsb->qsb", gradient, self.factor)


class Estimates(NamedTuple):
    """Q quantities in B tables. NaN is undefined; a ratio may be 0 or infinite."""

    values: Array  # (Q, B)
    effects: Array  # the same on the link's scale: the log of a ratio
    covariance_factor: Array  # (Q, S, B): a matrix F for which F F' is the effects' covariance

    def covariance(self) -> Array:
        return np.einsum("isb,jsb->ijb", self.covariance_factor, self.covariance_factor)

    def error(self) -> Array:
        """The standard errors of the effects."""
        return np.sqrt(np.einsum("isb,isb->ib", self.covariance_factor, self.covariance_factor))


def sums(totals: Array, quantities: Quantities) -> tuple[Array, Array]:
    """The hits and the misses of each quantity's two proportions, each ``(Q, 2, B)``."""
    masks = stack(*quantities).masks
    both = (masks.reshape(-1, len(totals)) @ totals).reshape(len(masks), 2, 2, -1)
    return both[:, :, 0], both[:, :, 1]


def proportions(totals: Array, quantities: Quantities) -> Array:
    """The first proportion of each quantity: all there is to a value."""
    masks = stack(*quantities).masks[:, 0]
    return divide(masks[:, 0] @ totals, masks.sum(axis=1) @ totals)


def effects_of(totals: Array, quantities: Quantities) -> Array:
    """The effects alone, for when the tables are very many."""
    _, signs, is_log, is_logit = stack(*quantities)
    hits, misses = sums(totals, quantities)
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = hits / np.where(is_logit, misses, hits + misses)
        return (signs * np.where(is_log, np.log(parts), parts)).sum(axis=1)


def point_estimates(totals: Array, quantities: Quantities) -> tuple[Array, Array, Array]:
    """Values, effects, and the gradient of the effects in the totals."""
    masks, signs, is_log, is_logit = stack(*quantities)
    hits, misses = sums(totals, quantities)
    size = hits + misses
    size[size == 0] = np.nan
    # Cross-multiplied, so that two proportions close to 1 keep the digits of their difference.
    cross = hits[:, 0] * misses[:, 1] - hits[:, 1] * misses[:, 0]
    values = effects = cross / (size[:, 0] * size[:, 1])
    if not signs.all():
        values = effects = np.where(signs[:, 1], values, hits[:, 0] / size[:, 0])
    slope = signs / size**2
    if is_log.any():
        # The derivative of the log is 1 / p, and that of the logit is 1 / (p (1 - p)).
        of_hits = np.where(is_log, hits / size, 1)
        slope = divide(slope, of_hits * np.where(is_logit, misses / size, 1))
        base = np.where(is_logit, misses, size)
        top, bottom = hits[:, 0] * base[:, 1], hits[:, 1] * base[:, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(np.isnan(values), np.nan, top / bottom)
            logs = np.where(ratios > 0.5, np.log1p(cross / bottom), np.log(ratios))
        values = np.where(is_log[:, 0], ratios, values)
        effects = np.where(is_log[:, 0], logs, effects)
    slopes = np.concatenate([misses * slope, -hits * slope], axis=2).reshape(len(masks), 4, -1)
    return values, effects, masks.reshape(len(masks), 4, -1).swapaxes(1, 2) @ slopes


def estimate(study: Totals, quantities: Quantities) -> Estimates:
    values, effects, gradient = point_estimates(study.totals, quantities)
    return Estimates(values, effects, study.covariance_factor(gradient))
