"""What a reader returns, and the limits that every reader keeps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from ..._common import checks
from ..._common.errors import InvalidInputError
from ..._common.notices import Notice

MAX_ROWS = 50_000_000
MAX_BYTES = 2 * 1024**3


class Raw(NamedTuple):
    """A column as its source holds it."""

    name: str
    values: Any  # a pandas Series, which is an ordered categorical if the source has an order
    labels: Mapping[Any, str] | None = None
    missing: Sequence[tuple[Any, Any]] = ()  # the ranges of codes that the source declares missing
    title: str = ""  # a description of the column, such as SPSS's variable label


class Table(NamedTuple):
    columns: list[Raw]
    rows: Any = None  # each row's number as its user would count, if that is not 1, 2, ...
    notices: Sequence[Notice] = ()
    delimiter: str = ""  # of a text file
    hides_errors: bool = False  # whether a spreadsheet's errors arrive as blanks
    empty_rows: int = 0  # rows with no value at all, which are not in the columns
    tables: Sequence[str] = ()  # the names of the file's sheets or frames


def check_rows(number: int) -> None:
    checks.whole(number, "The number of rows", high=MAX_ROWS)


def check_bytes(size: int) -> None:
    checks.whole(size, "The size of the file in bytes, once unzipped,", high=MAX_BYTES)


def refuse_format(what: str, way_out: str) -> NoReturn:
    raise InvalidInputError(
        f"The file is {what}, which cannot be read. {way_out}", code="unreadable-file"
    )
