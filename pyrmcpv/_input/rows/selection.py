"""The rows of a table that are still in hand, and an account of the others."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._common import checks
from ..._common.errors import InvalidInputError
from ..._common.notices import Notices
from ..._inference.cells import Array
from ..formats.files import Reader
from ..formats.table import ROWS_OF_A_SHEET, Raw, Table
from ..request.definitions import Definition, meant
from ..request.options import Request
from ..values.column import Column
from ..values.decimal_mark import DecimalMark
from ..values.words import fold


class LeftOut(NamedTuple):
    why: str  # its line in the flow of patients
    numbers: Array
    raw: dict[str, Raw]


class Rows:
    def __init__(self, read: Reader, request: Request, notices: Notices) -> None:
        self._read, self.request, self.notices = read, request, notices
        self.table = read(request.wanted)
        self.raw = {fold(raw.name): raw for raw in self.table.columns}
        self.numbers = self.table.row_numbers()
        self.flow = [("Rows read", len(self.numbers))]
        self.left_out: list[LeftOut] = []
        self.excluded = 0  # those of them that are of patients
        self.patient = request.patient(self.has)  # the columns that name the patient
        self.ids = list(request.id)  # in long form, those of the rows that are joined
        if request.long and request.reader:
            self.identify_by(request.reader)  # each reader's results are joined by themselves
        self.parts: dict[str, list[str]] = {}  # the values of each placeholder
        self.columns_of: dict[str, list[str]] = {}  # each name that has a placeholder
        self.from_results: set[str] = set()  # columns that were made from rows of long form
        self.seen: list[Column] = []  # every column that was interpreted
        self.decimal = DecimalMark(
            request.decimal,
            self.table.delimiter == ";",
            self._measured,
            self._unmeasured,
            request.missing_codes(),
            notices,
        )

    @cached_property
    def reference(self) -> Definition:
        return meant(self.request.disease, self.has)

    @cached_property
    def whole_table(self) -> Table:
        """With the columns that nobody asked for too. It reads the source again, if it can."""
        try:
            return self._read(self.request.wanted._replace(every_column=True))
        except InvalidInputError:
            return self.table

    def _measured(self) -> list[Raw]:
        return [raw for key, raw in self.raw.items() if key in self.request.measured]

    def _unmeasured(self) -> list[Raw]:
        excluded = self.request.measured | self.request.identifiers
        return [raw for raw in self.whole_table.columns if fold(raw.name) not in excluded]

    def has(self, name: str) -> bool:
        return fold(name) in self.raw

    def identify_by(self, name: str) -> None:
        if fold(name) not in map(fold, self.ids):
            self.ids.append(name)

    def result_columns(self) -> list[str]:
        """In a table with a row for each patient, those that every row should fill."""
        tests = [name for text in self.request.tests for name in meant(text, self.has).columns]
        names = [*self.reference.columns, *tests, *checks.listed(self.request.count)]
        return list({fold(name): name for name in names}.values())

    def shared_columns(self) -> list[str]:
        """In long form, those that have one value for all the rows that are joined."""
        request = self.request
        named = [*checks.listed(request.count), *self.patient, *checks.listed(request.reader)]
        return [*self.reference.columns, *request.covariates, *request.subgroups, *named]

    def column(self, name: str) -> Column:
        return self.interpret(self.raw[fold(name)], self.numbers, self.names_of(name))

    def names_of(self, name: str) -> list[str]:
        """The names under which options may speak of a column."""
        return [name, *self.request.long[1:]] if fold(name) in self.from_results else [name]

    def interpret(self, raw: Raw, numbers: Array, names: Sequence[str]) -> Column:
        is_count = fold(names[0]) == fold(self.request.count)
        codes = self.request.missing_codes(names)
        self.seen.append(
            Column(raw, numbers, self.decimal, codes, self.table.row_name, is_count=is_count)
        )
        return self.seen[-1]

    def leave_out(self, lost: Array, why: str) -> None:
        """Account for rows that will not be analysed."""
        self.flow.append((why, int(lost.sum())))
        self.left_out.append(LeftOut(why, self.numbers[lost], _taken(self.raw, lost)))

    def keep(self, kept: Array, why: str) -> None:
        self.leave_out(~kept, why)
        self.numbers, self.raw = self.numbers[kept], _taken(self.raw, kept)

    def exclude(self, lost: Array, why: str) -> None:
        self.excluded += int(lost.sum())
        self.keep(~lost, why)

    def sheets(self) -> list[Array]:
        """For each sheet that still has rows, the places of those rows."""
        sheet = self.numbers // ROWS_OF_A_SHEET
        return np.split(np.arange(len(sheet)), np.flatnonzero(np.diff(sheet)) + 1)

    def only(self, kept: Array) -> Rows:
        """A copy that has only these rows, for a check that must change nothing."""
        part = copy.copy(self)
        part.numbers, part.raw, part.seen = self.numbers[kept], _taken(self.raw, kept), []
        return part

    def skip_footer(self, size: int) -> None:
        """Leave out the last rows of each sheet."""
        kept = np.ones(len(self.numbers), dtype=bool)
        for own in self.sheets():
            if size >= len(own):
                text = f"Skipping the last {size} rows leaves no rows of data."
                raise InvalidInputError(text, code="no-rows")
            first = self.table.row_name(self.numbers[own[-size]])
            self.notices.add("footer-skipped", f"Skipped as a footer: {first} onwards.")
            kept[own[-size:]] = False
        self.keep(kept, "Rows skipped as a footer")


def _taken(columns: dict[str, Raw], rows: Array) -> dict[str, Raw]:
    return {key: raw._replace(values=raw.values[rows]) for key, raw in columns.items()}
