"""The Methods paragraph of a report, true to its options, and the works that it cites."""

from __future__ import annotations

from collections.abc import Iterator

from .._analysis.findings import Findings
from .._analysis.verdicts import UNSAFE_ALONE, confirming_test
from .._format import in_words, percent
from .._version import __version__
from .document import Block, Heading, Paragraph
from .numbers import points

# By the name that the paragraph gives each.
REFERENCES = {
    "Begg and Greenes 1983": "Begg CB, Greenes RA. Assessment of diagnostic tests when disease "
    "verification is subject to selection bias. Biometrics 1983;39:207-215. doi:10.2307/2530820",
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
    "Rao and Scott 1992": "Rao JNK, Scott AJ. A simple method for the analysis of clustered binary "
    "data. Biometrics 1992;48:577-585. doi:10.2307/2532311",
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
    parts = _design(findings), _tests(findings), _intervals(findings), _further(findings)
    text = " ".join(sentence for part in parts for sentence in part)
    text += f" Analyses used pyrmcpv {__version__}."
    cited = [Paragraph(work, "note") for name, work in REFERENCES.items() if name in text]
    return [Heading("Methods"), Paragraph(text), Heading("References"), *cited]


def _design(findings: Findings) -> Iterator[str]:
    study, options = findings.study, findings.options
    values = "positive" if study.screen_positive else "positive and negative"
    yield (
        f"The {values} predictive values of {in_words(study.tests)}, applied to the same "
        f"patients, were compared against {study.disease}."
    )
    if rules := [f"{name} {c.positive}" for name, c in study._provenance.coding if c.threshold]:
        yield f"A positive result was defined as {in_words(rules)}."
    if study.dropped:
        unit = "Rows" if study.cluster else "Patients"
        yield f"{unit} with missing values (n = {study.dropped}) were excluded."
    if study.screen_positive:
        yield (
            "Patients who were negative on every test were not verified, so negative predictive "
            "values, sensitivities and specificities were not estimated."
        )
    if study.corrected and not findings.pairs[0].pair.design.unclustered().is_simple:
        also = f" and on {in_words(list(study.covariates))}" if study.covariates else ""
        yield (
            f"Estimates were corrected for partial verification (Begg and Greenes 1983), assuming "
            f"that verification depended only on the tests' results{also}, and not otherwise on "
            "the disease."
        )
    if options.prevalence:
        yield (
            "As cases and controls were sampled separately, predictive values were computed by "
            f"Bayes' theorem at a prevalence of {percent(options.prevalence)}, taken as known."
        )
    if study.cluster:
        text = f"The {study.n} observations came from {study.patients} patients, who were the "
        text += "independent units of all variances (sandwich estimator)"
        if options.scored or findings.extras.interval == "score":
            text += (
                "; score statistics of single comparisons were divided by their design effects "
                f"(Rao and Scott 1992) and referred to t on {study.patients - 1} degrees of freedom"
            )
        yield f"{text}."


def _tests(findings: Findings) -> Iterator[str]:
    study, options, pair = findings.study, findings.options, findings.pairs[0].pair
    text = f"Their equality was tested by {_GLOBAL[findings.rows[0].test or '']}"
    if options.method == "regression":
        names = [f"{k} (continuous)" if k in study.continuous else k for k in study.covariates]
        how = " as main effects" if options.main_effects else " cross-classified" * (len(names) > 1)
        text += f", with {in_words(names)}{how}" if names else ""
        text += ", and checked by the weighted least squares test"
    if findings.parts or not study.screen_positive:
        yield f"{text}."
    if study.seed is not None:
        yield f"The dummy covariate was drawn with seed {study.seed} and gamma {study.gamma:g}."
    if study.covariates and not study.corrected:
        yield "The overall values are pooled over the covariates, not adjusted for them."
    which = (
        "The values were compared"
        if study.screen_positive
        else "Each predictive value was compared"
    )
    if findings.parts:
        pairs = f"each test and {options.against}" if options.against else "each pair of tests"
        which += f" between {pairs}"
    text = f"{which} by {_INDIVIDUAL[options.individual]}"
    if options.individual in UNSAFE_ALONE:
        text += f", confirmed by {_INDIVIDUAL[confirming_test(pair.design)]}"
    yield f"{text}."
    if pair.family > 1:
        method = _ADJUSTMENTS.get(options.adjust, f'the "{options.adjust}" method of statsmodels')
        adjusted = "not adjusted" if options.adjust == "none" else f"adjusted by {method}"
        yield (
            f"These {pair.family} p-values were {adjusted}, and counted as significant only if "
            "the global test was too."
        )
    yield f"The significance level was {options.alpha:g}."


def _intervals(findings: Findings) -> Iterator[str]:
    level, interval = percent(findings.extras.level), findings.extras.interval
    used = {row.interval for row in findings.rows if row.table != "coefficients"}
    if interval == "score":
        yield f"Confidence intervals ({level}) were found by inverting score tests (Lang 2008)."
        return
    wilson = "Wilson's (Wilson 1927)"
    if findings.study.cluster or findings.study.corrected or findings.options.main_effects:
        wilson += ", at the effective sample size,"
    mover = "by the method of variance estimates recovery (MOVER; Zou and Donner 2008)"
    text = f"Confidence intervals ({level}) were {wilson} for proportions, and "
    if interval == "wald":
        text += "Wald intervals for differences and log ratios."
        text += f" Those marked MOVER were {mover}." * ("MOVER" in used)
    elif findings.study.screen_positive:
        text += f"{mover} for their differences and ratios. Ratios of positive rates had Wald "
        text += "intervals on the log scale."
    else:
        text += (
            f"{mover} for their differences and ratios, in its paired form for sensitivities and "
            "specificities (Newcombe 1998). Ratios of likelihood ratios had Wald intervals on the "
            "log scale."
        )
    yield text


def _further(findings: Findings) -> Iterator[str]:
    extras, tests = findings.extras, {row.test for row in findings.table("accuracy")}
    if "McNemar chi-square" in tests:
        yield "Sensitivities and specificities were compared by McNemar's test (McNemar 1947)."
    if any(row.term == "homogeneity" and row.test for row in findings.rows):
        yield (
            "Whether a difference varied between covariate patterns was tested by Cochran's Q "
            "(Cochran 1954), with variances recovered from the confidence limits."
        )
    if extras.prevalence:
        yield (
            f"Predictive values at a prevalence of {percent(extras.prevalence)} were computed by "
            "Bayes' theorem, assuming that sensitivities and specificities carry over."
        )
    if rows := findings.table("one-sided"):
        what = f"Non-inferiority, at a margin of {points(extras.margin)}," if extras.margin else ""
        rule = "score tests"
        if rows[0].interval != "Score":
            rule = "Wald tests, and was accepted only if the MOVER confidence limit agreed"
        yield (
            f"{what or 'Superiority'} was tested, at {findings.options.alpha:g} and without "
            f"adjustment, by one-sided {rule}."
        )
    if extras.adjusted:
        yield (
            f"Odds ratios of a correct result, adjusted for "
            f"{in_words(list(findings.study.covariates))}, came from a marginal logistic model "
            "fitted by generalised estimating equations with an independence working correlation "
            "and sandwich variances (Leisenring et al. 2000)."
        )
