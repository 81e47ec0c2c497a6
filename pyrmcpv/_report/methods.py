"""The Methods of a report, true to its options, and the works that they cite."""

from __future__ import annotations

from collections.abc import Iterator

from .._analysis import cross_checks
from .._analysis.endpoints import endpoints_of
from .._analysis.findings import Estimate, Findings, Measured
from .._analysis.verdicts import UNSAFE_ALONE, confirming_test
from .._common.format import in_words, names_in_words, percent
from .._counts.covariates import covariate_names
from .._inference.kinds import Kind
from .._inference.measures import (
    CONDITIONAL,
    LIKELIHOOD_RATIOS,
    PAIRED,
    PREDICTIVE,
    RELATIVE_RATES,
)
from .._study import Study
from .._version import __version__
from .document import Block, Heading, Paragraph
from .endpoints import endpoints_methods
from .indeterminate import indeterminate_methods
from .numbers import measures_phrase, measures_title, signed
from .references import REFERENCES
from .size import planned
from .subgroups import subgroup_methods
from .usual_names import GLOBAL_TESTS, INDIVIDUAL_TESTS, is_paired, kind_of_test, name_of_interval

_SECONDARY = {
    Kind.MCNEMAR: "McNemar's test (McNemar 1947)",
    Kind.SCORE_CHI_SQUARE: "score tests (Lang 2008)",
    Kind.SCORE_F: "score tests (Lang 2008)",
    Kind.WALD_Z: "Wald tests",
    Kind.LOG_RATIO_Z: "Wald tests",
}
_ADJUSTMENTS = {"holm": "Holm's method (Holm 1979)", "bonferroni": "Bonferroni's method"}


def methods_blocks(findings: Findings) -> list[Block]:
    endpoints = endpoints_of(findings)
    parts = [
        _design(findings),
        endpoints_methods(findings, endpoints) if endpoints else (),
        _global_test(findings),
        [*_individual_tests(findings), *_secondary(findings)],
        _intervals(findings),
        indeterminate_methods(findings),
        subgroup_methods(findings),
        [*_further(findings), f"Analyses used pyrmcpv {__version__}."],
    ]
    paragraphs = [Paragraph(text) for text in map(" ".join, parts) if text]
    text = " ".join(paragraph.text for paragraph in paragraphs)
    works = REFERENCES | findings.analysis.design.references
    names = sorted((name for name in works if name in text), key=lambda n: n.replace("-", " "))
    cited = [Paragraph(works[name], "note") for name in names]
    return [Heading("Methods"), *paragraphs, Heading("References"), *cited]


def _design(findings: Findings) -> Iterator[str]:
    study, design, measures = findings.study, findings.analysis.design, findings.analysis.measures
    values = "positive and negative predictive values"
    if measures != PREDICTIVE:
        values = measures_phrase(measures)
    if len(study.tests) == 1:
        yield f"The diagnostic accuracy of {study.tests[0]} was estimated against {study.disease}."
    else:
        yield (
            f"The {values} of {names_in_words(study.tests)}, applied to the same patients, were "
            f"compared against {study.disease}."
        )
    yield from _coding(study)
    if study.dropped:
        yield f"{design.units.rows} with missing values (n = {study.dropped}) were excluded."
    yield from filter(None, [planned(findings.extras.planned_size)])
    yield from design.sampling.methods()
    scored = findings.options.scored or findings.extras.interval == "score"
    yield from design.units.methods(scored=scored)


def _coding(study: Study) -> Iterator[str]:
    rules = {name: coding.positive for name, coding in study.provenance.coding if coding.threshold}
    if reference := rules.pop(study.disease, None):
        yield f"The disease was defined as {study.disease} {reference}."
    if len(rules) == 1:
        yield from (
            f"A positive result was defined as {name} {rule}." for name, rule in rules.items()
        )
    elif rules:
        each = in_words([f"for {name} as {rule}" for name, rule in rules.items()])
        yield f"A positive result was defined {each}."
    for name, coding in study.provenance.coding:
        if coding.combination:
            yield f'"{name}" was defined as {coding.positive}.'
    for name, coding in study.provenance.coding:
        if name == study.disease and coding.indeterminate_rows:
            yield "An indeterminate reference result was not recoded, and gave no diagnosis."
    if wrong := study.provenance.counted_wrong:
        counts = in_words([f"{number} of {test}" for test, number in wrong])
        yield f"A result that was not usable counted as an error (intention to diagnose): {counts}."


