"""Limits in closed form. Each function returns the lower and upper limits on a new first axis.

Differences and ratios use the method of variance estimates recovery (MOVER), which combines two
proportions' own limits through their correlation rho. For a difference it is Newcombe's interval.
Its `values` are ``(2, ...)``, the first and the second, and its `limits` are ``(2, 2, ...)``.
"""

import numpy as np

from .cells import Array, divide


def wald(value: Array, error: Array, z: float) -> Array:
    """value -/+ z errors; NaN where the error is 0, since that interval would mean nothing."""
    half = np.where(error > 0, z * error, np.nan)
    return np.array([value - half, value + half])


def wilson(value: Array, size: Array, z: float) -> Array:
    """Wilson's score limits for a proportion of `size` people."""
    root = z * np.sqrt(size * value * (1 - value) + z**2 / 4)

    def lower(p: Array) -> Array:  # in the form that is exactly 0 at 0
        return size * p**2 / (size * p + z**2 / 2 + root)

    return np.array([lower(value), 1 - lower(1 - value)])


def mover_difference(values: Array, limits: Array, rho: Array) -> Array:
    own, other = np.abs(limits - values).swapaxes(0, 1)
    down, up = np.sqrt((own - other[::-1]) ** 2 + 2 * (1 - rho) * own * other[::-1])
    return values[0] - values[1] + np.array([-down, up])


def mover_ratio(values: Array, limits: Array, rho: Array | float) -> Array:
    """A limit is the t at which the MOVER interval of ``first - t second`` touches 0.

    The upper one is infinite when the second value is 0.
    """
    downs, bottoms, ups = values - limits[0], values[::-1], (limits[1] - values)[::-1]
    constant, linear = values**2 - downs**2, values * bottoms - rho * downs * ups
    root = np.sqrt(np.maximum(0, linear**2 - (bottoms**2 - ups**2) * constant))
    lower, reversed_lower = divide(constant, linear + root, 0)
    found = np.array([lower, divide(np.ones(1), reversed_lower, np.inf)])
    return np.where(np.isnan(root[0]), np.nan, found)
