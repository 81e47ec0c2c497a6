"""The formulas, errors, percentages and extent of the sheets of an .xlsx file."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Mapping
from functools import cached_property
from xml.etree import ElementTree

from .books import (
    MAX_CELLS,
    Book,
    Place,
    SheetFacts,
    attribute,
    check_cells,
    is_percent_format,
    packed,
)

_TAG = r"<(?:\w+:)?"
_CELL = rf'{_TAG}c\s([^>]*?\br="([A-Z]+)(\d+)"[^>]*)(?<!/)>'  # attributes, letters and digits
_FORMULA_CELL = rf"{_CELL}(?=\s*{_TAG}f[\s>/])(.*?)</(?:\w+:)?c>"
_BUILT_IN_PERCENT = {"9", "10"}  # the numbers of the formats 0% and 0.00%


def workbook_part(members: Mapping[str, bytes]) -> str | None:
    """The member that lists the sheets. It is usually, but not always, in a folder xl."""
    for name in members:
        if posixpath.basename(name).lower() in ("workbook.xml", "workbook.bin"):
            return name
    return None


class Xlsx(Book):
    def __init__(self, members: Mapping[str, bytes], part: str) -> None:
        self._members = {name.lower(): content for name, content in members.items()}
        self._part = part.lower()
        # Errors become text: python-calamine gives the older ones as blanks, and stops at others.
        readable = dict(members)
        for name, content in members.items():
            if "sheet" in name.lower() and name.lower().endswith(".xml"):
                readable[name] = content.replace(b' t="e"', b' t="str"')
        super().__init__(".xlsx", packed(readable))

    @cached_property
    def _links(self) -> list[ElementTree.Element]:
        folder, name = posixpath.split(self._part)
        part = posixpath.join(folder, "_rels", f"{name}.rels")
        return list(ElementTree.fromstring(self._members[part]))

    def _target(self, link: ElementTree.Element) -> bytes:
        target = link.get("Target", "").lower().replace("\\", "/")
        path = posixpath.normpath(posixpath.join(posixpath.dirname(self._part), target))
        return self._members.get(path.lstrip("/")) or self._members.get(target, b"")

    @cached_property
    def _sheet_links(self) -> dict[str | None, ElementTree.Element]:
        links = {link.get("Id"): link for link in self._links}
        listed = ElementTree.fromstring(self._members[self._part]).iterfind("{*}sheets/*")
        keys = {entry.get("name"): attribute(entry, "id") for entry in listed}
        return {name: links[key] for name, key in keys.items() if key in links}

    def _xml(self, sheet: str) -> str:
        return self._target(self._sheet_links[sheet]).decode("utf-8", "replace")

    @cached_property
    def _percent_styles(self) -> set[str]:
        links = [link for link in self._links if link.get("Type", "").endswith("/styles")]
        if not links or not self._target(links[0]):
            return set()
        styles = ElementTree.fromstring(self._target(links[0]))
        formats = set(_BUILT_IN_PERCENT)
        for custom in styles.iterfind("{*}numFmts/*"):
            if is_percent_format(custom.get("formatCode", "")):
                formats.add(custom.get("numFmtId", ""))
        cell_styles = enumerate(styles.iterfind("{*}cellXfs/*"))
        return {str(number) for number, style in cell_styles if style.get("numFmtId") in formats}

    def check_extent(self, sheet: str) -> None:
        xml = self._xml(sheet)
        if stated := re.search(r'dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4096]):
            row, column = _place(stated[1], stated[2])
            if (row + 1) * (column + 1) <= MAX_CELLS:
                return
        # Formatting alone can stretch what is stated, so the cells themselves decide.
        cells = re.findall(_CELL, xml)
        rows = max((int(digits) for _, _, digits in cells), default=0)
        columns = max(map(_column_number, {letters for _, letters, _ in cells}), default=0)
        check_cells(sheet, rows, columns)

    def facts(self, sheet: str) -> SheetFacts:
        xml, facts = self._xml(sheet), SheetFacts()
        if re.search(r"[<:]f[\s>/]", xml):
            for attributes, letters, digits, content in re.findall(_FORMULA_CELL, xml, re.S):
                facts.formulas[_place(letters, digits)] = _saved_value(attributes, content)
        if self._percent_styles:
            for attributes, letters, digits in re.findall(_CELL, xml):
                style = re.search(r'\bs="(\d+)"', attributes)
                if style and style[1] in self._percent_styles:
                    facts.percentages.add(_place(letters, digits))
        return facts


def _saved_value(attributes: str, content: str) -> str | None:
    if saved := re.search(rf"{_TAG}v>([^<]+)<", content):
        return saved[1]
    if re.search(r't="(str|inlineStr)"', attributes):  # text may be truly empty
        return ""
    return None


def _column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _place(letters: str, digits: str) -> Place:
    return int(digits) - 1, _column_number(letters) - 1
