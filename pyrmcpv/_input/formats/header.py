"""The names of a table's columns: repeated names, headers of two rows, and placeholders."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import TypeAlias

from ..values.words import fold, side_of, tidy

HEADER_WITHIN = 100  # rows
PLACEHOLDER = re.compile(r"\{([^\W\d]\w*)\}")

Row: TypeAlias = tuple[int, Sequence[object]]  # its number, and its cells


class AfterMergedCell(str):
    """A blank cell that is known not to belong to the name on its left."""


@dataclass(frozen=True)
class Header:
    """The name of each column. A source with rows above or below them also gives those rows."""

    cells: Sequence[object]
    line: int = 0  # the last row that holds names, or 0 if no row does
    nearby: Sequence[Row] = ()
    aliases: Sequence[Sequence[object]] = ()  # rows of other names that the columns answer to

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

    def matching(self, pattern: str) -> dict[int, str]:
        """The columns that a name with a placeholder, such as "ct_{side}", stands for."""
        if not PLACEHOLDER.search(pattern):
            return {}
        for row in (self.names, *self.aliases):
            names = enumerate(map(spelt, row))
            if found := {i: name for i, name in names if placeholder_values(pattern, name)}:
                return found
        return {}

    def has(self, name: str) -> bool:
        return fold(name) in self.places or bool(self.matching(name))


def placeholder_values(pattern: str, name: str) -> dict[str, str]:
    """What each placeholder stands for in this name. It is empty if the name does not fit."""
    pieces = PLACEHOLDER.split(tidy(pattern))
    texts, placeholders = pieces[::2], pieces[1::2]
    fit = re.fullmatch("(.+?)".join(map(re.escape, texts)), name, re.IGNORECASE)
    return dict(zip(placeholders, map(str.strip, fit.groups()), strict=True)) if fit else {}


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
    return replace(below, cells=cells)


def grouped_header(rows: Sequence[Row], first: int) -> Header | None:
    """The header that starts at this place, if it has "CT" over "Right" and "Left"."""
    if first + 1 >= len(rows):
        return None
    (top, above), (line, below) = rows[first : first + 2]
    width = max(len(below), *(i + 1 for i, cell in enumerate(above) if tidy(cell)))
    above, below = ([*cells, *[""] * width][:width] for cells in (above, below))
    upper, lower = list(map(spelt, above)), list(map(spelt, below))
    groups = _groups(above, upper, lower)
    is_title = bool(upper[0]) and not any(upper[1:])
    if not groups or is_title or not _are_subheadings(groups, upper, lower, rows[first + 2 :]):
        return None
    for group in groups:
        upper[group.start : group.stop] = [upper[group.start]] * len(group)
    joined = [
        " ".join(dict.fromkeys(filter(None, pair))) for pair in zip(upper, lower, strict=True)
    ]
    may_be_title = upper[0] not in ("", lower[0]) or line > top + 1
    if may_be_title and all(lower) and len(set(map(fold, lower))) == width:
        return Header(lower, line, rows, aliases=[joined, upper])
    return Header(joined, line, rows, aliases=[lower, upper])


def _groups(above: Sequence[object], upper: Sequence[str], lower: Sequence[str]) -> list[range]:
    """The runs of columns that have one name in the upper row, and different ones in the lower."""
    groups, start = [], 0
    while start < len(upper):
        stop = start + 1
        if upper[start] and lower[start] not in ("", upper[start]):
            while stop < len(upper) and lower[stop] and upper[stop] in ("", upper[start]):
                if isinstance(above[stop], AfterMergedCell):
                    break
                stop += 1
        if len(set(lower[start:stop])) == stop - start > 1:
            groups.append(range(start, stop))
        start = stop
    return groups


def _are_subheadings(
    groups: Sequence[range], upper: Sequence[str], lower: Sequence[str], later: Sequence[Row]
) -> bool:
    """Whether the lower row holds names. It could also be the first patient."""
    grouped = {i for group in groups for i in group}
    others = [name for i, name in enumerate(lower) if i not in grouped and name != upper[i]]
    if _numbers_or_results(others):
        return False
    if not _numbers_or_results(lower):
        for _, cells in later:
            pairs = zip_longest(lower, map(spelt, cells))
            if any(name and name == value for name, value in pairs):
                return False
        return True
    # Names such as 1 and 2 look like data, so they need other evidence.
    if any(upper[i] for group in groups for i in group[1:]):
        return False
    labels = {tuple(lower[group.start : group.stop]) for group in groups}
    is_repeated = len(groups) > 1 and len(labels) == 1
    return is_repeated or (len(grouped) < len(lower) and not any(others))


def _numbers_or_results(names: Sequence[str]) -> int:
    """A single letter, such as "n", is a result only if it occurs again further down."""
    return data_cells([name for name in names if len(name) > 1 or not name.isalpha()])
