"""What each kind of workbook adds to python-calamine, which reads the values of them all.

It shows neither formulas nor number formats, and it gives an error as a blank, which matters when
a blank has a meaning. It also holds a sheet's whole rectangle in memory, empty cells too.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NoReturn, TypeAlias
from xml.etree import ElementTree

from ..._common.errors import InvalidInputError

Place: TypeAlias = tuple[int, int]  # row and column, from 0
Range: TypeAlias = tuple[Place, Place]

MAX_CELLS = 50_000_000


@dataclass
class SheetFacts:
    formulas: dict[Place, str | None] = field(default_factory=dict)  # with any saved value
    errors: dict[Place, str] = field(default_factory=dict)
    percentages: set[Place] = field(default_factory=set)
    merged: list[Range] = field(default_factory=list)
    # Where empty rows were taken out before reading: the next row, and how many they were.
    removed_rows: list[tuple[int, int]] = field(default_factory=list)
    hides_errors: bool = False


class Book:
    """A workbook of which nothing more can be asked, such as an .xlsb file."""

    def __init__(self, ending: str, data: bytes) -> None:
        self.ending = ending
        self.data = data  # what python-calamine is given

    def check_extent(self, sheet: str) -> None:
        """Refuse a sheet that is too large to hold. Those of this kind cannot be measured."""

    def facts(self, sheet: str) -> SheetFacts:
        return SheetFacts(hides_errors=True)


def check_cells(sheet: str, rows: int, columns: int, most: int = MAX_CELLS) -> None:
    if rows * columns > most:
        raise InvalidInputError(
            f"Sheet {sheet!r} reaches as far as column {columns}, over {rows} rows, which is above "
            f"the limit of {most} cells. Delete any stray cells, or save the table as CSV.",
            code="sheet-too-large",
        )


def refuse_password() -> NoReturn:
    raise InvalidInputError(
        "The workbook has a password. Save a copy without one.", code="unreadable-file"
    )


def is_percent_format(code: str) -> bool:
    """Whether a number format multiplies by 100. A % in quotation marks, or escaped, does not."""
    outside_quotes = code.replace("\\%", "").replace("_%", "").split('"')[::2]
    return "%" in "".join(outside_quotes)


def attribute(element: ElementTree.Element, name: str, default: str = "") -> str:
    """Whatever its namespace, which differs in strict files. The last of that name counts."""
    found = [value for key, value in element.items() if key.rpartition("}")[2] == name]
    return found[-1] if found else default


def unpacked(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name.replace("\\", "/"): archive.read(name) for name in archive.namelist()}


def packed(members: Mapping[str, bytes]) -> bytes:
    """A plain container. python-calamine rejects some that Excel and Python both accept."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()
