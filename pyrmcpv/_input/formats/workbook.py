"""Excel and OpenDocument workbooks: which kind a file is, and which of its sheets to read."""

from __future__ import annotations

import io
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ..._common.errors import InvalidInputError
from .books import Book, packed, refuse_password, unpacked
from .header import Header
from .ods import Ods
from .sheet import Sheet
from .sheets import one_table, to_choose_from
from .table import Table, check_bytes, refuse_format
from .wanted import Wanted
from .xlsx import Xlsx, workbook_part

_COPY_THE_TABLE = "Unpack it, or copy its table into a workbook or a CSV file."


def read_workbook(path: Path, wanted: Wanted) -> Table:
    book = _book_of(path.read_bytes())
    with _opened(book) as workbook:
        listed = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in listed]
        hidden = {sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible}
        candidates = list(to_choose_from(wanted, names, "sheet"))
        if not wanted.states_sheets:
            candidates.sort(key=lambda name: name in hidden)
        sheets, too_large = _load(book, workbook, candidates, wanted)
        headers = {name: sheet.header for name, sheet in sheets.items()}
        is_needed = wanted.stacks or not any(map(wanted.is_met_by, headers.values()))
        if too_large and is_needed and not wanted.each_sheet:
            raise next(iter(too_large.values()))

        def read(name: str, asked: Wanted, hint: str) -> Table:
            if name in too_large:
                raise too_large[name]
            return sheets[name].table(asked, hint)

        if wanted.each_sheet:
            headers |= dict.fromkeys(too_large, Header([]))
        return one_table(wanted, headers, read, names, "sheet", hidden)


def _book_of(data: bytes) -> Book:
    """By how the file begins: an .xls file may hold a small ZIP archive further on."""
    if not data.startswith(b"PK"):
        from .xls import Xls

        return Xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        if any(member.flag_bits & 1 for member in archive.infolist()):
            refuse_format("a ZIP archive with a password", _COPY_THE_TABLE)
    members = unpacked(data)
    if b"spreadsheet" in members.get("mimetype", b""):
        return Ods(members)
    if "word/document.xml" in members:
        refuse_format("a Word document", _COPY_THE_TABLE)
    part = workbook_part(members)
    if part is None:
        refuse_format("a ZIP archive", _COPY_THE_TABLE)
    if part.lower().endswith(".bin"):
        return Book(".xlsb", packed(members))
    return Xlsx(members, part)


@contextmanager
def _opened(book: Book) -> Iterator[CalamineWorkbook]:
    """From a file with the right ending. From bytes, python-calamine hides why it failed."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book").with_suffix(book.ending)
        path.write_bytes(book.data)
        try:
            workbook = CalamineWorkbook.from_path(path)
        except PasswordError:
            refuse_password()
        with workbook:
            yield workbook


def _load(
    book: Book, workbook: CalamineWorkbook, names: list[str], wanted: Wanted
) -> tuple[dict[str, Sheet], dict[str, InvalidInputError]]:
    """The sheets that can be held, and the refusals of the others, which may not be needed."""
    sheets, too_large = {}, {}
    for name in names:
        try:
            book.check_extent(name)
        except InvalidInputError as error:
            too_large[name] = error
        else:
            sheets[name] = Sheet(book, workbook.get_sheet_by_name(name), wanted)
    return sheets, too_large
