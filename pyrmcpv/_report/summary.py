"""What `Comparison.summary` says, and in which order."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count

from .._analysis.estimates import prevalence_label
from .._analysis.findings import Findings, Untested, joined
from .._analysis.gather import MAX_PATTERNS_SHOWN
from .._format import in_words, percent
from . import document
from .conclusion import conclusion
from .document import Block, Figure, Heading, Paragraph, Table
from .figure import caption, figure_bytes
from .methods import methods_blocks
from .numbers import decimals, fraction, measures_title, points, with_interval
from .patients import patient_blocks
from .saving import write_file
from .tables import MeasureTables, TestLine, note, reasons, table_of_tests
from .word import to_word


class Summary(str):
    """A report's text, which a prompt shows unquoted and a notebook shows as tables."""

    blocks: Sequence[Block]

    def __new__(cls, blocks: Sequence[Block]) -> Summary:
        summary = super().__new__(cls, document.to_text(blocks))
        summary.blocks = blocks
        return summary

    def __getnewargs__(self) -> tuple[Sequence[Block]]:  # type: ignore[override]
        return (self.blocks,)

    def __repr__(self) -> str:
        return str(self)

    def to_markdown(self) -> str:
        return document.to_markdown(self.blocks)

    def to_html(self) -> str:
        return document.to_html(self.blocks)

    _repr_html_ = to_html

    def to_docx(self, path: str | os.PathLike[str]) -> None:
        """Write a Word file, with the figure. It needs the extra ``docx``."""
        write_file(path, to_word(self.blocks))


def summary_blocks(findings: Findings) -> list[Block]:
    study = findings.study
    blocks: list[Block] = [
        Heading(f"Predictive values of {in_words(study.tests)} against {study.disease}", 1),
        Heading("Conclusion"),
        *map(Paragraph, conclusion(findings)),
        *_warnings(findings),
        Heading("Predictive values"),
        *MeasureTables(
            findings, findings.tables.overall, _at(findings.options.prevalence)
        ).blocks(),
        *_global_tests(findings),
        Figure(partial(figure_bytes, findings), caption(findings)),
        *_further(findings),
        *_covariates(findings),
        *_accuracy(findings),
        *patient_blocks(findings.analysis.design),
        *methods_blocks(findings),
    ]
    numbers = count(1)
    return [
        block._replace(title=f"Table {next(numbers)}. {block.title}")
        if isinstance(block, Table)
        else block
        for block in blocks
    ]


def _at(prevalence: float | None) -> str:
    return f" at a prevalence of {percent(prevalence)}" if prevalence else ""


def _tests(title: str, lines: Sequence[TestLine], heading: str = "") -> list[Block]:
    return table_of_tests(title, lines, heading) + note(*reasons(lines))


def _warnings(findings: Findings) -> Iterator[Block]:
    if texts := dict.fromkeys([*findings.warnings, *findings.study._provenance.doubts]):
        yield Heading("Warnings")
        yield from (Paragraph(text, "warning") for text in texts)


def _global_tests(findings: Findings) -> Iterator[Block]:
    if len(findings.analysis.measures) == 1 and not findings.parts:
        return  # the global test is the individual one
    lines = [TestLine("Global", findings.global_test)]
    if checks := findings.tables.model_checks:
        lines.append(TestLine("Global, model-free check", checks.wls))
        lines.append(TestLine("Logistic model's fit", checks.fit))
    yield from _tests("Global test of equal predictive values", lines)
    if findings.options.method == "exact":
        yield from note("Only the global test is exact.")


def _further(findings: Findings) -> Iterator[Block]:
    extras, tables = findings.extras, findings.tables
    if tables.at_prevalence:
        yield from MeasureTables(findings, tables.at_prevalence, _at(extras.prevalence)).blocks()
    if not tables.one_sided:
        return
    lines = []
    for found in tables.one_sided:
        setting = prevalence_label(found.prevalence) if found.prevalence else ""
        pair = " - ".join(found.tests)
        lines.append(TestLine(found.measure.name, found.test, pair, setting, found.difference))
    title = "One-sided tests"
    if extras.margin:
        title = f"Non-inferiority, at a margin of {points(extras.margin)}"
    yield from table_of_tests(title, lines, "Difference, points", verdicts=True)
    last = tables.one_sided[-1]
    untested = [f for f in tables.one_sided if isinstance(f.test, Untested)]
    yield from note(
        f"Test: {last.test.name}. Intervals: {last.difference.interval}.",
        *(joined(found.difference.note, found.sentence) for found in untested),
    )


def _covariates(findings: Findings) -> Iterator[Block]:
    tables = findings.tables
    if tables.by_pattern or tables.homogeneity:
        yield Heading("Covariates")
        if tables.by_pattern:
            yield from MeasureTables(findings, tables.by_pattern, ", by pattern").blocks()
        else:
            yield from note(f"Over {MAX_PATTERNS_SHOWN} patterns are listed only in JSON and CSV.")
        lines = [TestLine(h.measure.name, h.test, " - ".join(h.tests)) for h in tables.homogeneity]
        yield from _tests("Whether the differences vary between patterns", lines)
    if tables.adjusted:
        lines = [
            TestLine(odds.measure.name, odds.log.test, " / ".join(odds.tests), estimate=odds.ratio)
            for odds in tables.adjusted
        ]
        title = f"Odds of a correct result, adjusted for {in_words([*findings.study.covariates])}"
        yield from _tests(title, lines, "Odds ratio")
    lines = [TestLine(term.name, term.test, estimate=term.estimate) for term in tables.coefficients]
    yield from _tests("The logistic model", lines, "Log odds")


def _accuracy(findings: Findings) -> Iterator[Block]:
    tables = findings.tables
    yield Heading("Accuracy")
    if prevalence := tables.prevalence:
        counted = f"{fraction(prevalence)}, " if prevalence.counts else ""
        yield Paragraph(
            f"Prevalence: {counted}{with_interval(prevalence, decimals([prevalence]))}."
        )
    yield from MeasureTables(findings, tables.accuracy).blocks()
    lines = [
        TestLine(measures_title(joint.measures), joint.test, " and ".join(joint.tests))
        for joint in tables.joint_accuracy
    ]
    yield from _tests("Joint tests of accuracy", lines)
