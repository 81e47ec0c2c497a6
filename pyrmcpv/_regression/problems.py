"""Why valid counts cannot be analysed. The R reference gives the same reasons."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cache

import numpy as np

from .._common.notices import Advice, Notice
from .._common.options import Option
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


def with_problem(problem: Array, where: Array, further: Problem) -> Array:
    """Give a `further` problem to those of these tables that have none yet."""
    return np.where(where & (problem == 0), np.uint8(further), problem)


def table_problems(cells: Array) -> Array:
    """For each table, the problem that no model or split of its counts could overcome."""
    problem = margin_problems(Sample(cells.sum(axis=1)))
    return with_problem(problem, cells.sum(axis=0).min(axis=0) == 0, Problem.EMPTY_PATTERN)


def table_problem(counts: Array) -> int:
    """The same, for the ``(M, 8)`` counts of one table."""
    return int(table_problems(to_cells(counts[None]))[0])


USE_SCORE = Advice("Use the score method instead", Option("method", "score"))
_NEVER = {
    Problem.TEST1_NEVER_POSITIVE: (0, "positive"),
    Problem.TEST1_NEVER_NEGATIVE: (0, "negative"),
    Problem.TEST2_NEVER_POSITIVE: (1, "positive"),
    Problem.TEST2_NEVER_NEGATIVE: (1, "negative"),
}
REASONS = {
    Problem.NO_DISEASED: Notice(
        "nobody-diseased", "Nobody has the disease, so the tests cannot be compared."
    ),
    Problem.NO_HEALTHY: Notice(
        "nobody-healthy", "Nobody is healthy, so the tests cannot be compared."
    ),
    Problem.NEVER_DISAGREE: Notice(
        "tests-never-disagree",
        "The two tests never disagree, so their predictive values are identical and there is no "
        "difference to test.",
    ),
    Problem.NO_CONVERGENCE: Notice(
        "no-convergence", "The regression models did not converge.", USE_SCORE
    ),
    Problem.NOT_IDENTIFIED: Notice(
        "not-identified",
        "The main-effects model needs the risk of disease in a kind of patient that the study "
        "says nothing about. Merge rare levels, or use fewer covariates.",
    ),
    Problem.SCORE_FIT_FAILED: Notice(
        "no-convergence", "The score fit did not converge, so there is no score test."
    ),
}


def reason(problem: int, counts: Array, tests: Sequence[str] = ("Test 1", "Test 2")) -> Notice:
    """Say why these ``(M, 8)`` counts cannot be analysed."""
    problem = Problem(problem)
    if problem in _NEVER:
        test, side = _NEVER[problem]
        text = f"{tests[test]} is never {side}, so it has no {side} predictive value."
        return Notice("constant-test", text)
    if problem is Problem.EMPTY_PATTERN:
        empty = counts.sum(axis=1).argmin() + 1
        return Notice(
            "empty-pattern", f"Covariate pattern {empty} is empty: it has no individuals."
        )
    if problem is Problem.SINGULAR:
        cause = _singular(counts.sum(axis=0))
        text = f"The covariance matrix of the two differences is singular: {cause}."
        return Notice("singular-covariance", text, USE_SCORE)
    return REASONS[problem]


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
