"""What someone needs to see in order to choose a file's sheet, its columns and their codes."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._common.errors import InvalidInputError
from .._common.notices import Notices, of_severity
from .formats.files import open_file
from .formats.header import Header
from .formats.table import Raw, Table, stacked_column
from .formats.wanted import SHEET, Wanted
from .values.column import Column
from .values.decimal_mark import DecimalMark
from .values.levels import in_order
from .values.scales import MOST_CATEGORIES, can_compare
from .values.words import fold, side_of

MOST_VALUES = 40  # of one column
_SIDES = set(
    "left right l r lt rt od os le re links rechts gauche droite izquierdo derecho".split()
)
_WORD = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")  # ctLeft2 has three


class Value(NamedTuple):
    text: str
    rows: int
    is_positive: bool | None  # by its usual meaning, if it has one


class ColumnValues(NamedTuple):
    values: list[Value]  # those that are not missing, and that no threshold could place
    unlisted: int  # how many more such values there are
    scale: str  # the range of a measurement, such as "0.1 to 35"; otherwise empty
    blanks: int  # rows
    missing: int  # rows, the blank ones included

    @property
    def is_understood(self) -> bool:
        """Whether the column can be read with no options."""
        is_complete = not self.scale and not self.unlisted
        return is_complete and all(value.is_positive is not None for value in self.values)


class ColumnGroup(NamedTuple):
    """Columns such as ct_left and ct_right, which one name with a placeholder stands for."""

    pattern: str
    placeholder: str
    columns: list[str]
    stem: str  # the name without the part that varies


class Preview:
    """Every sheet of a file. A file that has no sheets has one, whose name is empty."""

    def __init__(self, path: os.PathLike[str], *, encoding: str | None, header: bool) -> None:
        wanted = Wanted(encoding=encoding, header=header, every_column=True, each_sheet=True)
        with open_file(path) as (read, self.source):
            whole = read(wanted)
        sheets = dict(whole.each or {"": whole})
        if len(sheets) == 1:
            sheets = {"": sheets.popitem()[1]}
        self.sheets = {name: table for name, table in sheets.items() if _size(table)}
        refusals = [n for table in sheets.values() for n in of_severity(table.notices, "error")]
        if refusals and not self.sheets:
            raise InvalidInputError(*refusals[0].sentences, code=refusals[0].code)
        if not self.sheets:
            raise InvalidInputError("There are no rows of data.", code="no-rows")

    def rows(self, sheet: str) -> int:
        return _size(self.sheets[sheet])

    def alike(self) -> list[str]:
        """The largest visible sheet, with the others that share most of its columns, in order."""
        hidden = [
            n for n, t in self.sheets.items() if any(x.code == "hidden-sheet" for x in t.notices)
        ]
        visible = [name for name in self.sheets if name not in hidden] or hidden
        largest = max(visible, key=lambda name: self.rows(name) * len(self.sheets[name].columns))
        own = set(map(fold, self.names([largest])))
        return [
            n for n in visible if 2 * len(own & set(map(fold, self.names([n])))) > len(own)
        ] or [largest]

    def names(self, sheets: Sequence[str]) -> list[str]:
        """The columns of these sheets. Several sheets also have the column that stacking adds."""
        names = [raw.name for sheet in sheets for raw in self.sheets[sheet].columns if raw.name]
        names += [SHEET] * (len(sheets) > 1)
        spellings: dict[str, str] = {}
        for name in names:
            spellings.setdefault(fold(name), name)
        return list(spellings.values())

    def first_rows(self, sheet: str, number: int, most_columns: int) -> list[list[str]]:
        """The names of the columns, and then the first rows, as text."""
        table, columns = self.sheets[sheet], []
        for raw in table.columns[:most_columns]:
            try:
                column = self._column(raw._replace(values=raw.values.iloc[:number]), table)
                columns.append([raw.name, *map(column.shown, column.places.tolist())])
            except InvalidInputError:  # it has several values in a row
                columns.append([raw.name, *["..."] * min(number, self.rows(sheet))])
        return [list(row) for row in zip(*columns, strict=True)]

    def values(self, sheets: Sequence[str], name: str) -> ColumnValues:
        """The values of a column, or of all those that a name with a placeholder stands for."""
        parts = []
        for sheet in sheets:
            raws = self.sheets[sheet].columns
            header = Header([raw.name for raw in raws])
            parts += [raws[i] for i in header.places.get(fold(name)) or header.matching(name)]
        if not parts:  # it is the column that stacking adds
            return ColumnValues(
                [Value(sheet, self.rows(sheet), None) for sheet in sheets], 0, "", 0, 0
            )
        raw = stacked_column(name, parts, [len(part.values) for part in parts])
        return _values(self._column(raw, self.sheets[sheets[0]]))

    def _column(self, raw: Raw, table: Table) -> Column:
        mark = DecimalMark(None, table.delimiter == ";", lambda: [raw], list, [], Notices())
        return Column(raw, np.arange(len(raw.values)), mark)


def _size(table: Table) -> int:
    return len(table.columns[0].values) if table.columns else 0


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
    sides = {word: side_of(word, kept) for word in rows if word in kept}
    if scale or any(word[-1:].isdigit() and side is None for word, side in sides.items()):
        # Beside a 2, a 1 may mean anything.
        sides = {word: None if word[-1:].isdigit() else side for word, side in sides.items()}
    return ColumnValues(
        [Value(spellings[word], rows[word], side) for word, side in sides.items()],
        unlisted=len(rows) - len(kept),
        scale=scale,
        blanks=column.rows_with(column.named([""])),
        missing=column.rows_with(column.missing),
    )


def column_groups(names: Sequence[str]) -> list[ColumnGroup]:
    """Suggest the columns that differ in one word only, such as a side or a reader's number."""
    varying: dict[tuple[str, str], dict[str, str]] = {}  # by the text before and after that word
    for name in names:
        for word in _WORD.finditer(name):
            around = name[: word.start()], name[word.end() :]
            if any(map(_WORD.search, around)):
                varying.setdefault(around, {})[fold(word[0])] = name
    varying = {around: words for around, words in varying.items() if len(words) > 1}
    shared = Counter(frozenset(words) for words in varying.values())
    sides = {around: words for around, words in varying.items() if set(words) <= _SIDES}
    repeated = {around: words for around, words in varying.items() if shared[frozenset(words)] > 1}
    numbered = {around: words for around, words in repeated.items() if "".join(words).isdigit()}
    chosen = sides | numbered or repeated
    before = {fold("".join(_WORD.findall(start)[-1:])) for start, _ in numbered}
    other = before.pop() if len(before) == 1 and all(before) else "part"  # as in reader1_A
    groups = []
    for (start, end), words in chosen.items():
        placeholder = "side" if (start, end) in sides else other
        while placeholder in map(fold, names):
            placeholder += "_"
        stem = f"{start.removesuffix(other).strip(' _.-')} {end.strip(' _.-')}".strip()
        groups.append(
            ColumnGroup(f"{start}{{{placeholder}}}{end}", placeholder, list(words.values()), stem)
        )
    return groups
