"""The formulas, errors, percentages, merged ranges and extent of the sheets of an .ods file.

python-calamine loads every sheet as it opens the file, so all of them are measured first, and long
runs of empty rows are taken out. One stray cell in the last row would otherwise cost gigabytes.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from xml.etree import ElementTree

from .books import Book, SheetFacts, attribute, check_cells, packed, refuse_password

_LONGEST_GAP = 1000  # empty rows
_ROW_REPEAT = re.compile(rb"""(<[\w:]*table-row\s[^>]*?number-rows-repeated=["'])\d+""")
# pandas 2.0 writes text in the attribute for numbers, on which python-calamine fails.
_TEXT_AS_NUMBER = re.compile(rb'(value-type="string" \w+:)value=')


class Ods(Book):
    def __init__(self, members: Mapping[str, bytes]) -> None:
        if b"encryption-data" in members.get("META-INF/manifest.xml", b""):
            refuse_password()
        content = members["content.xml"]
        root = ElementTree.fromstring(content)
        self._facts = {
            attribute(sheet, "name"): _survey(sheet) for sheet in root.iterfind(".//{*}table")
        }
        # Writing the tree out would rename the prefixes that python-calamine looks for.
        rows = root.iterfind(".//{*}table-row")
        repeats = (_kept_repeats(row) for row in rows if attribute(row, "number-rows-repeated"))
        content = _ROW_REPEAT.sub(lambda match: match[1] + b"%d" % next(repeats), content)
        content = _TEXT_AS_NUMBER.sub(rb"\1string-value=", content)
        super().__init__(".ods", packed({**members, "content.xml": content}))

    def facts(self, sheet: str) -> SheetFacts:
        return self._facts[sheet]


def _is_filled(cell: ElementTree.Element) -> bool:
    return bool(attribute(cell, "value-type") or attribute(cell, "formula"))


def _repeats(row: ElementTree.Element) -> int:
    return int(attribute(row, "number-rows-repeated", "1"))


def _kept_repeats(row: ElementTree.Element) -> int:
    if _repeats(row) > _LONGEST_GAP and not any(map(_is_filled, row)):
        return _LONGEST_GAP
    return _repeats(row)


def _survey(sheet: ElementTree.Element) -> SheetFacts:
    """Places are those that are left once the long gaps are shortened."""
    facts, name = SheetFacts(), attribute(sheet, "name")
    top = height = width = 0
    for row in sheet.iterfind(".//{*}table-row"):
        rows, left = range(top, top + _kept_repeats(row)), 0
        for cell in row:
            columns = range(left, left + int(attribute(cell, "number-columns-repeated", "1")))
            if _is_filled(cell):
                height, width = rows.stop, max(width, columns.stop)
                check_cells(name, height, width)
                _note_cell(facts, cell, rows, columns)
            left = columns.stop
        top = rows.stop
        if len(rows) < _repeats(row):
            facts.removed_rows.append((top, _repeats(row) - len(rows)))
    return facts


def _note_cell(facts: SheetFacts, cell: ElementTree.Element, rows: range, columns: range) -> None:
    kind = attribute(cell, "value-type")
    if kind == "percentage":
        facts.percentages.update((row, column) for row in rows for column in columns)
    places = ((row, column) for row in rows for column in columns)
    if kind == "error":
        facts.errors.update(dict.fromkeys(places, "".join(cell.itertext()).strip() or "#N/A"))
    elif attribute(cell, "formula"):
        was_calculated = bool(kind) or len(cell) > 0
        saved = attribute(cell, "value") if was_calculated else None
        facts.formulas.update(dict.fromkeys(places, saved))
    down = int(attribute(cell, "number-rows-spanned", "1"))
    across = int(attribute(cell, "number-columns-spanned", "1"))
    if down > 1 or across > 1:
        top, left = rows.start, columns.start
        facts.merged.append(((top, left), (top + down - 1, left + across - 1)))
