"""A population whose measures are known exactly, and studies sampled from it.

The disease and each test have a standard normal variable, and are positive where it lies below the
quantile of their rate. Parts of it are shared between the tests, between a patient's rows and
between a reader's readings. That makes them dependent, and leaves every rate as it was.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from pyrmcpv import Study

Array = NDArray[np.float64]
TESTS = "ABCDEFGH"
_SICKER_ROWS = 3  # times as many, where the sicker have more
_REFERRED = 0.9  # of the diseased, to the readers who see most of them
_GRID = (np.arange(20_000) + 0.5) / 20_000  # quantiles, for a mean over the patients


def measures_at(prevalence: float, sensitivity: float, specificity: float) -> dict[str, float]:
    """From their definitions, under the names that reports give them."""
    tp, fn = prevalence * sensitivity, prevalence * (1 - sensitivity)
    tn, fp = (1 - prevalence) * specificity, (1 - prevalence) * (1 - specificity)
    return {
        "Sensitivity": sensitivity,
        "Specificity": specificity,
        "PPV": tp / (tp + fp),
        "NPV": tn / (tn + fn),
        "Accuracy": tp + tn,
        "F1": 2 * tp / (2 * tp + fp + fn),
        "LR+": sensitivity / (1 - specificity),
        "LR-": (1 - sensitivity) / specificity,
        "True positive rate": sensitivity,
        "False positive rate": 1 - specificity,
        "Prevalence": prevalence,
    }


@dataclass(frozen=True)
class Population:
    patients: int
    prevalence: float
    sensitivity: tuple[float, ...]  # of each test
    specificity: tuple[float, ...]
    dependence: tuple[float, float] = (0.5, 0.5)  # in the diseased and the healthy; 1 nests tests
    rows: tuple[int, int] = (1, 1)  # the fewest and the most that a patient has
    likeness: tuple[float, float] = (0.5, 0.5)  # of a patient's rows: in disease, and in errors
    sicker_have_more: bool = False  # rows
    readers: int = 0
    reads: int = 0  # readers of each patient, if not all
    busy: float = 0  # the log of how much likelier the last reader is to read than the first
    reader_spread: float = 0  # the SD of a reader's effect on one test, in probits
    sick_readers: bool = False  # whether a few readers see most of the diseased, one for each case
    fails: float = 0  # the chance that test A is negative in all the diseased rows of a patient
    subgroups: int = 1
    segments: bool = False  # whether a patient's rows are its subgroups
    gradient: float = 0  # of prevalence and accuracy over the subgroups, in probits
    continuous: bool = False  # whether the subgroup is seen only as a noisy measurement
    verified: tuple[float, float, float] | None = None  # positive on all tests, on some, on none
    lost: tuple[float, float] | None = None  # of B's results, where A is positive and negative
    lost_by_patient: bool = False  # whether all of a patient's results of B are lost together

    @property
    def tests(self) -> str:
        return TESTS[: len(self.sensitivity)]

    @cached_property
    def _rates(self) -> tuple[Array, Array, Array]:
        """In each subgroup: the prevalence, and each test's sensitivity and specificity."""
        shift = self.gradient * np.linspace(-1, 1, self.subgroups)[:, None]
        return (
            ndtr(ndtri(self.prevalence) + shift[:, 0]),
            ndtr(ndtri(self.sensitivity) + shift),
            ndtr(ndtri(self.specificity) - shift),
        )

    @cached_property
    def _prevalence_of_rows(self) -> Array:
        prevalence, shared = self._rates[0], self.likeness[0]
        if not self.sicker_have_more:
            return prevalence
        own = ndtri(_GRID)[:, None]
        risk = ndtr((ndtri(prevalence) - np.sqrt(shared) * own) / np.sqrt(1 - shared))
        return np.average(risk, axis=0, weights=np.where(_GRID < 0.5, _SICKER_ROWS, 1))

    def truth(self, test: str, subgroup: int | None, stated: float | None) -> dict[str, float]:
        """A test's measures: over all rows or in a subgroup, and at any `stated` prevalence."""
        among = slice(None) if subgroup is None else [subgroup]
        ill, k = self._prevalence_of_rows[among], TESTS.index(test)
        _, sensitivity, specificity = self._rates
        return measures_at(
            stated or ill.mean(),
            np.average(sensitivity[among, k], weights=ill + 1e-300)
            * (1 - self.fails * (test == "A")),
            np.average(specificity[among, k], weights=1 - ill + 1e-300),
        )

    def sample(self, rng: np.random.Generator, *, factors: bool = False) -> Study:
        sickness = rng.normal(size=self.patients)
        patient, reader, subgroup, site = self._rows(rng, sickness)
        prevalence, sensitivity, specificity = (rate[subgroup] for rate in self._rates)
        own = rng.normal(size=site.max() + 1)[site]
        ill = _mix(sickness[patient], own, self.likeness[0]) < ndtri(prevalence)
        if self.sick_readers:
            reader = self._readers_by_disease(rng, ill)
        errors = self._errors(rng, patient, reader, ill)
        results = errors < ndtri(np.where(ill[:, None], sensitivity, 1 - specificity))
        if self.fails:
            results[:, 0] &= ~(ill & (rng.random(self.patients) < self.fails)[patient])
        reference, options = ill.astype(float), {}
        if self.verified:
            kind = np.select([results.all(axis=1), results.any(axis=1)], [0, 1], 2)
            reference[rng.random(len(ill)) >= np.take(self.verified, kind)] = np.nan
            options["unverified"] = True
        if self.continuous:
            options["continuous"] = {"X": rng.normal(subgroup).round(1)}
        elif self.subgroups > 1:
            options["covariates"] = {"G": subgroup}
        if factors:
            options["subgroups"] = self._factors(rng, patient, subgroup)
        if self.rows != (1, 1) or self.readers:
            options["cluster"] = patient
        if self.readers:
            options["reader"] = reader
        tests = dict(zip(self.tests, results.T, strict=True))
        if self.lost:
            luck = (
                rng.random(self.patients)[patient] if self.lost_by_patient else rng.random(len(ill))
            )
            is_lost = luck < np.where(tests["A"], *self.lost)
            tests["B"], options["missing"] = np.where(is_lost, np.nan, tests["B"]), "drop"
        return Study.from_arrays(reference, tests, **options)

    def _factors(
        self, rng: np.random.Generator, patient: NDArray[np.int64], subgroup: NDArray[np.int64]
    ) -> dict[str, Any]:
        """Three with which no difference varies. One has blanks, and one a rare level."""
        with_blanks = rng.choice([0, 1, np.nan], self.patients, p=[0.45, 0.45, 0.1])
        uneven = rng.choice(3, self.patients, p=[0.6, 0.3, 0.1])
        own = subgroup if self.subgroups > 1 else rng.integers(4, size=len(patient))
        return {"U": with_blanks[patient], "V": uneven[patient], "W": own}

    def _rows(self, rng: np.random.Generator, sickness: Array) -> tuple[NDArray[np.int64], ...]:
        """Each row's patient, reader and subgroup, and its site, such as a lesion."""
        sizes = rng.integers(self.rows[0], self.rows[1] + 1, self.patients)
        if self.sicker_have_more:
            sizes[sickness < 0] *= _SICKER_ROWS
        patient = np.repeat(np.arange(self.patients), sizes)
        site = np.arange(len(patient))
        subgroup = rng.integers(self.subgroups, size=self.patients)[patient]
        if self.segments:
            subgroup = site % self.subgroups
        if not self.readers:
            return patient, np.zeros_like(patient), subgroup, site
        reads = self.reads or self.readers
        waiting = rng.exponential(size=(self.patients, self.readers))
        chosen = np.argsort(waiting / np.exp(np.linspace(0, self.busy, self.readers)))[:, :reads]
        site = np.repeat(site, reads)
        return patient[site], chosen[patient].ravel(), subgroup[site], site

    def _readers_by_disease(
        self, rng: np.random.Generator, ill: NDArray[np.bool_]
    ) -> NDArray[np.int64]:
        """All readers have the same load, and the first few get most of the diseased."""
        is_referred = ill & (rng.random(len(ill)) < _REFERRED)
        queue = np.lexsort([rng.random(len(ill)), ~is_referred])
        reader = np.empty(len(ill), dtype=np.int64)
        reader[queue] = np.arange(len(ill)) * self.readers // len(ill)
        return reader

    def _errors(
        self,
        rng: np.random.Generator,
        patient: NDArray[np.int64],
        reader: NDArray[np.int64],
        ill: NDArray[np.bool_],
    ) -> Array:
        """Standard normal, for each row and test."""
        status, dependence = ill.astype(int), np.where(ill, *self.dependence)[:, None]

        def of_units(unit: NDArray[np.int64]) -> Array:
            shape = unit.max() + 1, 2
            common, own = rng.normal(size=(*shape, 1)), rng.normal(size=(*shape, len(self.tests)))
            return _mix(common[unit, status], own[unit, status], dependence)

        errors = _mix(of_units(patient), of_units(np.arange(len(ill))), self.likeness[1])
        if self.readers:
            errors = _mix(of_units(reader), errors, self.reader_spread**2)
        return errors


def _mix(shared: Array, own: Array, share: float | Array) -> Array:
    return np.sqrt(share) * shared + np.sqrt(1 - share) * own
