"""The files of SPSS and SAS, through pyreadstat. Only the wanted columns are converted."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..._errors import optional_module
from ..table import Raw, Table, Wanted, check_rows


def read_readstat(function: str, extra: str, path: Path, wanted: Wanted) -> Table:
    """By this `function` of pyreadstat."""
    read = getattr(optional_module("pyreadstat", extra), function)
    options: dict[str, Any] = {"encoding": wanted.encoding} if wanted.encoding else {}
    about = read(str(path), metadataonly=True, **options)[1]
    check_rows(max(0, about.number_rows or 0))
    header = about.column_names
    found = wanted.locate(header)
    if function == "read_sav":
        options["user_missing"] = True
    frame, about = read(str(path), usecols=[header[i] for i in found], **options)
    columns = []
    for i, name in found.items():
        missing = [(ends["lo"], ends["hi"]) for ends in about.missing_ranges.get(header[i], [])]
        labels = about.variable_value_labels.get(header[i])
        columns.append(Raw(name, frame[header[i]], labels, missing))
    return Table(columns)
