"""The tests that decide a verdict, each with its cross-checks. Reports and plans both use them."""

from __future__ import annotations

import numpy as np

from .._inference.delta import sums
from .._inference.distributions import standardise
from .._inference.exact import binomial_tail, discordant_pairs, exact_mcnemar
from .._inference.hypothesis import (
    HypothesisTest,
    as_chi_square,
    as_one_sided,
    chi_square_test,
    z_test,
)
from .._inference.kinds import Kind
from .._inference.mcnemar import is_mcnemars
from .._inference.measures import PREDICTIVE, Measure, Measures, Quantity, contrasts
from .._inference.multiplicity import adjusted
from .._inference.procedures import Mover, Procedure, Score, Wald
from .._inference.sample import Sample
from .._regression.method import Outcome, individual_wald
from .._regression.pooled_tests import better_than_chance, null_variance
from . import cross_checks as rules
from .global_tests import chance_test, is_of_accuracy, score_test
from .options import INDIVIDUAL_KINDS, are_predictive

UNSAFE_ALONE = ("wald", "ratio", "leisenring")  # the individual tests that need a cross-check


def global_test(
    sample: Sample,
    measures: Measures,
    method: str,
    alpha: float,
    outcome: Outcome,
    model_free: Outcome | None = None,
) -> HypothesisTest:
    """A cross-check that is costly is made only in the tables where the global test rejects."""
    rejected, checks = outcome.test.pvalue < alpha, {}
    is_papers = sample.is_simple and measures == PREDICTIVE
    if model_free:
        checks[rules.WLS] = model_free.test
    if method == "wls" and not is_papers:
        checks[rules.SCORE] = score_test(sample, measures, rejected)
    as_confirmed = "score" if method == "wls" else method
    if method in ("regression", "wls") and is_papers:
        checks[rules.CHANCE] = chi_square_test(
            Kind.BETTER_THAN_CHANCE, better_than_chance(sample.totals), 2
        )
    elif measures == PREDICTIVE and is_of_accuracy(as_confirmed, sample, measures):
        checks[rules.ACCURACY_ONLY] = chance_test(sample, rejected)
    return rules.judge(outcome.test._replace(checks=checks), alpha)


def smallest_adjusted(family: HypothesisTest, adjust: str, alpha: float) -> HypothesisTest:
    """Make a global test of individual ones. Its statistic is that of the strongest."""
    method = "holm" if adjust == "none" else adjust

    def smallest(tests: HypothesisTest) -> HypothesisTest:
        strongest = tests.pvalue.argmin(axis=0, keepdims=True)
        (statistic,) = np.take_along_axis(tests.statistic, strongest, axis=0)
        pvalue = adjusted(tests.pvalue, method, alpha).min(axis=0)
        checks = {
            rule: smallest(second) for rule, second in tests.checks.items() if rule.changes_verdict
        }
        return HypothesisTest(Kind.SMALLEST_ADJUSTED, statistic, pvalue, df=1, checks=checks)

    return rules.judge(smallest(family), alpha)


def individual_tests(
    name: str, sample: Sample, measures: Measures, outcome: Outcome
) -> HypothesisTest:
    """The two-sided test of each measure."""
    kind = INDIVIDUAL_KINDS[name]
    if name == "score":
        return as_chi_square(kind, Score(sample).tests(contrasts(measures)))
    if name == "exact":  # its statistic is McNemar's
        score = individual_tests("score", sample, measures, outcome)
        return HypothesisTest(kind, score.statistic, exact_mcnemar(sample, measures))
    if name == "wald":
        return individual_wald(outcome.differences)
    if name == "ratio":
        ratios = [measure.ratio for measure in measures]
        return Wald(sample, outcome.model).tests(ratios)._replace(kind=kind)
    rows = [PREDICTIVE.index(measure) for measure in measures]
    error = np.sqrt(null_variance(name, sample.totals)[rows])
    return as_chi_square(kind, z_test(kind, standardise(outcome.differences.effects, error)))


def confirming_test(sample: Sample, measures: Measures) -> str:
    return "kosinski" if sample.is_simple and are_predictive(measures) else "score"


def checked_individual_tests(
    name: str,
    sample: Sample,
    measures: Measures,
    outcome: Outcome,
    model_free: Outcome | None = None,
) -> HypothesisTest:
    """They are not judged yet, because the tests of other pairs may join their family."""
    checks = {}
    if model_free:  # where WLS is not estimable, the cross-check of the global test says so
        second = individual_tests(name, sample, measures, model_free)
        checks[rules.WLS] = second._replace(pvalue=np.where(model_free.problem, 0, second.pvalue))
    if name in UNSAFE_ALONE:
        other = confirming_test(sample, measures)
        rule = rules.KOSINSKI if other == "kosinski" else rules.SCORE
        checks[rule] = individual_tests(other, sample, measures, outcome)
    return individual_tests(name, sample, measures, outcome)._replace(checks=checks)


def margin_test(
    rule: str,
    sample: Sample,
    outcome: Outcome | None,
    measure: Measure,
    bound: float,
    greater: bool,
    alpha: float,
) -> HypothesisTest:
    """Test that a difference lies beyond its bound, by the `rule` "exact", "score" or "wald".

    There is an exact test only for a bound of 0 in paired counts. Elsewhere the score test takes
    its place. MOVER's limit must confirm a Wald test.
    """
    difference = [measure.contrast]
    if rule != "wald":
        test = as_one_sided(Score(sample).tests(difference, bound), greater=greater)
        if rule == "exact" and bound == 0 and is_mcnemars(measure, sample):
            first, second = discordant_pairs(sample, measure)
            pvalue = binomial_tail(first if greater else second, first + second, 0.5)
            test = test._replace(kind=Kind.EXACT_MCNEMAR, pvalue=pvalue[None])
        return rules.judge(test, alpha)
    wald = procedure_of("wald", sample, outcome).tests(difference, bound)
    lower, upper = procedure_of("mover", sample, outcome).limits(difference, alpha)
    limit, clears = (lower, lower > bound) if greater else (upper, upper < bound)
    checks = {rules.MOVER_LIMIT: HypothesisTest(Kind.MOVER_LIMIT, limit, significant=clears)}
    return rules.judge(as_one_sided(wald, greater=greater)._replace(checks=checks), alpha)


def goal_test(
    sample: Sample, value: Quantity, goal: float, alpha: float, *, exact: bool
) -> HypothesisTest:
    """Test that one value exceeds its goal. The `exact` test needs a plain proportion."""
    test = as_one_sided(Score(sample).tests([value], goal), greater=True)
    if exact:
        hits, misses = (each[:, 0] for each in sums(sample.observed, [value]))
        pvalue = binomial_tail(hits, hits + misses, goal)
        test = test._replace(kind=Kind.EXACT_BINOMIAL, pvalue=pvalue)
    return rules.judge(test, alpha)


def procedure_of(interval: str, sample: Sample, outcome: Outcome | None = None) -> Procedure:
    """The procedure of this name. Only Wald's uses the covariance of a logistic model."""
    if interval == "score":
        return Score(sample)
    if interval == "wald":
        return Wald(sample, outcome.model if outcome else sample)
    return Mover(sample, outcome.plain if outcome else sample)
