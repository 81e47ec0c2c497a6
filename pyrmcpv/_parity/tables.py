"""The tables on which R and Python are compared: our own, or those in a user's file."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import datasets
from .._common import checks
from .._common.errors import InvalidInputError, warn
from .._common.notices import Notice, Notices, of_severity
from .._counts.paper_tables import argument_columns
from .._inference.cells import CELLS
from .._input.formats.files import open_file
from .._input.formats.wanted import Wanted
from .._input.values.column import Column
from .._input.values.decimal_mark import DecimalMark
from .._input.values.levels import weights
from .._input.values.words import fold, quoted

_DEFAULT_SEED = 1  # as in RMCPVDC
_RANDOM_TABLES = 60  # for each function
_USUAL_SHARES = [8, 2, 2, 1, 1, 2, 2, 12]  # of tests that are mostly right, and mostly agree
_EDGES = {
    "no false positives": "30 10 0 5 0 0 3 40 20 5 1 4 0 0 2 30",
    "no healthy in a pattern": "30 4 2 5 2 1 3 40 20 3 1 4 0 0 0 0",
    "a result that nobody has": "41 0 20 8 5 0 14 90 19 0 20 3 2 0 10 91",
    "no difference at all": "30 8 8 5 2 6 6 40 20 3 3 4 1 2 2 30",
    "tests that never disagree": "30 0 0 5 2 0 0 40 20 0 0 4 1 0 0 30",
    "two PPVs of 100%": "30 6 2 5 0 0 0 40 30 6 2 5 0 0 0 40",
}


class Case(NamedTuple):
    """One call of `RMCPV`, or of `RMCPVDC`."""

    name: str
    counts: list[int]
    seed: int = _DEFAULT_SEED

    @property
    def function(self) -> str:
        return "RMCPVDC" if len(self.counts) == len(CELLS) else "RMCPV"

    def __str__(self) -> str:
        arguments = ", ".join(map(str, self.counts))
        if self.function == "RMCPVDC":
            arguments += f", seed = {self.seed}"
        return f"{self.name}, {self.function}({arguments})"


def own_tables() -> list[Case]:
    """The paper's two studies, some edge cases, and studies of 50 to 20,000 patients."""
    cases = [
        Case("the colorectal study", datasets.colorectal().counts.ravel().tolist()),
        Case("the malaria study", datasets.malaria().counts.ravel().tolist(), seed=123),
    ]
    cases += [Case(name, list(map(int, counts.split()))) for name, counts in _EDGES.items()]
    rng = np.random.RandomState(2025)  # its stream is the same in every version of NumPy
    for patterns in (2, 1):
        for n in np.geomspace(50, 20_000, _RANDOM_TABLES).astype(int):
            counts = rng.multinomial(n, rng.dirichlet(_USUAL_SHARES * patterns))
            cases.append(Case(f"a random study of {n}", counts.tolist(), seed=len(cases)))
    return cases


def read_tables(path: str) -> list[Case]:
    """Read a file that has a row for each table, under the names of the paper's arguments."""
    with open_file(path) as (read, _):
        table = read(Wanted(every_column=True))
    by_name = {raw.name: raw for raw in table.columns}
    names = argument_columns(list(by_name))
    rows, notices = table.row_numbers(), Notices(table.notices)
    if not len(rows):
        raise InvalidInputError("There are no rows of data.", code="no-rows")
    mark = DecimalMark(None, table.delimiter == ";", list, lambda: table.columns, [], notices)
    columns = [Column(by_name.pop(name), rows, mark, is_count=True) for name in names]
    counts = np.column_stack([weights(column, notices) for column in columns]).tolist()

    seeds = [_DEFAULT_SEED] * len(rows)
    seed = next((name for name in by_name if fold(name) == "seed"), None)
    if seed and len(names) == len(CELLS):
        seeds = _seeds(Column(by_name.pop(seed), rows, mark))
    if unused := list(filter(None, by_name)):
        warn(Notice("unused-columns", f"These columns were not used: {quoted(unused, 20)}."))
    for notice in of_severity(notices, "caution", "warning"):
        warn(notice)
    return list(map(Case, map(table.row_name, rows), counts, seeds))


def _seeds(column: Column) -> list[int]:
    is_seed = (column.number == np.floor(column.number)) & (abs(column.number) <= checks.MAX_SEED)
    if (bad := column.used & ~is_seed).any():
        column.refuse(bad, f", which is not a whole number of at most {checks.MAX_SEED}.")
    return column.number[column.places].astype(np.int64).tolist()
