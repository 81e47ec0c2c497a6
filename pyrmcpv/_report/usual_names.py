"""The names under which readers know the score tests and intervals of plain counts."""

from __future__ import annotations

from .._analysis.findings import Estimate, Findings
from .._inference.hypothesis import HypothesisTest
from .._inference.kinds import Kind
from .._inference.mcnemar import is_mcnemars
from .._inference.measures import Measure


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
