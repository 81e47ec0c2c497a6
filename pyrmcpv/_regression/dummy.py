"""The dummy covariate of section 4.3, drawn as R draws it."""

import numpy as np

from .._inference.cells import Array

_DRAWS_PER_BLOCK = 1 << 18
_WORDS = 624
# R fills the Mersenne Twister from the congruential sequence x -> 69069 x + 1 (mod 2^32) that
# starts at the seed. The state begins at the sequence's 52nd term.
_MULTIPLIER = 69069
_SKIPPED = 51


def _r_stream(seed: int) -> "np.random.MT19937":
    """A private generator in the state that ``set.seed(seed)`` leaves."""
    terms = []
    for _ in range(_SKIPPED + _WORDS):
        seed = (_MULTIPLIER * seed + 1) % 2**32
        terms.append(seed)
    stream = np.random.MT19937(0)
    key = np.array(terms[_SKIPPED:], dtype=np.uint32)
    stream.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _WORDS}}
    return stream


def draw_ones(counts: Array, seed: int, gamma: float) -> Array:
    """How many of each cell get X = 1 from ``set.seed(seed); rbinom(n, 1, gamma)``.

    The individuals are taken cell by cell, in the order of `counts`.
    """
    stream = _r_stream(seed)
    # R draws the rarer outcome, which occurs when the uniform reaches 1 - its probability.
    threshold = np.uint64(np.ceil((1 - min(gamma, 1 - gamma)) * 2**32))
    ends = np.cumsum(counts)
    rare_so_far = np.zeros_like(ends)
    for start in range(0, ends[-1], _DRAWS_PER_BLOCK):
        words = stream.random_raw(min(_DRAWS_PER_BLOCK, ends[-1] - start))
        rare_so_far += np.flatnonzero(words >= threshold).searchsorted(ends - start)
    rare = np.diff(rare_so_far, prepend=0).reshape(counts.shape)
    return counts - rare if gamma > 0.5 else rare
