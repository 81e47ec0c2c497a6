"""Parquet files, through pyarrow."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..._common.errors import optional_module
from .header import Header
from .table import Raw, Table, check_rows
from .wanted import Wanted


def read_parquet(path: Path, wanted: Wanted) -> Table:
    with optional_module("pyarrow.parquet", "parquet").ParquetFile(path) as file:
        check_rows(file.metadata.num_rows)
        header = file.schema_arrow.names
        found = wanted.locate(Header(header))
        table = file.read(columns=[header[i] for i in found])
    return Table([Raw(name, _series(table.column(header[i]))) for i, name in found.items()])


def _series(column: Any) -> Any:
    try:
        return column.to_pandas(integer_object_nulls=True)
    except (ValueError, OverflowError):  # a mistyped year, which Python's dates cannot hold
        return column.cast("string").to_pandas()
