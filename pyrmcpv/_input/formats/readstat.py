"""The files of SPSS and SAS, through pyreadstat. Only the wanted columns are converted."""

from __future__ import annotations

import codecs
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._common.errors import optional_module
from ..values.numerals import Percentage
from .header import Header
from .table import Raw, Table, check_rows
from .wanted import Wanted


def read_spss(path: Path, wanted: Wanted) -> Table:
    return _read(optional_module("pyreadstat", "spss").read_sav, path, wanted, user_missing=True)


def read_sas(path: Path, wanted: Wanted) -> Table:
    return _read(optional_module("pyreadstat", "sas").read_sas7bdat, path, wanted)


def read_sas_transport(path: Path, wanted: Wanted) -> Table:
    return _read(optional_module("pyreadstat", "sas").read_xport, path, wanted)


def _read(read: Any, path: Path, wanted: Wanted, **options: Any) -> Table:
    if wanted.encoding:
        options["encoding"] = _for_iconv(wanted.encoding)
    _, about = read(str(path), metadataonly=True, **options)
    check_rows(max(0, about.number_rows or 0))
    header = about.column_names
    titles = [title or "" for title in about.column_labels]
    found = wanted.locate(Header(header), wanted.title_hint(header, titles))
    read_columns = partial(read, str(path), **options)
    names = [header[i] for i in found]
    try:
        frame, about = read_columns(usecols=names)
    except OverflowError:
        _, about = read_columns(usecols=names, disable_datetime_conversion=True)
        frame = {name: _with_wild_dates(read_columns, name, about) for name in names}
    columns = []
    for i, name in found.items():
        values = frame[header[i]]
        if (about.original_variable_types.get(header[i]) or "").startswith("PERCENT"):
            values = values.map(Percentage, na_action="ignore")  # SAS shows 0.05 as 5%
        missing = [(ends["lo"], ends["hi"]) for ends in about.missing_ranges.get(header[i], [])]
        labels = about.variable_value_labels.get(header[i])
        columns.append(Raw(name, values, labels, missing, titles[i]))
    return Table(columns)


def _for_iconv(encoding: str) -> str:
    """pyreadstat does not know Python's spellings, such as latin-1."""
    try:
        name = codecs.lookup(encoding).name
    except LookupError:
        return encoding
    others = {"utf-8-sig": "utf-8", "mac-roman": "macintosh", "shift_jis": "shift_jis"}
    return others.get(name) or name.replace("iso8859", "iso-8859").replace("_", "-")


def _with_wild_dates(read_columns: Any, name: str, about: Any) -> Any:
    """A mistyped year, such as 201416, stops pyreadstat. It alone becomes text."""
    try:
        return read_columns(usecols=[name])[0][name]
    except OverflowError:
        numbers = read_columns(usecols=[name], disable_datetime_conversion=True)[0][name]
    if about.file_format.startswith("sav"):
        start, unit = np.datetime64("1582-10-14T00:00:00"), "s"
    else:
        start = np.datetime64("1960-01-01T00:00:00")
        unit = "s" if "TIME" in about.original_variable_types[name] else "D"

    def as_date(number: float) -> Any:
        moment = start + np.timedelta64(round(number), unit)  # type: ignore[call-overload]
        return str(moment) if isinstance(moment.item(), int) else moment.item()

    return numbers.map(as_date, na_action="ignore")
