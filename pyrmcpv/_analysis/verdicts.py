"""When a difference counts as shown. Reports and study plans both apply these rules.

A finding needs its own test to reject, and every second opinion to agree. As in the paper, an
individual finding needs the global test to reject too.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .._inference import score
from .._inference.cells import RESULTS, Array
from .._inference.distributions import chi_square_tail, standardise, two_sided
from .._inference.joint_tests import all_at_chance
from .._inference.measures import PREDICTIVE, Measures, contrasts
from .._inference.multiplicity import adjusted
from .._inference.procedures import Mover, Procedure, Score, Wald
from .._inference.sample import Sample
from .._regression.pooled_tests import better_than_chance, null_variance
from .._regression.wald_tests import individual_wald
from .global_tests import Outcome, is_of_accuracy, score_test
from .options import are_predictive

UNSAFE_ALONE = ("wald", "ratio", "leisenring")  # the individual tests that need a second opinion


class Opinion(Enum):
    """The second opinions, in the order of their warnings."""

    MODEL_FREE = auto()  # WLS, on the regression method
    CHANCE = auto()  # that the tests are better than chance, on a global test
    NULL_VARIANCE = auto()  # a test with its variance under the null, on one that is unsafe alone


class Evidence(NamedTuple):
    """On Q hypotheses in B tables. Every array is ``(Q, B)``."""

    statistic: Array
    pvalue: Array
    opinions: Mapping[Opinion, Array]  # their p-values

    @staticmethod
    def together(parts: Sequence[Evidence]) -> Evidence:
        if len(parts) == 1:
            return parts[0]
        return Evidence(
            np.vstack([part.statistic for part in parts]),
            np.vstack([part.pvalue for part in parts]),
            {key: np.vstack([part.opinions[key] for part in parts]) for key in parts[0].opinions},
        )


class Verdicts(NamedTuple):
    """As `Evidence`, with the p-values adjusted for their number."""

    pvalue: Array
    opinions: Mapping[Opinion, Array]
    significant: Array
    alpha: float

    def doubted_by(self, opinion: Opinion) -> Array:
        """The significant results that it does not bear out. One that is NaN bears none out."""
        return self.significant & ~(self.opinions[opinion] < self.alpha)

    @property
    def shown(self) -> Array:
        shown = self.significant
        for pvalue in self.opinions.values():
            shown = shown & (pvalue < self.alpha)
        return shown

    def take(self, rows: slice) -> Verdicts:
        opinions = {key: pvalue[rows] for key, pvalue in self.opinions.items()}
        return Verdicts(self.pvalue[rows], opinions, self.significant[rows], self.alpha)


def judge_global(evidence: Evidence, alpha: float) -> Verdicts:
    return Verdicts(evidence.pvalue, evidence.opinions, evidence.pvalue < alpha, alpha)


def judge_family(evidence: Evidence, overall: Verdicts, adjust: str) -> Verdicts:
    alpha = overall.alpha
    pvalue = adjusted(evidence.pvalue, adjust, alpha)
    opinions = {key: adjusted(p, adjust, alpha) for key, p in evidence.opinions.items()}
    return Verdicts(pvalue, opinions, (pvalue < alpha) & overall.significant, alpha)


def smallest_adjusted(evidence: Evidence, adjust: str, alpha: float) -> Evidence:
    """A global test made of individual ones, with the statistic of the strongest."""
    method = "holm" if adjust == "none" else adjust

    def smallest(pvalues: Array) -> Array:
        return adjusted(pvalues, method, alpha).min(axis=0, keepdims=True)

    strongest = evidence.pvalue.argmin(axis=0, keepdims=True)
    return Evidence(
        np.take_along_axis(evidence.statistic, strongest, axis=0),
        smallest(evidence.pvalue),
        {key: smallest(pvalue) for key, pvalue in evidence.opinions.items()},
    )


def global_evidence(
    sample: Sample,
    measures: Measures,
    method: str,
    alpha: float,
    outcome: Outcome,
    model_free: Outcome | None = None,
) -> Evidence:
    """A second opinion that is costly is taken only where the global test rejects."""
    rejected, opinions = outcome.pvalue < alpha, {}
    as_confirmed = "score" if method == "wls" else method
    if model_free:
        opinions[Opinion.MODEL_FREE] = model_free.pvalue
    is_papers = sample.is_simple and measures == PREDICTIVE
    if method == "wls" and not is_papers:
        opinions[Opinion.NULL_VARIANCE] = score_test(sample, measures, rejected)[1]
    if method in ("regression", "wls") and is_papers:
        opinions[Opinion.CHANCE] = chi_square_tail(better_than_chance(sample.totals), 2)
    elif measures == PREDICTIVE and is_of_accuracy(as_confirmed, sample, measures):
        opinions[Opinion.CHANCE] = _chance_pvalue(sample, rejected)
    rows = {key: pvalue[None] for key, pvalue in opinions.items()}
    return Evidence(outcome.statistic[None], outcome.pvalue[None], rows)


def _chance_pvalue(sample: Sample, wanted: Array) -> Array:
    if not sample.dependence.is_independent:
        return all_at_chance(sample, RESULTS).pvalue
    pvalue = np.full(len(wanted), np.nan)
    if wanted.any():
        statistic, _ = score.at_chance(sample, np.flatnonzero(wanted))
        pvalue[wanted] = chi_square_tail(statistic, 2)
    return pvalue


def individual_tests(
    name: str, sample: Sample, measures: Measures, outcome: Outcome
) -> tuple[Array, Array]:
    """The statistic and the two-sided p-value for each measure."""
    if name == "score":
        tests = Score(sample).tests(contrasts(measures))
        return tests.z**2, tests.pvalue
    if name == "wald":
        z = individual_wald(outcome.differences)
        return z, two_sided(z)
    if name == "ratio":
        tests = Wald(sample, outcome.model).tests([measure.ratio for measure in measures])
        return tests.z, tests.pvalue
    variance = null_variance(name, sample.totals)[
        [PREDICTIVE.index(measure) for measure in measures]
    ]
    z = standardise(outcome.differences.effects, np.sqrt(variance))
    return z**2, two_sided(z)


def confirming_test(sample: Sample, measures: Measures) -> str:
    return "kosinski" if sample.is_simple and are_predictive(measures) else "score"


def individual_evidence(
    name: str,
    sample: Sample,
    measures: Measures,
    outcome: Outcome,
    model_free: Outcome | None = None,
) -> Evidence:
    statistic, pvalue = individual_tests(name, sample, measures, outcome)
    opinions = {}
    if model_free:  # where it is not estimable, its opinion on the global test says so
        _, check = individual_tests(name, sample, measures, model_free)
        opinions[Opinion.MODEL_FREE] = np.where(model_free.problem, 0, check)
    if name in UNSAFE_ALONE:
        _, check = individual_tests(confirming_test(sample, measures), sample, measures, outcome)
        opinions[Opinion.NULL_VARIANCE] = check
    return Evidence(statistic, pvalue, opinions)


class OneSidedTests(NamedTuple):
    """For each measure, the test of a difference beyond a bound."""

    z: Array
    is_t: bool
    pvalue: Array
    shown: Array


def one_sided_tests(
    procedure: Procedure,
    measures: Measures,
    limits: Array | None,
    bound: Array,
    greater: bool,
    alpha: float,
) -> OneSidedTests:
    """Shown if the test rejects and the ``1 - 2 alpha`` `limits` clear the ``(Q, 1)`` bound.

    Score limits always agree with their test, so they may be left out.
    """
    tests = procedure.tests(contrasts(measures), bound)
    pvalue = tests.tail(tests.z if greater else -tests.z)
    shown = pvalue < alpha
    if limits is not None:
        lower, upper = limits
        shown &= lower > bound if greater else upper < bound
    return OneSidedTests(tests.z, tests.df is not None, pvalue, shown)


def procedure_of(interval: str, sample: Sample, outcome: Outcome | None = None) -> Procedure:
    """The procedure of this name. Only Wald's uses the covariance of a logistic model."""
    if interval == "score":
        return Score(sample)
    if interval == "wald":
        return Wald(sample, outcome.model if outcome else sample)
    return Mover(sample, outcome.plain if outcome else sample)
