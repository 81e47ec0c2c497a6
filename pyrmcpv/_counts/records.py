"""What a study observed, as a list of its distinct kinds of row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._inference.cells import Array

# A row's status.
DISEASED, HEALTHY, UNVERIFIED = 0, 1, 2


def combination_of(results: Array) -> Array:
    """Number the rows of ``(R, K)`` results in binary: 0 is negative on every test."""
    return results @ (1 << np.arange(results.shape[1])[::-1])


def results_of(combinations: Array, tests: int) -> Array:
    return (combinations[:, None] >> np.arange(tests)[::-1]) & 1 == 1


class Records(NamedTuple):
    """R kinds of row. Each array has R entries."""

    results: Array  # (R, K), of the tests in hand
    combination: Array  # of all the study's tests, on which verification may depend
    status: Array
    pattern: Array
    size: Array  # how many such rows there are
    patient: Array | None = None
    reader: Array | None = None

    @classmethod
    def from_counts(cls, counts: Array, tests: int) -> Records:
        """`counts` is ``(M, 2 or 3 times 2^K)``, each status running from 11...1 to 00...0."""
        pattern, cell = np.nonzero(counts)
        status, place = np.divmod(cell, 2**tests)
        combination = 2**tests - 1 - place
        results = results_of(combination, tests)
        return cls(results, combination, status, pattern, counts[pattern, cell])

    def take(self, rows: Array) -> Records:
        return Records._make(None if column is None else column[rows] for column in self)

    def of_tests(self, places: list[int]) -> Records:
        return self._replace(results=self.results[:, places])

    def never_verified(self) -> Records:
        """The unverified whose cell, of results and pattern, has nobody verified."""
        examples, cell = cross(self.pattern, self.combination)
        verified = self.tally(cell, len(examples))[:, :UNVERIFIED].sum(axis=1)
        return self.take(verified[cell] == 0)

    @property
    def place(self) -> Array:
        """Each row's place in the order 11...1 to 00...0."""
        return combination_of(~self.results)

    @property
    def patients(self) -> int:
        return int(self.size.sum()) if self.patient is None else len(np.unique(self.patient))

    def total(self) -> Array:
        """The numbers of the diseased, the healthy and the unverified."""
        return np.bincount(self.status, self.size, 3).astype(np.int64)

    def tally(self, groups: Array, size: int) -> Array:
        """The diseased, the healthy and the unverified in each of `size` groups: ``(size, 3)``."""
        flat = np.bincount(3 * groups + self.status, self.size, 3 * size)
        return flat.astype(np.int64).reshape(size, 3)


def cross(first: Array, second: Array) -> tuple[Array, Array]:
    """Number the pairs of codes that occur, in order. Gives a row of each, and each row's."""
    keys = first.astype(np.int64) * (int(second.max(initial=0)) + 1) + second
    _, examples, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return examples, numbers
