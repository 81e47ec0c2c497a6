"""The order of the eight cells, and helpers for arrays in that order."""

from functools import cache
from itertools import product
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]


@cache
def cell_names(tests: int, statuses: str = "sr") -> tuple[str, ...]:
    """s is diseased, r is healthy and u is unverified. The digits are the tests' results."""
    return tuple(map("".join, product(statuses, *["10"] * tests)))


CELLS = cell_names(2)  # s11 s10 s01 s00 r11 r10 r01 r00
DISEASED = np.array([cell[0] == "s" for cell in CELLS])
TEST1 = np.array([cell[1] == "1" for cell in CELLS])
TEST2 = np.array([cell[2] == "1" for cell in CELLS])
EXCHANGED = np.array([0, 2, 1, 3, 4, 6, 5, 7])  # the cells with the two tests swapped
ONLY_TEST1 = np.flatnonzero(TEST1 & ~TEST2)  # in the diseased, and in the healthy
ONLY_TEST2 = np.flatnonzero(TEST2 & ~TEST1)
DISCORDANT = TEST1 != TEST2
RESULTS = np.array([TEST1[:4], TEST2[:4]]).T  # the two tests' results in each cell of a group

VALUES = ("ppv1", "npv1", "ppv2", "npv2")
# One row for each of these predictive values: the cells with that test result, and the cells
# with the disease status that the result predicts. This is all that tells NPV from PPV.
RESULT = np.array([TEST1, ~TEST1, TEST2, ~TEST2])
PREDICTED = np.array([DISEASED, ~DISEASED, DISEASED, ~DISEASED])

_PATTERNS_PER_BLOCK = 16384


def to_cells(tables: Array) -> Array:
    """Turn the users' layout ``(B, M, 8)`` into the core's ``(8, M, B)``."""
    return np.ascontiguousarray(tables.T, dtype=float)


def block_size(patterns: int) -> int:
    """How many tables to take at once: enough to hide the cost of a call, and a few megabytes."""
    return max(1, _PATTERNS_PER_BLOCK // patterns)


def reuse_memory() -> None:
    """Stop glibc handing each block's arrays back to the system, to be faulted in again.

    It keeps freed memory up to twice the largest buffer it has freed, so this frees a large one
    that was never touched. A regression batch misses its speed target without it.
    """
    np.empty(1 << 24, dtype=np.uint8)


def count(masks: Array, pooled: Array) -> Array:
    """Sum the cells that each mask selects: ``(K, 8)`` and ``(8, B)`` give ``(K, B)``."""
    return masks.astype(float) @ pooled


def divide(numerator: Array, denominator: Array, fill: float | None = None) -> Array:
    """Divide where the denominator is positive, and give `fill`, or else NaN, elsewhere."""
    positive = denominator > 0
    quotient = numerator / np.where(positive, denominator, np.nan)
    return quotient if fill is None else np.where(positive, quotient, fill)
