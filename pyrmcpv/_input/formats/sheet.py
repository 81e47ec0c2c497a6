"""One sheet of a workbook, as its author sees it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pandas as pd
from python_calamine import CalamineSheet

from ..._common.notices import Notices
from ..values.numerals import Percentage
from .books import Book, Range, SheetFacts
from .header import HEADER_WITHIN, Header
from .table import Raw, Table, check_rows
from .tall_header import AfterMergedCell
from .wanted import Wanted, header_notices

_UNCALCULATED = "#NOT CALCULATED!"  # a spelling that is missing, as errors are


class Sheet:
    def __init__(self, book: Book, sheet: CalamineSheet, wanted: Wanted) -> None:
        self._book, self._sheet, self._wanted = book, sheet, wanted
        self.header = self._find_header()

    @cached_property
    def _facts(self) -> SheetFacts:
        return self._book.facts(self._sheet.name)

    @cached_property
    def _merged(self) -> list[Range]:
        ranges = self._sheet.merged_cell_ranges
        return self._facts.merged if ranges is None else ranges

    def _find_header(self) -> Header:
        top: list[list[Any]] = self._sheet.to_python(skip_empty_area=False, nrows=HEADER_WITHIN)
        if self._wanted.header:
            for (first, left), (last, _) in self._merged:  # a name may span a tall header's rows
                for cells in top[first + 1 : last + 1]:
                    cells[left : left + 1] = top[first][left : left + 1]
            for (row, left), (_, right) in self._merged:
                if left < right and row < len(top) and top[row][right + 1 : right + 2] == [""]:
                    top[row][right + 1] = AfterMergedCell()
        return self._wanted.find_header(list(enumerate(top, 1)))

    def table(self, wanted: Wanted, hint: str) -> Table:
        found, notices = wanted.locate_in_rows(self.header, hint)
        grid: list[list[Any]] = self._sheet.to_python(skip_empty_area=False)
        check_rows(len(grid))
        start = self._end_of_header(found)
        notices += header_notices(self.header.first_line, start)
        self._restore_cells(grid, found, start)
        self._fill_merged(grid, found, start)
        filled = [row for row in range(start, len(grid)) if _has_a_value(grid[row])]
        columns = [
            Raw(name, pd.Series([grid[row][i] for row in filled], dtype=object))
            for i, name in found.items()
        ]
        return Table(
            columns,
            rows=[self._row_number(row) for row in filled],
            notices=notices + self._formula_notices(found, start),
            hides_errors=self._facts.hides_errors,
            empty_rows=filled[-1] + 1 - start - len(filled) if filled else 0,
        )

    def _row_number(self, row: int) -> int:
        return row + 1 + sum(size for after, size in self._facts.removed_rows if after <= row)

    def _end_of_header(self, found: Mapping[int, str]) -> int:
        """The first row of data, from 0. A name that is merged downwards makes a taller header."""
        end = self.header.line
        for (top, left), (bottom, right) in self._merged:
            if top < end and any(left <= i <= right for i in found):
                end = max(end, bottom + 1)
        return end

    def _restore_cells(self, grid: list[list[Any]], found: Mapping[int, str], start: int) -> None:
        """Put percentages, errors and formulas with no saved value into the grid."""
        facts = self._facts
        for row, column in facts.percentages:
            if column in found and start <= row < len(grid):
                value = grid[row][column]
                if type(value) in (int, float):
                    grid[row][column] = Percentage(value)
        empty = {place: _UNCALCULATED for place, saved in facts.formulas.items() if saved is None}
        for (row, column), text in (facts.errors | empty).items():
            if column in found and row >= start:
                while len(grid) <= row:
                    grid.append([""] * len(grid[0]))
                grid[row][column] = text

    def _fill_merged(self, grid: list[list[Any]], found: Mapping[int, str], start: int) -> None:
        """A merged range means its value in each of its cells."""
        for (top, left), (bottom, right) in self._merged:
            if start <= top < len(grid) and left < len(grid[top]):
                for column in range(left, right + 1):
                    if column in found:
                        for cells in grid[top : bottom + 1]:
                            cells[column] = grid[top][left]

    def _formula_notices(self, found: Mapping[int, str], start: int) -> Notices:
        notices = Notices()
        by_column: dict[int, list[str | None]] = {}
        for (row, column), value in self._facts.formulas.items():
            if row >= start:
                by_column.setdefault(column, []).append(value)
        for i, name in found.items():
            if i not in by_column or self._wanted.is_optional(name, self.header):
                continue
            saved = by_column[i]
            if None in saved:
                fault = f"{saved.count(None)} formulas with no saved value, which count as missing"
            elif set(saved) == {"0"}:
                fault = f"{len(saved)} formulas whose saved values are all 0"
            else:
                continue
            notices.add(
                "formulas-not-calculated",
                f"Column {name!r} has {fault}. They may never have been calculated: open the "
                "workbook in a spreadsheet program, recalculate it and save it.",
            )
        return notices


def _has_a_value(cells: list[Any]) -> bool:
    return any(cell != "" and str(cell).strip() for cell in cells)
