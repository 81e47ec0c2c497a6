"""The command columns."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from .._common.format import counted
from .._common.options import on_command_line
from .._report.document import printable, wrapped
from .output import write
from .parsing import add_command
from .reading import add_file

if TYPE_CHECKING:
    from .._input.overview import ColumnOverview, TableOverview


def add_commands(commands: Any) -> None:
    purpose = "List a file's sheets and columns, and which can serve as a result."
    add_file(add_command(commands, "columns", _columns, purpose, "trial.csv"))


def _columns(arguments: Namespace) -> None:
    from .._input.formats.files import open_file
    from .._input.formats.wanted import Wanted
    from .._input.overview import overview

    wanted = Wanted(
        sheet=arguments.sheet,
        encoding=arguments.encoding,
        header=not arguments.no_header,
        every_column=True,
    )
    with open_file(arguments.path) as (read, _):
        tables = list(overview(read, wanted, arguments.decimal))
    write("\n\n".join("\n".join(_table_lines(table)) for table in tables), None)


def _table_lines(table: TableOverview) -> list[str]:
    heading = f"{counted(table.rows, 'row')}, {counted(len(table.columns), 'column')}"
    lines = [printable(f"Sheet {table.name!r}: {heading}" if table.name else heading)]
    for notice in table.notices:
        lines += wrapped(notice.worded(on_command_line), "  ")
    for column in table.columns:
        lines += _column_lines(column)
    if table.columns:
        usable = ", ".join(column.name for column in table.columns if column.as_result) or "none"
        lines += wrapped(f"Can serve as a result as they stand: {usable}.", "")
        lines += ["The others need --positive, --negative or --threshold."]
    return lines


def _column_lines(column: ColumnOverview) -> list[str]:
    heading = column.name or "(no name)"
    if column.title:
        heading += f" [{column.title}]"
    heading += f": {column.missing} missing"
    if column.as_result:
        heading += f"; a result, {column.as_result}"
    return [*wrapped(heading, "  "), *wrapped(column.values, "    ")]
