"""The measures that a report gives beside the study's own, with tests that are not adjusted."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

import numpy as np

from .._common.format import names_in_words
from .._common.notices import Notice
from .._inference.delta import estimate
from .._inference.exact import exact_mcnemar
from .._inference.hypothesis import HypothesisTest, Verdict, as_chi_square, chi_square_test
from .._inference.kinds import Kind
from .._inference.mcnemar import mcnemar
from .._inference.measures import (
    ACCURACY,
    CONDITIONAL,
    LIKELIHOOD_RATIOS,
    PREDICTIVE,
    PREVALENCE,
    Measure,
    Measures,
    Quantity,
    contrasts,
)
from .._inference.procedures import Procedure, Score
from .._regression.method import global_wald
from .cross_checks import ACCURACY_ONLY, TABLE_PVALUE, Finding, judge, unconfirmed
from .estimates import arrange, estimates_of, quantities_of
from .findings import JointTest, Measured, Tables
from .global_tests import chance_test, is_of_accuracy, score_test
from .interval_checks import USE_SCORE_INTERVALS, narrow_intervals, short_ratios
from .options import INDIVIDUAL_WORDS, Extras
from .pair import Pair

Key = TypeVar("Key")

_NO_JOINT_TEST = "A joint test is not given where a count of 0 leaves it undefined."


def further_measures(pair: Pair) -> list[Measure]:
    """Those of the design, and the predictive values unless they are the study's own."""
    measures = [*pair.design.sampling.accuracy_measures]
    measures += [measure for measure in PREDICTIVE if measure not in pair.measures]
    if len(pair.study.tests) == 1:
        measures = [measure for measure in measures if measure.values]
    return list(pair.design.identified(measures))


def accuracy_quantities(pair: Pair, measures: Measures) -> list[Quantity]:
    quantities = quantities_of(measures, pair.study.tests)
    return [PREVALENCE, *quantities] if pair.design.sampling.estimates_prevalence else quantities


def accuracy(pair: Pair, extras: Extras) -> Tables:
    measures = further_measures(pair)
    weighted = [measure for measure in measures if measure in (*PREDICTIVE, ACCURACY)]
    unweighted = [measure for measure in measures if measure not in weighted]
    tables = _given_the_disease(pair, unweighted, extras)
    if weighted:
        tables.accuracy += _at_the_prevalence(pair, weighted, extras)
    tables.notices += narrow_intervals(pair, pair.sample.as_sampled(), measures, extras)
    tables.notices += short_ratios(pair, pair.sample.as_sampled(), unweighted, extras)
    tables.notices += short_ratios(pair, pair.sample, weighted, extras)
    return tables


def _given_the_disease(pair: Pair, measures: Measures, extras: Extras) -> Tables:
    """The prevalence, and the measures that it does not change."""
    if not measures:
        return Tables()
    interval = extras.interval
    if interval == "mover" and not any(measure.values for measure in measures):
        interval = "wald"  # MOVER combines the limits of two values, and these have none
    procedure = pair.procedure(interval, pair.sample.as_sampled())
    (found,) = estimates_of(procedure, accuracy_quantities(pair, measures), extras)
    tables = Tables(prevalence=found.get(PREVALENCE))
    tables.accuracy = arrange(measures, pair.study.tests, found)
    if len(pair.study.tests) == 1:
        return tables
    tests = {**_mcnemar_tests(procedure, measures), **_shared_tests(pair, procedure)}
    own = _own_tests(procedure, [measure for measure in measures if measure not in tests])
    joint = {}
    if pair.design.units.has_joint_tests and all(measure in measures for measure in CONDITIONAL):
        joint = _joint_tests(procedure, pair.options.alpha)
    if not isinstance(procedure, Score):
        score = Score(procedure.sample)
        own = checked_by_score(own, partial(_own_tests, score, list(own)), pair.options.alpha)
        by_score = partial(_joint_tests, score, pair.options.alpha)
        joint = checked_by_score(joint, by_score, pair.options.alpha)
        named = {measure.word: test for measure, test in own.items()}
        named |= {" with ".join(m.word for m in group): test for group, test in joint.items()}
        tables.notices = _unconfirmed(pair, "Wald", named)
    tables.accuracy = _tested(tables.accuracy, {**tests, **own})
    tables.joint_accuracy = [JointTest(group, pair.study.tests, t) for group, t in joint.items()]
    return tables


def _at_the_prevalence(pair: Pair, measures: list[Measure], extras: Extras) -> list[Measured]:
    """Those that depend on it, and so in a case-control study on the one that is stated."""
    procedure, tests = pair.procedure(extras.interval, pair.sample), pair.study.tests
    (found,) = estimates_of(procedure, quantities_of(measures, tests), extras)
    if len(tests) == 1:
        return arrange(measures, tests, found)
    own = _own_tests(Score(pair.sample), measures)
    if ACCURACY in own and pair.sample.is_simple:
        exact = exact_mcnemar(pair.sample, [ACCURACY]).item()
        own[ACCURACY] = own[ACCURACY]._replace(exact_pvalue=exact)
    return _tested(arrange(measures, tests, found), own)


def _tested(found: list[Measured], tests: Mapping[Measure, HypothesisTest]) -> list[Measured]:
    tested = []
    for measured in found:
        measure, contrast = measured.measure, measured.contrast
        as_ratio = measure.difference is None
        contrast = contrast._replace(test=tests[measure], is_tested_as_ratio=as_ratio)
        tested.append(measured._replace(contrasts=[contrast]))
    return tested


