"""What python-calamine does not show of a sheet: its formulas, its errors, and ODS merged ranges.

It gives an error as a blank, which matters when a blank has a meaning. Only .xlsx and .ods files,
which are zipped XML, can be asked.
"""

from __future__ import annotations

import io
import re
import zipfile
from pathlib import Path
from typing import NamedTuple, TypeAlias
from xml.etree import ElementTree

from ..._errors import InvalidInputError

Place: TypeAlias = tuple[int, int]  # row and column, from 0
Range: TypeAlias = tuple[Place, Place]

MAX_CELLS = 50_000_000  # python-calamine holds the whole rectangle, empty cells too
_TAG = r"<(?:\w+:)?"
_CELL = rf'{_TAG}c\s([^>]*?\br="([A-Z]+)(\d+)"[^>]*)(?<!/)>'
_CONTENT = r"(.*?)</(?:\w+:)?c>"


class SheetFacts(NamedTuple):
    formulas: dict[Place, str | None]  # the value saved with each, if any
    errors: dict[Place, str]
    merged: list[Range]
    known: bool = True


def _attribute(element: ElementTree.Element, name: str, default: str = "") -> str:
    """Whatever its namespace, which differs in strict files. The last of that name counts."""
    found = [value for key, value in element.items() if key.rpartition("}")[2] == name]
    return found[-1] if found else default


def errors_as_text(path: Path) -> io.BytesIO:
    """The workbook, with an .xlsx file's errors as text. Some versions stop at a newer error."""
    data, sheets = io.BytesIO(path.read_bytes()), {}
    if zipfile.is_zipfile(data):
        with zipfile.ZipFile(data) as archive:
            names = [n for n in archive.namelist() if re.search(r"worksheets.+\.xml$", n)]
            sheets = {name: xml for name in names if b' t="e"' in (xml := archive.read(name))}
            if sheets:
                with zipfile.ZipFile(data := io.BytesIO(), "w") as copy:
                    for name in archive.namelist():
                        changed = sheets.get(name, b"").replace(b' t="e"', b' t="str"')
                        copy.writestr(name, changed or archive.read(name))
    data.seek(0)
    return data


def _xlsx_sheet(path: Path, name: str) -> str | None:
    if not zipfile.is_zipfile(path):
        return None
    with zipfile.ZipFile(path) as archive:
        members = {member.lower().replace("\\", "/"): member for member in archive.namelist()}
        if "xl/workbook.xml" not in members:
            return None
        book, links = (
            ElementTree.fromstring(archive.read(members[f"xl/{part}"]))
            for part in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        key = next(
            _attribute(s, "id") for s in book.iterfind("{*}sheets/*") if s.get("name") == name
        )
        target = next(link.get("Target", "") for link in links if link.get("Id") == key).lower()
        member = members["xl/" + target.removeprefix("/").removeprefix("xl/")]
        return archive.read(member).decode("utf-8", "replace")


def _place(letters: str, digits: str) -> Place:
    column = sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters)))
    return int(digits) - 1, column - 1


def check_extent(path: Path, name: str) -> None:
    """Refuse a sheet that a stray cell, far from the table, makes too large to hold."""
    xml = _xlsx_sheet(path, name) or ""
    stated = re.search(r'dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4096])
    row, column = _place(*stated.groups()) if stated else (MAX_CELLS, MAX_CELLS)
    if (row + 1) * (column + 1) > MAX_CELLS:  # formatting alone can stretch what is stated
        cells = [match.group(2, 3) for match in re.finditer(_CELL, xml)] or [("A", "1")]
        letters = max((letters for letters, _ in cells), key=lambda text: (len(text), text))
        row, column = _place(letters, str(max(int(digits) for _, digits in cells)))
    if (row + 1) * (column + 1) > MAX_CELLS:
        raise InvalidInputError(
            f"Sheet {name!r} reaches row {row + 1} and column {column + 1}, which is above the "
            f"limit of {MAX_CELLS} cells. Delete any stray cells, name another sheet with sheet= "
            "(--sheet), or save the table as CSV."
        )


def sheet_facts(path: Path, name: str) -> SheetFacts:
    facts = SheetFacts({}, {}, [])
    if (xml := _xlsx_sheet(path, name)) is None:
        return _ods_facts(path, name, facts)
    if not re.search(r"[<:]f[\s>/]", xml):
        return facts
    formulas = re.findall(rf"{_CELL}(?=\s*{_TAG}f[\s>/]){_CONTENT}", xml, re.S)
    for attributes, letters, digits, content in formulas:
        saved = re.search(rf"{_TAG}v>([^<]+)<", content)
        is_text = re.search(r't="(str|inlineStr)"', attributes)  # which may be truly empty
        facts.formulas[_place(letters, digits)] = saved[1] if saved else "" if is_text else None
    return facts


def _ods_facts(path: Path, name: str, facts: SheetFacts) -> SheetFacts:
    if not zipfile.is_zipfile(path):
        return facts._replace(known=False)
    with zipfile.ZipFile(path) as archive:
        if "content.xml" not in archive.namelist():
            return facts._replace(known=False)
        xml = archive.read("content.xml")
    if not re.search(rb'-spanned=|:formula=|"error"', xml):
        return facts
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    row = 0
    for line in next(t for t in tables if _attribute(t, "name") == name).iterfind(
        ".//{*}table-row"
    ):
        column = 0
        for cell in line:
            kind = _attribute(cell, "value-type")
            if kind == "error":
                facts.errors[row, column] = "".join(cell.itertext()).strip() or "#N/A"
            elif _attribute(cell, "formula"):
                facts.formulas[row, column] = (
                    _attribute(cell, "value") if kind or len(cell) else None
                )
            down, across = (
                int(_attribute(cell, f"number-{w}-spanned", "1")) for w in ("rows", "columns")
            )
            if down * across > 1:
                facts.merged.append(((row, column), (row + down - 1, column + across - 1)))
            column += int(_attribute(cell, "number-columns-repeated", "1"))
        row += int(_attribute(line, "number-rows-repeated", "1"))
    return facts
