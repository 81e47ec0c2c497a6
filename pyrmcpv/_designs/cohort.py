"""Patients sampled whatever their disease, all with a reference result."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from .._common.notices import Advice, Notice, Sentence
from .._common.options import Option
from .._counts.records import Records
from .._inference.cells import Array
from .._inference.measures import (
    ACCURACY,
    CONDITIONAL,
    LIKELIHOOD_RATIOS,
    PREDICTIVE,
    Measure,
    Measures,
    identified,
)
from .._inference.sample import Sample

if TYPE_CHECKING:
    from .._study import Study


class Grouping(NamedTuple):
    """Where each of a study's records is counted."""

    classes: Array  # its set of results: the totals are the diseased, then the healthy, of each
    size: int  # the number of classes
    tables: Array  # its table in the batch
    batch: int  # the number of tables
    strata: Array  # its covariate pattern within its table


class Cohort:
    """The plain way to sample. Every other way overrides what it does differently."""

    name: str | None = None  # as a refusal says it, of a design that only some methods can analyse
    references: ClassVar[Mapping[str, str]] = {}  # by the names that `methods` gives them
    unknown: Array | None = None  # which of two tests' eight totals it cannot estimate
    why_not_identified: tuple[Sentence, ...] = ()  # the refusal of a measure that needs those
    accuracy_measures: Measures = (*CONDITIONAL, *LIKELIHOOD_RATIOS, ACCURACY)  # a report adds them
    usual_measures: tuple[Measure, ...] = PREDICTIVE  # what a study is about, by default
    counts_cases = counts_false_positives = True  # in saying what choosing a test costs
    who = ""  # the patients whom that is counted among, if they are of one kind
    estimates_prevalence = True
    pools_covariates = True  # whether the overall estimates are those of the pooled counts
    has_unverified = False

    def __init__(self, study: Study) -> None:
        self.study = study

    def with_rows(self, study: Study) -> Cohort:
        sampling = copy.copy(self)
        sampling.study = study
        return sampling

    @property
    def lists_unverified(self) -> bool:
        """Whether the tables of patients count those without a reference result."""
        return self.has_unverified

    def sample(self, grouping: Grouping) -> tuple[Sample, Array]:
        """The weighted counts, and the cell of each record."""
        cell = grouping.size * self.study.records.status + grouping.classes
        return Sample(self._count(cell, 2 * grouping.size, grouping)), cell

    def _count(self, cell: Array, cells: int, grouping: Grouping) -> Array:
        place = cell * grouping.batch + grouping.tables
        counts = np.bincount(place, self.study.records.size, cells * grouping.batch)
        return counts.astype(float).reshape(cells, grouping.batch)

    def identified(self, measures: Measures) -> tuple[Measure, ...]:
        """The measures, among these, that this design can estimate."""
        return identified(measures, self.unknown)

    def population(self, sample: Sample) -> float | None:
        """How many rows were tested, on the scale of a sample's totals; None if it is not known."""
        return sample.totals.sum()

    def unrepresented(self, records: Records) -> Records:
        """Those among these rows who need a verified patient to stand for them, and have none."""
        return records.take(np.zeros(len(records.size), dtype=bool))

    def check(self) -> None:
        """Refuse a study that cannot be analysed in this design."""

    def check_stated_prevalence(self) -> None:
        """Refuse to carry the results over to another prevalence, if that cannot be done."""

    def notices(self) -> Iterator[Notice]:
        if self.study.records.combination.all():
            tests = {1: "the test", 2: "both tests"}.get(len(self.study.tests), "all the tests")
            yield Notice(
                "nobody-negative",
                f"Nobody is negative on {tests}. If such patients were left out or not verified, "
                "this is a screen-positive study, and its NPVs, sensitivities and specificities "
                "are wrong.",
                Advice(
                    "In that case, say that patients went unverified", Option("unverified", True)
                ),
            )

    def notes(self) -> list[Notice]:
        """What a reader must know to read the conclusion rightly."""
        return []

    def methods(self) -> list[str]:
        """The sentences about this design in the report's Methods paragraph."""
        return []
