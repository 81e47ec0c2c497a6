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

from .cells import Array
from .measures import Quantities, stack
from .sample import Sample
from .score_step import Direction, Fits, direction

_MAX_ITERATIONS = 300
_TOLERANCE = 1e-11  # of a squared step, relative to the statistic; the last step is still applied
_FIRST_FILLER, _LAST_FILLER = 0.3, 1e-13  # the count that stands in for an empty cell
# A fit that resumes near a solution needs less filler: this much for each squared relative change.
_FILLER_PER_CHANGE = 0.03
# The largest relative change of a sum in one step: at first, and in each retry of a failed fit.
_FIRST_RADIUS, _RETRY_RADII = 0.5, (0.3, 0.1)

# The constants below decide only whether a fit ends, and how soon. The solution is the same.
# An empty cell whose z falls by more than this share may be about to take mass, so the fit goes on.
_FAST_FALL = 0.3
# The filler counts this many times in the test of convergence, so that it is gone at the end.
_FILLER_WEIGHT = 50
# A count, a z or the filler may shrink to this share of the distance left: Newton's method squares
# that distance, so the shrinking keeps pace with it.
_PACE = 10
_LEAST_KEPT, _MOST_KEPT, _MOST_FILLER_KEPT = 1e-8, 0.1, 0.2  # the limits of those shares
_FULL_STEP = 0.8  # the filler shrinks only after a step of at least this length
# At the first try, a sum with under 1/5 of the largest influence may shrink faster than the radius.
_MINOR_SUM = 5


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
    masks, signs, is_log, is_logit = stack(*(quantity for each in hypotheses for quantity in each))
    cells, tables = sample.counts.shape

    def by_fit(x: Array) -> Array:
        x = np.broadcast_to(x.reshape(*shape, *x.shape[1:]), (*shape, *x.shape[1:-1], tables))
        return np.moveaxis(x, 0, -2).reshape(*x.shape[1:-1], -1)

    masks = by_fit(sample.on_cells(masks[..., None])).reshape(4 * shape[1], cells, -1)
    held = None if sample.held is None else np.tile(sample.held, shape[0])
    counts = np.tile(sample.counts, shape[0])
    return Fits(counts, masks, by_fit(signs), by_fit(is_log), by_fit(is_logit), held)


def start(fits: Fits, counts: Array | None = None) -> State:
    """Start from these counts, or else from the observed ones."""
    m = np.maximum(fits.counts if counts is None else counts, _FIRST_FILLER * (fits.counts == 0))
    multipliers = np.zeros((len(fits.signs), m.shape[1]))
    return State(m, np.ones_like(m), multipliers, np.full(m.shape[1], _FIRST_FILLER))


def resume(fits: Fits, near: State, change: Array) -> State:
    """Start from the solution for a target that differs by this relative `change`."""
    filler = np.clip(_FILLER_PER_CHANGE * change**2, _LAST_FILLER, _FIRST_FILLER)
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
        found = _newton(fits, target, state, _FIRST_RADIUS)
        for radius in _RETRY_RADII:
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
    change = direction(fits, target, state.m, state.z, state.multipliers, state.filler)
    distance = _distance_left(fits, state, change)
    kept = np.clip(distance / _PACE, _LEAST_KEPT, _MOST_KEPT)  # no m or z shrinks below this share
    length = _step_length(state, change, kept, radius)
    filler_kept = np.clip(distance / _PACE, _LEAST_KEPT, _MOST_FILLER_KEPT)
    moved = State(
        state.m + length * change.m,
        np.maximum(state.z + length * change.z, kept * state.z),
        state.multipliers + length * change.multipliers,
        np.maximum(_LAST_FILLER, state.filler * np.where(length > _FULL_STEP, filler_kept, 1)),
    )
    has_filler = (fits.counts == 0).any(axis=0)
    return moved, distance + np.where(has_filler, _FILLER_WEIGHT * state.filler, 0)


def _distance_left(fits: Fits, state: State, change: Direction) -> Array:
    """The test of convergence: the squared step in the units of X², and the squared gap t - f.

    Mass may pass between two empty cells for ever and change nothing, so only their sum counts.
    """
    empty = fits.counts == 0
    size = 1 + np.minimum(pearson(fits.counts, state.m), fits.counts.sum(axis=0))
    moved = change.m * (change.m / state.m) * np.where(empty, state.z, 1) / size
    falling = np.where(empty, np.minimum(change.z + _FAST_FALL * state.z, 0) ** 2, 0)
    into_empty = np.where(empty, change.m, 0).sum(axis=0) / size
    return (moved + falling).sum(axis=0) + into_empty**2 + (change.gap**2).sum(axis=0)


def _step_length(state: State, change: Direction, kept: Array, radius: float) -> Array:
    """The share of the step that leaves every count above `kept`, and every sum within `radius`."""
    growth = change.growth
    if radius == _FIRST_RADIUS:
        influence = np.abs(change.gradient)
        discounted = growth * _MINOR_SUM * influence / influence.max(axis=0)
        growth = np.where(growth < 0, np.maximum(growth, discounted), growth)
    by_counts = (change.m / state.m).min(axis=0) / (kept - 1)
    by_sums = np.abs(growth).max(axis=0) / radius
    return 1 / np.maximum(1, np.maximum(by_counts, by_sums))
