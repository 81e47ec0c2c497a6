"""The names under which readers know the tests and the intervals."""

from __future__ import annotations

from .._analysis.findings import Estimate, Findings
from .._inference.hypothesis import HypothesisTest
from .._inference.kinds import Kind
from .._inference.mcnemar import is_mcnemars
from .._inference.measures import Measure

_PAPER = "Roldán-Nofuentes and Regad 2025"
_WU = f"Wu's extension of McNemar's test (described by {_PAPER})"
GLOBAL_TESTS = {
    Kind.REGRESSION: "a Wald test based on a logistic and a multinomial regression model "
    f"({_PAPER})",
    Kind.WLS: "a joint Wald test by weighted least squares (Roldán Nofuentes et al. 2012)",
    Kind.WU: _WU,
    Kind.EXACT: f"the exact conditional version of {_WU}",
    Kind.SCORE: "a joint score test (Lang 2008)",
    Kind.EXTENDED_WU: "a generalised score test of equal sensitivities and specificities, which "
    f"reduces for two tests and independent rows to {_WU}",
    Kind.SMALLEST_ADJUSTED: "the smallest of the adjusted p-values of the single comparisons",
    Kind.GENERALISED_SCORE: "a generalised score test (Leisenring et al. 2000)",
}
INDIVIDUAL_TESTS = {
    "wald": "a Wald test of the difference",
    "kosinski": "the weighted generalised score test (Kosinski 2013)",
    "leisenring": "the generalised score test (Leisenring et al. 2000)",
    "ratio": "a Wald test of the log ratio (Moskowitz and Pepe 2006)",
    "score": "a score test (Lang 2008)",
    "mcnemar": "McNemar's test (McNemar 1947)",
    "exact": "the exact McNemar test (McNemar 1947)",
}
# By the interval that inverts each.
ONE_SIDED_TESTS = {
    "Score": "a score test (Lang 2008)",
    "Wilson": "the score test of a proportion (Wilson 1927)",
    "Tango": "Tango's score test (Tango 1998)",
    "Clopper-Pearson": "the exact binomial test (Clopper and Pearson 1934)",
    "Melded": "the exact McNemar test (Fay and Lumbard 2021)",
    "Wald": "a Wald test that the MOVER limit had to confirm (Zou and Donner 2008)",
}


def is_paired(findings: Findings, measure: Measure) -> bool:
    return is_mcnemars(measure, findings.analysis.pairs[0].sample)


def kind_of_test(findings: Findings, measure: Measure, test: HypothesisTest) -> Kind | None:
    if test.kind is Kind.SCORE_CHI_SQUARE and is_paired(findings, measure):
        return Kind.MCNEMAR
    return Kind.SCORE_F if test.is_f else test.kind


def name_of_interval(findings: Findings, measure: Measure, estimate: Estimate) -> str:
    if estimate.interval != "Score":
        return estimate.interval
    if estimate.counts and findings.analysis.pairs[0].sample.as_sampled().is_simple:
        return "Wilson"
    if estimate.scale == "difference" and is_paired(findings, measure):
        return "Tango"
    return "Score"
