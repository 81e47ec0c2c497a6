"""Delimited text, however it was saved.

pandas reads the values. It cannot tell a short row from one with empty fields, or say which line a
row is on, so the rows' shape is checked first, and a file that is not regular is put in order.
"""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np
import pandas as pd

from ..._errors import InvalidInputError
from ..table import HEADER_WITHIN, Raw, Table, Wanted
from ..words import fold
from .encoding import open_text

_DELIMITERS = ",;\t| "
_HEAD = 1 << 22  # characters in which to look for the header


class _Layout(NamedTuple):
    delimiter: str
    line: int  # the header's last, or 0 if there is none
    header: Sequence[str]

    def reader(self, lines: Iterable[str]) -> Any:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)

    def body(self, text: TextIO) -> TextIO:
        text.seek(0)
        for _ in range(self.line):
            text.readline()
        return text


def read_text(path: Path, wanted: Wanted) -> Table:
    limit = csv.field_size_limit(2**31 - 1)  # a long note in some other column is no fault
    try:
        with open_text(path, wanted.encoding) as (text, marks, notes):
            layout = _find_header(text.read(_HEAD), wanted)
            first = next(_records(text, layout._replace(line=0)))[1]
            hint = "".join(f" {note}" for note in notes)
            found, doubts = wanted.locate_in_rows(layout.header, first, hint)
            numeric = [i for i, name in found.items() if fold(name) in wanted.numeric]
            frame, rows = _regular(text, layout, marks, list(found), numeric)
            if frame is None:
                tidied, rows = _put_in_order(text, layout, list(found), wanted.skip_footer, notes)
                frame = _values(tidied, layout._replace(line=0), list(found), numeric)
    finally:
        csv.field_size_limit(limit)
    columns = [Raw(name, frame[i]) for i, name in found.items()]
    return Table(columns, rows, notes, doubts, semicolons=layout.delimiter == ";")


def _find_header(head: str, wanted: Wanted) -> _Layout:
    """The delimiter, and the line, that show most of the columns."""
    best, found = (0, 0), None
    for delimiter in _DELIMITERS:
        reader = _Layout(delimiter, 0, ()).reader(io.StringIO(head))
        for cells in islice(reader, HEADER_WITHIN):
            if not wanted.header:
                if not "".join(cells).strip():
                    continue
                cells = [str(i + 1) for i in range(len(cells))]
            rank, layout = (
                wanted.rank(cells),
                _Layout(delimiter, reader.line_num * wanted.header, cells),
            )
            if rank[0] == len(wanted.columns):
                return layout
            # Spaces are in every title, so they are a poor guess when a column is absent.
            if rank > best and (delimiter != " " or rank[0] >= 3):
                best, found = rank, layout
            if not wanted.header:
                break
    if not found:
        raise InvalidInputError(f"The file is empty, or its first {HEADER_WITHIN} rows are.")
    return found


