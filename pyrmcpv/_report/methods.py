"""The Methods paragraph of a report, true to its options, and the works that it cites."""

from __future__ import annotations

from collections.abc import Iterator

from .._analysis.findings import Findings, Test
from .._analysis.pair import SMALLEST_ADJUSTED
from .._analysis.verdicts import UNSAFE_ALONE, confirming_test
from .._format import in_words, percent
from .._inference.measures import NPV
from .._version import __version__
from .document import Block, Heading, Paragraph
from .numbers import points

# By the name that the paragraph gives each.
REFERENCES = {
    "Cochran 1954": "Cochran WG. The combination of estimates from different experiments. "
    "Biometrics 1954;10:101-129. doi:10.2307/3001666",
    "Holm 1979": "Holm S. A simple sequentially rejective multiple test procedure. Scand J Stat "
    "1979;6:65-70.",
    "Kosinski 2013": "Kosinski AS. A weighted generalized score statistic for comparison of "
    "predictive values of diagnostic tests. Stat Med 2013;32:964-977. doi:10.1002/sim.5587",
    "Lang 2008": "Lang JB. Score and profile likelihood confidence intervals for contingency table "
    "parameters. Stat Med 2008;27:5975-5990. doi:10.1002/sim.3391",
    "Leisenring et al. 2000": "Leisenring W, Alonzo T, Pepe MS. Comparisons of predictive values "
    "of binary medical diagnostic tests for paired designs. Biometrics 2000;56:345-351. "
    "doi:10.1111/j.0006-341X.2000.00345.x",
    "McNemar 1947": "McNemar Q. Note on the sampling error of the difference between correlated "
    "proportions or percentages. Psychometrika 1947;12:153-157. doi:10.1007/BF02295996",
    "Moskowitz and Pepe 2006": "Moskowitz CS, Pepe MS. Comparing the predictive values of "
    "diagnostic tests: sample size and analysis for paired study designs. Clin Trials "
    "2006;3:272-279. doi:10.1191/1740774506cn147oa",
    "Newcombe 1998": "Newcombe RG. Improved confidence intervals for the difference between "
    "binomial proportions based on paired data. Stat Med 1998;17:2635-2650. "
    "doi:10.1002/(SICI)1097-0258(19981130)17:22<2635::AID-SIM954>3.0.CO;2-C",
    "Roldán-Nofuentes and Regad 2025": "Roldán-Nofuentes JA, Regad SB. Simultaneous comparison of "
    "the predictive values of two binary diagnostic tests in the presence of categorical "
    "covariates. J Biopharm Stat 2025. doi:10.1080/10543406.2025.2547589",
    "Roldán Nofuentes et al. 2012": "Roldán Nofuentes JA, Luna del Castillo JD, Montero Alonso MA. "
    "Global hypothesis test to simultaneously compare the predictive values of two binary "
    "diagnostic tests. Comput Stat Data Anal 2012;56:1161-1173. doi:10.1016/j.csda.2011.06.003",
    "Wilson 1927": "Wilson EB. Probable inference, the law of succession, and statistical "
    "inference. J Am Stat Assoc 1927;22:209-212. doi:10.1080/01621459.1927.10502953",
    "Zou and Donner 2008": "Zou GY, Donner A. Construction of confidence limits about effect "
    "measures: a general approach. Stat Med 2008;27:1693-1702. doi:10.1002/sim.3095",
}
_PAPER = "Roldán-Nofuentes and Regad 2025"
_WU = f"Wu's extension of McNemar's test (described by {_PAPER})"
_GLOBAL = {
    "Regression": f"a Wald test based on a logistic and a multinomial regression model ({_PAPER})",
    "WLS": "a Wald test that needs no model (Roldán Nofuentes et al. 2012)",
    "Wu": _WU,
    "Exact": f"the exact conditional version of {_WU}",
    "Score": "a score test, from the maximum likelihood fit under that hypothesis (Lang 2008)",
    "Extended Wu": "a generalised score test of equal sensitivities and specificities, which "
    f"reduces for two tests and independent rows to {_WU}",
    SMALLEST_ADJUSTED: "the smallest of the adjusted p-values of the single comparisons",
    "Generalised score": "a generalised score test (Leisenring et al. 2000)",
}
_INDIVIDUAL = {
    "wald": "a Wald test of the difference",
    "kosinski": "the weighted generalised score test (Kosinski 2013)",
    "leisenring": "the generalised score test (Leisenring et al. 2000)",
    "ratio": "a Wald test of the log ratio (Moskowitz and Pepe 2006)",
    "score": "a score test (Lang 2008)",
}
_ADJUSTMENTS = {"holm": "Holm's method (Holm 1979)", "bonferroni": "Bonferroni's method"}


def methods_blocks(findings: Findings) -> list[Block]:
    parts = _design, _global_test, _individual_tests, _intervals, _further
    text = " ".join(sentence for part in parts for sentence in part(findings))
    text += f" Analyses used pyrmcpv {__version__}."
    works = REFERENCES | findings.analysis.design.references
    names = sorted((name for name in works if name in text), key=lambda n: n.replace("-", " "))
    cited = [Paragraph(works[name], "note") for name in names]
    return [Heading("Methods"), Paragraph(text), Heading("References"), *cited]


