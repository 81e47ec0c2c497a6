"""Parquet files, through pyarrow."""

from __future__ import annotations

from pathlib import Path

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
    frame = table.to_pandas(ignore_metadata=True, integer_object_nulls=True)
    return Table([Raw(name, frame[header[i]]) for i, name in found.items()])