def _values(text: TextIO, layout: _Layout, places: list[int], numeric: list[int]) -> Any:
    """As text, except a `numeric` column that holds nothing but plain numbers and blanks."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = pd.read_csv(
            layout.body(text),
            sep=layout.delimiter,
            header=None,
            names=range(len(layout.header)),
            usecols=places,
            dtype={i: object for i in places if i not in numeric},
            keep_default_na=False,
            na_values={i: [""] for i in numeric},
            skipinitialspace=True,
            index_col=False,
        )
    # Between semicolons a dot may separate thousands, which is not for a reader to decide.
    plain = ("integer", "string", "boolean", "floating" * (layout.delimiter != ";"))
    if mixed := [i for i in numeric if pd.api.types.infer_dtype(frame[i]) not in plain]:
        frame[mixed] = _values(text, layout, mixed, [])[mixed]
    return frame


def _regular(
    text: TextIO, layout: _Layout, marks: set[str], places: list[int], numeric: list[int]
) -> tuple[Any, Any]:
    """The values and line numbers, if each line is empty or is one whole row; else None."""
    widths = _widths(text, layout, marks)
    if widths is None or not (whole := widths == len(layout.header)).any():
        return None, None
    with suppress(ValueError):
        frame = blank = _values(text, layout, places, numeric)
        for i in places:
            blank = blank[blank[i].isna() | (blank[i] == "")]
        if len(frame) == whole.sum() and blank.empty:
            return frame, layout.line + 1 + np.flatnonzero(whole)
    return None, None


def _widths(text: TextIO, layout: _Layout, marks: set[str]) -> Any:
    """The number of fields on each line, if each has all or has no delimiter; else None."""

    def even(widths: Any) -> Any:
        return widths if ((widths == len(layout.header)) | (widths <= 1)).all() else None

    if "\x1a" in marks:
        return None
    # With all but the delimiters and line ends deleted, a line is as long as it has fields.
    others = bytes(set(range(256)) - set(f"{layout.delimiter}\n".encode()))
    blocks = iter(partial(layout.body(text).read, 1 << 20), "")
    bare = b"".join(block.encode().translate(None, others) for block in blocks) + b"\n"
    widths = even(np.diff(np.flatnonzero(np.frombuffer(bare, np.uint8) == ord("\n")), prepend=-1))
    if layout.delimiter != " " and (widths is not None or '"' not in marks):
        return widths
    reader = layout.reader(layout.body(text))  # some of the delimiters are not between fields
    widths = np.fromiter(map(len, reader), np.int32)
    return even(widths) if reader.line_num == len(widths) else None


def _records(text: TextIO, layout: _Layout) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the line that it starts on."""
    # That character is the end-of-file mark of DOS.
    reader, line = layout.reader(line.removesuffix("\x1a") for line in layout.body(text)), 0
    for cells in reader:
        if "".join(cells).strip():
            yield layout.line + line + 1, cells
        line = reader.line_num


def _put_in_order(
    text: TextIO, layout: _Layout, places: list[int], footer: int, notes: list[str]
) -> tuple[TextIO, list[int]]:
    """The rows, each as wide as the header, and their numbers. The `footer` may have any shape."""
    width, top = (
        len(layout.header),
        [cells for _, cells in islice(_records(text, layout), HEADER_WITHIN)],
    )
    sample = top[: max(1, len(top) - footer)]
    row_names = (
        all(len(cells) == width + 1 for cells in sample)
        and any(cells[-1].strip() for cells in sample)
        and len({cells[0] for cells in sample}) == len(sample)
    )
    if row_names:
        notes.append(
            "The header is one field short, so each row's first field is read as its name."
        )
    usual = {
        i + row_names: {fold(c[i + row_names]) for c in top if len(c) > i + row_names}
        for i in places
    }
    tidied, numbers, short, long = io.StringIO(), [], [], list[tuple[int, int]]()
    writer = csv.writer(
        tidied, delimiter=layout.delimiter, quoting=csv.QUOTE_ALL, lineterminator="\n"
    )
    for number, cells in _records(text, layout):
        if "\n" in "".join(cells) and _swallows(cells, layout, width + row_names, usual):
            raise InvalidInputError(
                f"A quotation mark in row {number} swallows the rows after it. Close it."
            )
        cells = cells[row_names:]
        if len(cells) < width:
            short.append(number)
        elif len(long) <= footer and "".join(cells[width:]).strip():
            long.append((number, len(cells)))
        writer.writerow((cells + [""] * (width - len(cells)))[:width])
        numbers.append(number)
    if not numbers:
        raise InvalidInputError("There are no rows of data.")
    end = numbers[max(0, len(numbers) - footer - 1)]
    if long and long[0][0] <= end:
        (number, fields), model = long[0], "header" if layout.line else "first row"
        raise InvalidInputError(
            f"Row {number} has {fields} fields but the {model} has {width}. A value that contains "
            f"{layout.delimiter!r} must be in quotation marks."
        )
    if short := [number for number in short if number <= end]:
        notes.append(
            f"Rows with fewer fields than the header: {len(short)}, first row {short[0]}. Their "
            "last fields were read as empty."
        )
    return tidied, numbers


def _swallows(cells: list[str], layout: _Layout, width: int, usual: dict[int, set[str]]) -> bool:
    """Whether a row's lines would be two rows without the quotes, by their fields and values."""

    def is_row(line: str) -> bool:
        fields = line.split(layout.delimiter)
        if len(fields) < width:
            return False
        alike = [
            fold(fields[i]) in seen or fields[i].strip("+-. ")[:1].isdigit()
            for i, seen in usual.items()
        ]
        return 2 * sum(alike) > len(alike)

    return sum(map(is_row, layout.delimiter.join(cells).split("\n"))) > 1
