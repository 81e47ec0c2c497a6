"""From rows that have been coded to the records of a study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._common import checks
from ..._counts.records import DISEASED, HEALTHY, UNVERIFIED, Records, combination_of
from ..._inference.cells import Array
from ..values import levels
from ..values.levels import Coded


class Counted(NamedTuple):
    records: Records
    description: dict[str, Any]  # the other arguments of `Study`


class CodedRows(NamedTuple):
    """Each array has an entry for every row. Only those that are `kept` are counted."""

    kept: Array
    reference: Array
    tests: Sequence[Array]
    covariates: Sequence[Coded]
    units: Sequence[Array]  # the patient, and then the reader
    sizes: Array

    def counted(self, names: Mapping[str, str]) -> Counted:
        """`names` are those that reports use."""
        kept = self.kept
        codes = [covariate.codes[kept] for covariate in self.covariates]
        pattern, values = _patterns(self.covariates, codes, int(kept.sum()))
        tests, units = ([each[kept] for each in group] for group in (self.tests, self.units))
        records = _records(self.reference[kept], tests, pattern, units, self.sizes[kept])
        covariates = {names[name]: own for name, own in values.items()}
        return Counted(records, {"size": int(pattern.max()) + 1, "covariates": covariates})


def _patterns(
    covariates: Sequence[Coded], codes: Sequence[Array], rows: int
) -> tuple[Array, dict[str, list[Any]]]:
    """Each row's pattern, in lexical order, and each covariate's level in each pattern."""
    pattern = np.zeros(rows, dtype=np.int64)
    members = np.zeros((0, 1), dtype=np.int64)
    for covariate, code in zip(covariates, codes, strict=True):
        size = len(covariate.levels)
        pattern, occurring = pd.factorize(pattern * size + code, sort=True)
        checks.whole(len(occurring), "The number of covariate patterns", high=levels.MAX_PATTERNS)
        members = np.vstack([members[:, occurring // size], occurring % size])
    return pattern, {
        covariate.column.name: np.array(covariate.levels, dtype=object)[places].tolist()
        for covariate, places in zip(covariates, members, strict=True)
    }


def _records(
    reference: Array,
    tests: Sequence[Array],
    pattern: Array,
    units: Sequence[Array],
    sizes: Array,
) -> Records:
    """Number each row's units, pattern, results and status as one key, and count the keys."""
    status = np.select([reference == 1, reference == 0], [DISEASED, HEALTHY], UNVERIFIED)
    key = pattern
    for unit in units:
        key, _ = pd.factorize(key * (int(unit.max()) + 1) + unit)
    for test in tests:
        key = 2 * key + test
    kind, keys = pd.factorize(3 * key + status)
    size = np.bincount(kind, sizes).astype(np.int64)
    example = np.zeros(len(keys), dtype=np.int64)  # a row of each kind
    example[kind] = np.arange(len(kind))
    results = np.column_stack([test[example] == 1 for test in tests])
    identities = [unit[example].astype(np.int64) for unit in units]
    return Records(
        results, combination_of(results), status[example], pattern[example], size, *identities
    )
