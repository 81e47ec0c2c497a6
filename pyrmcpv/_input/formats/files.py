"""Opening a file, for reading only, and choosing its reader by what it holds."""

from __future__ import annotations

import bz2
import gzip
import hashlib
import lzma
import os
import sys
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

from ..._common.errors import InvalidInputError, unsupported
from ..._common.notices import Notice
from ..._counts.provenance import SourceFile
from .parquet import read_parquet
from .r_data import read_r
from .readstat import read_sas, read_sas_transport, read_spss
from .stata import read_stata
from .table import Table, check_bytes, refuse_format
from .text import read_text
from .wanted import Wanted

Reader: TypeAlias = Callable[[Wanted], Table]  # of one source, which may be asked more than once


def _read_workbook(path: Path, wanted: Wanted) -> Table:
    from .workbook import read_workbook  # so that only a workbook imports its libraries

    return read_workbook(path, wanted)


class _Format(NamedTuple):
    name: str
    read: Callable[[Path, Wanted], Table]
    starts: tuple[bytes, ...]
    endings: tuple[str, ...]
    options: tuple[str, ...]  # those of sheet, encoding and header that it has


_SAS_START = bytes(12) + b"\xc2\xea\x81\x60"
_TEXT = _Format("text", read_text, (), (), ("encoding", "header"))
# fmt: off
_FORMATS = (
    _Format("a workbook", _read_workbook, (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), (),
            ("sheet", "header")),
    _Format("SPSS", read_spss, (b"$FL2", b"$FL3"),
            (".sav", ".zsav"), ("encoding",)),
    _Format("SAS", read_sas, (_SAS_START,), (".sas7bdat",),
            ("encoding",)),
    _Format("SAS transport", read_sas_transport,
            (b"HEADER RECORD*******LIB",), (".xpt",), ("encoding",)),
    _Format("Stata", read_stata, (b"<stata_dta>", b"q\x02\x01", b"r\x02\x01", b"s\x02\x01"),
            (".dta",), ("encoding",)),
    _Format("Parquet", read_parquet, (b"PAR1\x15",), (".parquet",), ()),
    _Format("R data", read_r, (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0"),
            (".rds", ".rdata", ".rda"), ("sheet", "encoding")),
)
_UNSUPPORTED = {
    "a PDF document": (b"%pdf",),
    "a web page or XML": (b"<?xml", b"<!doctype", b"<html", b"<table"),
    "JSON": (b'{"', b'[{', b"{\n", b"[\n", b"{\r", b"[\r"),
    "an SQLite database": (b"sqlite format 3",),
    "an Access database": (b"\0\x01\0\0standard",),
    "a Feather or Arrow file": (b"arrow1", b"fea1"),
    "an HDF5 or MATLAB file": (b"\x89hdf", b"matlab 5", b"matlab 7"),
    "a Python pickle": (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
    "an SPSS portable file": (b"\xc1\xe2\xc3\xc9\xc9", b"ascii spss port"),
    "a picture": (b"\x89png", b"\xff\xd8\xff"),
    "a 7z, RAR or Zstandard archive": (b"7z\xbc\xaf", b"rar!\x1a", b"(\xb5/\xfd"),
}
# fmt: on
_PACKED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_PACKED |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 10)}


@dataclass(frozen=True)
class CopiedFile(os.PathLike[str]):
    """A temporary copy of a file. Messages use the `name` that the user knows it by."""

    path: str
    name: str

    def __fspath__(self) -> str:
        return self.path


class OpenFile(NamedTuple):
    read: Reader
    source: SourceFile


