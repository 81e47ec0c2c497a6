"""A file of several sheets or frames: which one is read, or how they are all stacked."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Notices
from ..._common.options import Option
from ..values.words import fold, quoted
from .header import Header
from .table import ROWS_OF_A_SHEET, Raw, Table, check_rows, stacked_column
from .wanted import SHEET, Wanted


def to_choose_from(wanted: Wanted, names: Sequence[str], kind: str) -> Sequence[str]:
    """The sheet that was asked for, or else all of them. `kind` is "sheet" or "frame"."""
    if wanted.sheet is None:
        return names
    if isinstance(wanted.sheet, int):
        found = names[wanted.sheet : wanted.sheet + 1] if wanted.sheet >= 0 else []
    else:
        found = [name for name in names if fold(name) == fold(wanted.sheet)][:1]
    if not found:
        text = f"There is no {kind} {wanted.sheet!r}. The {kind}s are {quoted(names, 40)}."
        raise InvalidInputError(text, code="no-such-sheet")
    return found


def one_table(
    wanted: Wanted,
    headers: Mapping[str, Header],
    read: Callable[[str, str], Table],
    names: Sequence[str],
    kind: str,
    hidden: Collection[str] = (),
) -> Table:
    """Read the first sheet that best has the columns, with all that are like it if so `wanted`.

    `headers` are those of the sheets to choose from, the visible ones first, and `names` are all
    the file's sheets. `read` takes the name of a sheet, and a hint to add to any refusal.
    """
    chosen = max(headers, key=lambda name: wanted.rank(headers[name]))
    columns, notices = wanted.names_for(headers[chosen]), Notices()
    others = [name for name in headers if name != chosen and _has_rows(headers[name])]
    alike = [name for name in others if columns and all(map(headers[name].has, columns))]
    visible = [name for name in alike if name not in hidden]
    used = [chosen, *visible] if wanted.all_sheets else [chosen]
    if len(names) > 1:
        plural = "s" if len(used) > 1 else ""
        notices.add("sheet-read", f"Read from {kind}{plural} {quoted(used, 40)}.")
    if wanted.all_sheets:
        unlike = {name: headers[name] for name in others if name not in [*alike, *hidden]}
        _report_unlike(unlike, columns, kind, notices)
    elif visible:
        notices.add(
            "other-sheets",
            f"Only {kind} {chosen!r} was read. The same columns in {quoted(visible, 40)} were not.",
            Advice(
                f"If those hold further patients, read all the {kind}s", Option("all_sheets", True)
            ),
            Advice(f"If this {kind} is the right one, name it", Option("sheet", chosen)),
        )
    if chosen in hidden:
        notices.add(
            "hidden-sheet", f"Sheet {chosen!r}, which was read, is hidden. It may be out of date."
        )
    if skipped := [name for name in alike if name in hidden]:
        notices.add(
            "sheet-skipped",
            f"{quoted(skipped)} has the same columns, but is hidden, and was not read.",
        )

    tables = {name: read(name, _hint(wanted, name, headers, names, kind)) for name in used}
    table = _stacked(tables, notices) if wanted.all_sheets else tables[chosen]
    return table._replace(notices=[*notices, *table.notices], tables=names)


def _has_rows(header: Header) -> bool:
    """An empty form has a header and nothing under it."""
    return bool(header.cells) and not (header.nearby and header.nearby[-1][0] == header.line)


def _report_unlike(
    headers: Mapping[str, Header], columns: Sequence[str], kind: str, notices: Notices
) -> None:
    """A sheet that has most of the columns may hold patients, under a mistyped name."""
    for name, header in headers.items():
        absent = [column for column in columns if not header.has(column)]
        fact = f"The {kind} {name!r} was not read, because it lacks {quoted(absent)}."
        if 2 * len(absent) <= len(columns):
            notices.add("sheet-lacks-column", fact, "If it holds patients, correct its header.")
        else:
            notices.add("sheet-skipped", fact)


def _hint(
    wanted: Wanted, chosen: str, headers: Mapping[str, Header], names: Sequence[str], kind: str
) -> str:
    if len(names) == 1:
        return ""
    hint = f"That is {kind} {chosen!r}, of {quoted(names, 40)}."
    for column in wanted.absent_from(headers[chosen]):
        if others := [name for name in headers if headers[name].has(column)]:
            hint += f" {column!r} is in {kind} {quoted(others)}, and one {kind} must have all."
    return hint


def _stacked(tables: Mapping[str, Table], notices: Notices) -> Table:
    """One sheet under another. A column that a sheet lacks is blank there."""
    numbers = [table.row_numbers() for table in tables.values()]
    sizes = list(map(len, numbers))
    check_rows(sum(sizes))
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
    )
