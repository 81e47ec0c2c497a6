"""The global tests of two diagnostic tests, on a batch. Every analysis and simulation uses them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._inference import score
from .._inference.cells import DISEASED, RESULT, RESULTS, TEST1, TEST2, Array, count
from .._inference.delta import Estimates, Model, Totals, point_estimates
from .._inference.distributions import chi_square_tail, mcnemar, quadratic_form, standardise
from .._inference.joint_tests import extended_wu
from .._inference.measures import PREDICTIVE, Quantities, identified
from .._inference.procedures import Score
from .._inference.sample import Sample
from .._regression.logistic import fitted_counts
from .._regression.problems import Problem as Problem

METHODS = ("regression", "wls", "wu", "exact", "score")


class Outcome(NamedTuple):
    """One method's global test. The statistic and p-value are NaN where there is a problem."""

    model: Totals  # with the covariance that the method gives them
    plain: Totals  # with one that needs no logistic model, unless the estimates themselves do
    differences: Estimates
    statistic: Array
    pvalue: Array
    problem: Array
    fitted: Array | None = None  # the logistic model's expected counts


# The groups that must not be empty, in the order of the problems.
_GROUPS = np.array([DISEASED, ~DISEASED, *RESULT, TEST1 != TEST2])
_CODES = np.arange(1, len(_GROUPS) + 1, dtype=np.uint8)[:, None]


def margin_problems(sample: Sample) -> Array:
    """The problem, if any, that shows in each table's totals."""
    totals = sample.totals if sample.prevalence is None else sample.counts
    if sample.unknown is not None:
        totals = totals + sample.unknown[:, None]
    none = len(_GROUPS) + 1
    return np.where(count(_GROUPS, totals) == 0, _CODES, np.uint8(none)).min(axis=0) % none


def with_patterns(problem: Array, cells: Array) -> Array:
    empty = cells.sum(axis=0).min(axis=0) == 0
    return np.where(problem, problem, empty * Problem.EMPTY_PATTERN.value)


def contrasts(sample: Sample, term: str = "difference") -> Quantities:
    """The differences, or the ratios, of the predictive values that the design identifies."""
    return [getattr(measure, term) for measure in identified(PREDICTIVE, sample.unknown)]


def wald_statistic(found: Estimates) -> Array:
    """Equation 14, whichever model the estimates and their covariance came from."""
    if len(found.effects) == 2:
        return quadratic_form(found.effects, found.covariance())
    error = found.error()
    return np.where(error > 0, standardise(found.effects, error), np.nan)[0] ** 2


def individual_score_tests(sample: Sample) -> tuple[Array, Array]:
    """The score chi-square and the p-value of each predictive value."""
    kind = Score(sample)
    z = kind.z(contrasts(sample))
    return z**2, 2 * kind.tail(np.abs(z))


def score_test(sample: Sample, wanted: Array) -> tuple[Array, Array]:
    """The score method's global statistic and p-value, in at least the `wanted` tables."""
    if sample.unknown is not None:
        (statistic,), (pvalue,) = individual_score_tests(sample)  # there is only the PPV
        return statistic, pvalue
    if sample.patients is None:
        statistic = score.global_statistic(sample.as_sampled(), wanted)
    else:
        statistic = extended_wu(sample, RESULTS).statistic
    return statistic, chi_square_tail(statistic, 2)


def analyse(
    sample: Sample,
    methods: Sequence[str],
    cells: Array | None = None,
    main_effects: tuple[Model, Array] | None = None,
) -> list[Outcome]:
    """Run each method on each table. Regression needs the `cells`, or its `main_effects` fit."""
    quantities, margins = contrasts(sample), margin_problems(sample)
    shared = point_estimates(sample.totals, quantities)

    def run(method: str) -> Outcome:
        model: Totals = sample
        point, problem, fitted = shared, margins, None
        if method == "regression" and main_effects:
            model, fitted = main_effects
            point = point_estimates(model.totals, quantities)
        elif method == "regression":
            # The model reproduces the (D, T1) and (D, T2) margins, so its estimates are the
            # pooled proportions, and the paper's three-part delta method collapses to the pooled
            # one at the fitted counts. docs/architecture.md derives this.
            assert cells is not None
            fitted, problem = fitted_counts(cells), with_patterns(margins, cells)
            model = Model(sample.totals, np.sqrt(fitted.sum(axis=1)))
        found = Estimates(point[0], point[1], model.sources(point[2]))
        statistic, pvalue = _test(method, sample, found, problem == 0)
        if (failed := np.isnan(statistic) | (problem > 0)).any():
            statistic[failed] = pvalue[failed] = np.nan
            cause = (Problem.SCORE_FIT_FAILED if method == "score" else Problem.SINGULAR).value
            diverged = fitted is not None and np.isnan(fitted[0, 0])
            causes = np.where(diverged, Problem.NO_CONVERGENCE.value, cause)
            problem = np.where(problem, problem, causes * failed)
        plain = model if main_effects and method == "regression" else sample
        return Outcome(model, plain, found, statistic, pvalue, problem, fitted)

    return [run(method) for method in methods]


def _test(method: str, sample: Sample, found: Estimates, wanted: Array) -> tuple[Array, Array]:
    if method == "score":
        return score_test(sample, wanted)
    if method in ("regression", "wls"):
        statistic = wald_statistic(found)
        return statistic, chi_square_tail(statistic, len(found.effects))
    statistic = mcnemar(sample.totals).sum(axis=0)
    if method == "wu":
        return statistic, chi_square_tail(statistic, 2)
    from .._inference.exact import exact_global

    return statistic, exact_global(sample.totals)
