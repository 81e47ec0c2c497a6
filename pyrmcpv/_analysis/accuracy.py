"""The measures that a report gives beside the study's own, with tests that are not adjusted."""

from __future__ import annotations

import numpy as np

from .._inference import score
from .._inference.cells import Array
from .._inference.delta import estimate
from .._inference.distributions import chi_square_tail
from .._inference.mcnemar import mcnemar
from .._inference.measures import (
    CONDITIONAL,
    LIKELIHOOD_RATIOS,
    PREDICTIVE,
    PREVALENCE,
    Measure,
    Quantity,
    contrasts,
)
from .._inference.procedures import Procedure, Score
from .._regression.wald_tests import global_wald
from . import second_opinions
from .estimates import arrange, estimates_of, quantities_of
from .findings import JointTest, Tables, Test, Untested, Verdict, made
from .global_tests import is_of_accuracy, score_test
from .options import Extras
from .pair import Pair

_NO_JOINT_TEST = "A joint test is blank where a count of 0 leaves it undefined."


def accuracy_quantities(pair: Pair) -> list[Quantity]:
    sampling = pair.design.sampling
    quantities = quantities_of(sampling.accuracy_measures)
    return [PREVALENCE, *quantities] if sampling.estimates_prevalence else quantities


def accuracy(pair: Pair, extras: Extras) -> Tables:
    measures, interval = pair.design.sampling.accuracy_measures, extras.interval
    if interval == "mover" and not any(measure.values for measure in measures):
        interval = "wald"  # MOVER combines the limits of two values, and these have none
    procedure = pair.procedure(interval, pair.sample.as_sampled())
    (found,) = estimates_of(procedure, accuracy_quantities(pair), extras)
    tests = _mcnemar_tests(procedure) | _shared_tests(pair, procedure)
    own = _own_tests(procedure, [measure for measure in measures if measure not in tests])
    joint = []
    if pair.design.units.has_joint_tests and all(measure in measures for measure in CONDITIONAL):
        joint = _joint_tests(pair, procedure)
    tables = Tables(prevalence=found.get(PREVALENCE))
    if not isinstance(procedure, Score):
        own, joint = _checked_by_score(pair, procedure, own, joint)
        names = [m.word for m, test in own.items() if test.verdict is Verdict.UNCONFIRMED]
        names += [
            " with ".join(measure.word for measure in each.measures)
            for each in joint
            if each.test.verdict is Verdict.UNCONFIRMED
        ]
        tables.second_opinions = second_opinions.unconfirmed(pair, names)
    tables.joint_accuracy = joint
    for measured in arrange(measures, pair.study.tests, found):
        measure, (contrast,) = measured.measure, measured.contrasts
        test = tests[measure] if measure in tests else own[measure]
        contrast = contrast._replace(test=test, is_tested_as_ratio=measure.difference is None)
        tables.accuracy.append(measured._replace(contrasts=[contrast]))
    return tables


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


def _has_plain_counts(procedure: Procedure) -> bool:
    return procedure.sample.is_simple and procedure.sample.unknown is None


def _mcnemar_tests(procedure: Procedure) -> dict[Measure, Test]:
    """For plain counts, the score test of sensitivity or of specificity is McNemar's."""
    if not _has_plain_counts(procedure):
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
    if not (is_scored and _has_plain_counts(procedure) and pair.measures == PREDICTIVE):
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