def checked_by_score(
    tests: dict[Key, HypothesisTest],
    by_score: Callable[[], Mapping[Key, HypothesisTest]],
    alpha: float,
) -> dict[Key, HypothesisTest]:
    """Mark the small p-values that score tests do not confirm. The others get no verdict."""
    if not any(test.pvalue < alpha for test in tests.values()):
        return tests  # the score tests are costly, and nothing needs them
    checked = dict(tests)
    for key, second in by_score().items():
        test = judge(tests[key]._replace(checks={TABLE_PVALUE: second}), alpha)
        if test.verdict is Verdict.UNCONFIRMED:
            checked[key] = test
    return checked


def _unconfirmed(pair: Pair, first: str, tests: Mapping[str, HypothesisTest]) -> list[Notice]:
    between = f"between {names_in_words(pair.study.tests)}"
    findings = [
        Finding(f"The {first} test", f"a difference in {name} {between}", test)
        for name, test in tests.items()
    ]
    return unconfirmed(findings, pair.options.use_score or USE_SCORE_INTERVALS)


def small_pvalues(pair: Pair, individual: Mapping[Measure, HypothesisTest]) -> list[Notice]:
    """Check the unadjusted p-values of the study's own measures, which readers take as findings."""
    if pair.options.individual in ("score", "exact"):
        return []
    tests = {
        measure: HypothesisTest(test.kind, test.statistic, test.pvalue)
        for measure, test in individual.items()
        if test.verdict is not Verdict.UNCONFIRMED  # that one has its warning already
    }
    by_score = partial(_own_tests, Score(pair.sample), list(tests))
    checked = checked_by_score(tests, by_score, pair.options.alpha)
    first = INDIVIDUAL_WORDS[pair.options.individual]
    return _unconfirmed(pair, first, {measure.word: test for measure, test in checked.items()})


def _mcnemar_tests(procedure: Procedure, measures: Measures) -> dict[Measure, HypothesisTest]:
    """For plain counts, the score test of sensitivity or of specificity is McNemar's."""
    if not procedure.sample.is_simple or not set(measures) & set(CONDITIONAL):
        return {}
    totals = procedure.sample.totals
    tests = chi_square_test(Kind.MCNEMAR, mcnemar(totals), 1)
    tests = tests._replace(df=None, exact_pvalue=exact_mcnemar(procedure.sample, CONDITIONAL))
    return {measure: tests.item(i) for i, measure in enumerate(CONDITIONAL)}


def _shared_tests(pair: Pair, procedure: Procedure) -> dict[Measure, HypothesisTest]:
    """The score test of two likelihood ratios is that of their predictive values."""
    is_scored = isinstance(procedure, Score) and pair.options.individual == "score"
    if not (is_scored and procedure.sample.is_simple and pair.measures == PREDICTIVE):
        return {}
    return {measure: pair.individual.item(i) for i, measure in enumerate(LIKELIHOOD_RATIOS)}


def _own_tests(procedure: Procedure, measures: list[Measure]) -> dict[Measure, HypothesisTest]:
    if not measures:
        return {}
    tests = procedure.tests(contrasts(measures))
    if isinstance(procedure, Score):
        tests = as_chi_square(Kind.SCORE_CHI_SQUARE, tests)
    found = {measure: tests.item(i) for i, measure in enumerate(measures)}
    for measure in measures:
        if not isinstance(procedure, Score) and not measure.difference:
            found[measure] = found[measure]._replace(kind=Kind.LOG_RATIO_Z)
    return found


def _joint_tests(procedure: Procedure, alpha: float) -> dict[tuple[Measure, ...], HypothesisTest]:
    """The tests of sensitivity with specificity, and of the two likelihood ratios together."""
    sample, wanted = procedure.sample, np.ones(1, dtype=bool)
    if isinstance(procedure, Score):
        of_accuracy = score_test(sample, CONDITIONAL, wanted).item()
        of_ratios = score_test(sample, PREDICTIVE, wanted).item()  # the same hypothesis
        if is_of_accuracy("score", sample, PREDICTIVE):
            of_ratios = _unless_at_chance(of_ratios, chance_test(sample, wanted).item(), alpha)
    else:
        of_accuracy = global_wald(Kind.WALD, estimate(sample, contrasts(CONDITIONAL))).item()
        of_ratios = global_wald(Kind.WALD, estimate(sample, contrasts(LIKELIHOOD_RATIOS))).item()
    return {
        CONDITIONAL: of_accuracy._replace(note=_NO_JOINT_TEST),
        LIKELIHOOD_RATIOS: of_ratios._replace(note=_NO_JOINT_TEST),
    }


def _unless_at_chance(test: HypothesisTest, chance: HypothesisTest, alpha: float) -> HypothesisTest:
    """Tests at chance have equal likelihood ratios, whatever their sensitivities are.

    This table has no verdicts. So where the cross-check fails, it shows the weaker of the two.
    """
    second = judge(test._replace(checks={ACCURACY_ONLY: chance}), alpha).checks[ACCURACY_ONLY]
    if second.significant:
        return test
    weaker = np.minimum([test.statistic], chance.statistic)
    return chi_square_test(Kind.EXTENDED_WU, weaker, 2).item()
