"""Score inference: Pearson's X² between the observed counts and those fitted under a hypothesis.

An interval or a region is the set of values that this test does not reject. NaN is a fit that
failed, or a quantity that the table does not define. Rows count as independent here:
`procedures.Score` allows for patients.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .cells import DISEASED, EXCHANGED, TEST1, TEST2, Array, count, divide
from .delta import Model, estimate, point_estimates, sums
from .mcnemar import mcnemar
from .measures import BOTH_AT_CHANCE, DIFFERENCES, EQUAL_ACCURACY, RATIOS, Quantities, on_scale
from .roots import crossing
from .sample import Sample
from .score_fit import deviance, pearson, pose, resume, solve, start
from .score_step import Fits

Distance: TypeAlias = Callable[[Array, Array], Array]  # between observed and fitted counts
_FITS_AT_ONCE = 4096  # more would not fit in the processor's cache, and would be slower


def _defined(sample: Sample, quantities: Quantities) -> Array:
    hits, misses = sums(sample.totals, quantities)
    return (hits + misses).min(axis=1) > 0


def statistics(
    sample: Sample, quantities: Quantities, effects: Array, distance: Distance = pearson
) -> Array:
    """X², or another `distance`, ``(Q, B)``, for the hypothesis that each has this effect."""
    observed = point_estimates(sample.totals, quantities)[1]
    defined = _defined(sample, quantities)
    # A ratio of 0 to 0 fits any effect perfectly.
    found = np.where(defined, 0.0, np.nan)
    needed = np.flatnonzero(defined & (observed != effects) & ~np.isnan(observed))
    if not needed.size:
        return found
    posed = pose(sample, [[quantity] for quantity in quantities])
    targets = np.broadcast_to(effects, found.shape).reshape(1, -1)
    for block in np.array_split(needed, 1 + needed.size // _FITS_AT_ONCE):
        fits = posed.take(block)
        found.flat[block] = distance(fits.counts, solve(fits, targets[:, block], start(fits)).m)
    return found


def limits(sample: Sample, quantities: Quantities, critical: Array) -> Array:
    """The values, ``(2, Q, B)``, below and above each estimate at which X² is `critical`."""
    values, effects, _ = point_estimates(sample.totals, quantities)
    ratio = on_scale(quantities, *RATIOS)
    lowest = np.where(on_scale(quantities, "difference"), -1.0, 0)
    ends = np.array([lowest, np.where(ratio, np.inf, 1)])
    found = np.where(_defined(sample, quantities) & (critical > 0), ends, np.nan)
    # A limit is the end of the scale if the estimate is, or if it is a ratio of 0 to 0.
    searched = np.nonzero((found != values) & ~np.isnan(found) & ~np.isnan(values))
    sides, rows, tables = searched
    if not sides.size:
        return found
    paths = _Paths(np.where(sides, 1, -1), effects[rows, tables], found[searched], ratio[rows, 0])
    critical = np.broadcast_to(critical, values.shape)[rows, tables]
    smoothed = sample.totals + 0.5  # for the first guess only
    rough = estimate(Model(smoothed, np.sqrt(smoothed)), quantities)
    guess = paths.guess(
        np.sqrt(critical) * rough.error()[rows, tables], rough.effects[rows, tables]
    )
    fits = pose(sample, [[quantity] for quantity in quantities])
    fits = fits.take(rows * values.shape[1] + tables)
    reached = paths.at(slice(None), _distances(fits, paths, critical, guess))
    found[searched] = np.where(paths.on_log, np.exp(reached), reached)
    return found


class _Paths(NamedTuple):
    """For each limit, a path from the estimate towards the end of the scale, never reaching it."""

    sign: Array  # -1 for a lower limit, and 1 for an upper
    effect: Array
    end: Array
    on_log: Array

    def at(self, i: Array | slice, distance: Array) -> Array:
        """The effect at these distances along the paths `i`."""
        sign, effect, end = self.sign[i], self.effect[i], self.end[i]
        with np.errstate(invalid="ignore"):
            logs = np.where(np.isinf(effect), sign * np.log(distance), effect + sign * distance)
            return np.where(self.on_log[i], logs, effect - (end - effect) * np.expm1(-distance))

    def guess(self, half_width: Array, rough_effect: Array) -> Array:
        """About the distance of Wald's limit, or for a ratio of 0 or infinity twice a rough one."""
        room = np.where(self.on_log, 1, np.abs(self.end - self.effect))
        from_infinity = 2 * np.exp(self.sign * rough_effect)
        return np.where(np.isinf(self.effect), from_infinity, np.minimum(1, half_width / room))


