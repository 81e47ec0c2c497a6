"""Findings, arranged as the tables of a report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._analysis.findings import Contrast, Estimate, Findings, Measured
from .._common.format import fixed, journal_digits
from .._counts.covariates import subgroup_name
from .._inference.hypothesis import HypothesisTest, Verdict
from .._inference.kinds import Kind
from .._inference.measures import Measure, Measures
from .document import Block, Paragraph, Table
from .numbers import (
    BLANK,
    ci,
    decimals,
    fraction,
    is_percentage,
    measures_title,
    signed,
    with_interval,
)
from .usual_names import kind_of_test, name_of_interval


def note(*sentences: str | None) -> list[Block]:
    text = " ".join(dict.fromkeys(filter(None, sentences)))
    return [Paragraph(text, "note")] if text else []


def tidy_table(title: str, lines: Sequence[Sequence[str]], labels: int) -> list[Block]:
    """Without the columns that are empty throughout."""
    if len(lines) < 2:
        return []
    used = [any(cells) for _, *cells in zip(*lines, strict=True)]
    kept = [[cell for cell, keep in zip(line, used, strict=True) if keep] for line in lines]
    return [Table(title, kept, sum(used[:labels]))]


def _p(pvalue: float | None, alpha: float) -> str:
    return "" if pvalue is None else journal_digits(pvalue, alpha)


def statistic(test: HypothesisTest | None) -> str:
    if test and test.kind is Kind.SMALLEST_ADJUSTED:
        return ""  # no one statistic gives its p-value
    if test and test.is_defined:
        return signed(fixed(test.statistic, 4))
    return BLANK if test and test.kind else ""


def _name(test: HypothesisTest) -> str:
    return Kind.SCORE_F.value if test.is_f else test.name or ""


def degrees_of_freedom(test: HypothesisTest | None) -> str:
    """``2``, or ``1, 7.3`` for an F."""
    if not test or test.kind is Kind.SMALLEST_ADJUSTED:
        return ""
    if test.error_df is None or not test.is_defined:
        return str(test.df) if test.df else ""
    error_df = fixed(test.error_df, 1)
    return f"1, {error_df}" if test.is_f else error_df


class MeasureTables:
    """Tables of each test's values, two measures in each, then one of the contrasts, and a key."""

    def __init__(self, findings: Findings, found: Sequence[Measured], setting: str = "") -> None:
        self._findings, self._found, self._setting = findings, found, setting
        self._measures = list(dict.fromkeys(measured.measure for measured in found))
        self._digits = {
            measure: decimals(findings, self._values(measure)) for measure in self._measures
        }
        self._level = ci(findings.extras.level)
        self._by_pattern = found is findings.tables.by_pattern

    def values(self) -> Iterator[Block]:
        measures = [measure for measure in self._measures if measure.values]
        for i in range(0, len(measures), 2):
            yield from self._of_values(measures[i : i + 2])

    def contrasts(self) -> Iterator[Block]:
        if self._found and self._found[0].contrasts:
            yield from self._of_contrasts()
        if self._found:
            yield from self._key()

    def blocks(self) -> Iterator[Block]:
        yield from self.values()
        yield from self.contrasts()

    def _values(self, measure: Measure) -> list[Estimate]:
        return [e for m in self._found if m.measure is measure for e in m.values.values()]

    def _pattern(self, measured: Measured) -> str:
        if self._by_pattern and measured.group:
            return subgroup_name(self._findings.study, measured.group)
        return ""

    def _of_values(self, measures: Measures) -> list[Block]:
        header = ["Subgroup", "Test"]
        for measure in measures:
            header += ["n/N", f"{signed(measure.name)} ({self._level})"]
        lines: dict[tuple[str, str], list[str]] = {}
        for measured in self._found:
            if measured.measure in measures:
                for test, value in measured.values.items():
                    line = lines.setdefault((self._pattern(measured), test), [])
                    line += [fraction(value), with_interval(value, self._digits[measured.measure])]
        body = [[*key, *cells] for key, cells in lines.items()]
        return tidy_table(
            f"{signed(measures_title(measures))} of each test{self._setting}", [header, *body], 2
        )

    def _of_contrasts(self) -> list[Block]:
        lines = [["Measure", "Subgroup", "Comparison", f"Difference, points ({self._level})"]]
        lines[0] += [f"Ratio ({self._level})", "Statistic", "df", "p", "Adjusted p", "Exact p"]
        for measure in self._measures:
            groups = [measured for measured in self._found if measured.measure is measure]
            for pair in range(len(groups[0].contrasts)):
                for measured in groups:
                    lines.append(self._line(measured, measured.contrasts[pair]))
        subject = (
            signed(measures_title(self._measures)) if len(self._measures) < 4 else "Each measure"
        )
        title = f"{subject} compared between the tests{self._setting}"
        return tidy_table(title, lines, 3)

    def _line(self, measured: Measured, contrast: Contrast) -> list[str]:
        analysis, digits = self._findings.analysis, self._digits[measured.measure]
        pair = " vs ".join(contrast.tests) if analysis.has_several_tests else ""
        line = [signed(measured.measure.name), self._pattern(measured), pair]
        for estimate in (contrast.difference, contrast.ratio):
            line.append(with_interval(estimate, digits) if estimate else "")
        line += [statistic(contrast.test), degrees_of_freedom(contrast.test)]
        if not contrast.test or not contrast.test.is_defined:
            return [*line, "", "", ""]
        adjusted = contrast.test.adjusted_pvalue if analysis.is_adjusted else None
        pvalues = contrast.test.pvalue, adjusted, contrast.test.exact_pvalue
        return [*line, *(_p(pvalue, analysis.options.alpha) for pvalue in pvalues)]

    def _key(self) -> Iterator[Block]:
        findings, sentences = self._findings, []
        contrasts = [contrast for measured in self._found for contrast in measured.contrasts]
        first, second = "the first test", "the second"
        if len(findings.study.tests) == 2:
            first, second = findings.study.tests
        if any(contrast.difference for contrast in contrasts):
            sentences.append(f"Differences are {first} minus {second}, in percentage points.")
        if any(contrast.ratio for contrast in contrasts):
            sentences.append(f"Ratios are {first} over {second}.")
        sentences += without_fraction(self._found)
        intervals = [
            name_of_interval(findings, m.measure, e) for m in self._found for e in m.estimates()
        ]
        sentences.append(f"Intervals: {', '.join(dict.fromkeys(intervals))}.")
        if names := _test_names(findings, contrasts):
            sentences.append(f"Tests: {names}.")
        if findings.analysis.is_adjusted and any(map(_is_adjusted, contrasts)):
            sentences.append(f"Adjustment: {findings.options.adjust.capitalize()}.")
        yield from note(*sentences)
        for text in dict.fromkeys(text for measured in self._found for text in notes_on(measured)):
            yield from note(text)


