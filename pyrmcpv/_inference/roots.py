"""Where statistics that grow from 0 reach their critical values: many searches at once."""

from collections.abc import Callable

import numpy as np

from .cells import Array

_MAX_STEPS = 100
_TOLERANCE = 1e-6  # of log distance; the last step is still applied, which squares the error
_LONGEST_STEP = 1.5
_USUAL_POWER = 2  # a chi-square grows as the square of the distance
_PATIENCE = 8  # steps, after which every other one bisects
_NARROWEST = 1e-10  # a bracket at which the statistic is taken to jump


def crossing(relative: Callable[[Array, Array], Array], guess: Array) -> Array:
    """The distances at which ``relative(searches, distances)`` is 1; NaN where none is found.

    `relative` is a statistic over its critical value. It is close to a power of the distance, so
    this is the secant method on the logs of both, with bisection when that makes no headway.
    """
    found, active = np.full(len(guess), np.nan), np.arange(len(guess))
    x: Array = np.log(guess)
    inside: Array = np.full(len(x), -np.inf)
    outside: Array = np.full(len(x), np.inf)
    failed_at: Array = np.full(len(x), np.nan)
    last_x = last_y = failed_at
    with np.errstate(all="ignore"):
        for step in range(_MAX_STEPS):
            y = np.log(relative(active, np.exp(x)))
            failed_at = np.where(np.isnan(y), x, failed_at)
            y[np.isnan(y)] = np.inf  # look closer in
            inside, outside = np.where(y <= 0, x, inside), np.where(y >= 0, x, outside)
            slope = (y - last_y) / (x - last_x)
            slope = np.where((slope > 0) & (slope < np.inf), slope, _USUAL_POWER)
            new = x - np.clip(y / slope, -_LONGEST_STEP, _LONGEST_STEP)
            near, width = np.abs(y) < _TOLERANCE, outside - inside
            stalled = (new < inside) | (new > outside) | (step > _PATIENCE and step % 2 == 1)
            new = np.where(stalled & ~near & (width < np.inf), (inside + outside) / 2, new)
            done = near | (width < _NARROWEST)
            trusted = done & (near | (outside != failed_at))
            found[active[trusted]] = np.exp(new[trusted])
            active, last_x, last_y, x, inside, outside, failed_at = (
                each[~done] for each in (active, x, y, new, inside, outside, failed_at)
            )
            if not active.size:
                break
    return found
