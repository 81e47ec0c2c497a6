"""The direction of one Newton step of `score_fit`, whose docstring has the equations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .cells import Array, divide
from .sample import residual

_FLOOR = 1e-9  # under z in the Newton matrix, which is otherwise singular at a filled empty cell


class Fits(NamedTuple):
    """W fits, each of C constraints. Every array ends in the axis of the fits."""

    counts: Array  # (K, W)
    masks: Array  # (4 C, K, W): each cell's part in each sum
    signs: Array  # (C, 2, W), as in `measures.Stack`
    is_log: Array  # (C, 1, W)
    is_logit: Array
    held: Array | None

    def take(self, fits: Array) -> Fits:
        held = None if self.held is None else self.held.take(fits, axis=-1)
        arrays = self.counts, self.masks, self.signs, self.is_log, self.is_logit
        return Fits._make([*(x.take(fits, axis=-1) for x in arrays), held])


class Direction(NamedTuple):
    """The full step in each unknown, and what its length and the test of convergence need."""

    m: Array
    z: Array
    multipliers: Array
    growth: Array  # the relative change of each sum
    gradient: Array  # of f, in the log of each sum
    gap: Array  # t - f, before the step


def direction(
    fits: Fits, target: Array, m: Array, z: Array, multipliers: Array, filler: Array
) -> Direction:
    ratio = np.where(fits.counts == 0, filler, fits.counts) / m
    sums = np.einsum("rkw,kw->rw", fits.masks, m)
    shares = fits.masks / sums[:, None]  # the gradient of each log sum
    gap, gradient, bend = _expand(fits, sums, target)
    prices = multipliers.repeat(4, axis=0)  # each constraint has four sums

    # Where the cells would go with the multipliers as they are, keeping the held margins.
    variance = m / (z + _FLOOR)
    pull = ratio - 1 - np.einsum("rkw,rw->kw", shares, prices * gradient)
    move = variance * residual(pull, fits.held, variance)
    if fits.held is not None:
        move -= _drift(m - fits.counts, fits.held, variance)

    # How the multipliers must change for that move to meet the constraints.
    free = residual(shares, fits.held, variance)
    spread = np.einsum("rkw,skw->wrs", free * variance, free)
    shift = np.einsum("rkw,kw->rw", shares, move)
    growth, extra, force = _constrain(spread, shift, gap, gradient, prices * bend, prices)
    dm = move - variance * np.einsum("rkw,rw->kw", free, force)
    dz = ratio - z - (z + _FLOOR) * (dm / m)
    return Direction(dm, dz, extra, growth, gradient, gap)


def _expand(fits: Fits, sums: Array, target: Array) -> tuple[Array, Array, Array]:
    """t - f, then for each sum the first derivative of f in its log, and the second in the logit.

    A proportion is a function of its logit, which is log hits - log misses.
    """
    signs, is_log, is_logit = fits.signs, fits.is_log, fits.is_logit
    sums = sums.reshape(len(signs), 2, 2, -1)  # constraint, proportion, hits or misses, fit
    size = sums[:, :, 0] + sums[:, :, 1]
    hit, miss = sums[:, :, 0] / size, sums[:, :, 1] / size
    # Cross-multiplied, so that two proportions close to 1 keep the digits of their difference.
    cross = hit[:, 0] * miss[:, 1] - hit[:, 1] * miss[:, 0]
    f = np.where(signs[:, 1], cross, hit[:, 0])
    if is_log.any():
        base = np.where(is_logit, miss, 1)  # odds are hits over misses
        top, bottom = hit[:, 0] * base[:, 1], hit[:, 1] * base[:, 0]
        logs = np.where(top > bottom / 2, np.log1p(cross / bottom), np.log(top / bottom))
        f = np.where(is_log[:, 0], logs, f)
    slope = signs * np.where(is_log, 1, hit) * np.where(is_logit, 1, miss)
    bend = slope * (np.where(is_log, 0, miss) - np.where(is_logit, 0, hit))
    gradient = (slope[:, :, None] * [[1], [-1]]).reshape(-1, f.shape[-1])
    return target - f, gradient, bend.reshape(-1, f.shape[-1]).repeat(2, axis=0)


def _constrain(
    spread: Array, shift: Array, gap: Array, gradient: Array, bend: Array, prices: Array
) -> tuple[Array, Array, Array]:
    """Newton's equations in the sums' relative growth x and the multipliers' change y:

        x = shift - spread force,    force = curvature x + gradient y,    gradient' x = gap.

    Where the curvature would lead to a saddle point, a bound on it takes its place.
    """
    size, fits = gradient.shape
    sums = np.arange(size)
    curvature = np.zeros((fits, size, size))
    curvature[:, sums, sums] = (bend - prices * gradient).T
    curvature[:, sums, sums ^ 1] = -bend.T  # between the hits and the misses of one proportion
    normal = np.zeros((fits, size, len(gap)))
    normal[:, sums, sums // 4] = gradient.T
    identity = np.eye(size)
    system = np.zeros((fits, size + len(gap), size + len(gap)))
    bending = spread @ curvature
    system[:, :size, :size] = identity + bending
    system[:, :size, size:], system[:, size:, :size] = spread @ normal, normal.swapaxes(1, 2)
    right = np.concatenate([shift, gap]).T
    saddle = _saddle_points(system, bending, len(gap))
    if saddle.size:
        curvature[saddle] = np.abs(curvature[saddle]).sum(axis=2, keepdims=True) * identity
        system[saddle, :size, :size] = identity + spread[saddle] @ curvature[saddle]
    solution = _solve_each(system, right[..., None])
    x, y = solution[:, :size], solution[:, size:]
    return x[..., 0].T, y[..., 0].T, (curvature @ x + normal @ y)[..., 0].T


def _saddle_points(system: Array, bending: Array, constraints: int) -> Array:
    """The fits whose determinant has the wrong sign. One slightly curved constraint never has."""
    suspects = np.arange(len(system))
    if constraints == 1:
        strength = np.einsum("wrs,wrs->w", bending, bending)
        suspects = np.flatnonzero(~((strength > 0) & (strength < 1)))
    if not suspects.size:
        return suspects
    return suspects[~(np.linalg.det(system[suspects]) * (-1) ** constraints > 0)]


def _solve_each(systems: Array, right: Array) -> Array:
    """NaN for a singular system, which must not stop the others."""
    try:
        return np.linalg.solve(systems, right)
    except np.linalg.LinAlgError:
        if len(systems) == 1:
            return np.full(right.shape, np.nan)
        halves = map(_solve_each, np.array_split(systems, 2), np.array_split(right, 2))
        return np.concatenate(list(halves))


def _drift(excess: Array, held: Array, variance: Array) -> Array:
    """The part of m - n that breaks the held margins, after rounding or a start that does."""
    shape = (*held.shape[:2], -1)
    weighted = held * variance.reshape(shape)
    off = divide((held * excess.reshape(shape)).sum(axis=1), (held * weighted).sum(axis=1), 0)
    return (weighted * off[:, None]).reshape(variance.shape)
