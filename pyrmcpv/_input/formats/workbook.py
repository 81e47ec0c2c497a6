"""Excel and OpenDocument workbooks, through python-calamine."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ..._errors import InvalidInputError
from ..table import HEADER_WITHIN, Raw, Table, Wanted, check_rows
from ..words import quoted
from .sheet_xml import Range, SheetFacts, check_extent, errors_as_text, sheet_facts

_UNCALCULATED = "#NOT CALCULATED!"


def read_workbook(path: Path, wanted: Wanted) -> Table:
    try:
        book = CalamineWorkbook.from_filelike(errors_as_text(path))
    except PasswordError:
        raise InvalidInputError("The workbook has a password. Save a copy without one.") from None
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

    headers, loaded = {}, {}
    for name in sorted(wanted.named(names, "sheet"), key=lambda name: name in hidden):
        check_extent(path, name)
        loaded[name] = sheet = book.get_sheet_by_name(name)
        start = sheet.to_python(skip_empty_area=False, nrows=HEADER_WITHIN)
        headers[name] = _header(start, sheet.merged_cell_ranges or [], wanted)
    name, notes = wanted.choose({name: cells for name, (_, cells) in headers.items()}, "sheet")
    (line, header), sheet = headers[name], loaded[name]
    where = f" That is sheet {name!r}, of {quoted(names, 40)}." * (len(names) > 1)
    first = [cell for row in sheet.to_python(nrows=1) for cell in row]
    found, doubts = wanted.locate_in_rows(header, first, where)
    if name in hidden:
        doubts.append(f"Sheet {name!r}, which was read, is hidden. It may be out of date.")
    elif skipped := [
        n for n in hidden if n in headers and wanted.matches(headers[n][1]) == len(found)
    ]:
        notes.append(f"Of those, {quoted(skipped)} is hidden.")

    grid = sheet.to_python(skip_empty_area=False)
    check_rows(len(grid))
    facts = sheet_facts(path, name)
    merged = sheet.merged_cell_ranges or facts.merged
    doubts += _mark_faults(grid, facts, found, line)
    for (top, left), (bottom, right) in merged:
        if any(left <= i <= right for i in found) and top < len(grid) and left < len(grid[top]):
            if top < line:  # a tall header
                line = max(line, bottom + 1)
                continue
            for cells in grid[top : bottom + 1]:
                cells[left : right + 1] = [grid[top][left]] * len(cells[left : right + 1])
    numbers = [
        number
        for number, cells in enumerate(grid[line:], line + 1)
        if any(cell != "" and str(cell).strip() for cell in cells)
    ]
    columns = [
        Raw(title, pd.Series([grid[number - 1][i] for number in numbers], dtype=object))
        for i, title in found.items()
    ]
    return Table(columns, numbers, notes * (len(names) > 1), doubts, hides_errors=not facts.known)


def _header(
    top: list[list[Any]], merged: Sequence[Range], wanted: Wanted
) -> tuple[int, Sequence[Any]]:
    """The number of the row that best has the columns, and its cells."""
    if not wanted.header:
        return 0, range(1, len(top[0]) + 1 if top else 1)
    for (first, left), (last, _) in merged:  # a name may span the rows of a tall header
        for cells in top[first + 1 : last + 1]:
            cells[left : left + 1] = top[first][left : left + 1]
    return max(enumerate(top, 1), key=lambda row: wanted.rank(row[1]), default=(0, []))


def _mark_faults(
    grid: list[list[Any]], facts: SheetFacts, found: dict[int, str], line: int
) -> list[str]:
    """Put errors and empty formulas into the grid as missing values, and point out the formulas."""
    empty = {place: _UNCALCULATED for place, saved in facts.formulas.items() if saved is None}
    for (row, column), text in (facts.errors | empty).items():
        if column in found and row >= line:
            grid += [[""] * len(grid[0]) for _ in range(row + 1 - len(grid))]
            grid[row][column] = text
    doubts = []
    for i, name in found.items():
        saved = [
            value for (row, column), value in facts.formulas.items() if column == i and row >= line
        ]
        if None in saved:
            fault = f"{saved.count(None)} formulas with no saved value, which count as missing"
        elif set(saved) == {"0"}:
            fault = f"{len(saved)} formulas whose saved values are all 0"
        else:
            continue
        doubts.append(
            f"Column {name!r} has {fault}. They may never have been calculated: open the workbook "
            "in a spreadsheet program, recalculate it and save it."
        )
    return doubts
