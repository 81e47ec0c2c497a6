"""The dummy covariate of section 4.3, drawn as R draws it."""

import numpy as np

from .._common import checks
from .._common.public import public
from .._inference.cells import Array

_DRAWS_PER_BLOCK = 1 << 18
_WORDS = 624
# R fills the Mersenne Twister from the congruential sequence x -> 69069 x + 1 (mod 2^32) that
# starts at the seed. The state begins at the sequence's 52nd term.
_MULTIPLIER = 69069
_SKIPPED = 51


def _r_generator(seed: int) -> "np.random.MT19937":
    """A private generator in the state that ``set.seed(seed)`` leaves."""
    terms = []
    for _ in range(_SKIPPED + _WORDS):
        seed = (_MULTIPLIER * seed + 1) % 2**32
        terms.append(seed)
    generator = np.random.MT19937(0)
    key = np.array(terms[_SKIPPED:], dtype=np.uint32)
    generator.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _WORDS}}
    return generator


@public()
class RandomStream:
    """R's stream of random numbers after ``set.seed(seed)``, for a series of dummy splits.

    Give it as the `seed` of `RMCPVDC`. Each call continues the stream, as ``seed = NULL`` does in
    R. A split that is drawn and then refused has used its numbers too.

    Parameters
    ----------
    seed : int or None
        The argument of R's ``set.seed``. None chooses one.

    Attributes
    ----------
    seed : int
        The seed that started the stream.
    draws : int
        How many numbers have been used. A split uses one for each patient.

    Examples
    --------
    >>> from pyrmcpv import RMCPVDC, RandomStream
    >>> stream = RandomStream(123)
    >>> for _ in range(2):
    ...     result = RMCPVDC(41, 0, 40, 8, 5, 1, 24, 181, seed=stream, verbose=False)
    >>> stream
    RandomStream(seed=123, draws=600)
    """

    def __init__(self, seed: int | None) -> None:
        self.seed = checks.seed(seed)
        self.draws = 0
        self._generator = _r_generator(self.seed)

    def __repr__(self) -> str:
        return f"RandomStream(seed={self.seed}, draws={self.draws})"

    def _words(self, size: int) -> Array:
        self.draws += int(size)
        return self._generator.random_raw(size)


def as_stream(seed: int | RandomStream | None) -> RandomStream:
    return seed if isinstance(seed, RandomStream) else RandomStream(seed)


def draw_ones(counts: Array, stream: RandomStream, gamma: float) -> Array:
    """How many of each cell get X = 1 from R's ``rbinom(n, 1, gamma)``.

    The individuals are taken cell by cell, in the order of `counts`.
    """
    # R draws the rarer outcome, which occurs when the uniform reaches 1 - its probability.
    threshold = np.uint64(np.ceil((1 - min(gamma, 1 - gamma)) * 2**32))
    ends = np.cumsum(counts)
    rare_so_far = np.zeros_like(ends)
    for start in range(0, ends[-1], _DRAWS_PER_BLOCK):
        words = stream._words(min(_DRAWS_PER_BLOCK, ends[-1] - start))
        rare_so_far += np.flatnonzero(words >= threshold).searchsorted(ends - start)
    rare = np.diff(rare_so_far, prepend=0).reshape(counts.shape)
    return counts - rare if gamma > 0.5 else rare
