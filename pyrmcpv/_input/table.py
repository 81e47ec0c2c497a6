"""What a reader is asked for and what it returns, and how it finds the columns by name."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .. import _checks as checks
from .._errors import InvalidInputError
from .words import fold, quoted, side_of, tidy

MAX_ROWS = 50_000_000
HEADER_WITHIN = 100  # rows


class Raw(NamedTuple):
    """A column as its source holds it."""

    name: str
    values: Any  # a pandas Series, which is an ordered categorical if the source has an order
    labels: Mapping[Any, str] | None = None
    missing: Sequence[tuple[Any, Any]] = ()  # the ranges of codes that the source declares missing


class Table(NamedTuple):
    columns: list[Raw]  # in the order of `Wanted.columns`
    rows: Any = None  # each row's number as its user would count, if that is not 1, 2, ...
    notes: Sequence[str] = ()
    doubts: Sequence[str] = ()  # notes that may well be mistakes
    semicolons: bool = False  # a sign that a dot may separate thousands
    hides_errors: bool = False  # whether a spreadsheet's errors arrive as blanks


class Wanted(NamedTuple):
    columns: Sequence[str]
    numeric: Sequence[str] = ()  # those that a reader of text may return as numbers
    skip_footer: int = 0
    sheet: str | int | None = None
    encoding: str | None = None
    header: bool = True

    def matches(self, header: Iterable[object]) -> int:
        """How many of the columns this header has."""
        return len(set(map(fold, self.columns)) & set(map(_name, header)))

    def rank(self, cells: Sequence[object]) -> tuple[int, int]:
        """The header has most of the columns. Failing that, the fullest row is the best guess."""
        matches = self.matches(cells)
        return matches, 0 if matches else sum(bool(tidy(cell)) for cell in cells)

    def locate(self, header: Sequence[object], hint: str = "") -> dict[int, str]:
        """The position of each column in this header, and its spelling there."""
        folded = list(map(_name, header))
        for name in self.columns:
            places = [i + 1 for i, other in enumerate(folded) if other == fold(name)]
            if len(places) > 1:
                raise InvalidInputError(
                    f"Column {name!r} is duplicated, in positions {places[0]} and {places[1]}. "
                    f"Rename or remove one.{hint}"
                )
            if not places:
                near = difflib.get_close_matches(fold(name), folded, n=1, cutoff=0.5)
                guess = f" Did you mean {_spelt(header[folded.index(near[0])])!r}?" if near else ""
                known = quoted([_spelt(other) for other in header if tidy(other)], 40) or "none"
                raise InvalidInputError(
                    f"There is no column {name!r}.{guess} The columns are {known}.{hint}"
                )
        return {(i := folded.index(fold(name))): _spelt(header[i]) for name in self.columns}

    def locate_in_rows(
        self, header: Sequence[object], first: Sequence[object], hint: str
    ) -> tuple[dict[int, str], list[str]]:
        """As `locate`, with any doubt, for a source whose `first` row may be data or a header."""
        advice = (
            "The {} looks like a row of data. If the file has no header, use header=False "
            "(--no-header) and name the columns 1, 2, ..."
        )
        hint += f" {advice.format('first row')}" * (self.header and _data_cells(first) > 1)
        doubtful = self.header and _data_cells(header) == sum(bool(tidy(cell)) for cell in header)
        return self.locate(header, hint), [advice.format("header")] * doubtful

    def choose(self, headers: Mapping[str, Sequence[object]], kind: str) -> tuple[str, list[str]]:
        """The first of several tables that best has the columns, and notes on that choice."""
        name = max(headers, key=lambda name: self.rank(headers[name]))
        others = [n for n in headers if n != name and self.matches(headers[n]) == len(self.columns)]
        note = f"The same columns in {quoted(others)} were not read; see sheet= (--sheet)."
        return name, [f"Read from {kind} {name!r}.", *[note] * bool(others)]

    def named(self, names: Sequence[str], kind: str) -> Sequence[str]:
        """The tables to choose from: the one asked for, or else all."""
        if self.sheet is None:
            return names
        if isinstance(self.sheet, int):
            found = names[self.sheet : self.sheet + 1] if self.sheet >= 0 else []
        else:
            found = [name for name in names if fold(name) == fold(self.sheet)][:1]
        if not found:
            raise InvalidInputError(
                f"There is no {kind} {self.sheet!r}. The {kind}s are {quoted(names, 40)}."
            )
        return found


def _spelt(cell: object) -> str:
    return tidy(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _name(cell: object) -> str:
    return _spelt(cell).casefold()


def _data_cells(cells: Sequence[object]) -> int:
    """How many are numbers or results."""
    names = filter(None, map(_name, cells))
    return sum(side_of(name) is not None or not name.strip("+-.,0123456789") for name in names)


def check_rows(number: int) -> None:
    checks.whole(number, "The number of rows", high=MAX_ROWS)
