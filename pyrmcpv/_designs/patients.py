"""Each row is a patient, and the patients are independent."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .._common.notices import Notice
from .._inference.cells import DISCORDANT, Array
from .._inference.distributions import chi_square_tail
from .._inference.sample import INDEPENDENT, Dependence
from .cohort import Grouping

if TYPE_CHECKING:
    from .._study import Study

# The patients must number this many times a joint test's critical value. Then the bound on its
# statistic raises the effect that it needs by at most half.
_ROOM = 3


class Patients:
    """The plain independent units. Every other kind overrides what it does differently."""

    name: str | None = None  # as a refusal says it, of a design that only some methods can analyse
    references: ClassVar[Mapping[str, str]] = {}  # by the names that `methods` gives them
    rows = "Patients"  # what a report calls the rows
    limitation = ""  # a sentence under the flow of patients
    has_joint_tests = True  # of several measures at once, and so a joint region
    only_score = False  # whether Wald and MOVER inference are refused

    def __init__(self, study: Study) -> None:
        self.study = study

    def dependence(self, cell: Array, cells: int, grouping: Grouping) -> Dependence:
        """Of a sample with this many `cells`, given the `cell` of each record."""
        return INDEPENDENT

    def joint_test_can_reject(self, df: int, alpha: float) -> bool:
        """Whether the score method's global test has the power that its comparisons have."""
        return len(self.study.tests) == 2 or self._outnumbers_critical_value(df, alpha)

    def _outnumbers_critical_value(self, df: int, alpha: float) -> bool:
        """U' V^- U cannot exceed the number of patients in whom the tests disagree."""
        records = self.study.records
        positives = records.results.sum(axis=1)
        discordant = records.take((positives > 0) & (positives < len(self.study.tests))).patients
        return bool(chi_square_tail(np.array([discordant / _ROOM]), df)[0] < alpha)

    def discordant(self) -> int:
        """The number of units in which two tests disagree."""
        return int(self.study.counts[:, DISCORDANT].sum())

    def check(self) -> None:
        """Refuse a study that cannot be analysed in this design."""

    def notices(self, method: str) -> Iterator[Notice]:
        yield from ()

    def reader_names(self) -> Sequence[str]:
        """If the readers are a sample, their names in the order of their codes."""
        return ()

    def flow(self) -> list[tuple[str, int]]:
        """The lines that these units add at the end of the flow of patients."""
        return []

    def methods(self, *, scored: bool) -> list[str]:
        """Its sentences in the Methods. `scored` is whether score tests or limits are used."""
        return []
