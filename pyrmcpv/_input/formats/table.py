"""What a reader returns, and the limits that every reader keeps."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from ..._common import checks
from ..._common.errors import InvalidInputError
from ..._common.notices import Notice
from ..._inference.cells import Array

MAX_ROWS = 50_000_000
MAX_BYTES = 2 * 1024**3
ROWS_OF_A_SHEET = 10**8  # in a stacked table, the row numbers of each sheet start this much higher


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
    read: Sequence[str] = ()  # those whose rows it holds
    stacked: Sequence[str] = ()  # the same, if they were stacked
    lacking: Sequence[Collection[str]] = ()  # for each of those, the folded names that it lacks
    each: Mapping[str, Table] | None = None  # the sheets by themselves, if they were wanted so

    def row_numbers(self) -> Array:
        if self.rows is not None:
            return np.asarray(self.rows, dtype=np.int64)
        return np.arange(1, len(self.columns[0].values) + 1)

    def row_name(self, number: int) -> str:
        """``row 5``, or ``row 5 of sheet 'south'``."""
        if not self.stacked:
            return f"row {number}"
        sheet, row = divmod(number, ROWS_OF_A_SHEET)
        return f"row {row} of sheet {self.stacked[sheet]!r}"


def stacked_column(name: str, parts: Sequence[Raw | None], sizes: Sequence[int]) -> Raw:
    """Put columns one under another. A part that is None is blank."""
    first, *others = present = [part for part in parts if part]
    coding = first.labels or None, list(first.missing)
    is_coded_alike = all((part.labels or None, list(part.missing)) == coding for part in others)
    is_one_type = all(part.values.dtype == first.values.dtype for part in others)
    values = []
    for part, size in zip(parts, sizes, strict=True):
        if part is None:
            values.append(pd.Series([None] * size, dtype=object))
        elif not is_coded_alike:  # the same code may mean different things
            values.append(_by_meaning(part))
        elif is_one_type and len(present) == len(parts):
            values.append(part.values)
        else:
            values.append(as_objects(part.values))
    column = pd.concat(values, ignore_index=True)
    return first._replace(name=name, values=column) if is_coded_alike else Raw(name, column)


def as_objects(values: Any) -> Any:
    """Single precision goes through text, so that 0.7 does not become 0.699999988."""
    if values.dtype == np.float32:
        values = values.astype(str).astype(float)
    return values.astype(object)


def _by_meaning(raw: Raw) -> Any:
    """The values with their labels in place of their codes, and blank where declared missing."""

    def meaning(code: Any) -> Any:
        for low, high in raw.missing:
            if isinstance(code, str) == isinstance(low, str) and low <= code <= high:
                return None
        return (raw.labels or {}).get(code, code)

    return as_objects(raw.values).map(meaning, na_action="ignore").astype(object)


def check_rows(number: int) -> None:
    checks.whole(number, "The number of rows", high=MAX_ROWS)


def check_bytes(size: int) -> None:
    checks.whole(size, "The size of the file in bytes, once unzipped,", high=MAX_BYTES)


def refuse_format(what: str, way_out: str) -> NoReturn:
    raise InvalidInputError(
        f"The file is {what}, which cannot be read. {way_out}", code="unreadable-file"
    )
