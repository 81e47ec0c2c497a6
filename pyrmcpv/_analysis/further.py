"""The further analyses of a study's rows: by subgroup, and with indeterminate results recoded."""

from __future__ import annotations

from dataclasses import replace

from .._common.errors import InvalidInputError, NotEstimableError
from .._common.notices import without_repetition
from .._counts.further import INDETERMINATE, VARIATIONS, YIELD
from .._designs.design import Design
from .._inference import measures
from .._inference.hypothesis import as_chi_square
from .._inference.kinds import Kind
from .._inference.procedures import Score
from .._study import Study
from .analysis import Names, analyse, planned_pairs
from .endpoints import endpoints_of
from .estimates import arrange, estimates_of, one_measure, quantities_of
from .factors import by_factor
from .findings import Findings, Indeterminate, Measured, Variation
from .gather import gather, result_notices


def with_further_analyses(main: Findings) -> Findings:
    factors, notices = by_factor(main.analysis, main.extras)
    return replace(
        main,
        notices=without_repetition([*main.notices, *notices]),
        factors=factors,
        indeterminate=_indeterminate(main),
    )


def _indeterminate(main: Findings) -> Indeterminate | None:
    if not main.study.provenance.indeterminate_as:
        return None
    (of_yield,) = main.study._further_studies(YIELD).values()
    observed = dict(of_yield.provenance.observed)
    return Indeterminate(
        {test: observed[test] for test in main.study.tests},
        _yields(of_yield, main),
        [_variation(main, treatment) for treatment in VARIATIONS],
    )


def _yields(study: Study, main: Findings) -> Measured:
    """They are always compared by the score test, which for plain counts is McNemar's."""
    by_pair, own = [], [measures.YIELD]
    for names in planned_pairs(study, main.options.against):
        score = Score(Design(study.pair(*names) if len(names) > 1 else study).pair_sample())
        (found,) = estimates_of(score, quantities_of(own, names, ratios=False), main.extras)
        (measured,) = arrange(own, names, found)
        if measured.contrasts:
            kind = Kind.MCNEMAR if score.sample.is_simple else Kind.SCORE_CHI_SQUARE
            test = as_chi_square(kind, score.tests(measures.contrasts(own))).item()
            measured = measured._replace(contrasts=[measured.contrast._replace(test=test)])
        by_pair.append(measured)
    return one_measure(study.tests, by_pair)


def _variation(main: Findings, treatment: str) -> Variation:
    name = VARIATIONS[treatment]
    if treatment == main.study.provenance.indeterminate_as:
        return Variation(name, main, agrees=True, is_main=True)
    study = main.study._further_studies(INDETERMINATE).get(name)
    if study is None:
        return Variation(name, None, "No patient is left.")
    extras = main.extras._replace(logistic=False, adjusted=False, planned_question={})
    try:
        design = Design(study, main.options.prevalence, main.options.case_control)
        if design.identified(main.options.measures) != main.analysis.measures:
            return Variation(name, None, "Those who are left are all diseased, or all healthy.")
        analysis = analyse(study, main.options)
        found = gather(
            analysis, extras, result_notices(analysis), main.wording, every_pattern=False
        )
    except (NotEstimableError, InvalidInputError) as error:
        return Variation(name, None, error.notice.worded(main.wording))
    return Variation(name, found, agrees=main_finding(found) == main_finding(main))


def main_finding(findings: Findings) -> bool | tuple[bool, set[tuple[str, Names, bool]]] | None:
    """Whether the endpoints were met, or else whether the tests differ and which is higher."""
    if endpoints := endpoints_of(findings):
        return endpoints.met
    if findings.global_test is None:
        return None
    shown = {
        (contrast.measure.name, contrast.tests, contrast.difference.value > 0)
        for measured in findings.tables.overall
        for contrast in measured.contrasts
        if contrast.difference and contrast.test and contrast.test.confirmed
    }
    return findings.global_test.confirmed, shown
