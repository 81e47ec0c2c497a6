"""The names under which readers know the score tests and intervals of plain counts."""

from __future__ import annotations

from .._analysis.findings import Estimate, Findings
from .._inference.hypothesis import HypothesisTest
from .._inference.kinds import Kind
from .._inference.mcnemar import is_mcnemars
from .._inference.measures import Measure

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
