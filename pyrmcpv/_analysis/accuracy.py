"""The measures that a report gives beside the study's own, with tests that are not adjusted."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .._common.notices import Doubt
from .._inference import score
from .._inference.cells import RESULTS, Array
from .._inference.delta import estimate
from .._inference.distributions import chi_square_tail
from .._inference.joint_tests import all_at_chance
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
from .._regression.wald_tests import global_wald
from . import second_opinions
from .estimates import arrange, estimates_of, quantities_of
from .findings import JointTest, Measured, Tables, Test, Untested, Verdict, made
from .global_tests import is_of_accuracy, score_test
from .options import Extras
from .pair import Pair

_NO_JOINT_TEST = "A joint test is blank where a count of 0 leaves it undefined."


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
    tables = _given_the_disease(pair, [m for m in measures if m not in weighted], extras)
    if weighted:
        tables.accuracy += _at_the_prevalence(pair, weighted, extras)
    tables.second_opinions += second_opinions.narrow_intervals(pair, measures, extras)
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
    joint = []
    if pair.design.units.has_joint_tests and all(measure in measures for measure in CONDITIONAL):
        joint = _joint_tests(pair, procedure)
    if not isinstance(procedure, Score):
        own, joint = _checked_by_score(pair, procedure, own, joint)
        tables.second_opinions = _unconfirmed(pair, own, joint)
    tables.accuracy, tables.joint_accuracy = _tested(tables.accuracy, {**tests, **own}), joint
    return tables


def _at_the_prevalence(pair: Pair, measures: list[Measure], extras: Extras) -> list[Measured]:
    """Those that depend on it, and so in a case-control study on the one that is stated."""
    procedure, tests = pair.procedure(extras.interval, pair.sample), pair.study.tests
    (found,) = estimates_of(procedure, quantities_of(measures, tests), extras)
    if len(tests) == 1:
        return arrange(measures, tests, found)
    return _tested(arrange(measures, tests, found), _own_tests(Score(pair.sample), measures))


def _tested(found: list[Measured], tests: Mapping[Measure, Test | Untested]) -> list[Measured]:
    tested = []
    for measured in found:
        measure, (contrast,) = measured.measure, measured.contrasts
        as_ratio = measure.difference is None
        contrast = contrast._replace(test=tests[measure], is_tested_as_ratio=as_ratio)
        tested.append(measured._replace(contrasts=[contrast]))
    return tested


def _unconfirmed(
    pair: Pair, own: Mapping[Measure, Test | Untested], joint: list[JointTest]
) -> list[Doubt]:
    names = [measure.word for measure, test in own.items() if test.verdict is Verdict.UNCONFIRMED]
    for each in joint:
        if each.test.verdict is Verdict.UNCONFIRMED:
            names.append(" with ".join(measure.word for measure in each.measures))
    return second_opinions.unconfirmed(pair, names)


def _checked_by_score(
    pair: Pair, procedure: Procedure, own: dict[Measure, Test | Untested], joint: list[JointTest]
) -> tuple[dict[Measure, Test | Untested], list[JointTest]]:
    """The score tests are made only if there is a significant Wald test to check."""
    alpha, score = pair.options.alpha, Score(procedure.sample)
    significant = [measure for measure, test in own.items() if second_opinions.rejects(test, alpha)]
    for measure, by_score in _own_tests(score, significant).items():
        own = own | {measure: second_opinions.checked(own[measure], by_score, alpha)}
    if any(second_opinions.rejects(each.test, alpha) for each in joint):
        joint = [
            each._replace(test=second_opinions.checked(each.test, by_score.test, alpha))
            for each, by_score in zip(joint, _joint_tests(pair, score), strict=True)
        ]
    return own, joint


def _mcnemar_tests(procedure: Procedure, measures: Measures) -> dict[Measure, Test]:
    """For plain counts, the score test of sensitivity or of specificity is McNemar's."""
    if not procedure.sample.is_simple or not set(measures) & set(CONDITIONAL):
        return {}
    from .._inference.exact import exact_mcnemar

    totals = procedure.sample.totals
    statistics, exact = mcnemar(totals), exact_mcnemar(totals)
    pvalues = chi_square_tail(statistics, 1)
    return {
        measure: Test(
            "McNemar chi-square",
            statistics[i].item(),
            pvalues[i].item(),
            exact_pvalue=exact[i].item(),
        )
        for i, measure in enumerate(CONDITIONAL)
    }


def _shared_tests(pair: Pair, procedure: Procedure) -> dict[Measure, Test]:
    """The score test of two likelihood ratios is that of their predictive values."""
    is_scored = isinstance(procedure, Score) and pair.options.individual == "score"
    if not (is_scored and procedure.sample.is_simple and pair.measures == PREDICTIVE):
        return {}
    statistics, pvalues, _ = pair.individual
    return {
        measure: Test("Score chi-square", statistics[i].item(), pvalues[i].item())
        for i, measure in enumerate(LIKELIHOOD_RATIOS)
    }


def _own_tests(procedure: Procedure, measures: list[Measure]) -> dict[Measure, Test | Untested]:
    if not measures:
        return {}
    tests, found = procedure.tests(contrasts(measures)), {}
    for measure, z, pvalue in zip(measures, tests.z, tests.pvalue, strict=True):
        if isinstance(procedure, Score):
            found[measure] = made(Test("Score chi-square", (z**2).item(), pvalue.item()))
        else:
            name = "Wald z" if measure.difference else "Log ratio z"
            found[measure] = made(Test(name, z.item(), pvalue.item()))
    return found


def _joint_tests(pair: Pair, procedure: Procedure) -> list[JointTest]:
    """Of sensitivity with specificity, and of the two likelihood ratios."""
    sample = procedure.sample
    if isinstance(procedure, Score):
        # Equal likelihood ratios are equal predictive values.
        of_ratios, _ = score_test(sample, PREDICTIVE, np.ones(1, dtype=bool))
        if is_of_accuracy("score", sample, PREDICTIVE):
            name, of_accuracy = "Extended Wu", of_ratios
            # Tests at chance have equal likelihood ratios too, whatever their sensitivities.
            at_chance = all_at_chance(sample, RESULTS).statistic
            if not chi_square_tail(at_chance, 2).item() < pair.options.alpha:
                of_ratios = np.minimum(of_accuracy, at_chance)
        else:
            name, (of_accuracy, _) = "Score", score.equal_accuracy(sample)
    else:
        name = "Wald"
        of_accuracy = global_wald(estimate(sample, contrasts(CONDITIONAL)))
        of_ratios = global_wald(estimate(sample, contrasts(LIKELIHOOD_RATIOS)))

    def test(statistic: Array) -> Test:
        return Test(name, statistic.item(), chi_square_tail(statistic, 2).item(), df=2)

    return [
        JointTest(CONDITIONAL, pair.study.tests, made(test(of_accuracy), _NO_JOINT_TEST)),
        JointTest(LIKELIHOOD_RATIOS, pair.study.tests, made(test(of_ratios), _NO_JOINT_TEST)),
    ]
