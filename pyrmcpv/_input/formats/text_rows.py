"""The rows of a text file that is not regular. None is shifted or lost without a word."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple, TextIO

from ..._common.errors import InvalidInputError
from ..._common.notices import Notices
from ..values.words import fold
from .header import HEADER_WITHIN, Header

_SPACED_FIELD = re.compile(r'"[^"]*"|\S+')


class Layout(NamedTuple):
    delimiter: str
    header: Header

    @property
    def width(self) -> int:
        return len(self.header.cells)

    def from_the_top(self) -> Layout:
        """The same layout for a text that has only the rows of data."""
        return self._replace(header=replace(self.header, line=0))

    def reader(self, lines: Iterable[str]) -> Any:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)

    def body(self, text: TextIO) -> TextIO:
        text.seek(0)
        for _ in range(self.header.line):
            text.readline()
        return text


@dataclass
class Tidied:
    text: TextIO = field(default_factory=io.StringIO)  # each row as wide as the header
    numbers: list[int] = field(default_factory=list)  # the line that each row starts on
    empty_rows: int = 0  # those of delimiters alone
    notices: Notices = field(default_factory=Notices)


@dataclass
class _Shapes:
    """The numbers of the rows, by how their fields compare with the header's."""

    short: list[int] = field(default_factory=list)
    padded: list[int] = field(default_factory=list)  # with more fields, which are empty
    long: dict[int, int] = field(default_factory=dict)  # with how many fields each has

    def add(self, number: int, cells: list[str], width: int) -> None:
        if len(cells) < width:
            self.short.append(number)
        elif "".join(cells[width:]).strip():
            self.long[number] = len(cells)
        elif len(cells) > width:
            self.padded.append(number)


def put_in_order(text: TextIO, layout: Layout, places: list[int], footer: int) -> Tidied:
    """The last `footer` rows may have any shape. `places` are those of the wanted columns."""
    tidied, shapes, width = Tidied(), _Shapes(), layout.width
    filled = (cells for _, cells in _records(text, layout) if "".join(cells).strip())
    top = list(islice(filled, HEADER_WITHIN))
    skipped = 0
    if _have_row_names(top[: max(1, len(top) - footer)], width):
        skipped = 1
        tidied.notices.add(
            "row-names",
            "The header is one field short, so each row's first field is read as its name.",
        )
    usual = {i + skipped: _values_at(i + skipped, top) for i in places}
    writer = csv.writer(
        tidied.text, delimiter=layout.delimiter, quoting=csv.QUOTE_ALL, lineterminator="\n"
    )
    for number, cells in _records(text, layout):
        content = "".join(cells)
        if not content.strip():
            tidied.empty_rows += len(cells) > 1
            continue
        if "\n" in content and _swallows(cells, layout, width + skipped, usual):
            raise InvalidInputError(
                f"A quotation mark in row {number} is not closed, so the rows after it become one "
                "value. Close it.",
                code="ragged-rows",
            )
        cells = cells[skipped:]
        shapes.add(number, cells, width)
        writer.writerow((cells + [""] * width)[:width])
        tidied.numbers.append(number)
    if not tidied.numbers:
        raise InvalidInputError("There are no rows of data.", code="no-rows")
    body = tidied.numbers[: max(1, len(tidied.numbers) - footer)]
    _refuse_long_rows(shapes, body, layout)
    for caution in _short_rows(shapes, body, text, layout) + _padded_rows(shapes, body, layout):
        tidied.notices.add("uneven-rows", caution)
    return tidied


def _records(text: TextIO, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the line that it starts on."""
    lines = (line.removesuffix("\x1a") for line in layout.body(text))  # DOS's end-of-file mark
    reader, lines_read = layout.reader(lines), 0
    for cells in reader:
        if layout.delimiter == " " and cells[-1:] == [""]:
            cells.pop()  # spaces at the end of the line
        yield layout.header.line + lines_read + 1, cells
        lines_read = reader.line_num


def _have_row_names(rows: list[list[str]], width: int) -> bool:
    """R writes each row's name first, and no name for that column."""
    one_more = all(len(cells) == width + 1 for cells in rows)
    last_is_used = any(cells[-1].strip() for cells in rows)
    return one_more and last_is_used and len({cells[0] for cells in rows}) == len(rows)


def _values_at(place: int, rows: list[list[str]]) -> set[str]:
    return {fold(cells[place]) for cells in rows if len(cells) > place}


def _swallows(cells: list[str], layout: Layout, width: int, usual: Mapping[int, set[str]]) -> bool:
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


def _refuse_long_rows(shapes: _Shapes, body: list[int], layout: Layout) -> None:
    for number, fields in shapes.long.items():
        if number <= body[-1]:
            model = "header" if layout.header.line else "first row"
            raise InvalidInputError(
                f"Row {number} has {fields} fields but the {model} has {layout.width}. A value "
                f"that contains {layout.delimiter!r} must be in quotation marks.",
                code="ragged-rows",
            )


def _short_rows(shapes: _Shapes, body: list[int], text: TextIO, layout: Layout) -> list[str]:
    short = [number for number in shapes.short if number <= body[-1]]
    if not short:
        return []
    if layout.delimiter == " ":
        whole = min(set(body) - set(short), default=layout.header.line)
        _refuse_gaps(text, set(short), whole)
    return [
        f"Rows with fewer fields than the header: {len(short)}, first row {short[0]}. Their last "
        "fields were read as empty. If an earlier field is missing instead, their values are in "
        "the wrong columns."
    ]


def _refuse_gaps(text: TextIO, short: set[int], whole: int) -> None:
    """Between spaces an empty field vanishes. Refuse a short row that has a gap for one.

    It has none if it is single-spaced, or if its fields stand under those of a `whole` row.
    """
    text.seek(0)
    lines = {
        number: line for number, line in enumerate(text, 1) if number in short or number == whole
    }
    model = [match.span() for match in _SPACED_FIELD.finditer(lines.get(whole, ""))]
    for number in sorted(short):
        line = lines[number].rstrip()
        spans = [match.span() for match in _SPACED_FIELD.finditer(line)]
        aligned = all(
            start < other_end and other_start < end
            for (start, end), (other_start, other_end) in zip(spans, model, strict=False)
        )
        if not aligned and ("  " in line or line.startswith(" ")):
            raise InvalidInputError(
                f"Row {number} has an empty field, which spaces cannot show, so the values after "
                "it would be in the wrong columns. Write NA in each empty field, or save the file "
                "as CSV.",
                code="ragged-rows",
            )


def _padded_rows(shapes: _Shapes, body: list[int], layout: Layout) -> list[str]:
    """A delimiter at the end of every row is a habit. In a few rows, it may be one too many."""
    padded = [number for number in shapes.padded if number <= body[-1]]
    if not padded or len(padded) == len(body):
        return []
    return [
        f"Rows with more fields than the header, the last ones empty: {len(padded)}, first row "
        f"{padded[0]}. If a value there contains {layout.delimiter!r}, the values after it are in "
        "the wrong columns. Put that value in quotation marks."
    ]
