"""What a file holds, for someone who has yet to choose its columns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._common.errors import InvalidInputError
from .._common.notices import Notice, Notices
from .._inference.cells import Array
from .formats.files import Reader
from .formats.table import Raw, Table
from .formats.wanted import Wanted
from .values.column import Column
from .values.decimal_mark import DecimalMark
from .values.levels import in_order
from .values.results import Scheme, code_results
from .values.scales import MOST_CATEGORIES, holds_dates
from .values.words import quoted

_MOST_LISTED = 20


class ColumnOverview(NamedTuple):
    name: str
    title: str
    values: str
    missing: int
    as_result: str  # how it would be coded with no options; empty if it cannot be


class TableOverview(NamedTuple):
    name: str | None  # of a sheet or a frame
    rows: int
    columns: list[ColumnOverview]
    notices: list[Notice]


def overview(read: Reader, wanted: Wanted, decimal: str | None) -> Iterator[TableOverview]:
    """Describe the columns of each sheet or frame, or only those of the `wanted` one."""
    whole = read(wanted._replace(each_sheet=True))
    for name, table in (whole.each or {"": whole}).items():
        yield _of_table(name or None, table, decimal)


def _of_table(name: str | None, table: Table, decimal: str | None) -> TableOverview:
    notices = Notices()
    mark = DecimalMark(decimal, table.delimiter == ";", list, lambda: table.columns, [], notices)
    rows = table.row_numbers() if table.columns else np.zeros(0)
    columns = [_of_column(raw, rows, mark) for raw in table.columns]
    columns = [column for column in columns if column.name or column.missing < len(rows)]
    return TableOverview(name, len(rows), columns, [*table.notices, *notices])


def _of_column(raw: Raw, rows: Array, mark: DecimalMark) -> ColumnOverview:
    try:
        column = Column(raw, rows, mark)
    except InvalidInputError:
        return ColumnOverview(raw.name, raw.title, "more than one value a row", 0, "")
    missing = column.rows_with(column.missing)
    return ColumnOverview(raw.name, raw.title, _values(column), missing, _as_result(column))


def _values(column: Column) -> str:
    """Each value with its number of rows, or else their range and whatever is not in it."""
    sizes = np.bincount(column.places % column.size, minlength=column.size)

    def counted(places: list[int]) -> str:
        texts = [f"{_with_code(column, i)} ({sizes[i]})" for i in places[:_MOST_LISTED]]
        if len(places) > _MOST_LISTED:
            texts[-1] += f" and {len(places) - _MOST_LISTED} more"
        return ", ".join(texts)

    order = in_order(column)
    is_dated = holds_dates(column, column.present)
    ranged = [i for i in order if not column.labelled[i] and (is_dated or i not in column.words)]
    if len(ranged) <= MOST_CATEGORIES:
        parts = [counted(order)]
    else:
        if not is_dated:
            ranged.sort(key=lambda i: column.number[i])
        span = f"{column.shown(ranged[0])} to {column.shown(ranged[-1])} ({len(ranged)} values)"
        in_range = set(ranged)
        parts = [span, counted([i for i in order if i not in in_range])]
    if codes := [
        i for i in np.flatnonzero(column.used & column.missing).tolist() if column.shown(i)
    ]:
        parts.append(f"missing as {counted(codes)}")
    used = {column.shown(i) for i in np.flatnonzero(column.labelled).tolist()}
    if unused := [label for label in (column.raw.labels or {}).values() if label not in used]:
        parts.append(f"unused labels {quoted(unused, _MOST_LISTED)}")
    return "; ".join(filter(None, parts)) or "none"


def _with_code(column: Column, i: int) -> str:
    shown = column.shown(i)[:60]
    if column.labelled[i]:
        return f"{column.code(i)} = {shown!r}"
    return repr(shown) if i in column.words else shown


def _as_result(column: Column) -> str:
    try:
        _, coding = code_results(column, Scheme(), Notices())
    except InvalidInputError:
        return ""
    if not coding.positive_rows or not coding.negative_rows:
        return ""
    return f"{coding.positive} against {coding.negative}"
