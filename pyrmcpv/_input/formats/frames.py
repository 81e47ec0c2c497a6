"""The requested columns of a pandas frame, a Polars frame or a mapping."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError, WrongCall
from ..values.words import fold
from .header import Header, spelt
from .table import Raw, Table
from .wanted import Wanted


def read_frame(data: Any, wanted: Wanted) -> Table:
    if type(data).__name__ == "LazyFrame":
        data = data.collect()
    if is_arrow(data):
        raise WrongCall("A pyarrow table cannot be read as it is. Pass table.to_pandas().")
    if not isinstance(data, Mapping) and not hasattr(data, "columns"):
        raise InvalidInputError(
            "data must be a pandas or Polars frame or a mapping of columns, not "
            f"{type(data).__name__}. For a file, use read_study.",
            code="wrong-call",
        )
    header = list(data if isinstance(data, Mapping) else data.columns)
    names_of_data = _header(data, header)
    found = wanted.locate(names_of_data, _index_hint(data, wanted))
    is_pandas = isinstance(data, pd.DataFrame)  # whose names may be repeated
    columns = {i: data.iloc[:, i] if is_pandas else data[header[i]] for i in found}
    needed = wanted._replace(identifiers=False, every_column=False).locate(names_of_data)
    names, given = list(needed.values()), [columns[i] for i in needed]
    values = list(map(_series, given, names))
    if len(set(map(len, values))) > 1:
        lengths = ", ".join(f"{name!r} has {len(v)}" for name, v in zip(names, values, strict=True))
        raise InvalidInputError(
            f"The columns differ in length: {lengths}.", code="columns-not-aligned"
        )
    indexes = [column.index for column in given if isinstance(column, pd.Series)]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise InvalidInputError(
            "The columns have different indexes. Join them in one frame first.",
            code="columns-not-aligned",
        )
    raws = dict(zip(needed, map(Raw, names, values), strict=True))
    for i in found.keys() - needed.keys():  # what nobody asked for must not stop the work
        with suppress(InvalidInputError):
            other = _series(columns[i], found[i])
            is_aligned = not isinstance(columns[i], pd.Series) or all(
                other.index.equals(index) for index in indexes[:1]
            )
            if len(other) == len(values[0]) and is_aligned:
                raws[i] = Raw(found[i], other)
    return Table([raws[i] for i in found if i in raws])


def is_arrow(thing: Any) -> bool:
    return type(thing).__module__.startswith("pyarrow")


def _header(data: Any, columns: list[Any]) -> Header:
    """A pandas header of several rows has names such as "CT Right", as that of a file has."""
    if not isinstance(getattr(data, "columns", None), pd.MultiIndex):
        return Header(columns)
    rows = [
        ["" if str(n).startswith("Unnamed: ") else spelt(n) for n in names] for names in columns
    ]
    for left, names in pairwise(rows):  # a merged name is given only over its first column
        for level in range(len(names) - 1):
            if names[level] or not names[-1] or not left[level + 1]:
                break
            names[level] = left[level]
    joined = [" ".join(filter(None, names)) for names in rows]
    return Header(joined, aliases=[columns, *reversed(list(zip(*rows, strict=True)))])


def _index_hint(data: Any, wanted: Wanted) -> str:
    if not isinstance(data, pd.DataFrame):
        return ""
    in_index = [fold(name) for name in data.index.names if name is not None]
    if any(fold(name) in in_index for name in wanted.absent_from(Header(list(data.columns)))):
        return "It is in the frame's index: pass data.reset_index()."
    return ""


def _series(column: Any, name: str) -> Any:
    if isinstance(column, pd.Series):
        return column
    if is_arrow(column):  # NumPy would give the nulls of a dictionary column a category
        return column.to_pandas()
    if isinstance(column, str | Mapping | set) or not np.iterable(column):
        raise InvalidInputError(
            f"Column {name!r} must be a sequence with a value for each row.", code="not-a-column"
        )
    if getattr(column, "ndim", 1) != 1:
        raise InvalidInputError(f"Column {name!r} must have one dimension.", code="not-a-column")
    if type(column).__name__ != "Series":
        return pd.Series(column)
    if type(kind := getattr(column, "dtype", None)).__name__ == "Enum":  # Polars' ordered type
        return pd.Series(pd.Categorical(list(column), list(kind.categories), ordered=True))  # type: ignore[union-attr]
    return pd.Series(np.asarray(column))
