"""Several readers read each case, or some of the cases, and the readers are a sample too.

Let u be each reading's influence on an estimate, with n cases and J readers. Let Vr, Vc and V0 be
the sums of squares of u's totals by reader, by case, and by case and reader. Then

    A = Vr J / (J - 1)
    V = max(A + max(Vc - V0, 0) J / (J - 1) n / (n - 1),  Vc n / (n - 1))
    df = min(n - 1, (J - 1) V² / A²).

This is Obuchowski and Rockette's variance with Hillis's degrees of freedom, written for pooled
measures. The outer maximum keeps it at least the variance with the readers fixed. A test of several
measures at once would have too few readers to stand on, so there is none.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

import numpy as np

from .._common.errors import NotEstimableError
from .._common.notices import Advice, Notice
from .._common.options import Option
from .._counts.records import DISEASED, HEALTHY, Records, cross
from .._inference.cells import Array, divide
from .._inference.delta import point_estimates
from .._inference.measures import Quantities
from .._inference.sample import Dependence, Sample, Scaling
from .clusters import Clusters, SharedPatients, UnitSums, design_effect, effective_number
from .cohort import Grouping

MIN_READERS = 5  # with 4, a test at 5% rejects up to 7%, with 3 8%, and with 2 13%
_UNEVEN = 0.8  # the shares are very unequal if the effective number is below this share


class SharedReaders(SharedPatients):
    def __init__(self, records: Records, cell: Array, cells: int, grouping: Grouping) -> None:
        super().__init__(records, cell, cells, grouping)
        assert records.patient is not None
        assert records.reader is not None
        _, reading = cross(records.patient, records.reader)
        self.readers = UnitSums(records.reader, records.size, cell, cells, grouping)
        self.readings = UnitSums(reading, records.size, cell, cells, grouping)

    def _variance_and_df(self, influence: Array) -> tuple[Array, Array]:
        cases, readers = self.patients.number, self.readers.number
        for_cases, for_readers = divide(cases, cases - 1), divide(readers, readers - 1)
        by_case = self.patients.squares(influence)
        shared = np.maximum(by_case - self.readings.squares(influence), 0)
        a = self.readers.squares(influence) * for_readers
        variance = np.maximum(a + shared * for_readers * for_cases, by_case * for_cases)
        df = np.fmin(cases - 1, (readers - 1) * divide(variance**2, a**2))
        return variance, np.where(readers > 1, df, 0)

    def errors(self, sample: Sample, influence: Array) -> Array:
        """Each variance is V. The correlations are those with the readers fixed."""
        factor = self.by_unit(sample, influence)
        variance, _ = self._variance_and_df(influence)
        return factor * np.sqrt(divide(variance, (factor**2).sum(axis=1), 1))[:, None]

    def df(self, influence: Array) -> Array:
        return self._variance_and_df(influence)[1]

    def _scaling_at(self, sample: Sample, quantities: Quantities, totals: Array) -> Scaling:
        _, _, gradient = point_estimates(totals, quantities)
        variance, df = self._variance_and_df(sample.influence(gradient))
        return Scaling(design_effect(sample, quantities, totals, variance), df)


class Readers(Clusters):
    name = "random readers"
    references: ClassVar[Mapping[str, str]] = {
        "Hillis 2007": "Hillis SL. A comparison of denominator degrees of freedom methods for "
        "multiple observer ROC analysis. Stat Med 2007;26:596-619. doi:10.1002/sim.2532",
        "Obuchowski and Rockette 1995": "Obuchowski NA, Rockette HE. Hypothesis testing of "
        "diagnostic accuracy for multiple readers and multiple tests: an ANOVA approach with "
        "dependent observations. Commun Stat Simul Comput 1995;24:285-308. "
        "doi:10.1080/03610919508813243",
    }
    rows = "Readings"
    limitation = ""
    has_joint_tests = False
    only_score = True

    @property
    def _reader(self) -> Array:
        assert self.study.records.reader is not None
        return self.study.records.reader

    @property
    def _number(self) -> int:
        return len(np.unique(self._reader))

    def dependence(self, cell: Array, cells: int, grouping: Grouping) -> Dependence:
        return SharedReaders(self.study.records, cell, cells, grouping)

    def check(self) -> None:
        super().check()
        if self._number < 2:
            raise NotEstimableError(
                f"All rows have the same {self.study.reader!r}. One reader is not a sample.",
                Advice(
                    "For results that hold for this reader only, name no reader", Option("reader")
                ),
                code="one-reader",
            )

    def notices(self, method: str) -> Iterator[Notice]:
        yield from super().notices(method)
        if self._number < MIN_READERS:
            fault = f"There are only {self._number} readers ({MIN_READERS} are needed)"
        elif not (fault := self._unequal_shares()):
            return
        yield Notice(
            "few-readers",
            f"{fault}. That is too few to estimate how much readers differ. Tests may reject too "
            "often, and intervals may be too narrow.",
        )

    def _unequal_shares(self) -> str:
        """A sensitivity rests on the readers of the diseased alone, so each group is checked."""
        records = self.study.records
        groups = {
            "": np.ones(len(records.size), dtype=bool),
            " of the diseased": records.status == DISEASED,
            " of the healthy": records.status == HEALTHY,
        }
        for group, rows in groups.items():
            if not rows.any():
                continue
            effective = effective_number(self._reader[rows], records.size[rows])
            if effective < _UNEVEN * self._number and effective < 2 * MIN_READERS:
                return (
                    f"The {self._number} readers read unequal shares{group}, so the effective "
                    f"number of readers is {math.floor(effective)}"
                )
        return ""

    def reader_names(self) -> Sequence[str]:
        return self.study.provenance.readers

    def flow(self) -> list[tuple[str, int]]:
        return [*super().flow(), (f"Readers, by {self.study.reader}", self._number)]

    def methods(self, *, scored: bool) -> list[str]:
        return [
            f"The {self.study.n} readings were of {self.study.patients} patients by {self._number} "
            "readers. Both were treated as random samples: score statistics were divided by their "
            "design effects, from Obuchowski and Rockette's variance of the pooled estimates "
            "(Obuchowski and Rockette 1995), and referred to t on Hillis's degrees of freedom "
            "(Hillis 2007)."
        ]