def _design(findings: Findings) -> Iterator[str]:
    study, design = findings.study, findings.analysis.design
    values = "positive and negative" if NPV in findings.analysis.measures else "positive"
    yield (
        f"The {values} predictive values of {in_words(study.tests)}, applied to the same "
        f"patients, were compared against {study.disease}."
    )
    if rules := [f"{name} {c.positive}" for name, c in study._provenance.coding if c.threshold]:
        yield f"A positive result was defined as {in_words(rules)}."
    if study.dropped:
        yield f"{design.units.rows} with missing values (n = {study.dropped}) were excluded."
    yield from design.sampling.methods()
    scored = findings.options.scored or findings.extras.interval == "score"
    yield from design.units.methods(scored=scored)


def _global_test(findings: Findings) -> Iterator[str]:
    study, options = findings.study, findings.options
    text = f"Their equality was tested by {_GLOBAL[findings.global_test.name]}"
    if options.method == "regression":
        names = [f"{k} (continuous)" if k in study.continuous else k for k in study.covariates]
        if names:
            text += f", with {in_words(names)}"
        if names and options.main_effects:
            text += " as main effects"
        elif len(names) > 1:
            text += " cross-classified"
        text += ", and checked by the weighted least squares test"
    if findings.parts or len(findings.analysis.measures) > 1:
        yield f"{text}."
    if study.seed is not None:
        yield f"The dummy covariate was drawn with seed {study.seed} and gamma {study.gamma:g}."
    if study.covariates and findings.analysis.design.sampling.pools_covariates:
        yield "The overall values are pooled over the covariates, not adjusted for them."


def _individual_tests(findings: Findings) -> Iterator[str]:
    analysis, options = findings.analysis, findings.options
    text = "Each predictive value was compared"
    if len(analysis.measures) == 1:
        text = "The values were compared"
    if analysis.has_several_tests:
        pairs = f"each test and {options.against}" if options.against else "each pair of tests"
        text += f" between {pairs}"
    text += f" by {_INDIVIDUAL[options.individual]}"
    if options.individual in UNSAFE_ALONE:
        sample = next(iter(analysis.pairs)).sample
        text += f", confirmed by {_INDIVIDUAL[confirming_test(sample)]}"
    yield f"{text}."
    if analysis.family > 1:
        method = _ADJUSTMENTS.get(options.adjust, f'the "{options.adjust}" method of statsmodels')
        adjusted = "not adjusted" if options.adjust == "none" else f"adjusted by {method}"
        yield (
            f"These {analysis.family} p-values were {adjusted}, and counted as significant only if "
            "the global test was too."
        )
    yield f"The significance level was {options.alpha:g}."


def _intervals(findings: Findings) -> Iterator[str]:
    level, interval = percent(findings.extras.level), findings.extras.interval
    if interval == "score":
        yield f"Confidence intervals ({level}) were found by inverting score tests (Lang 2008)."
        return
    wilson = "Wilson's (Wilson 1927)"
    if findings.analysis.design.has_effective_sizes or findings.options.main_effects:
        wilson += ", at the effective sample size,"
    mover = "by the method of variance estimates recovery (MOVER; Zou and Donner 2008)"
    text = f"Confidence intervals ({level}) were {wilson} for proportions, and "
    if interval == "wald":
        text += "Wald intervals for differences and log ratios."
        if any(estimate.interval == "MOVER" for estimate in findings.tables.estimates()):
            text += f" Those marked MOVER were {mover}."
    elif findings.tables.joint_accuracy:
        text += (
            f"{mover} for their differences and ratios, in its paired form for sensitivities and "
            "specificities (Newcombe 1998). Ratios of likelihood ratios had Wald intervals on the "
            "log scale."
        )
    else:
        text += f"{mover} for their differences and ratios. Ratios of positive rates had Wald "
        text += "intervals on the log scale."
    yield text


def _further(findings: Findings) -> Iterator[str]:
    extras, tables = findings.extras, findings.tables
    tests = [c.test for measured in tables.accuracy for c in measured.contrasts]
    if any(isinstance(test, Test) and test.exact_pvalue is not None for test in tests):
        yield "Sensitivities and specificities were compared by McNemar's test (McNemar 1947)."
    if any(found.test.name for found in tables.homogeneity):
        text = (
            "Whether a difference varied between covariate patterns was tested by Cochran's Q "
            "(Cochran 1954), with variances recovered from the confidence limits"
        )
        if not next(iter(findings.analysis.pairs)).sample.dependence.is_independent:
            text += ", allowing for patterns that share patients, and referred to F"
        yield f"{text}."
    if extras.prevalence:
        yield (
            f"Predictive values at a prevalence of {percent(extras.prevalence)} were computed by "
            "Bayes' theorem, assuming that sensitivities and specificities carry over."
        )
    if tables.one_sided:
        what = "Superiority"
        if extras.margin:
            what = f"Non-inferiority, at a margin of {points(extras.margin)},"
        rule = "score tests"
        if tables.one_sided[0].difference.interval != "Score":
            rule = "Wald tests, and was accepted only if the MOVER confidence limit agreed"
        yield (
            f"{what} was tested, at {findings.options.alpha:g} and without adjustment, by "
            f"one-sided {rule}."
        )
    if extras.adjusted:
        yield (
            f"Odds ratios of a correct result, adjusted for "
            f"{in_words(list(findings.study.covariates))}, came from a marginal logistic model "
            "fitted by generalised estimating equations with an independence working correlation "
            "and sandwich variances (Leisenring et al. 2000)."
        )
