"""The values that placeholders took, and the doubt about those that were not stated."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice
from ..._common.options import Option
from ..values.words import SIDES, fold, quoted
from .selection import Rows


def note_parts(rows: Rows, placeholder: str, found: Sequence[str]) -> None:
    """Record a placeholder's values. From then on it is a column, which tells rows apart."""
    rows.parts[placeholder] = list(found)
    if rows.request.long:
        rows.identify_by(placeholder)
        rows.patient = rows.patient or [
            name for name in rows.request.id if fold(name) != fold(rows.request.reader)
        ]


def state_parts(placeholder: str, values: Sequence[str]) -> Advice:
    option = Option("parts", tuple(values) or ("VALUES",), placeholder)
    return Advice(f"To be sure, state the values of {{{placeholder}}}", option)


def check_stated(rows: Rows, patterns: Collection[str]) -> None:
    """Parts must be given only for placeholders, or for names with one, that are in use."""
    parts = rows.request.parts
    stray = parts.values.keys() - set(map(fold, rows.parts))
    if stray := stray | (parts.columns.keys() - set(map(fold, patterns))):
        raise InvalidInputError(
            f"Parts are given for {min(stray)!r}, which is not a placeholder that is in use.",
            code="option-for-unused-column",
        )


def doubt_parts(rows: Rows) -> None:
    """Warn unless the values that were found, or those that filters left, are one family."""
    for placeholder, found in rows.parts.items():
        if rows.request.parts.is_stated(placeholder) or is_one_family(found):
            continue
        column = rows.column(placeholder)
        left = [value for value in found if column.named([value]).any()]
        if 0 < len(left) < len(found) and (len(left) == 1 or is_one_family(left)):
            continue
        doubt = "If one of them is something else, such as an identifier, the results are wrong."
        if len(found) == 1:
            doubt = "If the table has others under differently spelt names, they were not read."
        rows.notices.add(
            "parts-not-stated",
            f"{{{placeholder}}} was taken to stand for {quoted(found, 40)}.",
            doubt,
            state_parts(placeholder, ()),
        )


def is_one_family(values: Sequence[str]) -> bool:
    """Whether they are a left and a right, or a run of numbers or letters after the same start."""
    texts = list(map(fold, values))
    if len(texts) < 2:
        return False
    if set(texts) <= SIDES.keys():
        return sorted(SIDES[text] for text in texts) == ["left", "right"]
    pieces = [re.fullmatch(r"(.*?)(\d+|.)", text) for text in texts]
    starts, ends = zip(*(piece.groups() for piece in pieces if piece), strict=True)
    if len(set(starts)) > 1 or len(set(map(str.isdecimal, ends))) > 1:
        return False
    places = sorted(int(end) if end.isdecimal() else ord(end) for end in ends)
    return places == list(range(places[0], places[0] + len(places)))