def _global_test(findings: Findings) -> Iterator[str]:
    analysis, study, options = findings.analysis, findings.study, findings.options
    if analysis.global_test and findings.extras.has_endpoints:
        yield "The two-sided comparisons were secondary, and did not decide any endpoint."
    if (
        analysis.global_test
        and analysis.global_test.kind
        and (analysis.family > 1 or findings.parts)
    ):
        values = measures_phrase(analysis.measures)
        text = f"Equality of the {values} was tested by {GLOBAL_TESTS[analysis.global_test.kind]}"
        if options.method == "regression":
            text += (
                f"{_covariates_in_model(findings)}, and checked by the weighted least squares test"
            )
        checks = analysis.global_test.checks
        yield f"{text}."
        if cross_checks.SCORE in checks or cross_checks.KOSINSKI in checks:
            yield "A global finding had to be confirmed by a score test."
        if cross_checks.CHANCE in checks or cross_checks.ACCURACY_ONLY in checks:
            yield "A global finding counted only if the tests were shown to be better than chance."
    if study.seed is not None:
        yield f"The dummy covariate was drawn at random ({study._dummy_origin})."
    if study.covariates and analysis.design.sampling.pools_covariates:
        yield "The overall values are pooled over the covariates, not adjusted for them."


def _covariates_in_model(findings: Findings) -> str:
    continuous = findings.study.continuous
    names = [f"{k} (continuous)" if k in continuous else k for k in covariate_names(findings.study)]
    if not names:
        return ""
    if findings.options.main_effects:
        return f", with {in_words(names)} as main effects"
    return f", with {in_words(names)} cross-classified" if names[1:] else f", with {names[0]}"


def _individual_test(findings: Findings) -> str:
    name, measures = findings.options.individual, findings.analysis.measures
    paired = [measure.word for measure in measures if is_paired(findings, measure)]
    if name != "score" or not paired:
        return INDIVIDUAL_TESTS[name]
    if len(paired) == len(measures):
        return INDIVIDUAL_TESTS["mcnemar"]
    return (
        f"{INDIVIDUAL_TESTS[name]}, which for {in_words(paired)} is {INDIVIDUAL_TESTS['mcnemar']}"
    )


def _individual_tests(findings: Findings) -> Iterator[str]:
    analysis, options = findings.analysis, findings.options
    if analysis.global_test is None:
        return
    text = "Each measure was compared"
    if analysis.measures == PREDICTIVE:
        text = "Each predictive value was compared"
    elif len(analysis.measures) == 1:
        text = "The values were compared"
    if analysis.has_several_tests:
        pairs = f"each test and {options.against}" if options.against else "each pair of tests"
        text += f" between {pairs}"
    text += f" by {_individual_test(findings)}"
    if options.individual in UNSAFE_ALONE:
        second = confirming_test(analysis.pairs[0].sample, analysis.measures)
        text += f", confirmed by {INDIVIDUAL_TESTS[second]}"
    yield f"{text}."
    if analysis.family < len(analysis.pairs) * len(analysis.measures):
        yield "Values that the reference standard fixes at 100% for both tests were not compared."
    if analysis.family > 1:
        method = _ADJUSTMENTS.get(options.adjust, f'the "{options.adjust}" method of statsmodels')
        adjusted = "not adjusted" if options.adjust == "none" else f"adjusted by {method}"
        yield (
            f"These {analysis.family} p-values were {adjusted}, and counted as significant only if "
            "the global test was too."
        )
    if analysis.is_adjusted and options.adjust.startswith("fdr"):
        yield (
            "That method controls the false discovery rate, and not the chance of any false "
            "finding. No adjusted p-value was allowed to fall below the unadjusted one."
        )
    yield f"The two-sided significance level was {options.alpha:g}."


