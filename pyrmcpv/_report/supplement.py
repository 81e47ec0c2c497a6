"""The tables at the end of a report, for whoever wants to check it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._analysis.findings import Findings
from .._analysis.gather import MAX_PATTERNS_SHOWN
from .._common.format import in_words, names_in_words, percent
from .._counts.covariates import covariate_names, subgroup_name
from .._inference.measures import ENDPOINTS
from .document import MINUS, Block, Heading, Lines, Paragraph
from .main_table import differences_table, usual_measures
from .numbers import (
    decimals,
    fraction,
    measures_phrase,
    measures_title,
    share,
    signed,
    with_interval,
)
from .patients import data_blocks
from .tables import MeasureTables, TestLine, note, reasons, table_of_tests, tidy_table

_MOST_PAIRS = 6  # with more, what is said of each pair is left to the frames and JSON
_IN_FRAMES = "are in to_frame(), and in JSON and CSV output"


def supplement(findings: Findings) -> Iterator[Block]:
    yield Heading("Supplement")
    yield from _global_tests(findings)
    yield from _further_measures(findings)
    if found := findings.tables.at_prevalence:
        assert findings.extras.prevalence is not None
        setting = f" at a prevalence of {percent(findings.extras.prevalence)}"
        yield from MeasureTables(findings, found, setting).blocks()
    yield from _subgroups(findings)
    yield from _readers(findings)
    yield from _models(findings)
    yield from data_blocks(findings.analysis.design)


def _has_many_pairs(findings: Findings) -> bool:
    return len(findings.pairs) > _MOST_PAIRS


def _tests(
    findings: Findings, title: str, lines: Sequence[TestLine], heading: str = ""
) -> list[Block]:
    return table_of_tests(findings, title, lines, heading) + note(*reasons(lines))


def _global_tests(findings: Findings) -> Iterator[Block]:
    if findings.global_test is None or findings.analysis.family == 1:
        return  # any global test is the individual one
    lines = [TestLine("Global", findings.global_test)]
    if checks := findings.tables.model_checks:
        lines.append(TestLine("Global, model-free check", checks.wls))
        lines.append(TestLine("Logistic model's fit", checks.fit))
    title = f"Global test of equal {measures_phrase(findings.analysis.measures)}"
    yield from _tests(findings, title, lines)
    if findings.options.method == "exact":
        yield from note("Only the global test is exact.")


def _readers(findings: Findings) -> Iterator[Block]:
    found = findings.tables.by_reader
    readers = list(dict.fromkeys(each.reader for each in found))
    if len(readers) > MAX_PATTERNS_SHOWN:
        yield from note(f"The values of each of the {len(readers)} readers {_IN_FRAMES}.")
        return
    lines: dict[tuple[str, str], list[str]] = {}
    for each in sorted(found, key=lambda each: readers.index(each.reader)):
        value = share(findings, each.value)
        counts = f"{each.counts.numerator}/{each.counts.n}" if each.counts else ""
        lines.setdefault((each.reader, each.name), []).append(Lines(counts, value))
    header = ["Reader", "Test", *dict.fromkeys(each.measure.name for each in found)]
    body = [[*key, *cells] for key, cells in lines.items()]
    yield from tidy_table("Each reader's own values", [header, *body], 2)


def _further_measures(findings: Findings) -> Iterator[Block]:
    tables, usual = findings.tables, usual_measures(findings)
    if prevalence := tables.prevalence:
        counted = f"{fraction(prevalence)}, " if prevalence.counts else ""
        yield Paragraph(
            f"Prevalence: {counted}{with_interval(prevalence, decimals(findings, [prevalence]))}."
        )
    ratios = [
        measured for measured in tables.accuracy if measured.measure not in ENDPOINTS.values()
    ]
    yield from MeasureTables(findings, ratios).values()
    if _has_many_pairs(findings):
        secondary = [m for m in usual if m.measure not in findings.analysis.measures]
        yield from differences_table(
            findings, usual if findings.extras.has_endpoints else secondary
        )
        yield from note(f"Each pair's ratios, test statistics and joint tests {_IN_FRAMES}.")
        return
    if len(findings.study.tests) > 1:
        yield from MeasureTables(findings, [*usual, *ratios]).contrasts()
    lines = [
        TestLine(signed(measures_title(joint.measures)), joint.test, names_in_words(joint.tests))
        for joint in tables.joint_accuracy
    ]
    yield from _tests(findings, "Joint tests of accuracy", lines)


def _subgroups(findings: Findings) -> Iterator[Block]:
    tables = findings.tables
    if tables.homogeneity and not tables.by_pattern:
        yield from note(f"Over {MAX_PATTERNS_SHOWN} subgroups are listed only in JSON and CSV.")
    within = MeasureTables(findings, tables.by_pattern, ", by subgroup")
    yield from within.values()
    if tables.by_pattern and _has_many_pairs(findings):
        yield from note(
            f"Each pair's differences by subgroup, and whether they vary, {_IN_FRAMES}."
        )
        return
    yield from within.contrasts()
    lines = [
        TestLine(each.measure.name, each.test, f" {MINUS} ".join(each.tests))
        for each in tables.homogeneity
    ]
    yield from _tests(findings, "Whether the differences vary between subgroups", lines)


def _models(findings: Findings) -> Iterator[Block]:
    tables = findings.tables
    if tables.adjusted:
        lines = [
            TestLine(odds.measure.name, odds.log.test, " / ".join(odds.tests), estimate=odds.ratio)
            for odds in tables.adjusted
        ]
        covariates = in_words(covariate_names(findings.study))
        title = f"Odds of a correct result, adjusted for {covariates}"
        yield from _tests(findings, title, lines, "Odds ratio")
    lines = [
        TestLine(subgroup_name(findings.study, term.name), term.test, estimate=term.estimate)
        for term in tables.coefficients
    ]
    yield from _tests(findings, "The logistic model", lines, "Log odds")