def _distances(fits: Fits, paths: _Paths, critical: Array, guess: Array) -> Array:
    """Where X² reaches `critical` on each path. Each fit starts from the one before it."""
    state, last = start(fits), np.full(len(guess), np.nan)

    def relative(i: Array, distance: Array) -> Array:
        some, near = fits.take(i), state.take(i)
        if not np.isnan(last[i[0]]):
            near = resume(some, near, np.log(distance / last[i]))
        solved = solve(some, paths.at(i, distance)[None], near)
        state.put(i, solved)
        last[i] = distance
        return pearson(some.counts, solved.m) / critical[i]

    return crossing(relative, guess)


def _fit(fits: Fits, target: Array | float = 0, counts: Array | None = None) -> Array:
    target = np.broadcast_to(target, (len(fits.signs), fits.counts.shape[1]))
    return solve(fits, target, start(fits, counts)).m


def joint_statistic(sample: Sample, quantities: Quantities) -> tuple[Array, Array]:
    """X² and the fitted counts for the hypothesis that all these effects are 0."""
    fitted = _fit(pose(sample, [quantities]))
    return pearson(sample.counts, fitted), fitted


def equal_accuracy(sample: Sample) -> tuple[Array, Array]:
    """X² and the fitted counts for equal sensitivities and specificities: Wu's test."""
    if sample.target is not None:
        return joint_statistic(sample, EQUAL_ACCURACY)
    swapped = sample.counts[EXCHANGED]
    return mcnemar(sample.counts).sum(axis=0), (sample.counts + swapped) / 2


def at_chance(sample: Sample, tables: Array) -> tuple[Array, Array]:
    """X² and the fitted counts of some tables, for two tests that both ignore the disease."""
    fits = pose(sample, [BOTH_AT_CHANCE]).take(tables)
    fitted = _fit(fits)
    return pearson(fits.counts, fitted), fitted


def _least_chance_deviance(cells: Array) -> Array:
    """No fit of two tests at chance is closer than that of one: the G² of its 2 x 2 table."""
    status = np.array([DISEASED, DISEASED, ~DISEASED, ~DISEASED])
    bounds = []
    for test in (TEST1, TEST2):
        result = np.array([test, ~test, test, ~test])
        expected = divide(count(status, cells) * count(result, cells), cells.sum(axis=0), 0)
        bounds.append(deviance(count(status & result, cells), expected + 1e-300))
    return np.maximum(*bounds)


def global_statistic(sample: Sample, wanted: Array) -> Array:
    """X² for equal PPVs and equal NPVs in the `wanted` tables, by the likelier way to have them.

    The hypothesis implies (P(T1+) - P(T2+)) (PPV + NPV - 1) = 0, so it has two branches.
    """
    statistic, fitted = equal_accuracy(sample)
    distance = deviance(sample.counts, fitted + 1e-300)
    if sample.target is None:  # this spares most tables a fit
        wanted = wanted & (_least_chance_deviance(sample.counts) < distance)
    if (rivals := np.flatnonzero(wanted & (statistic > 0))).size:
        other, fitted = at_chance(sample, rivals)
        worse = deviance(sample.counts[:, rivals], fitted) >= distance[rivals]
        statistic[rivals] = np.where(worse, statistic[rivals], other)
    return statistic


class Joint:
    """X² for pairs of (PPV difference, NPV difference), over an `inflation`."""

    def __init__(self, sample: Sample, inflation: Array) -> None:
        tables = np.arange(sample.counts.shape[1])
        self._inflation, self._at_origin = inflation, global_statistic(sample, tables >= 0)
        self._fits = pose(sample, [DIFFERENCES])
        # The likelihood can have a maximum near each branch of the global hypothesis.
        self._starts = sample.counts, equal_accuracy(sample)[1], at_chance(sample, tables)[1]

    def __call__(self, points: Array) -> Array:
        """`points` is ``(2, P)``: one for each table, or any number for a single table.

        X² is infinite where no table has those two differences.
        """
        found = np.where(np.isnan(points).any(axis=0), np.nan, np.inf)
        origin = (points == 0).all(axis=0)
        possible = (np.abs([*points, points[0] - points[1]]) < 1).all(axis=0) & ~origin
        if (tables := np.flatnonzero(possible) % len(self._at_origin)).size:
            fits = self._fits.take(np.tile(tables, 3))
            starts = np.hstack([counts[:, tables] for counts in self._starts])
            fitted = _fit(fits, np.tile(points[:, possible], 3), starts)
            distance = np.nan_to_num(deviance(fits.counts, fitted), nan=np.inf).reshape(3, -1)
            found[possible] = distance.argmin(axis=0).choose(
                pearson(fits.counts, fitted).reshape(3, -1)
            )
        return np.where(origin, self._at_origin, found) / self._inflation
