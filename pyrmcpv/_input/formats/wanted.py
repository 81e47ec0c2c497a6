"""What a reader is asked for, and how it finds the header and the columns by name."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Notice, Sentence
from ..._common.options import Option
from ..values.words import fold, may_name_patients, may_name_sites, quoted, tidy
from .header import Header, Row, data_cells, spelt, with_names_from_above
from .placeholders import NO_PARTS, PLACEHOLDER, Parts
from .tall_header import names_further_columns, tall_header

SHEET = "sheet"  # the column that is added when the sheets are stacked
_NO_HEADER = Advice(
    "If the file has no header, say so, and name the columns 1, 2, ...", Option("header", False)
)
_OPERATOR = re.compile(r"\bnot\b|[!~|&+]", re.IGNORECASE)


class Wanted(NamedTuple):
    # The columns that are needed depend on those that exist: "psa>=4" is a column, or needs "psa".
    needs: Callable[[Callable[[str], bool]], list[str]] | None = None
    texts: Sequence[str] = ()  # as the user wrote the reference and the tests
    factors: Sequence[str] = ()  # the columns of subgroups, which some stacked sheets may lack
    numeric: Sequence[str] = ()  # the columns that a reader of text may return as numbers
    skip_footer: int = 0
    identifiers: bool = False  # whether to add any column that seems to name patients or sites
    parts: Parts = NO_PARTS
    made: Sequence[str] = ()  # the placeholders in the names of tests, in long form
    sheet: str | int | tuple[str | int, ...] | None = None  # those in a tuple are stacked
    all_sheets: bool = False
    is_guessed: bool = False  # whether `sheet` is what an earlier run found, and nobody stated it
    each_sheet: bool = False  # whether to give every sheet by itself
    encoding: str | None = None
    header: bool = True
    every_column: bool = False  # the others too, in the source's order

    @property
    def stacks(self) -> bool:
        return self.all_sheets or isinstance(self.sheet, tuple)

    @property
    def states_sheets(self) -> bool:
        return self.sheet is not None and not self.is_guessed

    @property
    def stacks_unstated(self) -> bool:
        return self.stacks and not self.states_sheets

    @property
    def without_factors(self) -> Wanted:
        """What the main analysis needs. Subgroups must not change which rows it has."""
        return self._replace(factors=())

    def names_for(self, header: Header) -> list[str]:
        """The columns to look for in this header. Those that will be made later are left out."""
        names = self.needs(partial(header.has, parts=self.parts)) if self.needs else []
        names = [*names, *self.factors]
        made = {*self.made, SHEET} if self.stacks else {*self.made}
        for name in names:
            if fold(name) not in header.places:
                made.update(map(fold, PLACEHOLDER.findall(name)))
        names = [name for name in names if header.has(name) or fold(name) not in made]
        return list({fold(name): name for name in names}.values())

    def absent_from(self, header: Header) -> list[str]:
        return [name for name in self.names_for(header) if not header.has(name, self.parts)]

    def is_met_by(self, header: Header) -> bool:
        return bool(self.needs) and not self.absent_from(header)

    def rank(self, header: Header) -> tuple[bool, int, int]:
        """How likely a header is to be the one that is meant: the higher, the likelier.

        One that has every column wins, the more so if a text such as "CT or MRI" is itself a
        column there. Otherwise the columns that it has or nearly has are counted, and then how much
        more of it is names than data.
        """
        if self.is_met_by(header):
            return True, sum(fold(text) in header.places for text in self.texts), 0
        names, absent = set(map(fold, map(spelt, header.cells))) - {""}, self.absent_from(header)
        found = len(self.names_for(header)) - len(absent)
        found += sum(any(_starts_with(name, fold(own)) for name in names) for own in absent)
        return False, found, len(names) - 2 * data_cells(list(names))

    def find_header(self, rows: Sequence[Row]) -> Header:
        """The likeliest among the first rows of a source."""
        rows = [(line, cells) for line, cells in rows if any(map(tidy, cells))]
        if not rows:
            return Header([])
        if not self.header:
            return Header(range(1, len(rows[0][1]) + 1), 0, rows)
        candidates = []
        for header in _possible_headers(rows):
            if self.is_met_by(header):
                return header
            candidates.append(header)
        for above, below in pairwise(candidates):
            both = with_names_from_above(above, below)
            if not above.aliases and self.is_met_by(both) and not data_cells(below.cells):
                return both
        for i in range(len(rows) if self.needs else 0):
            tall = tall_header(rows, i, is_stated=True)
            if tall and self.is_met_by(tall):
                return tall
        parts = {line for h in candidates for line in range(h.first_line, h.line)}
        candidates = [h for h in candidates if h.aliases or h.line not in parts]
        best = max(candidates, key=self.rank)
        place = candidates.index(best)
        if not self.needs and not best.aliases and place + 1 < len(candidates):
            below = candidates[place + 1]
            if names_further_columns(best, below):
                return with_names_from_above(best, below)
        return best

    def locate(self, header: Header, *hints: Sentence) -> dict[int, str]:
        """The position of each column in this header, and its spelling there."""
        if absent := self.absent_from(header):
            known = quoted(list(filter(None, header.names)), 40) or "none"
            faults = [
                self._without_parts(name, header) or _not_found(name, header) for name in absent
            ]
            raise InvalidInputError(
                *faults, f"The columns are {known}.", *hints, code="no-such-column"
            )
        if self.every_column:
            return dict(enumerate(header.names))
        found: dict[int, str] = {}
        names = self.names_for(header)
        for name in names:
            own = header.places.get(fold(name), {})
            if len(own) > 1:
                raise InvalidInputError(
                    *_ambiguous(name, list(own), header), *hints, code="duplicate-column"
                )
            if twice := own.keys() & found.keys():
                text = (
                    f"{name!r} and {found[min(twice)]!r} are the same column. Use one name for it."
                )
                raise InvalidInputError(text, code="two-roles")
            found |= own
        for name in names:
            if fold(name) not in header.places:
                found = header.matching(name, self.parts) | found
        taken = set(map(fold, found.values()))
        for row in (header.names, *header.aliases) if self.identifiers else ():
            for i, name in enumerate(map(spelt, row)):
                if i not in found and fold(name) not in taken and _may_identify(name):
                    found[i] = name
                    taken.add(fold(name))
        return found

    def _without_parts(self, name: str, header: Header) -> str:
        if not (fitting := header.matching(name)):
            return ""
        return (
            f"No column fits {name!r} with the values that were given for its placeholder. With "
            f"other values, it would fit {quoted(list(fitting.values()))}."
        )

    def is_optional(self, name: str, header: Header) -> bool:
        """Whether a column that was located is one that nobody asked for."""
        return _may_identify(name) and fold(name) not in map(fold, self.names_for(header))

    def locate_in_rows(
        self, header: Header, *hints: Sentence
    ) -> tuple[dict[int, str], list[Notice]]:
        """Locate the columns in a source whose first row may be either data or a header."""
        if not self.header or not header.nearby:
            return self.locate(header, *hints), []
        _, first = header.nearby[0]
        if data_cells(first) > 1:
            hints += ("The first row looks like a row of data.", _NO_HEADER)
        found = self.locate(header, *hints)
        if data_cells(header.cells) == sum(bool(name) for name in header.names):
            return found, [Notice("no-header", "The header looks like a row of data.", _NO_HEADER)]
        return found, []

    def title_hint(self, names: Sequence[str], titles: Sequence[str]) -> str:
        """What to add to a refusal, if a column was asked for by its description."""
        owners = {fold(title): name for name, title in zip(names, titles, strict=True)}
        described = [own for own in self.absent_from(Header(names)) if fold(own) in owners]
        return " ".join(f"{own!r} is the label of {owners[fold(own)]!r}." for own in described)


def _may_identify(name: str) -> bool:
    return may_name_patients(name) or may_name_sites(name)


def header_notices(first: int, last: int) -> list[Notice]:
    """Name the rows of a header, unless it is the first row alone."""
    if last <= 1:
        return []
    rows = f"Row {last} was" if first == last else f"Rows {first} to {last} were"
    if last == first + 1:
        rows = f"Rows {first} and {last} were"
    skipped = " The rows above were not read." if first > 1 else ""
    return [Notice("header-rows", f"{rows} read as the header.{skipped}")]


def _possible_headers(rows: Sequence[Row]) -> Iterator[Header]:
    """Each row by itself, or with the next if that divides its names into several columns."""
    for i, (line, cells) in enumerate(rows):
        tall = tall_header(rows, i)
        if tall is None:
            yield Header(cells, line, rows)
        elif not tall_header(rows, i + 1):  # of three rows, the last two say if the first is needed
            yield tall


def _ambiguous(name: str, places: Sequence[int], header: Header) -> list[str]:
    names = [header.names[i] for i in places]
    if fold(name) not in map(fold, map(spelt, header.cells)):
        return [
            f"{name!r} stands for several columns: {quoted(names, 40)}.",
            "Name one of them. To analyse them all, write a placeholder such as {side} for the "
            "part of their names that varies.",
        ]
    positions = " and ".join(str(i + 1) for i in places)
    return [
        f"Column {name!r} is duplicated, in positions {positions}.",
        f"Name one of {quoted(names, 40)}.",
    ]


def _not_found(name: str, header: Header) -> str:
    for line, cells in header.nearby:
        if line != header.line and fold(name) in Header(cells).places:
            return f"{name!r} is in row {line}, but the other names are in row {header.line}."
    operands = {fold(piece) for piece in _OPERATOR.split(name) if piece.strip()}
    if _OPERATOR.search(name) and operands & header.places.keys():
        # The nearest column would be another test, or the opposite one.
        return (
            f'There is no column {name!r}. Combine columns as "a or b" or "a and b". For the '
            'opposite of one, name the value that is to count as positive: "a=VALUE".'
        )
    near = near_miss(name, header.names)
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
