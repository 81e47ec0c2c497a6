"""What a reader is asked for, and how it finds the header and the columns by name."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Notice, Notices, Sentence
from ..._common.options import Option
from ..values.words import fold, quoted, side_of, tidy

HEADER_WITHIN = 100  # rows
_NO_HEADER = Advice(
    "If the file has no header, say so, and name the columns 1, 2, ...", Option("header", False)
)
_OPERATOR = re.compile(r"\bnot\b|[!~|&+]", re.IGNORECASE)

# The ways to meet one need, each a set of names. "psa>=4" is a column, or a condition on "psa".
Need: TypeAlias = Sequence[Sequence[str]]


class Header(NamedTuple):
    """A row of names. A source with rows above or below it also gives those, by their numbers."""

    cells: Sequence[object]
    line: int = 0  # its last, or 0 if no row holds the names
    nearby: Sequence[tuple[int, Sequence[object]]] = ()

    @property
    def names(self) -> list[str]:
        return [_name(cell) for cell in self.cells]


class Wanted(NamedTuple):
    needs: Sequence[Need]
    numeric: Sequence[str] = ()  # the columns that a reader of text may return as numbers
    skip_footer: int = 0
    sheet: str | int | None = None
    encoding: str | None = None
    header: bool = True
    every_column: bool = False  # the others too, in the source's order

    def _names_for(self, header: Header) -> list[str]:
        """For each need, the first way that the header has, or else the one that it has most of."""
        present = set(header.names)
        names: list[str] = []
        for ways in self.needs:
            complete = [way for way in ways if all(fold(name) in present for name in way)]
            if complete:
                names += complete[0]
            else:
                names += max(reversed(ways), key=lambda way: len(present & set(map(fold, way))))
        return list({fold(name): name for name in names}.values())

    def absent_from(self, header: Header) -> list[str]:
        present = set(header.names)
        return [name for name in self._names_for(header) if fold(name) not in present]

    def is_met_by(self, header: Header) -> bool:
        return bool(self.needs) and not self.absent_from(header)

    def rank(self, header: Header) -> tuple[bool, int, int]:
        """How likely a row is to be the header: the higher, the likelier.

        The first that has every column wins. Failing that, one counts the columns that it has or
        nearly has, and then how much more of it is names than data.
        """
        if self.is_met_by(header):
            return True, 0, 0
        names, absent = set(header.names) - {""}, self.absent_from(header)
        found = len(self._names_for(header)) - len(absent)
        found += sum(any(_starts_with(name, fold(own)) for name in names) for own in absent)
        return False, found, len(names) - 2 * _data_cells(list(names))

    def find_header(self, rows: Sequence[tuple[int, Sequence[object]]]) -> Header:
        """The likeliest among the first rows of a source, each given with its number."""
        rows = [(line, cells) for line, cells in rows if any(map(tidy, cells))]
        if not rows:
            return Header([])
        if not self.header:
            return Header(range(1, len(rows[0][1]) + 1), 0, rows)
        candidates = [Header(cells, line, rows) for line, cells in rows]
        for header in candidates:
            if self.is_met_by(header):
                return header
        for above, below in pairwise(candidates):
            if self.is_met_by(both := _two_rows(above, below)) and not _data_cells(below.cells):
                return both
        best = max(candidates, key=self.rank)
        place = candidates.index(best)
        if not self.needs and place + 1 < len(candidates):
            below = candidates[place + 1]
            both = _two_rows(best, below)
            fills_gaps = both.names.count("") < best.names.count("")
            if fills_gaps and not _data_cells(below.cells):
                return both
        return best

    def locate(self, header: Header, *hints: Sentence) -> dict[int, str]:
        """The position of each column in this header, and its spelling there."""
        if absent := self.absent_from(header):
            known = quoted([_spelt(cell) for cell in header.cells if tidy(cell)], 40) or "none"
            faults = " ".join(_not_found(name, header) for name in absent)
            raise InvalidInputError(
                faults, f"The columns are {known}.", *hints, code="no-such-column"
            )
        if self.every_column:
            return dict(enumerate(map(_spelt, header.cells)))
        found, names = {}, header.names
        for name in self._names_for(header):
            first, *others = (i for i, other in enumerate(names) if other == fold(name))
            if others:
                raise InvalidInputError(
                    f"Column {name!r} is duplicated, in positions {first + 1} and {others[0] + 1}. "
                    "Rename or remove one.",
                    *hints,
                    code="duplicate-column",
                )
            found[first] = _spelt(header.cells[first])
        return found

    def locate_in_rows(
        self, header: Header, *hints: Sentence
    ) -> tuple[dict[int, str], list[Notice]]:
        """Locate the columns in a source whose first row may be either data or a header."""
        if not self.header or not header.nearby:
            return self.locate(header, *hints), []
        _, first = header.nearby[0]
        if _data_cells(first) > 1:
            hints += ("The first row looks like a row of data.", _NO_HEADER)
        found = self.locate(header, *hints)
        if _data_cells(header.cells) == sum(bool(name) for name in header.names):
            return found, [Notice("no-header", "The header looks like a row of data.", _NO_HEADER)]
        return found, []

    def choose(self, headers: Mapping[str, Header], kind: str) -> tuple[str, Notices]:
        """The first of several tables that best has the columns, and notes on that choice."""
        name = max(headers, key=lambda name: self.rank(headers[name]))
        notes = Notices([Notice("sheet-read", f"Read from {kind} {name!r}.")])
        if others := [n for n in headers if n != name and self.is_met_by(headers[n])]:
            notes.add(
                "other-sheets",
                f"The same columns in {quoted(others)} were not read.",
                Advice(f"To read one of those, name the {kind}", Option("sheet")),
            )
        return name, notes

    def hint(
        self, chosen: str, headers: Mapping[str, Header], names: Sequence[str], kind: str
    ) -> str:
        """What to add to a refusal of the `chosen` table, if the file has other `names`."""
        if len(names) == 1:
            return ""
        hint = f"That is {kind} {chosen!r}, of {quoted(names, 40)}."
        for column in self.absent_from(headers[chosen]):
            if others := [name for name in headers if fold(column) in headers[name].names]:
                hint += f" {column!r} is in {kind} {quoted(others)}, and one {kind} must have all."
        return hint

    def title_hint(self, names: Sequence[str], titles: Sequence[str]) -> str:
        """What to add to a refusal, if a column was asked for by its description."""
        owners = {fold(title): name for name, title in zip(names, titles, strict=True)}
        described = [own for own in self.absent_from(Header(names)) if fold(own) in owners]
        return " ".join(f"{own!r} is the label of {owners[fold(own)]!r}." for own in described)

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
                f"There is no {kind} {self.sheet!r}. The {kind}s are {quoted(names, 40)}.",
                code="no-such-sheet",
            )
        return found


def _two_rows(above: Header, below: Header) -> Header:
    """A header of two rows: a column with no name in the lower one has that of the upper."""
    cells = list(below.cells)
    for i, cell in enumerate(above.cells[: len(cells)]):
        if not tidy(cells[i]):
            cells[i] = cell
    return below._replace(cells=cells)


def _not_found(name: str, header: Header) -> str:
    for line, cells in header.nearby:
        if line != header.line and fold(name) in map(_name, cells):
            return f"{name!r} is in row {line}, but the other names are in row {header.line}."
    operands = {fold(piece) for piece in _OPERATOR.split(name) if piece.strip()}
    if _OPERATOR.search(name) and operands & set(map(_name, header.cells)):
        # The nearest column would be another test, or the opposite one.
        return (
            f"There is no column {name!r}. Combine columns as 'a or b' or 'a and b'. For the "
            "opposite of one, name the value that is to count as positive: 'a=VALUE'."
        )
    near = near_miss(name, [_spelt(cell) for cell in header.cells])
    if near:
        return f"There is no column {name!r}. Did you mean {near!r}?"
    return f"There is no column {name!r}."


def near_miss(name: str, others: Sequence[str]) -> str | None:
    """The one that starts with this name, as "Veil (0/1)" does with "veil", or the likest."""
    spellings = {fold(other): other for other in others}
    near = [other for other in spellings if _starts_with(other, fold(name))]
    near = near or difflib.get_close_matches(fold(name), spellings, n=1, cutoff=0.5)
    near = near or [other for other in spellings if len(name) > 2 and fold(name) in other]
    return spellings[near[0]] if near else None


def _starts_with(longer: str, name: str) -> bool:
    return longer.startswith(name) and not longer[len(name) : len(name) + 1].isalnum()


def _spelt(cell: object) -> str:
    return tidy(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _name(cell: object) -> str:
    return _spelt(cell).casefold()


def _data_cells(cells: Sequence[object]) -> int:
    """How many are numbers or results."""
    names = filter(None, map(_name, cells))
    return sum(side_of(name) is not None or not name.strip("+-.,0123456789") for name in names)
