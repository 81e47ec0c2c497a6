"""Some patients have no reference result (Begg and Greenes 1983).

The verified in each block, of the same results and covariates, are scaled up to the whole block.
That is right if verification depended on nothing else.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np

from .._common.errors import NotEstimableError, unsupported
from .._common.format import in_words
from .._common.notices import Advice, Notice
from .._common.options import Option
from .._counts.covariates import covariate_names, subgroup_name
from .._counts.records import UNVERIFIED, Records, cross
from .._inference.cells import Array, divide
from .._inference.sample import Sample
from .cohort import Cohort, Grouping

MIN_VERIFIED = 10  # in a block of which over a third is unverified
_THIN_SHARE = 0.1  # of the patients, that blocks with fewer may stand for without a warning
_MOST_NAMED = 5  # cells, in a message


def partly_verified(blocks: Array, classes: Array) -> Sample:
    """`blocks` is ``(blocks, 3, B)``: diseased, healthy, unverified. Each adds to one of `classes`.

    The share verified is estimated apart from everything else, so every fit holds it at its
    observed value. A block with nobody verified adds nothing.
    """
    share = divide(blocks[:, :UNVERIFIED].sum(axis=1), blocks.sum(axis=1), 1)
    scale, nothing = divide(np.ones(1), share, 0), np.zeros_like(share)
    weight = np.stack([scale, scale, nothing], axis=1)
    is_partial = (share > 0) & (share < 1)
    held = np.where(is_partial[:, None], np.stack([1 - share, 1 - share, -share], axis=1), 0)
    target = classes[:, None] + [0, classes.max() + 1, 0]
    shape = -1, blocks.shape[-1]
    return Sample(blocks.reshape(shape), target.ravel(), weight.reshape(shape), held)


class Unverified(Cohort):
    name = "unverified patients"
    references: ClassVar[Mapping[str, str]] = {
        "Begg and Greenes 1983": "Begg CB, Greenes RA. Assessment of diagnostic tests when disease "
        "verification is subject to selection bias. Biometrics 1983;39:207-215. "
        "doi:10.2307/2530820",
    }
    pools_covariates = False
    has_unverified = True

    def sample(self, grouping: Grouping) -> tuple[Sample, Array]:
        records = self.study.records
        if not (records.status == UNVERIFIED).any():
            return super().sample(grouping)
        _, kind = cross(grouping.strata, records.combination)
        examples, block = cross(kind, grouping.classes)
        # A class that nobody is in still has cells, which a hypothesis may fill.
        unseen = np.setdiff1d(np.arange(grouping.size), grouping.classes)
        classes = np.r_[grouping.classes[examples], unseen]
        cell = 3 * block + records.status
        counts = self._count(cell, 3 * len(classes), grouping)
        return partly_verified(counts.reshape(-1, 3, grouping.batch), classes), cell

    @property
    def _never_verified(self) -> Records:
        return self.study.records.never_verified()

    @property
    def _corrected_for(self) -> int:
        """How many unverified the verified of their blocks stand for."""
        records = self.study.records
        unverified = records.size[records.status == UNVERIFIED].sum()
        return int(unverified - self._never_verified.size.sum())

    def unrepresented(self, records: Records) -> Records:
        lost = records.never_verified()
        return lost if self.unknown is None else lost.take(lost.combination > 0)

    def check(self) -> None:
        if self.study.continuous:
            unsupported(
                "Unverified patients cannot be combined with a continuous covariate, because the "
                "correction is made within each subgroup.",
                Advice("Cut the covariate into groups", Option("cuts")),
            )
        lost = self._never_verified.take(self._never_verified.combination > 0)
        if len(lost.size):
            raise NotEstimableError(
                f"Nobody was verified among: {self._name_cells(lost)}. How many of them are "
                "diseased cannot be estimated, and leaving them out would bias the comparison."
                f"{self._merging}",
                code="nobody-verified",
            )

    def check_stated_prevalence(self) -> None:
        unsupported(
            "A stated prevalence, or a case-control study, cannot be combined with unverified "
            "patients."
        )

    def notices(self) -> Iterator[Notice]:
        """A block with few verified has a noisy risk, and no variance at all if they agree."""
        records = self.study.records
        examples, block = cross(records.pattern, records.combination)
        diseased, healthy, unverified = records.tally(block, len(examples)).T
        verified = diseased + healthy
        is_thin = (verified > 0) & (verified < MIN_VERIFIED) & (2 * unverified > verified)
        in_thin_block = (records.status == UNVERIFIED) & is_thin[block]
        positives = records.results.sum(axis=1)
        discordant = (positives > 0) & (positives < len(self.study.tests))
        for among in (discordant, ~discordant):
            if records.size[in_thin_block & among].sum() > _THIN_SHARE * records.size[among].sum():
                text = (
                    f"Fewer than {MIN_VERIFIED} were verified among: "
                    f"{self._name_cells(records.take(in_thin_block))}. So few patients cannot "
                    "represent the others. Tests may reject too often, and intervals may be too "
                    "narrow."
                )
                yield Notice("few-verified", text + self._merging)
                return

    @property
    def _merging(self) -> str:
        if not self.study.covariates:
            return ""
        return " Merge any levels that had no influence on who was verified."

    def notes(self) -> list[Notice]:
        if not self._corrected_for:
            return []
        number, unused = str(self._corrected_for), ""
        if others := int(self._never_verified.size.sum()):
            number += f" of the {self._corrected_for + others}"
            unused = (
                f"The other {others} were negative on every test, in a group of which nobody was "
                "verified. No reported estimate depends on their disease."
            )
        text = (
            f"The estimates are corrected for {number} unverified. That assumes that verification "
            f"depended only on {self._what_guided}, which the data cannot check."
        )
        return [Notice("corrected-for-verification", text, unused)]

    def methods(self) -> list[str]:
        if not self._corrected_for:
            return []
        return [
            "Estimates were corrected for partial verification (Begg and Greenes 1983), assuming "
            f"that verification depended only on {self._what_guided}, and not otherwise on the "
            "disease."
        ]

    @property
    def _what_guided(self) -> str:
        if self.study.covariates:
            return f"the tests' results and on {in_words(covariate_names(self.study))}"
        return "the tests' results"

    def _name_cells(self, records: Records) -> str:
        """Their blocks: ``FIT positive, FOBT negative, Sex: male (4 unverified)``."""
        study, names = self.study, []
        examples, block = cross(records.pattern, records.combination)
        tallies, labels = records.tally(block, len(examples)), study.patterns
        for row, tally in zip(examples[:_MOST_NAMED], tallies, strict=False):
            parts = [
                f"{test} {'positive' if result else 'negative'}"
                for test, result in zip(study.tests, records.results[row], strict=True)
            ]
            if study.covariates:
                parts.append(subgroup_name(study, labels[records.pattern[row]]))
            names.append(f"{', '.join(parts)} ({tally[UNVERIFIED]} unverified)")
        if len(examples) > _MOST_NAMED:
            names.append(f"and {len(examples) - _MOST_NAMED} more")
        return "; ".join(names)
