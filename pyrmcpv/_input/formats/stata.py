"""Stata's .dta files, through pandas."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from ..table import Raw, Table, Wanted, check_rows
from .encoding import decode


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
