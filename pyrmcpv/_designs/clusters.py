"""Several rows a patient, such as lesions, eyes or segments.

Every variance is a sandwich over the patients. A score statistic is divided by its design effect
(Rao and Scott 1992), and referred to t. With u the change in an estimate when one of the G patients
is left out,

    design effect = max(1, (G - 1) / G sum(u²) / the variance of independent rows)
    df = min(G - 1, 3 sum(u²)² / sum(u⁴)).

The jackknife keeps a patient with many rows from hiding its own error. The df are Satterthwaite's,
and are few when a few patients make most of the variance.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from .._common.errors import NotEstimableError
from .._common.notices import Notice
from .._counts.records import DISEASED, HEALTHY, Records, cross
from .._inference.cells import EXCHANGED, Array, divide
from .._inference.delta import effects_of, point_estimates
from .._inference.measures import Quantities, denominators
from .._inference.sample import Dependence, Sample, Scaling
from .._regression.problems import USE_SCORE
from .cohort import Grouping
from .patients import Patients

# With fewer patients the sandwich is too small, and a report warns.
MIN_PATIENTS = {"score": 20, "wls": 50}
MIN_PATIENTS_IN_GROUP = 10
_NO_VARIANCE = 1e-24  # what rounding leaves of 0
_CANCELLED = 1e-12  # and of a design effect of 0


class UnitSums:
    """Sums over the rows of each unit, such as a patient, in each table of a sample."""

    def __init__(
        self, unit: Array, size: Array, cell: Array, cells: int, grouping: Grouping
    ) -> None:
        from scipy.sparse import csr_matrix

        examples, row = cross(grouping.tables, unit)
        self.table = grouping.tables[examples]  # of each unit, in order
        self.number = np.bincount(self.table, minlength=grouping.batch)  # of units in each table
        self._shape = cells, grouping.batch
        column = cell * grouping.batch + grouping.tables
        shape = len(examples), cells * grouping.batch
        self._counts = csr_matrix((size.astype(float), (row, column)), shape)

    def of(self, per_row: Array) -> Array:
        """Turn values for the cells, ``(Q, cells, B)``, into each unit's total, ``(Q, units)``."""
        per_row = np.broadcast_to(per_row, (len(per_row), *self._shape))
        return (self._counts @ per_row.reshape(len(per_row), -1).T).T

    def by_table(self, per_unit: Array) -> Array:
        """Add up the values of the units, ``(Q, units)``, within each table, ``(Q, B)``."""
        return np.array([np.bincount(self.table, row, len(self.number)) for row in per_unit])

    def squares(self, per_row: Array) -> Array:
        return self.by_table(self.of(per_row) ** 2)


class SharedPatients(Dependence):
    is_independent = False

    def __init__(self, records: Records, cell: Array, cells: int, grouping: Grouping) -> None:
        assert records.patient is not None
        self._patient, self._size = records.patient, records.size
        self._cell, self._table = cell, grouping.tables
        self.patients = UnitSums(records.patient, records.size, cell, cells, grouping)

    def by_unit(self, sample: Sample, per_row: Array) -> Array:
        unknown = np.isnan(per_row).any(axis=1, keepdims=True)
        sums = self.patients.of(np.where(unknown, 0, per_row)).T
        factor = np.zeros((len(per_row), len(per_row), len(self.patients.number)))
        for b, own in enumerate(np.split(sums, np.cumsum(self.patients.number)[:-1])):
            if len(own):  # R of the QR factors has the same cross-product, in Q rows
                root = np.asarray(np.linalg.qr(own, mode="r"))
                factor[:, : len(root), b] = root.T
        return np.where(unknown, np.nan, factor)

    def scaling(self, sample: Sample, quantities: Quantities) -> Scaling:
        found = self._scaling_at(sample, quantities, sample.totals)
        if not sample.prevalence:
            return found
        # At a low prevalence the test with fewer false positives would set the effect alone.
        pooled = self._scaling_at(
            sample, quantities, (sample.totals + sample.totals[EXCHANGED]) / 2
        )
        return found._replace(design_effect=np.fmax(found.design_effect, pooled.design_effect))

    def _scaling_at(self, sample: Sample, quantities: Quantities, totals: Array) -> Scaling:
        patients, squares, df = self.patients.number, [], []
        for u in self._jackknife(sample, quantities, totals):
            squares.append(self.patients.by_table(u**2))
            df.append(self._satterthwaite(u))
        variance = np.vstack(squares) * divide(patients - 1, patients)
        return Scaling(design_effect(sample, quantities, totals, variance), np.vstack(df))

    def df(self, influence: Array) -> Array:
        return self._satterthwaite(self.patients.of(influence))

    def _satterthwaite(self, u: Array) -> Array:
        squares, fourths = self.patients.by_table(u**2), self.patients.by_table(u**4)
        return np.fmin(self.patients.number - 1, divide(3 * squares**2, fourths))

    def _jackknife(self, sample: Sample, quantities: Quantities, totals: Array) -> Iterator[Array]:
        """How much each patient adds to each effect. If that is infinite, the first-order term.

        The quantities are taken one at a time, so that a large study needs little memory.
        """
        own_totals = self.patients.of(sample.influence(np.eye(len(totals))[..., None]))
        others = np.maximum(totals[:, self.patients.table] - own_totals, 0)
        _, effects, gradient = point_estimates(totals, quantities)
        influence = sample.influence(gradient)
        for i, quantity in enumerate(quantities):
            with np.errstate(invalid="ignore"):
                change = effects[i, self.patients.table] - effects_of(others, [quantity])
            yield np.where(np.isfinite(change), change, self.patients.of(influence[[i]]))

    def joint_scaling(self, sample: Sample, quantities: Quantities, critical: float) -> Array:
        """The larger design effect, times the step from the chi-square to Hotelling's F."""
        scaling = self.scaling(sample, quantities)
        assert scaling.df is not None
        df = np.maximum(np.min(scaling.df, axis=0) - 1, 1)
        effect = scaling.design_effect.max(axis=0)
        return effect * df * np.expm1(critical / df) / critical

    def units_in(self, tables: Array) -> int:
        return len(np.unique(self._patient[np.isin(self._table, tables)]))

    def between_tables(self, sample: Sample, gradient: Array, tables: Array) -> Any:
        """Through the patients that they share."""
        from scipy.sparse import csc_matrix, diags

        influence = sample.influence(gradient)
        by_record = influence[self._cell, self._table] * self._size
        shape = int(self._patient.max()) + 1, sample.counts.shape[1]
        sums = csc_matrix((by_record, (self._patient, self._table)), shape)[:, tables]
        covariance = sums.T @ sums
        varies = covariance.diagonal() > _NO_VARIANCE
        scale = diags(np.where(varies, covariance.diagonal(), np.inf) ** -0.5)
        return scale @ covariance @ scale + diags(np.where(varies, 0.0, 1.0))


