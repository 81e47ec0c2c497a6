"""Many tables at once, written as the arguments of the paper's two functions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._common import checks
from .._common.errors import InvalidInputError
from .._common.format import in_words
from .._inference.cells import CELLS, Array

RMCPV_ARGUMENTS = tuple(f"{cell}{pattern}" for pattern in (1, 2) for cell in CELLS)


class Batch(NamedTuple):
    counts: Array  # (B, M, 8)
    labels: Mapping[Any, Any]  # the other columns of a frame, such as the name of each study
    row_names: Any = None  # the index of a pandas frame


def argument_columns(columns: Sequence[Any]) -> list[Any]:
    """The columns that have the names of the 16 or the 8 counts, in the order of the arguments."""
    names = [str(column).strip().lower() for column in columns]
    arguments = max(RMCPV_ARGUMENTS, CELLS, key=lambda own: len(set(own) & set(names)))
    faults = []
    if absent := [name for name in arguments if name not in names]:
        faults.append(f"There is no column {in_words(absent)}.")
    if repeated := [name for name in arguments if names.count(name) > 1]:
        faults.append(f"There is more than one column {in_words(repeated)}.")
    if faults:
        raise InvalidInputError(
            *faults,
            f"The columns must have the names {' '.join(RMCPV_ARGUMENTS)}, or else the names "
            f"{' '.join(CELLS)}.",
            code="no-such-column",
        )
    return [columns[names.index(name)] for name in arguments]


def as_batch(tables: Any) -> Batch:
    """Read an array of tables, rows of 16 counts, or a frame that has the paper's names."""
    is_mapping = isinstance(tables, Mapping)
    columns = list(tables if is_mapping else getattr(tables, "columns", ()))
    index = tables.index if hasattr(tables, "iloc") else None
    labels = {}
    if is_mapping or _is_read_by_name(columns):
        own = argument_columns(columns)
        labels = {name: list(tables[name]) for name in columns if name not in own}
        tables = _rows([tables[name] for name in own])
    return Batch(checks.tables(_in_patterns(tables), "tables", batch=True), labels, index)


def _is_read_by_name(columns: Sequence[Any]) -> bool:
    """Eight columns are read in their order, unless one of the paper's names is out of place."""
    names = [str(column).strip().lower() for column in columns]
    known = [name for name in names if name in (*RMCPV_ARGUMENTS, *CELLS)]
    if len(names) == len(CELLS):
        return known != [name for name, cell in zip(names, CELLS, strict=True) if name == cell]
    return bool(known)


def _rows(columns: Sequence[Any]) -> Array:
    arrays = [np.asarray(column) for column in columns]
    if any(array.ndim != 1 or len(array) != len(arrays[0]) for array in arrays):
        checks.refuse("tables", "must have columns of one length", [a.shape for a in arrays])
    if all(array.dtype.kind in "iuf" for array in arrays):
        return np.column_stack(arrays)
    return np.column_stack([array.astype(object) for array in arrays])


def _in_patterns(tables: Any) -> Any:
    """Divide each row of 16 counts into the two patterns of `RMCPV`."""
    try:
        array = tables if isinstance(tables, np.ndarray) else np.asarray(tables, dtype=object)
    except ValueError:  # rows of different lengths, which the check of the counts refuses
        return tables
    if array.ndim == 2 and array.shape[1] == len(RMCPV_ARGUMENTS):
        return array.reshape(len(array), 2, len(CELLS))
    return array
