"""Which cells the logistic model fits perfectly, found exactly from the zeros of the table.

The likelihood of ``D ~ T1 + T2 + X`` rises for ever along the slopes ``(b1, b2)`` when, in every
pattern, no healthy person scores higher on ``b1 T1 + b2 T2`` than a diseased one. A cell is
separated when such slopes put it strictly above all the healthy or below all the diseased of its
pattern: its fitted probability tends to 1 or to 0. The order of the four scores changes only on
the axes and diagonals of the plane, so those eight directions are all that need trying. A pattern
enters only through which of its cells are occupied, so the answers can be tabulated.
"""

from functools import cache
from itertools import product

import numpy as np

from .._inference.cells import RESULTS, Array

_PLACES = (1 << np.arange(8)).astype(np.uint8)[:, None, None]


def _bits(numbers: Array) -> Array:
    return np.unpackbits(numbers.astype(np.uint8)[:, None], axis=1, bitorder="little") == 1


@cache
def _tables() -> tuple[Array, Array]:
    """By occupancy, as bit sets: the directions allowed, and those that separate each cell."""
    slopes = np.array([pair for pair in product((-1, 0, 1), repeat=2) if any(pair)])
    score = slopes @ RESULTS.T
    occupied = _bits(np.arange(256))[:, None, :]
    lowest_diseased = np.where(occupied[..., :4], score, np.inf).min(axis=2, keepdims=True)
    highest_healthy = np.where(occupied[..., 4:], score, -np.inf).max(axis=2, keepdims=True)
    allowed = np.packbits(highest_healthy <= lowest_diseased, axis=1)
    separating = np.packbits((score > highest_healthy) | (score < lowest_diseased), axis=1)
    return allowed[:, 0, 0], separating[:, 0].T.copy()


def separated(cells: Array) -> Array:
    """Mark, as ``(4, M, B)``, the (T1, T2, X) cells whose fitted probability tends to 0 or 1."""
    allowed, separating = _tables()
    occupancy = ((cells > 0) * _PLACES).sum(axis=0, dtype=np.uint8)
    directions = np.bitwise_and.reduce(allowed.take(occupancy), axis=0)
    # A pattern with no diseased or no healthy is separated by its own intercept.
    pure = (occupancy & 0x0F == 0) | (occupancy & 0xF0 == 0)
    return (separating.take(occupancy, axis=1) & directions != 0) | pure
