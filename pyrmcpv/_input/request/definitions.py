"""What a test or the reference standard is: a column, a condition, or a combination of those.

The text is parsed, and never evaluated as code. It may have several readings, because a column's
name can hold "or" or a sign. The first reading whose columns exist is the one that is meant.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..._common.errors import InvalidInputError
from ..._common.format import AND, OR, joins_words
from ..values.words import fold, tidy
from .conditions import Condition, readings_of

_MOST_PARTS = 12  # the readings double with each part that has a sign
_SOME_OF = re.compile(r"(\d{1,9}) of (.+)", re.IGNORECASE)
_COMMA, _COMMA_OUTSIDE_NUMBERS = re.compile(","), re.compile(r"(?<!\d),|,(?!\d)")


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


def readings(text: str) -> list[Definition]:
    """A column of that very name comes first, then combinations, and last conditions."""
    text = tidy(text)
    column, *conditions = (Definition(text, [part]) for part in _parts(text))
    if some := _SOME_OF.fullmatch(text):
        found = []
        for comma in (_COMMA_OUTSIDE_NUMBERS, _COMMA):
            found += _combinations(text, comma.split(some[2]), int(some[1]))
    else:
        found = _combinations(text, OR.split(text), 1)
        found += _combinations(text, AND.split(text), len(AND.split(text)))
        if OR.search(text) and AND.search(text):
            fault = 'It mixes "and" with "or". Make a column for one of the two steps first.'
            return [column, *found, Definition(text, fault=fault)]
    return [column, *found, *conditions]


def possible_columns(text: str) -> list[str]:
    return list(dict.fromkeys(name for each in readings(text) for name in each.columns))


def meant(text: str, exists: Callable[[str], bool]) -> Definition:
    """If no reading has all its columns, the one that has most, for the caller to refuse."""
    found = readings(text)
    for reading in found:
        if reading.fault:
            raise InvalidInputError(
                f"{text!r} is not a column, nor a combination. {reading.fault}",
                code="invalid-definition",
            )
        if all(map(exists, reading.columns)):
            return reading
    return max(reversed(found), key=lambda reading: sum(map(exists, reading.columns)))


def _parts(text: str) -> list[Part]:
    """In ``psa>=4 or fit`` the bound is not "4 or fit", but ``site=head and neck`` is a value."""
    found = [Part(text, text)]
    for condition in readings_of(text):
        if condition.is_equality or not joins_words(condition.bound):
            found.append(Part(text, condition.column, condition))
    return found


def _combinations(text: str, pieces: Sequence[str], needed: int) -> list[Definition]:
    pieces = [piece.strip() for piece in pieces]
    if len(pieces) < 2:
        return []
    if len(pieces) > _MOST_PARTS:
        return [Definition(text, fault=f"It has more than {_MOST_PARTS} parts.")]
    if not all(pieces) or len(set(map(fold, pieces))) < len(pieces):
        return [Definition(text, fault="One of its parts is empty, or is given twice.")]
    if not 1 <= needed <= len(pieces):
        return [Definition(text, fault=f"It can ask for 1 to {len(pieces)} of its parts.")]
    return [Definition(text, parts, needed) for parts in itertools.product(*map(_parts, pieces))]
