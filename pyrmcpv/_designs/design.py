"""The design of a study: the one place that asks which it is."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._common.notices import Notice
from .._counts.covariates import stratum_of
from .._inference.cells import Array
from .._inference.measures import (
    LR_NEGATIVE,
    LR_POSITIVE,
    NPV,
    PPV,
    PREDICTIVE,
    SENSITIVITY,
    SPECIFICITY,
    Measure,
    Measures,
)
from .._inference.sample import Sample
from .case_control import CaseControl, CaseControlAlone, at_prevalence
from .clusters import Clusters
from .cohort import Cohort, Grouping
from .one_group import OneGroup
from .patients import Patients
from .readers import Readers
from .screen_positive import (
    NegativesUnverifiedSomewhere,
    ScreenPositive,
    has_unverifiable_negatives,
    has_verified_negatives,
)
from .unverified import Unverified

if TYPE_CHECKING:
    from .._study import Study

_PAIR_CLASSES = 4  # the results 11, 10, 01 and 00
_TWO_TABLES = Notice(
    "two-separate-tables",
    "These counts look like two 2 x 2 tables, one for each test, because both halves have the "
    "same totals. If they are, every result here is wrong. The comparison needs the paired table, "
    "which says how many patients had each combination of the two results, among the diseased and "
    "among the healthy.",
)


def _verification(study: Study) -> Cohort:
    diseased, healthy, unverified = study.records.total()
    if not unverified and bool(diseased) != bool(healthy):
        return OneGroup(study, diseased=bool(diseased))
    if not study.partially_verified:
        return Cohort(study)
    if not has_verified_negatives(study.records):
        return ScreenPositive(study)
    if has_unverifiable_negatives(study.records):
        return NegativesUnverifiedSomewhere(study)
    return Unverified(study)


def _sampling(study: Study, prevalence: float | None, case_control: bool) -> Cohort:
    sampling = _verification(study)
    if prevalence is None and not case_control:
        return sampling
    sampling.check_stated_prevalence()
    return CaseControlAlone(study) if prevalence is None else CaseControl(study, prevalence)


def _units(study: Study) -> Patients:
    if study.reader:
        return Readers(study)
    return Clusters(study) if study.cluster else Patients(study)


class Design:
    def __init__(
        self, study: Study, prevalence: float | None = None, case_control: bool = False
    ) -> None:
        self.study = study
        self.sampling = _sampling(study, prevalence, case_control)
        self.units = _units(study)

    def with_rows(self, study: Study) -> Design:
        """The same design, for a part of its rows. They might look like another by themselves."""
        design = copy.copy(self)
        design.study, design.units = study, type(self.units)(study)
        design.sampling = self.sampling.with_rows(study)
        return design

    @property
    def names(self) -> list[str]:
        """The ways in which it is not a plain study of two tests."""
        several = {1: "one test alone", 2: None}.get(len(self.study.tests), "three or more tests")
        return [name for name in (several, self.units.name, self.sampling.name) if name]

    @property
    def references(self) -> dict[str, str]:
        return {**self.sampling.references, **self.units.references}

    @property
    def has_effective_sizes(self) -> bool:
        """Whether the effective sample size of a proportion may be below its number of rows."""
        return self.sampling.has_unverified or self.units.name is not None

    @property
    def has_plain_counts(self) -> bool:
        """Whether each row is one independent patient, with no weight for verification."""
        one_class = np.zeros_like(self.study.records.pattern)
        return self.sample(one_class, 1).as_sampled().is_simple

    def identified(self, measures: Measures) -> Measures:
        return self.sampling.identified(measures)

    @property
    def has_fixed_values(self) -> bool:
        provenance = self.study.provenance
        return bool(provenance.no_false_positives or provenance.no_false_negatives)

    def is_fixed(self, measure: Measure, *tests: str) -> bool:
        """Whether the definition of the reference standard fixes it for each of these tests."""
        if measure in (SPECIFICITY, PPV, LR_POSITIVE):
            return set(tests) <= set(self.study.provenance.no_false_positives)
        if measure in (SENSITIVITY, NPV, LR_NEGATIVE):
            return set(tests) <= set(self.study.provenance.no_false_negatives)
        return False

    def is_distorted(self, measure: Measure, *tests: str) -> bool:
        """If a result counts as wrong, the reference decides whether it is positive or negative."""
        wrong = dict(self.study.provenance.counted_wrong)
        return measure in PREDICTIVE and any(test in wrong for test in tests)

    def check(self) -> None:
        self.units.check()
        self.sampling.check()

    def notices(self, method: str) -> list[Notice]:
        notices = [*self.sampling.notices(), *self.units.notices(method)]
        if self.study.provenance.may_be_two_tables:
            notices.append(_TWO_TABLES)
        return notices

    def sample(self, classes: Array, size: int) -> Sample:
        """One table, whose totals are the diseased, then the healthy, in each of `size` classes."""
        one_table = np.zeros_like(classes)
        return self._sample(Grouping(classes, size, one_table, 1, self.study.records.pattern))

    @property
    def _pair_classes(self) -> Array:
        records = self.study.records
        return records.of_tests([0, 0]).place if len(self.study.tests) == 1 else records.place

    def pair_sample(self) -> Sample:
        """The eight totals of a study of two tests. One test alone is paired with itself."""
        sample = self.sample(self._pair_classes, _PAIR_CLASSES)
        return replace(sample, unknown=self.sampling.unknown)

    def subgroup_sample(self, by: Sequence[str] | None = None) -> Sample:
        """As `pair_sample`, with a table for each pattern of the categorical covariates.

        With `by`, only these make the tables, and the others are strata within each table.
        """
        records, strata = self.study.records, stratum_of(self.study, by)
        tables, batch = strata[records.pattern], int(strata.max()) + 1
        within = np.zeros_like(tables) if len(strata) == batch else records.pattern
        grouping = Grouping(self._pair_classes, _PAIR_CLASSES, tables, batch, within)
        return replace(self._sample(grouping), unknown=self.sampling.unknown)

    def reader_sample(self) -> Sample:
        """A table for each reader. Any weights for verification are those of the whole study."""
        records, one_table = self.study.records, np.zeros_like(self._pair_classes)
        assert records.reader is not None
        grouping = Grouping(self._pair_classes, _PAIR_CLASSES, one_table, 1, records.pattern)
        pooled, cell = self.sampling.sample(grouping)
        counts = np.zeros((len(pooled.counts), len(self.units.reader_names())))
        np.add.at(counts, (cell, records.reader), records.size)
        if pooled.prevalence:
            return at_prevalence(Sample(counts), pooled.prevalence)
        return Sample(counts, pooled.target, pooled.weight)

    def _sample(self, grouping: Grouping) -> Sample:
        sample, cell = self.sampling.sample(grouping)
        return replace(sample, dependence=self.units.dependence(cell, len(sample.counts), grouping))
