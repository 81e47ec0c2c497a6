"""Nobody who was negative on every test has a reference result."""

from __future__ import annotations

from .._inference.cells import TEST1, TEST2
from .._inference.measures import RELATIVE_RATES
from .._records import Records
from .unverified import Unverified


def lacks_negatives(records: Records) -> bool:
    """Whether those who are negative on every test are absent, or somewhere all unverified."""
    return bool(records.combination.all() or not records.never_verified().combination.all())


class ScreenPositive(Unverified):
    unknown = ~(TEST1 | TEST2)
    accuracy_measures = RELATIVE_RATES
    estimates_prevalence = False

    def remarks(self) -> list[str]:
        cause = "Nobody in the data is negative on every test."
        if len(self._never_verified.size):
            cause = f"Nobody was verified among: {self._name_cells(self._never_verified)}."
        return [
            *super().remarks(),
            f"{cause} So this is a screen-positive study. It identifies the PPVs and the ratios "
            "of true and of false positive rates, but no NPV, sensitivity or specificity.",
        ]

    def methods(self) -> list[str]:
        return [
            "Patients who were negative on every test were not verified, so negative predictive "
            "values, sensitivities and specificities were not estimated.",
            *super().methods(),
        ]
