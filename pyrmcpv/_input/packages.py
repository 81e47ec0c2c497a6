"""The files of SPSS, SAS and Stata, and Parquet. Only the wanted columns are converted."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import optional_module
from .encoding import decode
from .table import Raw, Table, Wanted, check_rows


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


def read_stata(path: Path, wanted: Wanted) -> Table:
    notes: list[str] = []
    with pd.read_stata(path, iterator=True, convert_categoricals=False) as reader:
        header, label_sets = list(reader.variable_labels()), reader.value_labels()
        # pandas has no public way to say which labels a column has, or how old a file is.
        label_names, is_old = reader._lbllist, reader._format_version < 118
        check_rows(int(reader._nobs))

    def recoded(value: Any) -> Any:
        """Before Stata 14 a file does not name its encoding, and pandas takes it for Latin-1."""
        if not is_old or not isinstance(value, str) or value.isascii():
            return value
        return decode(value.encode("latin-1"), wanted.encoding, notes)

    if wanted.encoding and not is_old:
        notes.append(f"The file is in Unicode, so {wanted.encoding} was not used.")
    found = wanted.locate(list(map(recoded, header)))
    frame = pd.read_stata(path, columns=[header[i] for i in found], convert_categoricals=False)
    columns = []
    for i, name in found.items():
        values = frame[header[i]]
        labels = {
            int(code): recoded(text) for code, text in label_sets.get(label_names[i], {}).items()
        }
        columns.append(
            Raw(name, values if values.dtype.kind in "iufM" else values.map(recoded), labels)
        )
    return Table(columns, notes=notes)


def read_parquet(path: Path, wanted: Wanted) -> Table:
    with optional_module("pyarrow.parquet", "parquet").ParquetFile(path) as file:
        check_rows(file.metadata.num_rows)
        header = file.schema_arrow.names
        found = wanted.locate(header)
        table = file.read(columns=[header[i] for i in found])
    frame = table.to_pandas(ignore_metadata=True, integer_object_nulls=True)
    return Table([Raw(name, frame[header[i]]) for i, name in found.items()])
