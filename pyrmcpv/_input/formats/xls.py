"""The errors and percentages of the sheets of an .xls file, through xlrd."""

from __future__ import annotations

import io
from functools import cached_property
from typing import Any

import xlrd

from .books import Book, SheetFacts, is_percent_format, refuse_password


class Xls(Book):
    def __init__(self, data: bytes) -> None:
        # An .xlsx file with a password is kept in the container of an .xls file.
        if "EncryptedPackage".encode("utf-16-le") in data:
            refuse_password()
        super().__init__(".xls", data)

    @cached_property
    def _book(self) -> Any:
        return xlrd.open_workbook(
            file_contents=self.data, formatting_info=True, on_demand=True, logfile=io.StringIO()
        )

    def facts(self, sheet: str) -> SheetFacts:
        try:
            book = self._book
            rows = book.sheet_by_name(sheet).get_rows()
        except Exception:  # xlrd is the stricter reader, and the values do not depend on it
            return SheetFacts(hides_errors=True)
        formats = {
            key for key, f in book.format_map.items() if is_percent_format(f.format_str or "")
        }
        styles = {style.xf_index for style in book.xf_list if style.format_key in formats}
        facts = SheetFacts()
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    facts.errors[row, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.xf_index in styles:
                    facts.percentages.add((row, column))
        return facts