def _intervals(findings: Findings) -> Iterator[str]:
    """Describe the kinds of confidence interval that the report uses."""
    subject = "Other confidence" if findings.extras.has_endpoints else "Confidence"
    subject += f" intervals ({percent(findings.extras.level)})"
    tables, uses = findings.tables, dict[str, dict[str, None]]()
    for measured in (*tables.overall, *tables.accuracy, *tables.at_prevalence):
        for estimate in measured.estimates():
            kind = name_of_interval(findings, measured.measure, estimate)
            uses.setdefault(kind, {})[_what_it_is(measured, estimate)] = None
    by_score = "found by inverting score tests (Lang 2008)"
    if set(uses) == {"Score"}:
        yield f"{subject} were {by_score}."
        return
    wilson = "Wilson's (Wilson 1927)"
    is_scaled = findings.analysis.design.has_effective_sizes or findings.options.main_effects
    if is_scaled and findings.extras.interval != "score":
        wilson += ", at the effective sample size,"
    kinds = {
        "Wilson": wilson,
        "Clopper-Pearson": "Clopper-Pearson limits (Clopper and Pearson 1934)",
        "MOVER": "by the method of variance estimates recovery (MOVER; Zou and Donner 2008)",
        "Wald": "Wald's",
        "log Wald": "Wald's on the log scale",
    }
    parts = [f"{kinds[kind]} for {in_words(list(uses[kind]))}" for kind in kinds if kind in uses]
    if "Tango" in uses:
        usual = [m.measure for m in (*tables.overall, *tables.accuracy)]
        words = [
            measure.word for measure in PAIRED if measure in usual and is_paired(findings, measure)
        ]
        parts.append(f"Tango's (Tango 1998) for differences in {in_words(words)}")
    if "Score" in uses:
        parts.append(f"and otherwise {by_score}")
    yield f"{subject} were {'; '.join(parts)}."
    paired = [m for m in (*tables.overall, *tables.accuracy) if m.measure in CONDITIONAL]
    if findings.extras.interval == "mover" and paired and paired[0].contrasts:
        yield "For proportions of the same patients, MOVER had its paired form (Newcombe 1998)."


def _what_it_is(measured: Measured, estimate: Estimate) -> str:
    is_value = any(estimate is value for value in measured.values.values())
    if measured.measure in LIKELIHOOD_RATIOS:
        return "likelihood ratios" if is_value else "ratios of likelihood ratios"
    if measured.measure in RELATIVE_RATES:
        return "ratios of positive rates"
    if is_value and estimate.interval == "MOVER":
        return "predictive values at a stated prevalence"
    if is_value and measured.measure in PREDICTIVE:
        return "predictive values"
    if is_value:
        return measured.measure.word
    return "differences" if estimate.scale == "difference" else "ratios"


def _further(findings: Findings) -> Iterator[str]:
    extras = findings.extras
    if extras.prevalence:
        measures = measures_title([each.measure for each in findings.tables.at_prevalence])
        yield (
            f"{measures} at a prevalence of {percent(extras.prevalence)} were computed by "
            "Bayes' theorem, assuming that sensitivities and specificities carry over."
        )
    if extras.adjusted:
        yield (
            f"Odds ratios of a correct result, adjusted for "
            f"{in_words(covariate_names(findings.study))}, came from a marginal logistic model "
            "fitted by generalised estimating equations with an independence working correlation "
            "and sandwich variances (Leisenring et al. 2000)."
        )


def _secondary(findings: Findings) -> Iterator[str]:
    by_test: dict[str, list[str]] = {}
    for measured in findings.tables.accuracy:
        test = measured.contrasts[0].test if measured.contrasts else None
        kind = kind_of_test(findings, measured.measure, test) if test else None
        if kind and measured.measure not in findings.analysis.measures:
            by_test.setdefault(_SECONDARY[kind], []).append(signed(measured.measure.word))
    if by_test:
        parts = "; ".join(f"{in_words(words)} by {test}" for test, words in by_test.items())
        yield f"The comparisons of other measures were not adjusted: {parts}."
