"""Why valid counts cannot be analysed. r_reference/rmcpv.R gives the same reasons."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cache

import numpy as np

from .._inference.cells import DISCORDANT, DISEASED, RESULT, Array, count, to_cells
from .._inference.delta import proportions
from .._inference.measures import (
    NPV,
    PPV,
    PREDICTIVE,
    PREDICTIVE_VALUES,
    SENSITIVITY,
    SPECIFICITY,
    Measure,
    Measures,
)
from .._inference.sample import Sample


class Problem(IntEnum):
    """Why a table cannot be analysed. Where several apply, the first is given."""

    NONE = 0
    NO_DISEASED = 1
    NO_HEALTHY = 2
    TEST1_NEVER_POSITIVE = 3
    TEST1_NEVER_NEGATIVE = 4
    TEST2_NEVER_POSITIVE = 5
    TEST2_NEVER_NEGATIVE = 6
    NEVER_DISAGREE = 7
    EMPTY_PATTERN = 8
    NO_CONVERGENCE = 9
    SINGULAR = 10
    NOT_IDENTIFIED = 11
    SCORE_FIT_FAILED = 12


# The groups that must not be empty, in the order of the problems.
_GROUPS = np.array([DISEASED, ~DISEASED, *RESULT, DISCORDANT])
_BOTH_GROUPS = {Problem.NO_DISEASED, Problem.NO_HEALTHY}
_PREDICTING = {*_BOTH_GROUPS, Problem.NEVER_DISAGREE}
# The problems that leave each measure with nothing to compare.
_FATAL = {
    PPV: {*_PREDICTING, Problem.TEST1_NEVER_POSITIVE, Problem.TEST2_NEVER_POSITIVE},
    NPV: {*_PREDICTING, Problem.TEST1_NEVER_NEGATIVE, Problem.TEST2_NEVER_NEGATIVE},
    SENSITIVITY: {Problem.NO_DISEASED},
    SPECIFICITY: {Problem.NO_HEALTHY},
}


@cache
def _fatal(measures: tuple[Measure, ...], alone: bool) -> tuple[Array, Array]:
    """The groups that must not be empty, and the problem that each would be."""
    problems = set().union(*(_FATAL.get(measure, _BOTH_GROUPS) for measure in measures))
    if alone:
        problems.discard(Problem.NEVER_DISAGREE)
    codes = np.array(sorted(problems), dtype=np.uint8)
    return _GROUPS[codes - 1], codes[:, None]


def margin_problems(
    sample: Sample, measures: Measures = PREDICTIVE, *, alone: bool = False
) -> Array:
    """The problem, if any, that shows in each table's totals. `alone` is for a single test."""
    totals = sample.as_sampled().totals
    if sample.unknown is not None:  # what was not observed is not known to be empty
        totals = totals + sample.unknown[:, None]
    groups, codes = _fatal(tuple(measures), alone)
    beyond = np.uint8(len(_GROUPS) + 1)
    first = np.where(count(groups, totals) == 0, codes, beyond).min(axis=0)
    return np.where(first == beyond, np.uint8(Problem.NONE), first)


def with_patterns(problem: Array, cells: Array) -> Array:
    has_empty_pattern = cells.sum(axis=0).min(axis=0) == 0
    return np.where(has_empty_pattern & (problem == 0), np.uint8(Problem.EMPTY_PATTERN), problem)


def table_problem(counts: Array) -> int:
    """The problem, if any, that no model or split of these ``(M, 8)`` counts could overcome."""
    cells = to_cells(counts[None])
    return int(with_patterns(margin_problems(Sample(cells.sum(axis=1))), cells)[0])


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
    ppv1, npv1, ppv2, npv2 = proportions(pooled[:, None].astype(float), PREDICTIVE_VALUES).ravel()
    causes = []
    for name, first, second in [("PPV", ppv1, ppv2), ("NPV", npv1, npv2)]:
        if first == second and first in (0, 1):
            causes.append(f"both {name}s are {first:.0%}")
        elif first in (0, 1) and second in (0, 1):
            causes.append(f"the {name}s are {first:.0%} and {second:.0%}")
    if causes:
        return " and ".join(causes)
    if not pooled[~DISCORDANT].any():
        return "the tests never agree"
    return (
        "the tests disagree, or are wrong, in too few kinds of patient to compare both "
        "predictive values at once"
    )
