"""Predictive values as functions of the prevalence."""

from __future__ import annotations

import numpy as np

from .._inference.cells import Array
from .findings import Findings


def prevalence_curves(findings: Findings) -> tuple[Array, dict[str, dict[str, Array]]]:
    """The prevalences, and by measure and test the estimates with their lower and upper limits.

    By Bayes' theorem each is monotone in a likelihood ratio, so it takes that ratio's limits.
    """
    prevalence = np.sin(np.linspace(0, np.pi / 2, 202)[1:-1]) ** 2  # closer where curves bend
    curves: dict[str, dict[str, Array]] = {"PPV": {}, "NPV": {}}
    for row in findings.table("accuracy"):
        if row.measure in ("LR+", "LR-") and row.is_value:
            ratios = np.array([[row.estimate], [row.lower], [row.upper]], dtype=float)
            healthy = 1 / (1 + ratios * prevalence / (1 - prevalence))
            if row.measure == "LR+":
                curves["PPV"][row.label or ""] = 1 - healthy
            else:
                curves["NPV"][row.label or ""] = healthy[[0, 2, 1]]
    return prevalence, curves
