"""Each row is a patient, and the patients are independent."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import ClassVar

from .._doubts import Doubt
from .._inference.cells import DISCORDANT, Array
from .._inference.sample import INDEPENDENT, Dependence
from .._observations import Observations
from .cohort import Grouping


class Patients:
    """The plain independent units. Every other kind overrides what it does differently."""

    name: str | None = None  # as a refusal says it, of a design that only some methods can analyse
    references: ClassVar[Mapping[str, str]] = {}  # by the names that `methods` gives them
    rows = "Patients"  # what a report calls the rows

    def __init__(self, study: Observations) -> None:
        self.study = study

    def dependence(self, cell: Array, cells: int, grouping: Grouping) -> Dependence:
        """Of a sample with this many `cells`, given the `cell` of each record."""
        return INDEPENDENT

    def discordant(self) -> int:
        """In how many units two tests disagree."""
        return int(self.study.counts[:, DISCORDANT].sum())

    def check(self) -> None:
        """Refuse a study that cannot be analysed in this design."""

    def doubts(self, method: str) -> Iterator[Doubt]:
        yield from ()

    def flow(self) -> list[tuple[str, int]]:
        """Its lines at the end of the flow of patients."""
        return []

    def methods(self, *, scored: bool) -> list[str]:
        """Its sentences in the Methods. `scored` is whether score tests or limits are used."""
        return []
