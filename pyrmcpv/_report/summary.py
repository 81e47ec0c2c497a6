"""What `Comparison.summary` says, and in which order."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count

from .._analysis.findings import MAX_PATTERNS_SHOWN, Findings
from .._format import in_words, percent
from . import document
from .conclusion import conclusion
from .document import Block, Figure, Heading, Paragraph, Table
from .figure import caption, figure_bytes
from .methods import methods_blocks
from .numbers import decimals, points, with_interval
from .patients import patient_blocks
from .saving import write_file
from .tables import measure_tables, note, table_of_tests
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
    study, options = findings.study, findings.options
    at = f" at a prevalence of {percent(options.prevalence)}" if options.prevalence else ""
    warnings = list(dict.fromkeys([*findings.warnings, *study._provenance.doubts]))
    # With one predictive value and two tests, the global test is the individual one.
    overall = [row for row in findings.table("global") if row.term != "pair"]
    overall *= bool(findings.parts) or not study.screen_positive
    blocks: list[Block] = [
        Heading(f"Predictive values of {in_words(study.tests)} against {study.disease}", 1),
        Heading("Conclusion"),
        *map(Paragraph, conclusion(findings)),
        *([Heading("Warnings")] if warnings else []),
        *(Paragraph(text, "warning") for text in warnings),
        Heading("Predictive values"),
        *measure_tables(findings, "overall", at),
        *table_of_tests("Global test of equal predictive values", overall),
        *note("Only the global test is exact." * (options.method == "exact")),
        Figure(partial(figure_bytes, findings), caption(findings)),
        *_further(findings),
        *patient_blocks(study),
        *methods_blocks(findings),
    ]
    numbers = count(1)
    return [
        block._replace(title=f"Table {next(numbers)}. {block.title}")
        if isinstance(block, Table)
        else block
        for block in blocks
    ]


def _further(findings: Findings) -> Iterator[Block]:
    extras, study = findings.extras, findings.study
    if extras.prevalence:
        at = f" at a prevalence of {percent(extras.prevalence)}"
        yield from measure_tables(findings, "at prevalence", at)
    if rows := findings.table("one-sided"):
        title = f"Non-inferiority, at a margin of {points(extras.margin)}" if extras.margin else ""
        yield from table_of_tests(title or "One-sided tests", rows, "Difference, points")
    if rows := findings.table("by pattern"):
        yield Heading("Covariates")
        if any(row.term == "difference" for row in rows):
            yield from measure_tables(findings, "by pattern", ", by pattern")
        else:
            yield from note(f"Over {MAX_PATTERNS_SHOWN} patterns are listed only in JSON and CSV.")
        rows = [row for row in rows if row.term == "homogeneity"]
        yield from table_of_tests("Whether the differences vary between patterns", rows)
    if rows := [row for row in findings.table("adjusted") if row.term == "odds ratio"]:
        title = f"Odds of a correct result, adjusted for {in_words([*study.covariates])}"
        yield from table_of_tests(title, rows, "Odds ratio")
    if rows := findings.table("coefficients"):
        yield from table_of_tests("The logistic model", rows, "Log odds")
    rows = findings.table("accuracy")
    yield Heading("Accuracy")
    if (first := rows[0]).term == "all":
        counted = f"{first.numerator}/{first.n}, " * bool(first.n)
        yield Paragraph(f"Prevalence: {counted}{with_interval(first, decimals([first]))}.")
    yield from measure_tables(findings, "accuracy")
    yield from table_of_tests(
        "Joint tests of accuracy", [row for row in rows if row.term == "joint"]
    )
