"""What a study observed, as a list of its distinct kinds of row, and the `Sample` made of them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._inference.cells import Array
from .._inference.sample import UNVERIFIED, Sample, partly_verified


def combination_of(results: Array) -> Array:
    """Number the rows of ``(R, K)`` results in binary: 0 is negative on every test."""
    return results @ (1 << np.arange(results.shape[1])[::-1])


def results_of(combinations: Array, tests: int) -> Array:
    return (combinations[:, None] >> np.arange(tests)[::-1]) & 1 == 1


class Records(NamedTuple):
    """R kinds of row. Each array has R entries."""

    results: Array  # (R, K), of the tests in hand
    combination: Array  # of all the study's tests, on which verification may depend
    status: Array  # 0 diseased, 1 healthy, 2 not verified
    pattern: Array
    size: Array  # how many such rows there are
    patient: Array | None = None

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

    @property
    def place(self) -> Array:
        """Each row's place in the order 11...1 to 00...0."""
        return combination_of(~self.results)

    @property
    def patients(self) -> int:
        return int(self.size.sum()) if self.patient is None else len(np.unique(self.patient))

    def tally(self, groups: Array, size: int) -> Array:
        """The diseased, the healthy and the unverified in each of `size` groups: ``(size, 3)``."""
        flat = np.bincount(3 * groups + self.status, self.size, 3 * size)
        return flat.astype(np.int64).reshape(size, 3)


def cross(first: Array, second: Array) -> tuple[Array, Array]:
    """Number the pairs of codes that occur, in order. Gives a row of each, and each row's."""
    keys = first.astype(np.int64) * (int(second.max(initial=0)) + 1) + second
    _, examples, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return examples, numbers


def cells_of(
    records: Records, classes: Array, size: int, strata: Array
) -> tuple[Array, Array | None]:
    """Each row's observed cell. With unverified rows, also the class of each block of 3 cells."""
    if not (records.status == UNVERIFIED).any():
        return size * records.status + classes, None
    examples, block = cross(cross(strata, records.combination)[1], classes)
    # A class that nobody is in still has cells, which a hypothesis may fill.
    unseen = np.setdiff1d(np.arange(size), classes)
    return 3 * block + records.status, np.r_[classes[examples], unseen]


def design_of(
    records: Records, classes: Array, size: int, tables: tuple[Array, int] | None = None
) -> Sample:
    """The design whose totals are the diseased, then the healthy, in each of `size` classes.

    It is one table, unless `tables` gives each row's table and their number. The tables then
    stand for the patterns.
    """
    nowhere = np.zeros_like(classes)
    table, batch = tables or (nowhere, 1)
    cell, blocks = cells_of(records, classes, size, nowhere if tables else records.pattern)
    cells = 2 * size if blocks is None else 3 * len(blocks)
    counts = np.bincount(cell * batch + table, records.size, cells * batch).astype(float)
    if blocks is None:
        sample = Sample(counts.reshape(cells, batch))
    else:
        sample = partly_verified(counts.reshape(-1, 3, batch), blocks)
    if records.patient is None:
        return sample
    return replace(sample, patients=_patients(records, cell, table, (cells, batch)))


def _patients(
    records: Records, cell: Array, tables: Array, shape: tuple[int, ...]
) -> tuple[Any, ...]:
    from scipy.sparse import csr_matrix

    assert records.patient is not None
    examples, row = cross(tables, records.patient)
    matrix = csr_matrix((records.size.astype(float), (row, cell)), (len(examples), shape[0]))
    edges = np.searchsorted(tables[examples], np.arange(shape[1] + 1))
    return tuple(matrix[edges[b] : edges[b + 1]] for b in range(shape[1]))
