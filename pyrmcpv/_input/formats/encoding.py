"""Opening a text file in the encoding that it marks, that the user names, or that fits it."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Notices
from ..._common.options import Option
from .table import check_rows

_BLOCK = 1 << 20
_NOTABLE = '",\x1a\0'  # the third is the end-of-file mark of DOS
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = (
    "The file is not text: it has a zero byte. Text, workbooks, and SPSS, Stata, SAS, R and "
    "Parquet files can be read. Save it as CSV from the program that made it."
)


@contextmanager
def open_text(path: Path, named: str | None) -> Iterator[tuple[TextIO, set[str], Notices]]:
    """The text, which of the `_NOTABLE` characters it has, and any notes."""
    with path.open("rb") as file:
        head = file.read(4096)
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    encoding, errors, notes = marked or named, "strict", Notices()
    if not encoding and 0 in head:
        # UTF-16 without its mark has a zero in every other byte, and other text has none.
        lean = head[1::2].count(0) - head[::2].count(0)
        if abs(lean) < len(head) / 4:
            raise InvalidInputError(_NOT_TEXT, code="unreadable-file")
        encoding = "utf-16-le" if lean > 0 else "utf-16-be"
    try:
        if marked and named and codecs.lookup(named).name[:6].strip("-") not in marked:
            notes.add(
                "encoding-not-used",
                f"The file marks itself as {marked[:6].strip('-')}, so {named} was not used.",
            )
        marks = _survey(path, encoding or "utf-8", errors)
    except (LookupError, UnicodeError) as error:
        if isinstance(error, LookupError) or named or encoding not in (None, "utf-8-sig"):
            raise InvalidInputError(
                f"The file cannot be read as {named or encoding}: {error}.", code="wrong-encoding"
            ) from None
        # After a guess, escaping the undefined bytes keeps different values different.
        encoding, errors = encoding or _guess(path), "backslashreplace"
        _note_guess(encoding.replace("utf-8-sig", "UTF-8"), notes)
        marks = _survey(path, encoding, errors)
    with path.open(encoding=encoding or "utf-8", errors=errors) as text:
        yield text, marks, notes


def _note_guess(encoding: str, notes: Notices) -> None:
    notes.add(
        "encoding-guessed",
        f"The file is not valid Unicode and was read as {encoding}.",
        Advice("If names look wrong, give its encoding", Option("encoding")),
    )


def _survey(path: Path, encoding: str, errors: str) -> set[str]:
    lines, marks = 0, set()
    with path.open(encoding=encoding, errors=errors) as text:
        while block := text.read(_BLOCK):
            marks |= {mark for mark in _NOTABLE if mark in block}
            if "\0" in marks:
                raise InvalidInputError(_NOT_TEXT, code="unreadable-file")
            lines += block.count("\n")
            check_rows(max(0, lines - 1))
    return marks


def _guess(path: Path) -> str:
    """UTF-8 with a damaged byte still has more bytes in valid sequences than outside them."""
    lead = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            valid, plain = (
                len(block.decode(name, "ignore").encode()) for name in ("utf-8", "ascii")
            )
            lead += (valid - plain) - (len(block) - valid)
    return "UTF-8" if lead > 0 else "Windows-1252"


def decode(data: bytes, named: str | None, notes: Notices) -> str:
    """Text from a format that does not say how it is encoded."""
    try:
        return data.decode(named or "utf-8")
    except (LookupError, UnicodeError) as error:
        if named:
            raise InvalidInputError(
                f"The file cannot be read as {named}: {error}.", code="wrong-encoding"
            ) from None
    _note_guess("Windows-1252", notes)
    return data.decode("cp1252", "backslashreplace")
