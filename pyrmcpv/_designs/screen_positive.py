"""Nobody who was negative on every test has a reference result."""

from __future__ import annotations

from collections.abc import Iterator

from .._common.notices import Advice, Notice, Sentence
from .._common.options import Option
from .._counts.records import UNVERIFIED, Records
from .._inference.cells import TEST1, TEST2
from .._inference.measures import RELATIVE_RATES
from .._inference.sample import Sample
from .unverified import Unverified


def has_verified_negatives(records: Records) -> bool:
    return bool(((records.combination == 0) & (records.status != UNVERIFIED)).any())


def has_unverifiable_negatives(records: Records) -> bool:
    """Whether in some pattern those who are negative on every test are all unverified."""
    return bool((records.never_verified().combination == 0).any())


class ScreenPositive(Unverified):
    unknown = ~(TEST1 | TEST2)
    why_not_identified: tuple[Sentence, ...] = (
        "Patients who were negative on every test went unverified, so only the PPVs can be "
        "compared. The report then gives the ratios of true and of false positive rates too.",
        Advice("Choose the PPV as the measure", Option("measures", ("ppv",))),
    )
    accuracy_measures = RELATIVE_RATES
    estimates_prevalence = False

    @property
    def lists_unverified(self) -> bool:
        return bool((self.study.records.status == UNVERIFIED).any())

    def population(self, sample: Sample) -> float | None:
        """Those negative on every test count too, if the study counted them."""
        return self.study.n if (self.study.records.combination == 0).any() else None

    def notes(self) -> list[Notice]:
        cause = "The patients who were negative on every test are not in the data."
        if len(self._never_verified.size):
            cause = f"Nobody was verified among: {self._name_cells(self._never_verified)}."
        text = (
            f"{cause} So this is a screen-positive study. It can estimate the PPVs and the ratios "
            "of true and of false positive rates, but no NPV, sensitivity or specificity."
        )
        return [*super().notes(), Notice("screen-positive", text)]

    def methods(self) -> list[str]:
        return [
            "Patients who were negative on every test were not verified, so negative predictive "
            "values, sensitivities and specificities were not estimated.",
            *super().methods(),
        ]


class NegativesUnverifiedSomewhere(ScreenPositive):
    """They were verified in some patterns, and not in others. It identifies no more."""

    why_not_identified = (
        "In some subgroup nobody who was negative on every test was verified, so only the PPVs can "
        "be compared. Merge any levels that had no influence on who was verified.",
    )

    def notices(self) -> Iterator[Notice]:
        yield from super().notices()
        records = self.study.records
        verified = records.size[(records.combination == 0) & (records.status != UNVERIFIED)].sum()
        yield Notice(
            "negatives-unverified-in-subgroup",
            f"Of those negative on every test, {verified} were verified, but nobody among: "
            f"{self._name_cells(self._never_verified)}. Without them no NPV, sensitivity or "
            "specificity can be estimated. If that level had no influence on who was verified, "
            "merge it with another or leave the covariate out. These values can then be estimated.",
        )

    def notes(self) -> list[Notice]:
        return Unverified.notes(self)

    def methods(self) -> list[str]:
        return [
            "In some subgroups no patient who was negative on every test was verified, so "
            "negative predictive values, sensitivities and specificities were not estimated.",
            *Unverified.methods(self),
        ]
