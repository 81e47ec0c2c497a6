"""What a study observed, as a list of its distinct kinds of row, and the `Sample` made of them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._inference.cells import Array
from .._inference.sample import UNVERIFIED, Sample, partly_verified
from .._records import Records, cross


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
