"""Python against our own R functions: every number, the dummy split, and the refusals."""

from __future__ import annotations

import numpy as np

from .._api.results import Comparison
from .._common.errors import NotEstimableError
from .._common.format import SMALLEST_P
from .._inference.cells import Array
from .outcome import Outcome, Status, in_python, tolerance_for
from .rscript import Answer
from .tables import Case

COMPARED = (
    "The estimates, their covariance, the tests, the dummy splits and the refusals were compared."
)


def against_reference(case: Case, answer: Answer, tolerance: float | None) -> Outcome:
    own = in_python(case)
    if answer.error_class == "rmcpv_optimiser_failed":
        return Outcome(case, Status.NOT_COMPARED, answer.error)
    if isinstance(own, NotEstimableError):
        if str(own) == answer.error:
            return Outcome(case, Status.BOTH_REFUSE)
        in_r = f"R says: {answer.error}" if answer.error_class else "R gives a result."
        return Outcome(case, Status.DIFFERS, f"Python says: {own} {in_r}")
    if answer.error_class:
        return Outcome(case, Status.DIFFERS, f"Only R refuses it: {answer.error}")
    if not np.array_equal(_returned(answer, "counts"), own.study.counts.ravel()):
        return Outcome(case, Status.DIFFERS, "The dummy splits differ.")
    differences = _differences(own, answer)
    allowed = tolerance_for(own.study.counts, tolerance)
    beyond = [name for name, size in differences.items() if not size <= allowed]
    if beyond:
        why = " ".join(f"The difference in {name} is {differences[name]:.1e}." for name in beyond)
        return Outcome(case, Status.DIFFERS, why, differences)
    return Outcome(case, Status.AGREES, "", differences)


def _returned(answer: Answer, name: str) -> Array:
    return np.array(
        [text.replace("NA", "NaN") for text in answer.returned[f"result${name}"]], float
    )


def _differences(own: Comparison, answer: Answer) -> dict[str, float]:
    """P-values are compared as logarithms, or every small one would agree with every other."""

    def relative(values: Array, in_r: Array) -> float:
        return float(np.max(abs(values - in_r) / np.maximum(abs(in_r), 1)))

    def of_numbers(values: object, name: str) -> float:
        return relative(np.ravel(np.asarray(values)), _returned(answer, name))

    def of_pvalues(values: list[float], name: str) -> float:
        both = np.array([values, _returned(answer, name)])
        return relative(*np.log(np.maximum(both, SMALLEST_P)))

    tests, covariance = (own.ppv, own.npv), _returned(answer, "covariance")
    return {
        "estimates": of_numbers(own.estimates, "estimates"),
        "covariance": abs(own.covariance.ravel() - covariance).max() / abs(covariance).max(),
        "Q": of_numbers(own.statistic, "statistic"),
        "log p of Q": of_pvalues([own.pvalue], "pvalue"),
        "z": of_numbers([test.statistic for test in tests], "z"),
        "log p of z": of_pvalues([test.pvalue for test in tests], "z_pvalue"),
        "log Holm p": of_pvalues([test.adjusted_pvalue for test in tests], "adjusted_pvalue"),
    }
