"""What a test or the reference standard is: a column, a condition, or a combination of those.

The text is parsed, and never evaluated as code. It may have several readings, because a column's
name can hold "or" or a sign. The first reading whose columns exist is the one that is meant.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from ..._common.errors import InvalidInputError
from ..._common.format import AND, OR, joins_words
from ..values.words import fold, tidy
from .conditions import Condition, readings_of

_MOST_PARTS = 12
_SOME_OF = re.compile(r"(\d{1,9}) of (.+)", re.IGNORECASE)
_COMMA, _COMMA_OUTSIDE_NUMBERS = re.compile(","), re.compile(r"(?<!\d),|,(?!\d)")

Exists: TypeAlias = Callable[[str], bool]  # whether a table has a column of this name


class Part(NamedTuple):
    text: str
    column: str
    condition: Condition | None = None


class Definition(NamedTuple):
    """Positive where at least `needed` of its parts are. One with a `fault` has no parts."""

    text: str
    parts: Sequence[Part] = ()
    needed: int = 1
    fault: str = ""

    @property
    def columns(self) -> list[str]:
        return [part.column for part in self.parts]


def _readings(text: str, exists: Exists) -> list[Definition]:
    """A column of that very name comes first, then combinations, and last conditions."""
    text = tidy(text)
    column, *conditions = (Definition(text, [part]) for part in _parts(text))
    found = [_combination(text, pieces, needed, exists) for pieces, needed in _splits(text)]
    if OR.search(text) and AND.search(text) and not _SOME_OF.fullmatch(text):
        fault = 'It mixes "and" with "or". Make a column for one of the two steps first.'
        return [column, *found, Definition(text, fault=fault)]
    return [column, *found, *conditions]


def _splits(text: str) -> list[tuple[list[str], int]]:
    """The ways to split a text into pieces, each with the number of them that must be positive."""
    if some := _SOME_OF.fullmatch(text):
        ways = [(comma.split(some[2]), int(some[1])) for comma in (_COMMA_OUTSIDE_NUMBERS, _COMMA)]
    else:
        ways = [(OR.split(text), 1), (AND.split(text), len(AND.split(text)))]
    return [([piece.strip() for piece in way], needed) for way, needed in ways if len(way) > 1]


def possible_columns(text: str) -> list[str]:
    """Every name that some reading of the text takes for a column."""
    pieces = [tidy(text), *(piece for way, _ in _splits(tidy(text)) for piece in way)]
    return list(dict.fromkeys(part.column for piece in pieces for part in _parts(piece)))


def best_reading(text: str, exists: Exists) -> Definition:
    """The first reading that has all its columns, or else the one that has most of them."""
    found = _readings(text, exists)
    for reading in found:
        if all(map(exists, reading.columns)):
            return reading
    return max(reversed(found), key=lambda reading: sum(map(exists, reading.columns)))


def meant(text: str, exists: Exists) -> Definition:
    """The best reading, unless it has a fault. The caller refuses any column that is absent."""
    reading = best_reading(text, exists)
    if reading.fault:
        fact = f"{text!r} is not a column, nor a combination."
        raise InvalidInputError(fact, reading.fault, code="invalid-definition")
    return reading


def _parts(text: str) -> list[Part]:
    """In ``psa>=4 or fit`` the bound is not "4 or fit", but ``site=head and neck`` is a value."""
    found = [Part(text, text)]
    for condition in readings_of(text):
        if condition.is_equality or not joins_words(condition.bound):
            found.append(Part(text, condition.column, condition))
    return found


def _combination(text: str, pieces: Sequence[str], needed: int, exists: Exists) -> Definition:
    if len(pieces) > _MOST_PARTS:
        return Definition(text, fault=f"It has more than {_MOST_PARTS} parts.")
    if not all(pieces) or len(set(map(fold, pieces))) < len(pieces):
        return Definition(text, fault="One of its parts is empty, or is given twice.")
    if not 1 <= needed <= len(pieces):
        return Definition(text, fault=f"It can ask for 1 to {len(pieces)} of its parts.")
    parts = []
    for ways in map(_parts, pieces):  # the reading of one piece does not depend on the others
        parts.append(next((way for way in ways if exists(way.column)), ways[-1]))
    return Definition(text, parts, needed)
