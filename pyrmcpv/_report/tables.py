"""Tidy rows, arranged as the tables of a report."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from .._analysis.findings import Findings
from .._analysis.rows import Row
from .._format import fixed, format_p, in_words
from .document import Block, Paragraph, Table
from .numbers import BLANK, decimals, level_of, with_interval

_ROLES = {"global": "Global", "check": "Global, model-free check", "fit": "Logistic model's fit"}


def note(*sentences: str | None) -> list[Block]:
    text = " ".join(dict.fromkeys(filter(None, sentences)))
    return [Paragraph(text.replace("A blank", f'An "{BLANK}"'), "note")] if text else []


def _table(title: str, lines: Sequence[Sequence[str]], labels: int) -> list[Block]:
    """Without the columns that are empty throughout."""
    used = [any(column[1:]) for column in zip(*lines, strict=True)]
    kept = [[cell for cell, keep in zip(line, used, strict=True) if keep] for line in lines]
    return [Table(title, kept, sum(used[:labels]))] if len(lines) > 1 else []


def _p(*pvalues: float | None) -> list[str]:
    return ["" if p is None else format_p(p) for p in pvalues]


def _statistic(row: Row) -> str:
    return "" if not row.test else BLANK if row.statistic is None else fixed(row.statistic, 4)


def _titled(measures: Sequence[str]) -> str:
    text = in_words([name if name.isupper() else name.lower() for name in measures])
    return text[0].upper() + text[1:]


def measure_tables(findings: Findings, name: str, setting: str = "") -> list[Block]:
    """Tables of each test's values, two measures in each, then one of the contrasts."""
    rows = [row for row in findings.table(name) if row.interval and row.term != "all"]
    measures = list(dict.fromkeys(row.measure for row in rows))
    values = {m: [row for row in rows if row.measure == m and row.is_value] for m in measures}
    digits, level = {m: decimals(values[m]) for m in measures}, level_of(rows[0])

    def pattern(row: Row) -> str:
        return (row.pattern or "") * (name == "by pattern")

    blocks: list[Block] = []
    for two in (measures[i : i + 2] for i in range(0, len(measures), 2)):
        header, lines = ["Pattern", "Test"], dict[tuple[str, str], list[str]]()
        for measure in two:
            header += ["n/N", f"{measure} ({level})"]
            for row in values[measure]:
                counted = f"{row.numerator}/{row.n}" if row.n is not None else ""
                line = lines.setdefault((pattern(row), row.label or ""), [])
                line += [counted, with_interval(row, digits[measure])]
        body = [[*key, *cells] for key, cells in lines.items()]
        blocks += _table(f"{_titled(two)} of each test{setting}", [header, *body], 2)

    body = []
    for pair in findings.pairs:
        contrasts = [row for row in pair.table(name) if row.term in ("difference", "ratio")]
        for (where, measure), group in groupby(contrasts, lambda row: (pattern(row), row.measure)):
            terms = {row.term: row for row in group}
            test = max(terms.values(), key=lambda row: bool(row.test))
            cells = [measure, where, " vs ".join(pair.study.tests) * bool(findings.parts)]
            cells += [
                with_interval(terms[term], digits[measure]) if term in terms else ""
                for term in ("difference", "ratio")
            ]
            adjusted = test.adjusted_pvalue if pair.pair.is_adjusted else None
            body.append([*cells, _statistic(test), *_p(test.pvalue, adjusted, test.exact_pvalue)])
    body.sort(key=lambda line: measures.index(line[0]))
    header = ["Measure", "Pattern", "Comparison", f"Difference, points ({level})"]
    header += [f"Ratio ({level})", "Statistic", "p", "Adjusted p", "Exact p"]
    title = f"{_titled(measures)} compared between the tests{setting}"
    return blocks + _table(title, [header, *body], 3) + _key(findings, rows)


def _key(findings: Findings, rows: Sequence[Row]) -> list[Block]:
    first, second = ("the first test", "the second") if findings.parts else findings.study.tests
    terms, tests = {row.term for row in rows}, dict[str, dict[str, None]]()
    for row in rows:
        if row.test:
            tests.setdefault(row.test, {})[row.measure] = None
    names = [test + f" ({', '.join(of)})" * (len(tests) > 1) for test, of in tests.items()]
    weighted = any(r.is_value and r.n is None and not r.measure.startswith("LR") for r in rows)
    adjusted = findings.pairs[0].pair.is_adjusted and rows[0].table == "overall"
    blocks = note(
        f"Differences are {first} minus {second}, in percentage points." * ("difference" in terms),
        f"Ratios are {first} over {second}." * ("ratio" in terms),
        "Estimates that are weighted for the design have no n/N." * weighted,
        f"Intervals: {', '.join(dict.fromkeys(row.interval or '' for row in rows))}.",
        f"Tests: {'; '.join(names)}." * bool(names),
        f"Adjustment: {findings.options.adjust.capitalize()}." * adjusted,
    )
    return blocks + [b for text in dict.fromkeys(row.note for row in rows) for b in note(text)]


def table_of_tests(title: str, rows: Sequence[Row], estimate: str = "") -> list[Block]:
    """A line for each row, with its estimate if that is given a heading."""
    heading = f"{estimate} ({level_of(rows[0])})" if estimate else ""
    lines = [["", "Comparison", "", "Test", heading, "Statistic", "df", "p", "Verdict"]]
    labelled = len({row.label for row in rows}) > 1 or bool(estimate)
    notes = [row.note for row in rows]
    for row in rows:
        name, label = _ROLES.get(row.term or "", row.measure), (row.label or "") * labelled
        if row.term == "coefficient":
            name, label = label, ""
        where, test, verdict = "", row.test or "", ""
        if row.table == "one-sided":  # the conclusion has said what their notes say
            where, test, verdict = row.pattern or "", "", row.verdict or ""
            notes = [f"Test: {row.test}. Intervals: {row.interval}."]
            notes += [other.note for other in rows if other.pvalue is None]
        shown = with_interval(row, decimals([row])) if estimate else ""
        numbers = [shown, _statistic(row), str(row.df or ""), *_p(row.pvalue)]
        lines.append([name, label, where, test, *numbers, verdict])
    return _table(title, lines, 4) + note(*notes)
