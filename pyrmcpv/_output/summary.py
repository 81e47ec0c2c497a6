"""What `Comparison.summary` says, and in which order."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from .._analysis.findings import MAX_PATTERNS_SHOWN, Findings
from .._analysis.rows import Row
from .._format import fixed, format_p, in_words, percent
from . import document
from .conclusion import conclusion
from .document import Block, Figure, Heading, Paragraph, Table
from .files import write_file
from .methods import methods_blocks
from .numbers import BLANK, decimals, level_of, with_interval
from .patients import patient_blocks
from .plot import caption, figure_bytes
from .word import to_word

_ROLES = {"global": "Global", "check": "Global, model-free check", "fit": "Logistic model's fit"}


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
    study, prevalence = findings.study, findings.options.prevalence
    at = f" at a prevalence of {percent(prevalence)}" if prevalence else ""
    warnings = [*findings.warnings, *study.provenance.doubts]
    return [
        Heading(f"Predictive values of {in_words(study.tests)} against {study.disease}", 1),
        Heading("Conclusion"),
        *map(Paragraph, conclusion(findings)),
        *([Heading("Warnings")] if warnings else []),
        *(Paragraph(text, "warning") for text in warnings),
        Heading(f"Predictive values{at}"),
        *_measures(findings, "overall"),
        *_tests([row for row in findings.table("global") if row.term != "pair"]),
        *_note("Only the global test is exact." * (findings.options.method == "exact")),
        Figure(partial(figure_bytes, findings), caption(findings)),
        *_further(findings),
        *patient_blocks(study),
        *methods_blocks(findings),
    ]


def _further(findings: Findings) -> Iterator[Block]:
    extras = findings.extras
    if extras.prevalence:
        yield Heading(f"Predictive values at a prevalence of {percent(extras.prevalence)}")
        yield from _measures(findings, "at prevalence")
    if rows := findings.table("one-sided"):
        yield Heading("Non-inferiority" if extras.margin else "One-sided tests")
        yield from _tests(rows, "Difference, points")
    if rows := findings.table("by pattern"):
        yield Heading("Predictive values by pattern")
        if any(row.term == "difference" for row in rows):
            yield from _measures(findings, "by pattern")
        else:
            yield from _note(f"Over {MAX_PATTERNS_SHOWN} patterns are listed only in JSON and CSV.")
        yield from _tests([row for row in rows if row.term == "homogeneity"])
    if rows := findings.table("adjusted"):
        yield Heading(
            f"Odds of a correct result, adjusted for {in_words([*findings.study.covariates])}"
        )
        yield from _tests([row for row in rows if row.term == "odds ratio"], "Odds ratio")
    rows = findings.table("accuracy")
    yield Heading("Relative accuracy" if findings.study.screen_positive else "Accuracy")
    if (first := rows[0]).term == "all":
        counted = f"{first.numerator}/{first.n}, " * bool(first.n)
        yield Paragraph(f"Prevalence: {counted}{with_interval(first, decimals([first]))}.")
    yield from _measures(findings, "accuracy")
    yield from _tests([row for row in rows if row.term == "joint"])
    if rows := findings.table("coefficients"):
        yield Heading("Logistic model")
        yield from _tests(rows, "Log odds")


def _note(*sentences: str | None) -> list[Block]:
    text = " ".join(dict.fromkeys(filter(None, sentences)))
    return [Paragraph(text.replace("A blank", f'An "{BLANK}"'), "note")] if text else []


def _table(lines: Sequence[Sequence[str]], labels: int) -> list[Block]:
    """Without the columns that are empty throughout."""
    used = [any(column[1:]) for column in zip(*lines, strict=True)]
    kept = [[cell for cell, keep in zip(line, used, strict=True) if keep] for line in lines]
    return [Table(kept, sum(used[:labels]))] if len(lines) > 1 else []


def _p(*pvalues: float | None) -> list[str]:
    return ["" if p is None else format_p(p) for p in pvalues]


def _statistic(row: Row) -> str:
    return "" if not row.test else BLANK if row.statistic is None else fixed(row.statistic, 4)


def _measures(findings: Findings, name: str) -> list[Block]:
    """A table of each test's values, then one of the contrasts between tests."""
    rows = findings.table(name)
    values = [row for row in rows if (row.term or "").startswith("test")]
    measures = list(
        dict.fromkeys(row.measure for row in rows if row.interval and row.term != "all")
    )
    digits = {m: decimals([row for row in values if row.measure == m]) for m in measures}
    level, patterned = level_of(rows[0]), name == "by pattern"
    blocks: list[Block] = []
    for start in range(0, len(measures), 2):
        lines: dict[tuple[str, ...], list[str]] = {}
        header = ["Pattern", "Test"]
        for measure in measures[start : start + 2]:
            header += ["n/N", f"{measure} ({level})"]
            for row in (row for row in values if row.measure == measure):
                counted = f"{row.numerator}/{row.n}" if row.n is not None else ""
                line = lines.setdefault(((row.pattern or "") * patterned, row.label or ""), [])
                line += [counted, with_interval(row, digits[measure])]
        blocks += _table([header, *([*key, *cells] for key, cells in lines.items())], 2)

    header = ["Pattern", "", "Tests", f"Difference, points ({level})", f"Ratio ({level})"]
    body = []
    for pair in findings.pairs:
        contrasts = [row for row in pair.table(name) if row.term in ("difference", "ratio")]
        for (pattern, measure), group in groupby(contrasts, lambda r: (r.pattern, r.measure)):
            terms = {row.term: row for row in group}
            test = max(terms.values(), key=lambda row: bool(row.test))
            cells = [(pattern or "") * patterned, measure]
            cells += [" vs ".join(pair.study.tests) * bool(findings.parts)]
            cells += [
                with_interval(terms[term], digits[measure]) if term in terms else ""
                for term in ("difference", "ratio")
            ]
            pvalues = _p(test.pvalue, test.adjusted_pvalue, test.exact_pvalue)
            body.append([*cells, _statistic(test), *pvalues])
    body.sort(key=lambda line: measures.index(line[1]))
    blocks += _table([[*header, "Statistic", "p", "Adjusted p", "Exact p"], *body], 3)
    return blocks + _key(findings, [row for row in rows if row.interval and row.term != "all"])


