"""Only diseased patients, who give the sensitivities; or only healthy, the specificities."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .._common.errors import unsupported
from .._common.notices import Advice, Notice
from .._common.options import Option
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
            f"{cause}, so the tests can be compared only in {self._measure.word}.",
            Advice("Choose that measure", Option("measures", (self._measure.word,))),
        )

    def check_stated_prevalence(self) -> None:
        unsupported(
            "A stated prevalence, or a case-control study, needs both groups, and all are "
            f"{self._group}."
        )

    def notices(self) -> Iterator[Notice]:
        yield from ()

    def methods(self) -> list[str]:
        return [f"All were {self._group}, so only the {self._measure.word} was estimated."]
