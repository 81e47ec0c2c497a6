"""Why valid counts cannot be analysed. r_reference/rmcpv.R gives the same reasons."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._errors import NotEstimableError
from .._inference.cells import Array, to_cells
from .._inference.delta import proportions
from .._inference.measures import PREDICTIVE_VALUES
from .._inference.sample import Sample
from .._records import Records
from .._study import Study
from .global_tests import Problem, margin_problems, with_patterns

USE_SCORE = 'Use method="score" (--method score) in compare, which does not need this matrix.'
FIT_FAILED = "The score fit did not converge, so there is no score test."
_NEVER = "{tests[%d]} is never %s, so it has no %s predictive value."
_REASONS = {
    Problem.NO_DISEASED: "Nobody has the disease, so the tests cannot be compared.",
    Problem.NO_HEALTHY: "Nobody is healthy, so the tests cannot be compared.",
    Problem.EMPTY_PATTERN: "Covariate pattern {empty} is empty: it has no individuals.",
    Problem.TEST1_NEVER_POSITIVE: _NEVER % (0, "positive", "positive"),
    Problem.TEST1_NEVER_NEGATIVE: _NEVER % (0, "negative", "negative"),
    Problem.TEST2_NEVER_POSITIVE: _NEVER % (1, "positive", "positive"),
    Problem.TEST2_NEVER_NEGATIVE: _NEVER % (1, "negative", "negative"),
    Problem.NEVER_DISAGREE: "The two tests never disagree, so their predictive values are "
    "identical and there is no difference to test.",
    Problem.NO_CONVERGENCE: 'The regression models did not converge. The "wls" method needs none.',
    Problem.SINGULAR: "The covariance matrix of the two differences is singular: {cause}. "
    + USE_SCORE,
    Problem.NOT_IDENTIFIED: "The main-effects model needs the risk of disease in a kind of "
    "patient that the study says nothing about. Merge rare levels, or use fewer covariates.",
    Problem.SCORE_FIT_FAILED: FIT_FAILED,
}


def reason(problem: int, counts: Array, tests: Sequence[str] = ("Test 1", "Test 2")) -> str:
    """Why these ``(M, 8)`` counts cannot be analysed, in words."""
    empty, cause = counts.sum(axis=1).argmin() + 1, _singular(counts.sum(axis=0))
    return _REASONS[Problem(problem)].format(tests=tests, empty=empty, cause=cause)


def _singular(pooled: Array) -> str:
    values = proportions(pooled[:, None].astype(float), PREDICTIVE_VALUES).reshape(2, 2).T
    causes = [
        f"both {name}s are {first:.0%}"
        if first == second
        else f"the {name}s are {first:.0%} and {second:.0%}"
        for name, (first, second) in zip(("PPV", "NPV"), values, strict=True)
        if first % 1 == second % 1 == 0
    ]
    if not causes and not pooled[[0, 3, 4, 7]].any():
        return "the tests never agree"
    return " and ".join(causes) or (
        "the tests disagree, or are wrong, in too few kinds of patient to compare both "
        "predictive values at once"
    )


def require(problem: int, study: Study) -> None:
    if problem:
        raise NotEstimableError(reason(problem, study.counts, study.tests))


def table_problem(counts: Array) -> int:
    """The problem, if any, that no model or split of these patterns could overcome."""
    cells = to_cells(counts[None])
    return int(with_patterns(margin_problems(Sample(cells.sum(axis=1))), cells)[0])


def name_cells(study: Study, records: Records) -> str:
    """The cells of these records: ``FIT positive, FOBT negative, Sex: male``."""
    labels, names = study.patterns, []
    keys = np.column_stack([records.pattern, records.combination])
    rows = np.unique(keys, axis=0, return_index=True)[1]
    for row in rows[:5]:
        parts = [
            f"{test} {'positive' if result else 'negative'}"
            for test, result in zip(study.tests, records.results[row], strict=True)
        ]
        parts += [labels[records.pattern[row]]] * bool(study.covariates)
        size = records.size[(keys == keys[row]).all(axis=1)].sum()
        names.append(f"{', '.join(parts)} ({size} unverified)")
    return "; ".join(names) + (f"; and {len(rows) - 5} more" if len(rows) > 5 else "")


def require_design(study: Study) -> None:
    """Refuse a design that leaves nothing to estimate from."""
    if study.cluster and study.patients < 2:
        raise NotEstimableError(f"All rows have the same {study.cluster!r}: there is one patient.")
    if not study.corrected:
        return
    if len((lost := study.never_verified.take(study.never_verified.combination > 0)).size):
        merge = " Merge levels that did not bear on who was verified." * bool(study.covariates)
        raise NotEstimableError(
            f"Nobody was verified among: {name_cells(study, lost)}. How many of them are diseased "
            f"cannot be estimated, and leaving them out would bias the comparison.{merge}"
        )
