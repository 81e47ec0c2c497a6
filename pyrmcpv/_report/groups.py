"""The one table for groups of patients, with each test's values and their differences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._analysis.findings import Estimate, Findings, Measured
from .._inference.measures import Measures
from .document import MINUS, Block, Lines, lines_of
from .numbers import BLANK, ci, decimals, fraction, on_two_lines, signed, with_interval
from .tables import IN_FRAMES, MOST_PAIRS, note, p_with_mark, tidy_table, without_fraction

_MOST_ON_ONE_LINE = 2  # measures; with more, an interval goes below its estimate


class Group(NamedTuple):
    about: Sequence[str]  # its name, and any cells that describe it
    found: Sequence[Measured]
    remark: str = ""  # in place of the numbers, if it has none


class GroupTable:
    def __init__(
        self, findings: Findings, title: str, header: Sequence[str], measures: Measures
    ) -> None:
        """`header` names the cells that describe a group."""
        self._findings, self._title, self._measures = findings, title, measures
        self._blank = [""] * len(header)
        level = ci(findings.extras.level)
        self._lines = [[*header, "Test", *(f"{signed(m.name)} ({level})" for m in measures)]]
        self._found: list[Measured] = []
        self.has_differences = len(findings.study.tests) > 1 and len(findings.pairs) <= MOST_PAIRS

    def add_line(self, about: Sequence[str], name: str, cells: Sequence[str] = ()) -> None:
        about = [*about, *self._blank[len(about) :]]
        self._lines.append([*about, name, *(cells or [""] * len(self._measures))])

    def add(self, group: Group, *, pvalues: bool = False) -> None:
        findings, (about, found, remark) = self._findings, group
        if not found:
            self.add_line(about, "", [remark] * len(self._measures))
            return
        self._found += found
        digits = [decimals(findings, measured.values.values()) for measured in found]
        for test in found[0].values:
            cells = [self._cell(m.values[test], d) for m, d in zip(found, digits, strict=True)]
            self.add_line(about, test if len(findings.study.tests) > 1 else "", cells)
            about = []
        if not self.has_differences:
            return
        for contrasts in zip(*(measured.contrasts for measured in found), strict=True):
            cells = [self._cell(c.difference, d) for c, d in zip(contrasts, digits, strict=True)]
            self.add_line([], self.name_of_pair(contrasts[0].tests), cells)
            if pvalues:
                self.add_line([], "p", [p_with_mark(findings, each.test) for each in contrasts])

    def name_of_pair(self, tests: Sequence[str]) -> str:
        return (
            f" {MINUS} ".join(tests) if self._findings.analysis.has_several_tests else "Difference"
        )

    def _cell(self, estimate: Estimate | None, digits: int) -> str:
        assert estimate is not None
        if math.isnan(estimate.value):
            return BLANK
        write = with_interval if len(self._measures) <= _MOST_ON_ONE_LINE else on_two_lines
        return Lines(fraction(estimate), *lines_of(write(estimate, digits)))

    def blocks(self, *notes: str) -> Iterator[Block]:
        findings, sentences = self._findings, []
        if findings.analysis.has_several_tests and not self.has_differences:
            sentences.append(f"The differences between the tests {IN_FRAMES}.")
        elif findings.analysis.has_several_tests:
            sentences.append("Differences are in percentage points.")
        elif self.has_differences:
            first, second = findings.study.tests
            sentences.append(f"Differences are {first} minus {second}, in percentage points.")
        blanks = [estimate.note for measured in self._found for estimate in measured.estimates()]
        yield from tidy_table(self._title, self._lines, len(self._blank) + 1)
        yield from note(*sentences, *notes, *without_fraction(self._found), *blanks)
