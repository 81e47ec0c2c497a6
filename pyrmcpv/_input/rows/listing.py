"""Every row of a table, with how it was read and what became of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._common import checks
from ..._common.errors import InvalidInputError
from ..._inference.cells import Array
from ..formats.table import ROWS_OF_A_SHEET, Raw
from ..values.column import ABSENT, Column
from ..values.words import fold, may_name_patients
from .outcomes import Variable
from .selection import Rows
from .wide_form import ORIGINAL_ROW

_SIDES = np.array(
    ["negative", "positive", "indeterminate", "missing"], dtype=object
)  # by their codes
_OWN_COLUMNS = ("sheet", "row", "joined rows", "patient", "repeated", "count", "left out")


class Fates(NamedTuple):
    """What became of the rows that passed every filter."""

    results: Sequence[Variable]  # the reference standard and the tests, as they were counted
    names: Mapping[str, str]  # those that the report gives them
    sizes: Array
    reasons: Mapping[str, Array]  # the rows that were dropped, by their lines in the flow
    origins: Array | None  # in long form, the rows that were joined


def list_rows(rows: Rows, fates: Fates) -> pd.DataFrame:
    """In the order of the table. A row that was divided has a line for each of its parts."""
    read = _identities(rows, rows.raw, rows.numbers)
    if fates.origins is not None:
        joined = [", ".join(_row_names(rows, own[own > 0])) for own in fates.origins.T]
        read.insert(read.columns.get_loc("row") + 1, "joined rows", joined)
    why = np.full(len(read), "", dtype=object)
    for reason, dropped in fates.reasons.items():
        why[dropped] = reason
    read["repeated"] = _are_repeated(rows, read, why == "")
    read = read.assign(**_results(rows, fates), count=fates.sizes, **{"left out": why})
    others = []
    for reason, numbers, raw in rows.left_out:
        values = {
            _value_name(part.column): _texts(rows, raw[fold(part.column.name)])
            for variable in fates.results
            for part in variable.parts
            if fold(part.column.name) in raw
        }
        others.append(_identities(rows, raw, numbers).assign(**values, **{"left out": reason}))
    table = pd.concat([read, *(frame for frame in others if len(frame))]).sort_index(kind="stable")
    types = {"repeated": "boolean", "tests disagree": "boolean", "count": "Int64"}
    texts = [name for name in table if name not in ("row", *types)]
    table[texts] = table[texts].fillna("")
    table = table.astype({name: kind for name, kind in types.items() if name in table})
    return table[list(read)].reset_index(drop=True)


def _identities(rows: Rows, raw: Mapping[str, Raw], numbers: Array) -> pd.DataFrame:
    """Where each row is, and whose it is. The index is the row's place in the whole table."""
    sheet, row = np.divmod(numbers, ROWS_OF_A_SHEET)
    sheets = np.array(list(rows.table.read) or [""], dtype=object)
    columns: dict[str, Any] = {"sheet": sheets[sheet], "row": row}
    named = [name for name in rows.patient or rows.request.id if name != ORIGINAL_ROW]
    if named:
        parts = (_texts(rows, raw[fold(name)]) for name in named)
        columns["patient"] = [", ".join(own) for own in zip(*parts, strict=True)]
    else:
        columns["patient"] = [f"row {name}" for name in _row_names(rows, numbers)]
    shown = [*named, *rows.ids, *rows.parts, *checks.listed(rows.request.reader)]
    for key, column in raw.items():
        if key != "sheet" and (key in map(fold, shown) or may_name_patients(column.name)):
            columns[_own_name(column.name)] = _texts(rows, column)
    return pd.DataFrame(columns, index=numbers)


def _own_name(name: str) -> str:
    return f"{name} (value)" if fold(name) in _OWN_COLUMNS else name


def _row_names(rows: Rows, numbers: Array) -> list[str]:
    return [rows.table.row_name(number).removeprefix("row ") for number in numbers.tolist()]


def _texts(rows: Rows, raw: Raw) -> Array:
    try:
        return _shown(Column(raw, np.zeros(0), rows.decimal))
    except InvalidInputError:  # a column of lists, which nobody asked for
        return raw.values.map(str).to_numpy(dtype=object)


def _shown(column: Column) -> Array:
    texts = np.array([column.shown(i) for i in range(column.size)], dtype=object)
    return np.where(texts == ABSENT, "", texts)[column.places]


def _value_name(column: Column) -> str:
    return f"{column.name} (value)"


def _are_repeated(rows: Rows, table: pd.DataFrame, analysed: Array) -> Array:
    """Whether another row of the table that is analysed has the same patient or identifier."""
    names = ["patient"]
    if not rows.request.cluster:
        names += [_own_name(raw.name) for raw in rows.raw.values() if may_name_patients(raw.name)]
    repeated = np.zeros(len(table), dtype=bool)
    for name in names:
        keys = table[name].map(fold).where(analysed, "").to_numpy()
        sizes = pd.Series(table.index).groupby(keys).transform("nunique").to_numpy()
        repeated |= (sizes > 1) & (keys != "")
    return repeated


def _results(rows: Rows, fates: Fates) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for variable in fates.results:
        columns |= {_value_name(part.column): _shown(part.column) for part in variable.parts}
        columns[f"{fates.names[variable.name]} (read as)"] = _SIDES[variable.codes]
    reference, *tests = fates.results
    if rows.request.unverified:
        columns[f"{fates.names[reference.name]} (read as)"][reference.codes < 0] = "not verified"
    codes = np.array([test.codes for test in tests])
    columns["tests disagree"] = (codes == 0).any(axis=0) & (codes == 1).any(axis=0)
    return columns
