"""Stata's .dta files, through pandas."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..._common.notices import Notices
from .encoding import decode
from .header import Header
from .table import Raw, Table, check_rows
from .wanted import Wanted

_FIRST_UNICODE_FORMAT = 118  # that of Stata 14
_LARGEST_CODE = 2_147_483_620  # the labels above it are those of the missing values .a to .z


def read_stata(path: Path, wanted: Wanted) -> Table:
    notes = Notices()
    with pd.read_stata(path, iterator=True, convert_categoricals=False) as reader:
        titles, label_sets = reader.variable_labels(), reader.value_labels()
        # pandas has no public way to say which labels a column has, or how old a file is.
        label_names = reader._lbllist
        is_old = reader._format_version < _FIRST_UNICODE_FORMAT
        check_rows(int(reader._nobs))

    def recoded(value: Any) -> Any:
        """An old file does not name its encoding, and pandas takes it for Latin-1."""
        if not is_old or not isinstance(value, str) or value.isascii():
            return value
        return decode(value.encode("latin-1"), wanted.encoding, notes)

    if wanted.encoding and not is_old:
        notes.add(
            "encoding-not-used", f"The file is in Unicode, so {wanted.encoding} was not used."
        )
    header = list(titles)
    names = list(map(recoded, header))
    found = wanted.locate(Header(names), wanted.title_hint(names, list(titles.values())))
    frame = _columns(path, [header[i] for i in found])
    columns = []
    for i, name in found.items():
        values = frame[header[i]]
        if values.dtype.kind not in "iufM":
            values = values.map(recoded)
        own_labels = label_sets.get(label_names[i], {})
        labels = {
            int(code): recoded(text) for code, text in own_labels.items() if code <= _LARGEST_CODE
        }
        title = recoded(titles[header[i]]) if wanted.every_column else ""
        columns.append(Raw(name, values, labels, title=title))
    return Table(columns, notices=notes)


def _columns(path: Path, names: list[str]) -> Any:
    """A column with a date that pandas cannot hold is left as Stata's numbers."""
    read = partial(pd.read_stata, path, columns=names, convert_categoricals=False)
    try:
        return read()
    except (ValueError, OverflowError):
        if len(names) == 1:
            return read(convert_dates=False)
    half = len(names) // 2
    return pd.concat([_columns(path, names[:half]), _columns(path, names[half:])], axis=1)