def _key(findings: Findings, rows: Sequence[Row]) -> list[Block]:
    first, second = ("the first test", "the second") if findings.parts else findings.study.tests
    terms = {row.term for row in rows}
    meanings = [f"differences are {first} minus {second}, in percentage points"]
    meanings = meanings * ("difference" in terms)
    meanings += [f"ratios are {first} over {second}"] * ("ratio" in terms)
    direction = "; ".join(meanings)
    tests: dict[str, dict[str, None]] = {}
    for row in rows:
        if row.test:
            tests.setdefault(row.test, {})[row.measure] = None
    names = [test + f" ({', '.join(of)})" * (len(tests) > 1) for test, of in tests.items()]
    weighted = any(
        row.n is None and (row.term or "").startswith("test") and not row.measure.startswith("LR")
        for row in rows
    )
    adjust = findings.options.adjust.replace("holm", "Holm")
    return _note(
        f"{direction[0].upper()}{direction[1:]}.",
        "Estimates that are weighted for the design have no n/N." * weighted,
        f"Intervals: {', '.join(dict.fromkeys(row.interval or '' for row in rows))}.",
        f"Tests: {'; '.join(names)}." * bool(names),
        f"Adjustment: {adjust}." * any(row.adjusted_pvalue is not None for row in rows),
    ) + [block for note in dict.fromkeys(row.note for row in rows) for block in _note(note)]


def _tests(rows: Sequence[Row], estimate: str = "") -> list[Block]:
    """A line for each row, with its estimate if that is given a title."""
    title = f"{estimate} ({level_of(rows[0])})" if estimate else ""
    lines = [["", "Tests", "", "Test", title, "Statistic", "df", "p"]]
    several = len({row.label for row in rows}) > 1 or bool(estimate)
    for row in rows:
        name, label = _ROLES.get(row.term or "", row.measure), (row.label or "") * several
        if row.term == "coefficient":
            name, label = label, ""
        elif row.term == "homogeneity":
            name = f"Variation in the {row.measure} difference"
        where = row.pattern if row.table == "one-sided" else ""
        shown = with_interval(row, decimals([row])) if estimate else ""
        test = "" if row.table == "one-sided" else row.test or ""
        cells = [shown, _statistic(row), str(row.df or ""), *_p(row.pvalue)]
        lines.append([name, label, where or "", test, *cells])
    notes = [row.note for row in rows]
    if rows and rows[0].table == "one-sided":
        notes.insert(0, f"Test: {rows[0].test}. Intervals: {rows[0].interval}.")
    return _table(lines, 4) + _note(*notes)
