"""Delimited text, however it was saved.

pandas reads the values. It cannot tell a short row from one with empty fields, or say which line a
row is on, so the rows' shape is checked first, and a file that is not regular is put in order.
"""

from __future__ import annotations

import csv
import io
import re
import warnings
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError
from ..._common.notices import Notices
from ..values.numerals import marks_that_fit
from ..values.words import fold
from .encoding import open_text
from .header import HEADER_WITHIN
from .table import Raw, Table
from .text_rows import Layout, put_in_order
from .wanted import Wanted, header_notices

_DELIMITERS = ",;\t| "
_HEAD = 1 << 22  # characters in which to look for the header
_BLOCK = 1 << 20
_FEWEST_SPACED = 3  # names that a line must show before spaces count as delimiters


def read_text(path: Path, wanted: Wanted) -> Table:
    limit = csv.field_size_limit(2**31 - 1)  # a long note in some other column is no fault
    try:
        with open_text(path, wanted.encoding) as (text, marks, notes):
            return _read(text, marks, notes, wanted)
    finally:
        csv.field_size_limit(limit)


def _read(text: TextIO, marks: set[str], notes: Notices, wanted: Wanted) -> Table:
    layout = _find_layout(text.read(_HEAD), wanted)
    hints = [sentence for note in notes for sentence in note.sentences]
    found, of_header = wanted.locate_in_rows(layout.header, *hints)
    notes += of_header + header_notices(layout.header.first_line, layout.header.line)
    places = list(found)
    # A column that is only checked for repeated identifiers is read fastest as numbers.
    optional = [i for i, name in found.items() if wanted.is_optional(name, layout.header)]
    numeric = [i for i, name in found.items() if fold(name) in wanted.numeric]
    decimals = []  # the columns in which a dot is surely a decimal point
    if _has_points_only(text, layout, marks):
        decimals = [i for i in numeric if layout.delimiter == "," or _shows_a_point(layout, i)]
    values = partial(_values, places, [*numeric, *optional], decimals)
    frame, rows, empty_rows = *_regular(text, layout, marks, values), 0
    if frame is None:
        tidied = put_in_order(text, layout, places, wanted.skip_footer)
        frame = values(tidied.text, layout.from_the_top())
        rows, empty_rows = tidied.numbers, tidied.empty_rows
        notes += tidied.notices
    columns = [Raw(name, frame[i]) for i, name in found.items()]
    return Table(columns, rows, notes, layout.delimiter, empty_rows=empty_rows)


def _find_layout(head: str, wanted: Wanted) -> Layout:
    """The delimiter, and the line, that best show the columns."""
    layouts = []
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, cells) for cells in islice(reader, HEADER_WITHIN)]
        if delimiter == " ":  # spaces at the end of a line are not a column
            rows = [(line, cells[:-1] if cells[-1:] == [""] else cells) for line, cells in rows]
        layout = Layout(delimiter, wanted.find_header(rows))
        if wanted.is_met_by(layout.header):
            return layout
        layouts.append(layout)
    if not layouts[0].header.cells and not layouts[1].header.cells:
        raise InvalidInputError(
            f"The file is empty, or its first {HEADER_WITHIN} rows are.", code="no-rows"
        )

    def likelihood(layout: Layout) -> tuple[int, bool, int]:
        _, found, names = wanted.rank(layout.header)
        if layout.delimiter == " " and found < _FEWEST_SPACED:  # spaces are in every title
            return 0, False, layout.width
        return found, layout.width > 1, names if wanted.header else layout.width

    return max(layouts, key=likelihood)


def _has_points_only(text: TextIO, layout: Layout, marks: set[str]) -> bool:
    """Whether a dot is surely a decimal point. If not, that is not for a reader to decide."""
    if layout.delimiter == ";":
        return False
    if "," not in marks or (layout.delimiter == "," and '"' not in marks):
        return True
    comma = re.compile(r',\d+ ?%?"' if layout.delimiter == "," else r",\d")
    return not any(map(comma.search, iter(partial(layout.body(text).read, _BLOCK), "")))


def _shows_a_point(layout: Layout, place: int) -> bool:
    """Whether one of a column's first values has a dot that cannot separate thousands."""
    first = [str(cells[place]) for _, cells in layout.header.nearby if len(cells) > place]
    return any("." in value and marks_that_fit(value) == "." for value in first)


def _values(
    places: list[int], numeric: list[int], decimals: list[int], text: TextIO, layout: Layout
) -> Any:
    """As text, except a `numeric` column that holds nothing but plain numbers and blanks."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = pd.read_csv(
            layout.body(text),
            sep=layout.delimiter,
            header=None,
            names=range(layout.width),
            usecols=places,
            dtype={i: object for i in places if i not in numeric},
            keep_default_na=False,
            na_values={i: [""] for i in numeric},
            skipinitialspace=True,
            index_col=False,
        )
    if again := [i for i in numeric if not _is_plain(frame[i], i in decimals)]:
        frame[again] = _values(again, [], [], text, layout)[again]
    return frame


def _is_plain(column: Any, points_only: bool) -> bool:
    kind = pd.api.types.infer_dtype(column)
    if kind == "floating":
        return points_only and not np.isinf(column.astype(float)).any()  # INF can be a word
    return kind in ("integer", "string", "boolean")


def _regular(text: TextIO, layout: Layout, marks: set[str], values: Any) -> tuple[Any, Any]:
    """The values and line numbers, if each line is empty or is one whole row; else None."""
    widths = _widths(text, layout, marks)
    if widths is None or not (whole := widths == layout.width).any():
        return None, None
    with suppress(ValueError):
        frame = values(text, layout)
        blank = np.arange(len(frame))  # the rows that have had no value so far
        for i in frame:
            cells = frame[i].iloc[blank]
            blank = blank[(cells.isna() | (cells == "")).to_numpy()]
        if len(frame) == whole.sum() and not blank.size:
            return frame, layout.header.line + 1 + np.flatnonzero(whole)
    return None, None


def _widths(text: TextIO, layout: Layout, marks: set[str]) -> Any:
    """The number of fields on each line, if each has all or has no delimiter; else None."""

    def even(widths: Any) -> Any:
        return widths if ((widths == layout.width) | (widths <= 1)).all() else None

    if "\x1a" in marks or layout.delimiter == " ":
        return None
    # With all but the delimiters and line ends deleted, a line is as long as it has fields.
    others = bytes(set(range(256)) - set(f"{layout.delimiter}\n".encode()))
    blocks = iter(partial(layout.body(text).read, _BLOCK), "")
    bare = b"".join(block.encode().translate(None, others) for block in blocks) + b"\n"
    widths = even(np.diff(np.flatnonzero(np.frombuffer(bare, np.uint8) == ord("\n")), prepend=-1))
    if widths is not None or '"' not in marks:
        return widths
    reader = layout.reader(layout.body(text))  # some of the delimiters are not between fields
    widths = np.fromiter(map(len, reader), np.int32)
    return even(widths) if reader.line_num == len(widths) else None
