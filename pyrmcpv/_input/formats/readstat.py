"""The files of SPSS and SAS, through pyreadstat. Only the wanted columns are converted."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..._errors import optional_module
from ..header import Header, Wanted
from ..numerals import Percentage
from ..table import Raw, Table, check_rows


def read_spss(path: Path, wanted: Wanted) -> Table:
    return _read(optional_module("pyreadstat", "spss").read_sav, path, wanted, user_missing=True)


def read_sas(path: Path, wanted: Wanted) -> Table:
    return _read(optional_module("pyreadstat", "sas").read_sas7bdat, path, wanted)


def read_sas_transport(path: Path, wanted: Wanted) -> Table:
    return _read(optional_module("pyreadstat", "sas").read_xport, path, wanted)


def _read(read: Any, path: Path, wanted: Wanted, **options: Any) -> Table:
    if wanted.encoding:
        options["encoding"] = wanted.encoding
    _, about = read(str(path), metadataonly=True, **options)
    check_rows(max(0, about.number_rows or 0))
    header = about.column_names
    titles = [title or "" for title in about.column_labels]
    found = wanted.locate(Header(header), wanted.title_hint(header, titles))
    frame, about = read(str(path), usecols=[header[i] for i in found], **options)
    columns = []
    for i, name in found.items():
        values = frame[header[i]]
        if (about.original_variable_types.get(header[i]) or "").startswith("PERCENT"):
            values = values.map(Percentage, na_action="ignore")  # SAS shows 0.05 as 5%
        missing = [(ends["lo"], ends["hi"]) for ends in about.missing_ranges.get(header[i], [])]
        labels = about.variable_value_labels.get(header[i])
        columns.append(Raw(name, values, labels, missing, titles[i]))
    return Table(columns)
