"""The cells, notes and tables of tests that several parts of a report share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .._analysis.cross_checks import objection
from .._analysis.findings import Estimate, Findings, Measured
from .._common.format import fixed, journal_digits
from .._inference.hypothesis import HypothesisTest, Verdict
from .._inference.kinds import Kind
from .document import Block, Paragraph, Table
from .numbers import (
    BLANK,
    ci,
    decimals,
    is_percentage,
    signed,
    with_interval,
)

MOST_PAIRS = 6  # with more, what is said of each pair is left to the frames and JSON
IN_FRAMES = "are in the JSON and CSV output"


def note(*sentences: str | None) -> list[Block]:
    text = " ".join(dict.fromkeys(filter(None, sentences)))
    return [Paragraph(text, "note")] if text else []


def tidy_table(title: str, lines: Sequence[Sequence[str]], labels: int) -> list[Table]:
    """Without the columns that are empty throughout."""
    if len(lines) < 2:
        return []
    used = [any(cells) for _, *cells in zip(*lines, strict=True)]
    kept = [[cell for cell, keep in zip(line, used, strict=True) if keep] for line in lines]
    return [Table(title, kept, sum(used[:labels]))]


def p_cell(pvalue: float | None, alpha: float) -> str:
    return "" if pvalue is None else journal_digits(pvalue, alpha)


def _mark(test: HypothesisTest | None) -> str:
    """The footnote mark for a small p-value that does not count as a finding."""
    if test and test.verdict is Verdict.UNCONFIRMED:
        return "(a)"
    return "(b)" if test and test.is_vetoed else ""


def p_with_mark(findings: Findings, test: HypothesisTest | None) -> str:
    if not test or not test.is_defined:
        return BLANK
    return f"{journal_digits(test.deciding_pvalue, findings.options.alpha)} {_mark(test)}".strip()


def on_marks(tests: Iterable[HypothesisTest | None]) -> list[str]:
    sentences = []
    for test in filter(None, tests):
        if test.verdict is Verdict.UNCONFIRMED:
            sentences.append(f"(a) Unconfirmed: the test rejects, but {objection(test)}.")
        elif test.is_vetoed:
            sentences.append("(b) Not significant, because the global test is not.")
    return sorted(set(sentences))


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


def without_fraction(found: Sequence[Measured]) -> list[str]:
    """Why some proportions have no n/N."""
    for measured in found:
        lacking = [value for value in measured.values.values() if not value.counts]
        if any(map(is_percentage, lacking)) and measured.measure.values[0].is_fraction:
            return ["Estimates that are weighted, or that come from a model, have no n/N."]
    return []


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
    for name, test, comparison, estimate in found:
        lines.append(
            [
                name,
                comparison,
                _name(test),
                with_interval(estimate, decimals(findings, [estimate])) if estimate else "",
                statistic(test),
                degrees_of_freedom(test),
                p_cell(test.pvalue, findings.options.alpha) if test.is_defined else "",
                "unconfirmed" if test.verdict is Verdict.UNCONFIRMED else "",
            ]
        )
    return [*tidy_table(title, lines, 3)]


def reasons(found: Sequence[TestLine]) -> list[str]:
    """Why some of these tests could not be made."""
    return [line.test.note for line in found if not line.test.is_defined]
