"""Maximum likelihood under a hypothesis about any quantities, in any design.

It finds the fitted counts m that maximise the Poisson likelihood, sum(n log m - m), subject to
f(m) = t and to the margins that the design holds fixed. Scaling m changes no quantity, so this is
the multinomial fit too. With Lagrange multipliers l and the gradient g of f, the solution has

    m z = n,    z = 1 + l' g,    f(m) = t,

so an empty cell takes mass only when its z reaches 0 (Lang 2008, doi:10.1002/sim.3391).

The equations are solved by Newton's method, as in an interior-point optimiser: an empty cell
starts with a small count that shrinks to nothing, and no step lets an m or a z reach 0. A quantity
depends on the cells only through four sums, the hits and misses of its two proportions. The step
is found in the logarithms of those, so it costs time linear in the number of cells.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .cells import Array, divide
from .measures import Quantities, stack
from .sample import Sample, residual

_MAX_ITERATIONS = 300
_TOLERANCE = 1e-11  # of a squared step, relative to the statistic; the last step is still applied
_FIRST_FILLER, _LAST_FILLER = 0.3, 1e-13  # the count that stands in for an empty cell
_FLOOR = 1e-9  # under z in the Newton matrix, which is otherwise singular at a filled empty cell
# The largest relative change of a sum in one step: at first, and in each retry of a failed fit.
_RADII = (0.5, 0.3, 0.1)


class Fits(NamedTuple):
    """W fits, each of C constraints. Every array ends in the axis of the fits."""

    counts: Array  # (K, W)
    masks: Array  # (4 C, K, W): each cell's part in each sum
    signs: Array  # (C, 2, W), as in `measures.Stack`
    a: Array  # (C, 1, W)
    b: Array
    held: Array | None

    def take(self, fits: Array) -> Fits:
        held = None if self.held is None else self.held.take(fits, axis=-1)
        return Fits._make([*(x.take(fits, axis=-1) for x in self[:5]), held])


class State(NamedTuple):
    """The unknowns of W fits."""

    m: Array  # (K, W)
    z: Array  # (K, W)
    multipliers: Array  # (C, W)
    filler: Array  # (W,)

    def take(self, fits: Array) -> State:
        return State._make(x.take(fits, axis=-1) for x in self)

    def put(self, fits: Array, found: State) -> None:
        for whole, part in zip(self, found, strict=True):
            whole[..., fits] = part


def pose(sample: Sample, hypotheses: Sequence[Quantities]) -> Fits:
    """A fit for each hypothesis and table, the tables varying fastest."""
    shape = len(hypotheses), len(hypotheses[0])
    masks, signs, a, b = stack(*(quantity for each in hypotheses for quantity in each))
    cells, tables = sample.counts.shape

    def by_fit(x: Array) -> Array:
        x = np.broadcast_to(x.reshape(*shape, *x.shape[1:]), (*shape, *x.shape[1:-1], tables))
        return np.moveaxis(x, 0, -2).reshape(*x.shape[1:-1], -1)

    masks = by_fit(sample.on_cells(masks[..., None])).reshape(4 * shape[1], cells, -1)
    held = None if sample.held is None else np.tile(sample.held, shape[0])
    return Fits(np.tile(sample.counts, shape[0]), masks, by_fit(signs), by_fit(a), by_fit(b), held)


def start(fits: Fits, counts: Array | None = None) -> State:
    """Start from these counts, or else from the observed ones."""
    m = np.maximum(fits.counts if counts is None else counts, _FIRST_FILLER * (fits.counts == 0))
    multipliers = np.zeros((len(fits.signs), m.shape[1]))
    return State(m, np.ones_like(m), multipliers, np.full(m.shape[1], _FIRST_FILLER))


def resume(fits: Fits, near: State, change: Array) -> State:
    """Start from the solution for a target that differs by this relative `change`."""
    filler = np.clip(0.03 * change**2, _LAST_FILLER, _FIRST_FILLER)
    least = filler * (fits.counts == 0)  # of m z, made up by whichever of the two is near 0
    m = np.maximum(near.m, least / np.maximum(near.z, np.sqrt(filler)))
    return State(m, np.maximum(near.z, least / m), near.multipliers, filler)


def pearson(counts: Array, fitted: Array) -> Array:
    return ((counts - fitted) ** 2 / fitted).sum(axis=0)


def deviance(counts: Array, fitted: Array) -> Array:
    logs = np.log(np.where(counts > 0, counts, fitted) / fitted)
    return 2 * (counts * logs - counts + fitted).sum(axis=0)


def solve(fits: Fits, target: Array, state: State) -> State:
    """The local maximum reached from `state`, for targets ``(C, W)``; NaN if none is reached."""
    with np.errstate(all="ignore"):  # a fit that overflows is dropped, and stays NaN
        found = _newton(fits, target, state, _RADII[0])
        for radius in _RADII[1:]:
            if (failed := np.isnan(found.filler).nonzero()[0]).size:
                again = fits.take(failed)
                found.put(failed, _newton(again, target[:, failed], start(again), radius))
    return found


def _newton(fits: Fits, target: Array, state: State, radius: float) -> State:
    found = State._make(np.full(x.shape, np.nan) for x in state)
    active = np.arange(target.shape[-1])
    for _ in range(_MAX_ITERATIONS):
        state, error = _step(fits, target, state, radius)
        going = (error >= _TOLERANCE).nonzero()[0]
        if going.size < active.size:
            finished = (error < _TOLERANCE).nonzero()[0]
            found.put(active[finished], state.take(finished))
            if not going.size:
                break
            fits, state = fits.take(going), state.take(going)
            active, target = active[going], target[:, going]
    return found


def _step(fits: Fits, target: Array, state: State, radius: float) -> tuple[State, Array]:
    """One damped Newton step, and how far from a solution it began."""
    m, z, multipliers, filler = state
    empty = fits.counts == 0
    ratio = (fits.counts + empty * filler) / m
    sums = np.einsum("rkw,kw->rw", fits.masks, m)
    shares = fits.masks / sums[:, None]  # the gradient of each log sum
    gap, gradient, bend = _expand(fits, sums, target)
    prices = multipliers.repeat(4, axis=0)

    # Where the cells would go with the multipliers as they are, keeping the held margins.
    variance = m / (z + _FLOOR)
    pull = ratio - 1 - np.einsum("rkw,rw->kw", shares, prices * gradient)
    move = variance * residual(pull, fits.held, variance)
    if fits.held is not None:
        move -= _drift(m - fits.counts, fits.held, variance)
    free = residual(shares, fits.held, variance)
    spread = np.einsum("rkw,skw->wrs", free * variance, free)
    shift = np.einsum("rkw,kw->rw", shares, move)

    growth, extra, force = _constrain(spread, shift, gap, gradient, prices * bend, prices)
    dm = move - variance * np.einsum("rkw,rw->kw", free, force)
    relative = dm / m
    dz = ratio - z - (z + _FLOOR) * relative

    # Mass may pass between two empty cells for ever and change nothing, so their sum must settle.
    # One whose z is falling fast may be about to take mass.
    size = 1 + np.minimum(pearson(fits.counts, m), fits.counts.sum(axis=0))
    moved = dm * relative * np.where(empty, z, 1) / size + np.minimum(dz + 0.3 * z, 0) ** 2 * empty
    error = moved.sum(axis=0) + ((dm * empty).sum(axis=0) / size) ** 2 + (gap**2).sum(axis=0)

    keep = np.minimum(np.maximum(error / 10, 1e-8), 0.1)  # no m or z shrinks below this share
    if radius == _RADII[0]:  # at the first try, a sum that hardly matters may vanish quickly
        influence = np.abs(gradient)
        growth = np.maximum(growth, growth * 5 * influence / influence.max(axis=0) * (growth < 0))
    reach = np.maximum(relative.min(axis=0) / (keep - 1), np.abs(growth).max(axis=0) / radius)
    length = 1 / np.maximum(1, reach)
    shrink = np.where(length > 0.8, np.minimum(np.maximum(error / 10, 1e-8), 0.2), 1)
    state = State(
        m + length * dm,
        np.maximum(z + length * dz, keep * z),
        multipliers + length * extra,
        np.maximum(_LAST_FILLER, filler * shrink),
    )
    return state, error + 50 * filler * empty.any(axis=0)  # the filler must have gone too


def _expand(fits: Fits, sums: Array, target: Array) -> tuple[Array, Array, Array]:
    """t - f, then for each sum the first derivative of f in its log, and the second in the logit.

    A proportion is a function of its logit, which is log hits - log misses.
    """
    signs, a, b = fits.signs, fits.a, fits.b
    sums = sums.reshape(len(signs), 2, 2, -1)
    size = sums[:, :, 0] + sums[:, :, 1]
    hit, miss = sums[:, :, 0] / size, sums[:, :, 1] / size
    # Cross-multiplied, so that two proportions close to 1 keep the digits of their difference.
    cross = hit[:, 0] * miss[:, 1] - hit[:, 1] * miss[:, 0]
    f = np.where(signs[:, 1], cross, hit[:, 0])
    of_hit, of_miss = np.where(a, 1, hit), np.where(b, 1, miss)
    if a.any():
        top, bottom = (hit * np.where(b, miss, 1)[:, ::-1]).swapaxes(0, 1)
        logs = np.where(top > bottom / 2, np.log1p(cross / bottom), np.log(top / bottom))
        f = np.where(a[:, 0], logs, f)
    slope = signs * of_hit * of_miss
    bend = slope * ((1 - a) * miss - (1 - b) * hit)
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
    # The determinant's sign shows a saddle point. A slight curvature of one constraint has none.
    strength = np.einsum("wrs,wrs->w", bending, bending) * (len(gap) == 1)
    saddle = np.flatnonzero(~((strength > 0) & (strength < 1)))
    if saddle.size:
        saddle = saddle[~(np.linalg.det(system[saddle]) * (-1) ** len(gap) > 0)]
    if saddle.size:
        curvature[saddle] = np.abs(curvature[saddle]).sum(axis=2, keepdims=True) * identity
        system[saddle, :size, :size] = identity + spread[saddle] @ curvature[saddle]
    solution = _solve_each(system, right[..., None])
    x, y = solution[:, :size], solution[:, size:]
    return x[..., 0].T, y[..., 0].T, (curvature @ x + normal @ y)[..., 0].T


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
