"""A file of several sheets or frames: which are read, and how they are stacked."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..._common import checks
from ..._common.errors import InvalidInputError
from ..._common.notices import Notices
from ..values.words import fold, quoted
from .header import Header
from .sheet_doubts import doubt_left_out, doubt_names, doubt_repeats
from .table import ROWS_OF_A_SHEET, Raw, Table, check_rows, stacked_column
from .wanted import SHEET, Wanted

# It takes the name of a sheet, what is wanted of it, and a hint to add to any refusal.
SheetReader: TypeAlias = Callable[[str, Wanted, str], Table]


def to_choose_from(wanted: Wanted, names: Sequence[str], kind: str) -> Sequence[str]:
    """The sheets that were asked for, or else all of them. `kind` is "sheet" or "frame"."""
    return _stated(wanted, names, kind) if wanted.states_sheets else names


def _stated(wanted: Wanted, names: Sequence[str], kind: str) -> list[str]:
    found = [_named(sheet, names, kind) for sheet in checks.listed(wanted.sheet)]
    if not found or len(set(found)) < len(found):
        checks.refuse(f"The {kind}s to stack", "must be one or more different ones", found)
    return found


def _named(sheet: str | int, names: Sequence[str], kind: str) -> str:
    """An exact name wins over one that differs in its letter case or its spaces."""
    if isinstance(sheet, int):
        found = names[sheet : sheet + 1] if sheet >= 0 else []
    elif sheet in names:
        found = [sheet]
    else:
        found = [name for name in names if fold(name) == fold(sheet)]
    if not found:
        text = f"There is no {kind} {sheet!r}. The {kind}s are {quoted(names, 40)}."
        raise InvalidInputError(text, code="no-such-sheet")
    return found[0]


def one_table(
    wanted: Wanted,
    headers: Mapping[str, Header],
    read: SheetReader,
    names: Sequence[str],
    kind: str,
    hidden: Collection[str] = (),
) -> Table:
    """Read the sheets that were named, or else the first that best has the columns, or all such.

    `headers` are those of the sheets to choose from, the visible ones first, and `names` are all
    the file's sheets.
    """
    if wanted.each_sheet:
        each = {name: _by_itself(name, wanted, read, hidden) for name in headers}
        return Table([], tables=names, each={name: each[name] for name in names if name in each})
    notices = Notices()
    if wanted.sheet is None or (wanted.is_guessed and not wanted.stacks and len(names) == 1):
        used = _found(wanted.without_factors, headers, hidden)
    else:
        used = _stated(wanted, list(headers) if wanted.is_guessed else names, kind)
    if len(names) > 1:
        plural = "s" if len(used) > 1 else ""
        notices.add("sheet-read", f"Read from {kind}{plural} {quoted(used, 40)}.")
    if not wanted.states_sheets:
        doubt_left_out(wanted.without_factors, headers, used, hidden, kind, notices)
    doubt_names(wanted, used, names, hidden, kind, notices)

    tables, whole = {}, {}
    for name, own in _of_each(wanted, {name: headers[name] for name in used}).items():
        tables[name] = read(name, own, _hint(own, name, headers, names, kind))
        if len(used) > 1 and not wanted.every_column:
            whole[name] = read(name, own._replace(every_column=True), "")
    if whole:
        doubt_repeats(whole, kind, notices)
    table = _stacked(tables, notices) if wanted.stacks else tables[used[0]]
    return table._replace(notices=[*notices, *table.notices], tables=names, read=used)


def _of_each(wanted: Wanted, headers: Mapping[str, Header]) -> dict[str, Wanted]:
    """A sheet may lack a factor that another has. One that all lack is refused in the usual way."""
    has = {
        sheet: [name for name in wanted.factors if header.has(name, wanted.parts)]
        for sheet, header in headers.items()
    }
    nowhere = [name for name in wanted.factors if not any(name in own for own in has.values())]
    return {sheet: wanted._replace(factors=[*own, *nowhere]) for sheet, own in has.items()}


def _by_itself(name: str, wanted: Wanted, read: SheetReader, hidden: Collection[str]) -> Table:
    try:
        table = read(name, wanted, "")
    except InvalidInputError as error:
        return Table([], notices=[error.notice])
    notices = Notices()
    doubt_names(wanted, [name], [name], hidden, "sheet", notices)
    return table._replace(notices=[*notices, *table.notices])


def _found(wanted: Wanted, headers: Mapping[str, Header], hidden: Collection[str]) -> list[str]:
    chosen = max(headers, key=lambda name: wanted.rank(headers[name]))
    if not wanted.all_sheets:
        return [chosen]
    columns = wanted.names_for(headers[chosen])
    others = [name for name in headers if name != chosen and name not in hidden]
    alike = [name for name in others if all(headers[name].has(c, wanted.parts) for c in columns)]
    return [chosen, *(name for name in alike if columns and headers[name].has_rows)]


def _hint(
    wanted: Wanted, chosen: str, headers: Mapping[str, Header], names: Sequence[str], kind: str
) -> str:
    absent = wanted.absent_from(headers[chosen])
    if len(names) == 1:
        return ""
    hint = f"That is {kind} {chosen!r}, of {quoted(names, 40)}."
    for column in absent:
        if others := [name for name in headers if headers[name].has(column)]:
            hint += f" {column!r} is in {kind} {quoted(others)}, and one {kind} must have all."
    return hint


def _stacked(tables: Mapping[str, Table], notices: Notices) -> Table:
    """One sheet under another. The table says which columns each sheet lacks."""
    numbers = [table.row_numbers() for table in tables.values()]
    sizes = list(map(len, numbers))
    check_rows(sum(sizes))
    for name, size in zip(tables, sizes, strict=True):
        if size == 0:
            notices.add("empty-sheet", f"Nothing was added from {name!r}, which has no rows.")
    by_name = [{fold(raw.name): raw for raw in table.columns} for table in tables.values()]
    names = {key: raw.name for own in reversed(by_name) for key, raw in own.items()}
    columns = [
        stacked_column(names[key], [own.get(key) for own in by_name], sizes)
        for key in dict.fromkeys(key for own in by_name for key in own)
    ]
    if SHEET in names:
        notices.add(
            "name-taken", f"The file has its own column {names[SHEET]!r}, so that one was used."
        )
    else:
        columns.append(Raw(SHEET, pd.Series(list(tables)).repeat(sizes)))
    for name, table in tables.items():
        for notice in table.notices:
            notices.add(notice.code, f"In {name!r}:", *notice.sentences)
    return Table(
        columns,
        np.concatenate([own + i * ROWS_OF_A_SHEET for i, own in enumerate(numbers)]),
        hides_errors=any(table.hides_errors for table in tables.values()),
        empty_rows=sum(table.empty_rows for table in tables.values()),
        stacked=list(tables),
        lacking=[names.keys() - own.keys() for own in by_name],
    )