@contextmanager
def open_file(path: str | os.PathLike[str]) -> Iterator[OpenFile]:
    if not isinstance(path, str | os.PathLike):
        raise InvalidInputError(
            f"path must name a file, not be a {type(path).__name__}. For a frame, use "
            "Study.from_data.",
            code="wrong-call",
        )
    name = path.name if isinstance(path, CopiedFile) else os.fspath(path)
    with ExitStack() as stack:
        with _failures_explained(name, "a compressed file"):
            file, checksum = stack.enter_context(_on_disk(path))
            form = _format_of(file, name)
        source = SourceFile(Path(name).name, checksum, os.path.abspath(os.path.expanduser(path)))
        if path == "-":
            source = SourceFile("standard input", checksum)
        yield OpenFile(partial(_read, form, file, name), source)


@contextmanager
def _failures_explained(name: str, kind: str) -> Iterator[None]:
    """Each library has its own errors. A panic of python-calamine is not even an Exception."""
    try:
        yield
    except (InvalidInputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        if isinstance(error, OSError) and error.errno:
            raise InvalidInputError(
                f"Cannot open {name!r}: {error.strerror}.", code="unreadable-file"
            ) from None
        cut = zipfile.BadZipFile, EOFError, gzip.BadGzipFile, zlib.error, lzma.LZMAError
        cause = "It is incomplete or damaged" if isinstance(error, cut) else "Its reader failed"
        raise InvalidInputError(
            f"{name!r} cannot be read as {kind}. {cause} ({type(error).__name__}: {error}). If the "
            "program that made it can open it, save it from there as CSV.",
            code="unreadable-file",
        ) from error


def _read(form: _Format, file: Path, name: str, wanted: Wanted) -> Table:
    if wanted.stacks and "sheet" not in form.options:
        unsupported(f"{name!r} is not a workbook, so it has no sheets to stack.")
    if wanted.states_sheets and "sheet" not in form.options:
        raise InvalidInputError(
            f"{name!r} is not a workbook, so it has no sheet {wanted.sheet!r}.",
            code="unsupported-combination",
        )
    if not wanted.header and "header" not in form.options:
        raise InvalidInputError(
            f"{name!r} is {form.name}, whose columns always have names.",
            code="unsupported-combination",
        )
    with _failures_explained(name, form.name), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and metadata, which are not used
        table = form.read(file, wanted)
    if wanted.encoding and "encoding" not in form.options:
        text = f"The file names its own encoding, so {wanted.encoding} was not used."
        return table._replace(notices=[*table.notices, Notice("encoding-not-used", text)])
    return table


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(64)


def _sha256(path: Path) -> str:
    checksum = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum.update(block)
    return checksum.hexdigest()


def _format_of(file: Path, name: str) -> _Format:
    head, name = _head(file), name.lower().removesuffix(".gz")
    for form in _FORMATS:
        if head.startswith(form.starts):
            return form
    for what, starts in _UNSUPPORTED.items():
        if head.removeprefix(b"\xef\xbb\xbf").lstrip().lower().startswith(starts):
            refuse_format(what, "Save its table as CSV or as a workbook.")
    return next((form for form in _FORMATS if name.endswith(form.endings)), _TEXT)


@contextmanager
def _on_disk(path: str | os.PathLike[str]) -> Iterator[tuple[Path, str]]:
    """The file itself, or a private copy if it is piped or compressed, and its checksum."""
    with ExitStack() as stack:

        def copied(source: IO[bytes]) -> Path:
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "data")
            with copy.open("wb") as target:
                while block := source.read(1 << 20):
                    check_bytes(target.tell() + len(block))
                    target.write(block)
            return copy

        file = Path(os.path.expanduser(path))
        if path == "-":
            if sys.stdin is None:
                raise InvalidInputError(
                    "Cannot read standard input: it is closed.", code="unreadable-file"
                )
            file = copied(sys.stdin.buffer)
        elif not file.is_file():
            with file.open("rb") as source:
                file = copied(source)
        check_bytes(file.stat().st_size)
        head, checksum = _head(file), _sha256(file)
        for start, unpack in _PACKED.items():
            if head.startswith(start):
                with unpack(file) as source:
                    file = copied(source)
        yield file, checksum
