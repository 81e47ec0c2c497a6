"""Cases and controls sampled separately, and analysed at a stated prevalence."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._common.format import percent
from .._inference.cells import Array, divide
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
