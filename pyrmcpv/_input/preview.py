"""What someone needs to see in order to choose a file's sheet, its columns and their codes."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._common.errors import InvalidInputError
from .._common.notices import Notices, of_severity
from .formats.files import open_file
from .formats.header import Header
from .formats.placeholders import NO_PARTS, Parts
from .formats.table import Raw, Table, stacked_column
from .formats.wanted import SHEET, Wanted
from .values.column import Column
from .values.decimal_mark import DecimalMark
from .values.levels import in_order
from .values.scales import MOST_CATEGORIES, can_compare
from .values.words import fold, is_missing, side_of

MOST_VALUES = 40  # of one column
_SMALLEST_TABLE = 10  # rows; a sheet with fewer is more likely to hold notes


class Value(NamedTuple):
    text: str
    rows: int
    is_positive: bool | None  # by its usual meaning, if it has one
    is_missing: bool = False  # whether the file declares that it is
    word: str = ""  # by which its usual meaning is looked up


class ColumnValues(NamedTuple):
    values: list[Value]  # those that no threshold could place, apart from blanks, NA and the like
    unlisted: int  # how many more such values there are
    scale: str  # the range of a measurement, such as "0.1 to 35"; otherwise empty
    blanks: int  # rows
    missing: int  # rows, the blank ones included
    column: Column

    @property
    def is_understood(self) -> bool:
        """Whether the column can be read with no options."""
        is_complete = not self.scale and not self.unlisted
        return is_complete and all(v.is_positive is not None or v.is_missing for v in self.values)

    def without(self, texts: Collection[str]) -> ColumnValues:
        """The other values. Their usual meanings may then be clear, as that of 1 is without a 9."""
        kept = [value for value in self.values if value.text not in texts]
        sides = _usual_sides([value.word for value in kept if not value.is_missing], self.scale)
        return self._replace(values=[v._replace(is_positive=sides.get(v.word)) for v in kept])

    def named(self, codes: Iterable[Any]) -> list[str]:
        """The listed values that these codes mean, and then the codes that mean none of them."""
        found = []
        for code in codes:
            meant = self.column.named([code])
            own = [v.text for v in self.values if (self.column.named([v.text]) & meant).any()]
            found += own or [str(code)]
        return list(dict.fromkeys(found))


class Preview:
    """Every sheet of a file. A file that has no sheets has one, whose name is empty."""

    def __init__(self, path: os.PathLike[str], *, encoding: str | None, header: bool) -> None:
        wanted = Wanted(encoding=encoding, header=header, every_column=True, each_sheet=True)
        with open_file(path) as (read, self.source):
            whole = read(wanted)
        sheets = whole.each or {"": whole}
        self.all_sheets = list(whole.tables)  # the empty ones too
        self._values: dict[str, ColumnValues | None] = {}
        self.sheets = {name: table for name, table in sheets.items() if _size(table)}
        refusals = [n for table in sheets.values() for n in of_severity(table.notices, "error")]
        if refusals and not self.sheets:
            raise InvalidInputError(*refusals[0].sentences, code=refusals[0].code)
        if not self.sheets:
            raise InvalidInputError("There are no rows of data.", code="no-rows")

    def rows(self, sheet: str) -> int:
        return _size(self.sheets[sheet])

    def likely(self) -> list[str]:
        """The visible sheets that are large enough to be tables of patients."""
        visible = [
            name
            for name, table in self.sheets.items()
            if not any(notice.code == "hidden-sheet" for notice in table.notices)
        ]
        large = [name for name in visible if self.rows(name) >= _SMALLEST_TABLE]
        return large or visible or list(self.sheets)

    def labels(self, sheets: Sequence[str], *, stacked: bool) -> dict[str, str]:
        """The name of each column, with its description, such as SPSS's variable label."""
        raws = [raw for sheet in sheets for raw in self.sheets[sheet].columns if raw.name]
        first: dict[str, Raw] = {}
        for raw in [*raws, Raw(SHEET, None)] if stacked else raws:
            first.setdefault(fold(raw.name), raw)
        return {raw.name: _labelled(raw) for raw in first.values()}

    def first_rows(self, sheet: str, number: int, most_columns: int) -> list[list[str]]:
        """The names of the columns, and then the first rows, as text."""
        table, columns = self.sheets[sheet], []
        for raw in table.columns[:most_columns]:
            try:
                column = self._column(raw._replace(values=raw.values.iloc[:number]), table)
                columns.append([_labelled(raw), *map(column.shown, column.places.tolist())])
            except InvalidInputError:  # it has several values in a row
                columns.append([raw.name, *["..."] * min(number, self.rows(sheet))])
        return [list(row) for row in zip(*columns, strict=True)]

    def values(
        self,
        sheets: Sequence[str],
        name: str,
        parts: Parts = NO_PARTS,
        within: tuple[str, str] | None = None,
    ) -> ColumnValues | None:
        """Those of a column, or of all that a name with a placeholder stands for, if it exists.

        In long form, `within` has the column of the tests' names, and one of those names.
        """
        key = repr((sheets, name, parts, within))
        if key not in self._values:
            pieces = [raw for sheet in sheets for raw in self._raws(sheet, name, parts, within)]
            self._values[key] = None
            if pieces:
                raw = stacked_column(name, pieces, [len(piece.values) for piece in pieces])
                self._values[key] = _values(self._column(raw, self.sheets[sheets[0]]))
        return self._values[key]

    def _raws(
        self, sheet: str, name: str, parts: Parts, within: tuple[str, str] | None
    ) -> list[Raw]:
        table = self.sheets[sheet]
        header = Header([raw.name for raw in table.columns])
        places = header.places.get(fold(name)) or header.matching(name, parts)
        raws = [table.columns[i] for i in places]
        if within is None:
            return raws
        for raw in self._raws(sheet, within[0], parts, None):
            names = self._column(raw, table)
            own = names.named([within[1]])[names.places]
            return [each._replace(values=each.values[own]) for each in raws]
        return []

    def _column(self, raw: Raw, table: Table) -> Column:
        mark = DecimalMark(None, table.delimiter == ";", lambda: [raw], list, [], Notices())
        return Column(raw, np.arange(len(raw.values)), mark)


