"""What a study observed, with its names. `Study` adds the ways to make one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._common import checks
from .._common.errors import InvalidInputError
from .._inference.cells import Array
from .provenance import Provenance
from .records import UNVERIFIED, Records


class Observations:
    """The records are the one form of the counts. Tables are derived from them, and never set."""

    def __init__(
        self,
        records: Records,
        *,
        size: int,
        tests: Sequence[str],
        disease: str,
        covariates: Mapping[str, Sequence[Any]] | None,
        continuous: Sequence[str],
        notes: Sequence[str],
        partially_verified: bool,
        cluster: str | None = None,
        reader: str | None = None,
        dropped: int = 0,
        provenance: Provenance | None = None,
    ) -> None:
        self._records = records
        self._provenance = provenance or Provenance()
        self.size = size  # the number of patterns
        self.tests = tuple(tests)
        self.disease = str(disease)
        self.continuous = tuple(map(str, checks.listed(continuous)))
        self.covariates = _checked_covariates(covariates, self.continuous, size)
        self.notes = tuple(map(str, checks.listed(notes)))
        # Whether a missing reference result means that the patient was not verified.
        self.partially_verified = partially_verified
        self.cluster = cluster
        self.reader = reader
        self.dropped = dropped
        self.seed: int | None = None
        self.gamma: float | None = None

    @cached_property
    def _by_status(self) -> Array:
        """``(M, 3, 2^K)``: the diseased, the healthy and the unverified, by their results."""
        records, cells = self._records, 2 ** len(self.tests)
        table = records.tally(records.pattern * cells + records.place, self.size * cells)
        return table.reshape(self.size, cells, 3).swapaxes(1, 2)

    @cached_property
    def counts(self) -> Array:
        """The counts of the verified, ``(M, 8)`` for two tests, and read-only."""
        return _frozen(self._by_status[:, :UNVERIFIED].reshape(self.size, -1))

    @property
    def unverified(self) -> Array | None:
        """The counts of the unverified, ``(M, 4)`` for two tests, if the study has that design."""
        return _frozen(self._by_status[:, UNVERIFIED]) if self.partially_verified else None

    @property
    def n(self) -> int:
        """The number of individuals, or of rows if patients have several. Unverified ones count."""
        return int(self._records.size.sum())

    @property
    def patients(self) -> int:
        """The number of patients."""
        return self._records.patients

    @property
    def patterns(self) -> list[str]:
        """A label for each pattern."""
        return pattern_labels(self.covariates)


def _frozen(counts: Array) -> Array:
    counts = counts.copy()
    counts.flags.writeable = False
    return counts


def pattern_labels(covariates: Mapping[str, Sequence[Any]]) -> list[str]:
    columns = [[f"{name}: {value}" for value in values] for name, values in covariates.items()]
    return [", ".join(parts) for parts in zip(*columns, strict=True)] or ["All"]


def _checked_covariates(
    covariates: Mapping[str, Sequence[Any]] | None, continuous: Sequence[str], patterns: int
) -> dict[str, tuple[Any, ...]]:
    if covariates is not None and not isinstance(covariates, Mapping):
        checks.refuse("covariates", "must map each name to its values", covariates)
    if not covariates:
        covariates = {"Pattern": range(1, patterns + 1)} if patterns > 1 else {}
    checked: dict[str, tuple[Any, ...]] = {}
    for key, given in covariates.items():
        name, values = str(key), checks.listed(given)
        if len(values) != patterns:
            checks.refuse(f"Covariate {name!r}", f"needs {patterns} values, one a pattern", values)
        if name not in continuous:
            checked[name] = tuple(map(str, values))
        elif set(map(type, values)) == {float} and np.isfinite(values).all():
            checked[name] = tuple(values)
        else:
            checked[name] = tuple(checks.number(value, f"Covariate {name!r}") for value in values)
    if len(set(continuous) & set(checked)) < len(continuous):
        checks.refuse("continuous", "must name covariates of the study, once each", continuous)
    if checked and not continuous and len(set(zip(*checked.values(), strict=True))) < patterns:
        raise InvalidInputError("Two patterns have the same covariate values. Add their counts.")
    return checked