def _is_adjusted(contrast: Contrast) -> bool:
    return contrast.test is not None and contrast.test.adjusted_pvalue is not None


def without_fraction(found: Sequence[Measured]) -> list[str]:
    """Why some proportions have no n/N."""
    for measured in found:
        lacking = [value for value in measured.values.values() if not value.counts]
        if any(map(is_percentage, lacking)) and measured.measure.values[0].is_fraction:
            return ["Estimates that are weighted, or that come from a model, have no n/N."]
    return []


def _test_names(findings: Findings, contrasts: Sequence[Contrast]) -> str:
    measures: dict[str, dict[str, None]] = {}
    for contrast in contrasts:
        if contrast.test and (kind := kind_of_test(findings, contrast.measure, contrast.test)):
            measures.setdefault(kind.value, {})[signed(contrast.measure.name)] = None
    if len(measures) == 1:
        return next(iter(measures))
    return "; ".join(f"{test} ({', '.join(of)})" for test, of in measures.items())


def notes_on(measured: Measured, *, ratios: bool = True) -> Iterator[str | None]:
    for value in measured.values.values():
        yield value.note
    for contrast in measured.contrasts:
        for estimate in contrast.estimates:
            if ratios or estimate is contrast.difference:
                yield contrast.note(estimate)


class TestLine(NamedTuple):
    """A line in a table of tests."""

    name: str
    test: HypothesisTest
    comparison: str = ""
    estimate: Estimate | None = None


def table_of_tests(
    findings: Findings, title: str, found: Sequence[TestLine], heading: str = ""
) -> list[Block]:
    """`heading` is that of the estimates."""
    levels = [line.estimate.level for line in found if line.estimate]
    heading = f"{heading} ({ci(levels[0])})" if levels else ""
    lines = [["", "Comparison", "Test", heading, "Statistic", "df", "p", "Verdict"]]
    named = bool(levels) or len({line.comparison for line in found}) > 1
    for name, test, comparison, estimate in found:
        lines.append(
            [
                name,
                comparison if named else "",
                _name(test),
                with_interval(estimate, decimals(findings, [estimate])) if estimate else "",
                statistic(test),
                degrees_of_freedom(test),
                _p(test.pvalue, findings.options.alpha) if test.is_defined else "",
                "unconfirmed" if test.verdict is Verdict.UNCONFIRMED else "",
            ]
        )
    return tidy_table(title, lines, 3)


def reasons(found: Sequence[TestLine]) -> list[str]:
    """Why some of these tests could not be made."""
    return [line.test.note for line in found if not line.test.is_defined]
