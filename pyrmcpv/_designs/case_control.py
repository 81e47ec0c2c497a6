"""Cases and controls sampled separately, and analysed with or without a stated prevalence."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._common.format import percent
from .._common.notices import Advice
from .._common.options import Option
from .._inference.cells import Array, divide
from .._inference.measures import CONDITIONAL, LIKELIHOOD_RATIOS, Measure, Measures
from .._inference.sample import Sample
from .cohort import Cohort, Grouping

if TYPE_CHECKING:
    from .._study import Study

NAME = "a case-control study"


def at_prevalence(sample: Sample, prevalence: float) -> Sample:
    """Scale the diseased and the healthy to a stated prevalence, and hold their numbers fixed."""
    groups = sample.counts.reshape(2, -1, sample.counts.shape[-1])
    sizes = groups.sum(axis=1, keepdims=True)
    shares = np.array([prevalence, 1 - prevalence])[:, None, None]
    weight = divide(shares * sizes.sum(axis=0), sizes) * np.ones_like(groups)
    weight = weight.reshape(sample.counts.shape)
    return replace(sample, weight=weight, held=np.ones_like(groups), prevalence=prevalence)


class CaseControl(Cohort):
    name = NAME
    estimates_prevalence = False  # its share of diseased was chosen

    def __init__(self, study: Study, prevalence: float) -> None:
        super().__init__(study)
        self.prevalence = prevalence

    def sample(self, grouping: Grouping) -> tuple[Sample, Array]:
        sample, cell = super().sample(grouping)
        return at_prevalence(sample, self.prevalence), cell

    def methods(self) -> list[str]:
        return [
            "As cases and controls were sampled separately, predictive values were computed by "
            f"Bayes' theorem at a prevalence of {percent(self.prevalence)}, taken as known."
        ]


class CaseControlAlone(Cohort):
    """With no prevalence, it has only the measures that are conditional on the disease."""

    name = NAME
    estimates_prevalence = False
    usual_measures = CONDITIONAL
    why_not_identified = (
        "In a case-control study, the predictive values, the accuracy and F1 depend on a "
        "prevalence "
        "that the study cannot estimate.",
        Advice("Give the prevalence of the population", Option("prevalence")),
    )

    def identified(self, measures: Measures) -> tuple[Measure, ...]:
        return tuple(m for m in measures if m in (*CONDITIONAL, *LIKELIHOOD_RATIOS))

    def population(self, sample: Sample) -> None:
        return None

    def methods(self) -> list[str]:
        return ["Cases and controls were sampled separately, so the prevalence was not estimated."]
