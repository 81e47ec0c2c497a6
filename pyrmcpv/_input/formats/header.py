"""The names of a table's columns: repeated names, and the rows that hold them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from ..values.words import fold, side_of, tidy
from .placeholders import NO_PARTS, PLACEHOLDER, Parts

HEADER_WITHIN = 100  # rows

Row: TypeAlias = tuple[int, Sequence[object]]  # its number, and its cells


@dataclass(frozen=True)
class Header:
    """The name of each column. A source with rows above or below them also gives those rows."""

    cells: Sequence[object]
    line: int = 0  # the last row that holds names, or 0 if no row does
    nearby: Sequence[Row] = ()
    aliases: Sequence[Sequence[object]] = ()  # rows of other names that the columns answer to
    top: int = 0  # the first row that holds names, if there are several

    @property
    def first_line(self) -> int:
        return self.top or self.line

    @property
    def has_rows(self) -> bool:
        """An empty form has a header and nothing under it."""
        return bool(self.cells) and not (self.nearby and self.nearby[-1][0] == self.line)

    def values_below(self, column: int) -> list[str]:
        """The first values of a column, with the blanks."""
        rows = (cells for line, cells in self.nearby if line > self.line)
        return [spelt(cells[column]) if column < len(cells) else "" for cells in rows]

    @cached_property
    def names(self) -> list[str]:
        """A repeated name is numbered, as in "Result (2)", so that each column can be asked for."""
        names = list(map(spelt, self.cells))
        totals, seen = Counter(map(fold, names)), Counter[str]()
        for i, name in enumerate(names):
            if name and totals[fold(name)] > 1:
                while fold(names[i]) in totals:
                    seen[fold(name)] += 1
                    names[i] = f"{name} ({seen[fold(name)]})"
        return names

    @cached_property
    def places(self) -> dict[str, dict[int, str]]:
        """For each folded name, the position and the spelling of the columns that answer to it."""
        places: dict[str, dict[int, str]] = {}
        for row in (self.names, self.cells, *self.aliases):
            own: dict[str, dict[int, str]] = {}
            for i, name in enumerate(map(spelt, row)):
                if name:
                    own.setdefault(name.casefold(), {})[i] = name
            places = own | places
        return places

    def matching(self, pattern: str, parts: Parts = NO_PARTS) -> dict[int, str]:
        """The columns that a name with a placeholder, such as "ct_{side}", stands for."""
        if not PLACEHOLDER.search(pattern):
            return {}
        for row in (self.names, *self.aliases):
            names = enumerate(map(spelt, row))
            if found := {i: name for i, name in names if parts.fit(pattern, name)}:
                return found
        return {}

    def has(self, name: str, parts: Parts = NO_PARTS) -> bool:
        return fold(name) in self.places or bool(self.matching(name, parts))


def spelt(cell: object) -> str:
    return tidy(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def data_cells(cells: Sequence[object]) -> int:
    """Count the cells that are numbers or results."""
    names = [spelt(cell).casefold() for cell in cells]
    return sum(side_of(n) is not None or not n.strip("+-.,0123456789") for n in names if n)


def with_names_from_above(above: Header, below: Header) -> Header:
    """Join two rows, so that a column with no name in the lower one has that of the upper."""
    cells = list(below.cells)
    for i, cell in enumerate(above.cells[: len(cells)]):
        if not tidy(cells[i]):
            cells[i] = cell
    return replace(below, cells=cells, top=above.first_line)
