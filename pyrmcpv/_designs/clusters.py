"""Several rows a patient, such as lesions, eyes or segments.

Every variance is a sandwich over the patients. A score statistic is divided by its design effect,
and referred to t on patients - 1 degrees of freedom (Rao and Scott 1992).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from .._doubts import Doubt, Kind
from .._errors import NotEstimableError
from .._inference.cells import EXCHANGED, Array, divide
from .._inference.delta import point_estimates
from .._inference.measures import Quantities, denominators
from .._inference.sample import Dependence, Sample, Scaling, residual
from .._records import DISEASED, HEALTHY, Records, cross
from .cohort import Grouping
from .patients import Patients

# docs/methods.md has the error rates that these rest on.
MIN_PATIENTS = {"score": 20, "wls": 50}
MIN_PATIENTS_IN_GROUP = 10
_NO_VARIANCE = 1e-24  # what rounding leaves of 0


def counts_by(unit: Array, size: Array, cell: Array, cells: int, grouping: Grouping) -> list[Any]:
    """For each table, a sparse matrix of its units' counts in each cell."""
    from scipy.sparse import csr_matrix

    examples, row = cross(grouping.tables, unit)
    matrix = csr_matrix((size.astype(float), (row, cell)), (len(examples), cells))
    edges = np.searchsorted(grouping.tables[examples], np.arange(grouping.batch + 1))
    return [matrix[edges[b] : edges[b + 1]] for b in range(grouping.batch)]


class SharedPatients(Dependence):
    is_independent = False

    def __init__(self, records: Records, cell: Array, cells: int, grouping: Grouping) -> None:
        assert records.patient is not None
        self._patient, self._size = records.patient, records.size
        self._cell, self._table = cell, grouping.tables
        self._by_patient = counts_by(records.patient, records.size, cell, cells, grouping)
        self.patients = np.array([counts.shape[0] for counts in self._by_patient])

    def by_unit(self, sample: Sample, per_row: Array) -> Array:
        per_row = np.broadcast_to(per_row, (len(per_row), *sample.counts.shape))
        unknown = np.isnan(per_row).any(axis=1, keepdims=True)
        per_row = np.where(unknown, 0, per_row)
        sources = np.zeros((len(per_row), len(per_row), len(self._by_patient)))
        for b, counts in enumerate(self._by_patient):
            if counts.shape[0]:  # R of the QR factors has the same cross-product, in Q rows
                root = np.asarray(np.linalg.qr(counts @ per_row[..., b].T, mode="r"))
                sources[:, : len(root), b] = root.T
        return np.where(unknown, np.nan, sources)

    def scaling(self, sample: Sample, quantities: Quantities) -> Scaling:
        quantities = [quantity.twin or quantity for quantity in quantities]
        effect = _design_effect(sample, quantities, sample.totals)
        if sample.prevalence:
            # At a low prevalence the test with fewer false positives would set the effect alone.
            pooled = sample.totals + sample.totals[EXCHANGED]
            effect = np.maximum(effect, _design_effect(sample, quantities, pooled))
        return Scaling(effect * divide(self.patients, self.patients - 1), self.patients - 1)

    def joint_scaling(self, sample: Sample, quantities: Quantities, critical: float) -> Array:
        """The larger design effect, times the step from the chi-square to Hotelling's F."""
        df = np.maximum(self.patients - 2, 1)
        effect = self.scaling(sample, quantities).design_effect.max(axis=0)
        return effect * df * np.expm1(critical / df) / critical

    def between_tables(self, sample: Sample, gradient: Array, tables: Array) -> Any:
        """Through the patients that they share."""
        from scipy.sparse import csc_matrix, diags

        influence = residual(sample.on_cells(gradient), sample.held, sample.counts)
        by_record = influence[self._cell, self._table] * self._size
        shape = int(self._patient.max()) + 1, sample.counts.shape[1]
        sums = csc_matrix((by_record, (self._patient, self._table)), shape)[:, tables]
        covariance = sums.T @ sums
        varies = covariance.diagonal() > _NO_VARIANCE
        scale = diags(np.where(varies, covariance.diagonal(), np.inf) ** -0.5)
        return scale @ covariance @ scale + diags(np.where(varies, 0.0, 1.0))


def _design_effect(sample: Sample, quantities: Quantities, totals: Array) -> Array:
    """The variance at these totals, over that of independent rows.

    Where the variance is 0, as at 100%, a patient's rows are taken to agree.
    """
    gradient = point_estimates(totals, quantities)[2]
    independent = sample.as_independent()
    clustered = (sample.sources(gradient) ** 2).sum(axis=1)
    plain = (independent.sources(gradient) ** 2).sum(axis=1)
    involved = denominators(quantities).max(axis=1)
    if_all_agree = divide(independent.effective_size(involved), sample.effective_size(involved))
    return np.where(clustered > 0, divide(clustered, plain), if_all_agree)


class Clusters(Patients):
    name = "several rows a patient"
    references: ClassVar[Mapping[str, str]] = {
        "Rao and Scott 1992": "Rao JNK, Scott AJ. A simple method for the analysis of clustered "
        "binary data. Biometrics 1992;48:577-585. doi:10.2307/2532311",
    }
    rows = "Rows"

    def dependence(self, cell: Array, cells: int, grouping: Grouping) -> Dependence:
        return SharedPatients(self.study._records, cell, cells, grouping)

    def discordant(self) -> int:
        records = self.study._records
        return records.take(records.results.sum(axis=1) == 1).patients

    def check(self) -> None:
        if self.study.patients < 2:
            raise NotEstimableError(
                f"All rows have the same {self.study.cluster!r}: there is one patient."
            )

    def doubts(self, method: str) -> Iterator[Doubt]:
        records, needed = self.study._records, MIN_PATIENTS[method]
        if records.patients < needed:
            text = (
                f"There are only {records.patients} patients, too few to estimate how alike a "
                f"patient's rows are ({needed} are needed). Tests may reject too often, and "
                "intervals may be too narrow."
            )
            if method != "score":
                text += ' The "score" method needs fewer.'
            yield Doubt(Kind.TOO_SMALL, text)
            return
        for status, group in [(DISEASED, "diseased"), (HEALTHY, "healthy")]:
            size = records.take(records.status == status).patients
            if size < MIN_PATIENTS_IN_GROUP:
                yield Doubt(
                    Kind.TOO_SMALL,
                    f"All the {group} rows come from only {size} patients, too few to estimate "
                    "how alike a patient's rows are. Intervals may be too narrow.",
                )

    def flow(self) -> list[tuple[str, int]]:
        study = self.study
        return [(f"Patients that these rows come from, by {study.cluster}", study.patients)]

    def methods(self, *, scored: bool) -> list[str]:
        study = self.study
        text = (
            f"The {study.n} observations came from {study.patients} patients, who were the "
            "independent units of all variances (sandwich estimator)"
        )
        if scored:
            text += (
                "; score statistics of single comparisons were divided by their design effects "
                f"(Rao and Scott 1992) and referred to t on {study.patients - 1} degrees of freedom"
            )
        return [f"{text}."]
