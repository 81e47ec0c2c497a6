"""Only diseased patients, who give the sensitivities; or only healthy, the specificities."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .._common.errors import InvalidInputError
from .._common.notices import Doubt
from .._inference.cells import DISEASED
from .._inference.measures import SENSITIVITY, SPECIFICITY
from .cohort import Cohort

if TYPE_CHECKING:
    from .._study import Study


class OneGroup(Cohort):
    estimates_prevalence = False

    def __init__(self, study: Study, *, diseased: bool) -> None:
        super().__init__(study)
        self._group = "diseased" if diseased else "healthy"
        self._measure = SENSITIVITY if diseased else SPECIFICITY
        self.unknown = ~DISEASED if diseased else DISEASED
        self.counts_cases, self.counts_false_positives = diseased, not diseased
        self.who = f"{self._group} "
        cause = "Nobody is healthy" if diseased else "Nobody has the disease"
        self.why_not_identified = (
            f"{cause}, so the tests can be compared only in {self._measure.word}: use "
            f'measures=["{self._measure.word}"] (--measure {self._measure.word}).'
        )

    def check_stated_prevalence(self) -> None:
        raise InvalidInputError(
            f"A stated prevalence needs both groups, and all are {self._group}."
        )

    def doubts(self) -> Iterator[Doubt]:
        yield from ()

    def methods(self) -> list[str]:
        return [f"All were {self._group}, so only the {self._measure.word} was estimated."]
