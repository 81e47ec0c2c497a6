"""Which rows are patients: the footer, the filters, and the joining of rows in long form."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._core.layout import Array
from .._core.records import cross
from .._errors import InvalidInputError
from . import coding
from .coding import Remarks
from .request import Condition, Request
from .table import Raw, Table
from .values import ABSENT, Column
from .words import fold, quoted


class Rows:
    """The rows still in hand, and an account of the others."""

    def __init__(self, table: Table, request: Request, remarks: Remarks) -> None:
        self._table, self._request, self._remarks = table, request, remarks
        self._raw = {fold(raw.name): raw for raw in table.columns}
        size = len(table.columns[0].values)
        self.numbers = np.arange(1, size + 1) if table.rows is None else np.asarray(table.rows)
        self.flow = [("Rows read", size)]
        self.seen: list[Column] = []  # every column that was interpreted
        if not size:
            raise InvalidInputError("There are no rows of data.")

    def column(self, name: str) -> Column:
        return self._interpret(self._raw[fold(name)], self.numbers, [name])

    def _interpret(self, raw: Raw, rows: Array, names: Sequence[str]) -> Column:
        request = self._request
        codes = [code for name in names for code in request.missing_in.get(fold(name), [])]
        grouped = self._table.delimiter == ";" or fold(names[0]) == fold(request.count)
        self.seen.append(
            Column(raw, rows, request.missing_anywhere + codes, request.decimal, grouped)
        )
        return self.seen[-1]

    def keep(self, kept: Array, why: str) -> None:
        self.flow.append((why, int((~kept).sum())))
        self.numbers = self.numbers[kept]
        self._raw = {k: raw._replace(values=raw.values[kept]) for k, raw in self._raw.items()}

    def skip_footer(self, size: int) -> None:
        if size >= len(self.numbers):
            raise InvalidInputError(f"Skipping the last {size} rows leaves no rows of data.")
        self._remarks.notes.append(f"Skipped as a footer: row {self.numbers[-size]} onwards.")
        self.keep(np.arange(len(self.numbers))[::-1] >= size, "Rows skipped as a footer")

    def filter(self, condition: Condition) -> None:
        """A row whose value is missing does not pass, unless that value is what is asked for."""
        column = self.column(condition.column)
        unknown = column.used & column.missing
        if condition.sign in ("=", "!="):
            named = column.named([condition.bound])
            passes, unknown = named == (condition.sign == "="), unknown & ~named
            if not named.any() and condition.sign == "!=":
                self._remarks.doubt(
                    f"The filter '{condition}' matches nothing: the values are "
                    f"{column.listed(column.used, 20)}."
                )
        else:
            passes = column.holds(condition, column.used & ~unknown)
        passes, unknown = (passes & ~unknown)[column.places], unknown[column.places]
        if not passes.any():
            among = " among the rows that the other filters keep" * (
                condition != self._request.where[0]
            )
            raise InvalidInputError(
                f"No row has '{condition}'. The values of {column.name!r}{among} are "
                f"{column.listed(column.used, 40)}."
            )
        left_out = (~passes & ~unknown).sum()
        self._remarks.notes.append(f"Rows left out by the filter '{condition}': {left_out}.")
        self.keep(passes | unknown, f"Rows left out by the filter '{condition}'")
        if unknown.any():
            self._remarks.doubt(
                f"Rows left out because the filter '{condition}' found no value: {unknown.sum()}."
            )
            self.keep(passes[passes | unknown], f"Rows left out by it for a missing {column.name}")

    def join(self) -> list[Column]:
        """Make one row of those with the same identifiers. It returns the tests' columns."""
        request = self._request
        which, result = request.long
        names = self.column(which)
        self._require_values(names)
        test: Array = np.full(names.size, -1)
        for k, name in enumerate(request.tests):
            if not (mask := names.named([name])).any():
                raise InvalidInputError(
                    f"There is no test {name!r} in column {names.name!r}. Its values are "
                    f"{names.listed(names.used, 40)}."
                )
            test[mask] = k
        spelt = [names.shown(int(np.argmax(test == k))) for k in range(len(request.tests))]
        test = test[names.places]
        if (test < 0).any():
            self.keep(test >= 0, "Rows of other tests")
            test = test[test >= 0]

        unit = np.zeros_like(test)
        for name in request.id:
            self._require_values(column := self.column(name))
            first, unit = cross(unit, coding.identities(column, self._remarks).codes)
        source = np.full((len(spelt), len(first)), -1)
        earliest = cross(test, unit)[0]
        source[test[earliest], unit[earliest]] = earliest
        if (repeats := np.flatnonzero(source[test, unit] != np.arange(len(unit)))).size:
            row = repeats[0]
            later, earlier = self.numbers[[row, source[test[row], unit[row]]]]
            raise InvalidInputError(
                f"Row {later} repeats row {earlier}: both give {spelt[test[row]]!r} for the same "
                f"{quoted(request.id)}. Remove one, or add the column that tells them apart to "
                "id= (--id)."
            )
        tests = [
            self._interpret(
                _gathered(self._raw[fold(result)], rows)._replace(name=name),
                self.numbers[np.where(rows < 0, first, rows)],
                [asked, result],
            )
            for name, asked, rows in zip(spelt, request.tests, source, strict=True)
        ]
        shared = filter(
            None, [request.disease, *request.covariates, request.count, request.cluster]
        )
        self._raw = {fold(name): self._agreed(name, unit, first) for name in shared}
        self.numbers = self.numbers[first]
        self.flow.append(
            (f"Rows after joining those with the same {', '.join(request.id)}", len(first))
        )
        return tests

    def _require_values(self, column: Column) -> None:
        if (gaps := column.used & column.missing).any():
            column.refuse(gaps, ", so that row cannot be joined to the others.")

    def _agreed(self, name: str, unit: Array, first: Array) -> Raw:
        """One value for each unit. Its rows may leave it blank, but must not differ."""
        column, raw = self.column(name), self._raw[fold(name)]
        codes, source = coding.levels(column, Remarks()).codes, first.copy()
        given = np.flatnonzero(codes >= 0)
        units, earliest = np.unique(unit[given], return_index=True)
        source[units] = given[earliest]
        if (conflicts := np.flatnonzero((codes >= 0) & (codes != codes[source[unit]]))).size:
            rows = source[unit[conflicts[0]]], conflicts[0]
            one, other = (
                f"{column.shown(column.places[i])!r} in row {self.numbers[i]}" for i in rows
            )
            raise InvalidInputError(
                f"Column {column.name!r} has {one} but {other}, though these rows have the same "
                f"{quoted(self._request.id)}. They conflict: correct one."
            )
        return raw._replace(values=raw.values.iloc[source])


def _gathered(raw: Raw, rows: Array) -> Raw:
    """The values in these rows, where -1 is a row that the table does not have."""
    values = raw.values.iloc[rows]
    if (rows < 0).any():
        if isinstance(values.dtype, pd.CategoricalDtype):
            values = values.cat.add_categories(ABSENT)
        else:  # through text, in which single precision keeps its own digits
            narrow = values.dtype == np.float32
            values = (values.astype(str).astype(float) if narrow else values).astype(object)
        values = values.where(rows >= 0, ABSENT)
    return raw._replace(values=values)