def design_effect(sample: Sample, quantities: Quantities, totals: Array, variance: Array) -> Array:
    """The variance over that of independent rows, at these totals.

    Where there is no variance, as at 100%, a patient's rows are taken to agree.
    """
    gradient = point_estimates(totals, quantities)[2]
    independent = sample.as_independent()
    plain = (independent.covariance_factor(gradient) ** 2).sum(axis=1)
    involved = np.minimum(1, denominators(quantities).max(axis=1))
    # Many quantities involve the same group of rows. Taking each group once saves memory.
    groups, group_of = np.unique(involved, axis=0, return_inverse=True)
    of_groups = divide(independent.effective_size(groups), sample.effective_size(groups))
    if_all_agree = of_groups[group_of.ravel()]  # NumPy 2.0.0 gives this index a second axis
    varies = (plain > 0) & (variance > _CANCELLED * plain)
    return np.maximum(1, np.where(varies, divide(variance, plain), if_all_agree))


def effective_number(unit: Array, size: Array) -> float:
    """Kish's effective number of units, which is smaller if their sizes are unequal."""
    rows = np.bincount(unit, size)
    return rows.sum() ** 2 / (rows**2).sum()


class Clusters(Patients):
    name = "several rows a patient"
    references: ClassVar[Mapping[str, str]] = {
        "Rao and Scott 1992": "Rao JNK, Scott AJ. A simple method for the analysis of clustered "
        "binary data. Biometrics 1992;48:577-585. doi:10.2307/2532311",
    }
    rows = "Rows"
    limitation = (
        "If a patient's rows are readings by different readers, the results hold for those readers "
        "only."
    )

    def dependence(self, cell: Array, cells: int, grouping: Grouping) -> Dependence:
        return SharedPatients(self.study.records, cell, cells, grouping)

    def joint_test_can_reject(self, df: int, alpha: float) -> bool:
        return self._outnumbers_critical_value(df, alpha)

    def discordant(self) -> int:
        records = self.study.records
        return records.take(records.results.sum(axis=1) == 1).patients

    def check(self) -> None:
        if self.study.patients < 2:
            raise NotEstimableError(
                f"All rows have the same {self.study.cluster!r}: there is one patient.",
                code="one-patient",
            )

    def notices(self, method: str) -> Iterator[Notice]:
        records, needed = self.study.records, MIN_PATIENTS[method]
        if records.patients < needed:
            text = (
                f"There are only {records.patients} patients, too few to estimate how alike a "
                f"patient's rows are ({needed} are needed). Tests may reject too often, and "
                "intervals may be too narrow."
            )
            yield Notice("few-patients", text, "" if method == "score" else USE_SCORE)
            return
        for status, group in [(DISEASED, "diseased"), (HEALTHY, "healthy")]:
            own = records.take(records.status == status)
            if own.patient is None or not len(own.size):
                continue
            effective = effective_number(own.patient, own.size)
            if effective < MIN_PATIENTS_IN_GROUP:
                yield Notice(
                    "few-patients",
                    f"The {group} rows come from {own.patients} patients. Allowing for their "
                    "numbers of rows, the effective number of patients is "
                    f"{math.floor(effective)}.",
                    "That is too few to estimate how alike a patient's rows are "
                    f"({MIN_PATIENTS_IN_GROUP} are needed). Tests may reject too often, and "
                    "intervals may be too narrow.",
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
                "(Rao and Scott 1992), from the jackknife, and referred to t on Satterthwaite's "
                "degrees of freedom"
            )
        return [f"{text}."]