def _labelled(raw: Raw) -> str:
    return f"{raw.name} ({raw.title})" if fold(raw.title) not in ("", fold(raw.name)) else raw.name


def _size(table: Table) -> int:
    return len(table.columns[0].values) if table.columns else 0


def _usual_sides(words: Sequence[str], scale: str) -> dict[str, bool | None]:
    sides = {word: side_of(word, words) for word in words}
    if scale or any(word[-1:].isdigit() and side is None for word, side in sides.items()):
        # Beside a 2, a 1 may mean anything.
        return {word: None if word[-1:].isdigit() else side for word, side in sides.items()}
    return sides


def _values(column: Column) -> ColumnValues:
    sizes = np.bincount(column.places % column.size, minlength=column.size)
    measured, scale = column.present & can_compare(column), ""
    if measured.sum() > MOST_CATEGORIES:
        listed = np.flatnonzero(column.present & ~measured).tolist()
        places = np.flatnonzero(measured)
        order = places[np.argsort(np.nan_to_num(column.spans.low[places]), kind="stable")]
        scale = f"{column.shown(order[0])} to {column.shown(order[-1])}"
    else:
        listed = in_order(column)
    rows, spellings = Counter[str](), dict[str, str]()
    for i in listed:
        word = column.words.get(i) or f"{column.number[i] + 0:.15g}"
        rows[word] += int(sizes[i])
        spellings.setdefault(word, column.shown(i))
    kept = {word for word, _ in rows.most_common(MOST_VALUES)}
    sides = _usual_sides([word for word in rows if word in kept], scale)
    values = [Value(spellings[word], rows[word], side, word=word) for word, side in sides.items()]
    for i in np.flatnonzero(column.used & column.missing)[:MOST_VALUES].tolist():
        if not is_missing(fold(column.shown(i))):
            values.append(Value(column.shown(i), int(sizes[i]), None, is_missing=True))
    return ColumnValues(
        values,
        unlisted=len(rows) - len(kept),
        scale=scale,
        blanks=column.rows_with(column.named([""])),
        missing=column.rows_with(column.missing),
        column=column,
    )
