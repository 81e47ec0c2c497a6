"""Predictive values as functions of the prevalence."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._inference.cells import Array
from .._inference.measures import LR_NEGATIVE, LR_POSITIVE, NPV, PPV, Measure
from .findings import Findings

# The points are closer near 0 and 1, where the curves bend.
PREVALENCES = np.sin(np.linspace(0, np.pi / 2, 202)[1:-1]) ** 2


class Curve(NamedTuple):
    estimate: Array
    lower: Array
    upper: Array


def _healthy(likelihood_ratio: float) -> Array:
    """Bayes' theorem: the chance of no disease after a result with this likelihood ratio."""
    return 1 / (1 + likelihood_ratio * PREVALENCES / (1 - PREVALENCES))


def prevalence_curves(findings: Findings) -> dict[Measure, dict[str, Curve]]:
    """By measure and test. Each is monotone in a likelihood ratio, and takes its limits."""
    ratios = {measured.measure: measured.values for measured in findings.tables.accuracy}
    return {
        PPV: {
            test: Curve(1 - _healthy(lr.value), 1 - _healthy(lr.lower), 1 - _healthy(lr.upper))
            for test, lr in ratios[LR_POSITIVE].items()
        },
        NPV: {
            test: Curve(_healthy(lr.value), _healthy(lr.upper), _healthy(lr.lower))
            for test, lr in ratios[LR_NEGATIVE].items()
        },
    }
