"""Missing values: refusing or dropping their rows, and advice that is safe to follow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import InvalidInputError
from .._inference.cells import Array
from .._provenance import Exclusion
from .levels import Coded
from .selection import Rows
from .selective import selective_results, selective_verification
from .values import ABSENT, Column, Unreadable
from .words import fold


def report_unused_codes(rows: Rows) -> None:
    request, columns = rows.request, rows.seen
    for code in request.missing_anywhere:
        if not any(column.named([code]).any() for column in columns):
            rows.remarks.doubt(f"The missing-value code {str(code)!r} matches nothing.")
    for key, codes in request.missing_in.items():
        own = [column for column in columns if fold(column.name) == key]
        if not own or (request.long and key == fold(request.long[1])):
            own = columns
        for code in codes:
            if not any(column.named([code]).any() for column in own):
                rows.remarks.doubt(
                    f"The missing-value code {str(code)!r} matches nothing in {key}."
                )


class Complete(NamedTuple):
    kept: Array  # which rows have every value that is needed
    dropped: int  # the patients in the others
    exclusions: list[tuple[str, Exclusion]]  # by their lines in the flow
    warnings: list[str]


def complete_rows(
    rows: Rows, needed: Sequence[Coded], results: Sequence[Coded], sizes: Array
) -> Complete:
    """`results` are the reference standard and the tests, and `sizes` each row's patients."""
    request, reference = rows.request, results[0]
    incomplete = [coded for coded in needed if (coded.codes < 0).any()]
    lost, exclusions = np.zeros(len(rows.numbers), dtype=bool), []
    for coded in incomplete:  # each row is counted once, under its first missing value
        for why, own in _by_value(coded.column, (coded.codes < 0) & ~lost).items():
            rows.flow.append((why, int(own.sum())))
            by_reference = (
                int(sizes[own & (reference.codes == side)].sum()) for side in (1, 0, -1)
            )
            exclusions.append((why, Exclusion(*by_reference)))
        lost |= coded.codes < 0
    if not incomplete:
        return Complete(~lost, 0, [], [])
    where = ", ".join(f"{(c.codes < 0).sum()} in {c.column.name!r}" for c in incomplete)
    ticked = " ".join(filter(None, map(_ticks_advice, results)))
    if lost.all():
        raise InvalidInputError(f"Every row has a missing value ({where}). {ticked}".strip())
    warnings = selective_results(results, sizes)
    if request.missing == "raise":
        fact = (
            f"Values are missing in {lost.sum()} of the {len(lost)} rows ({where}), first in row "
            f"{rows.numbers[lost].min()}."
        )
        advice = " ".join([*warnings, _dropping_advice(lacks_reference=incomplete[0] is reference)])
        raise Unreadable(fact, ticked or advice, np.sort(rows.numbers[lost]))
    if ticked:
        rows.remarks.warn(ticked)
    if not request.unverified:
        warnings = selective_verification(results, sizes) + warnings
    dropped, unit = int(sizes[lost].sum()), "Rows" if request.cluster else "Patients"
    rows.remarks.note(f"{unit} dropped for missing values: {dropped} (rows: {where}).")
    return Complete(~lost, dropped, exclusions, warnings)


def _by_value(column: Column, dropped: Array) -> dict[str, Array]:
    """These rows, by the way that their value is missing."""
    found: dict[str, Array] = {}
    for place in np.unique(column.places[dropped]).tolist():
        text = column.shown(place)
        value = {"": "blank", ABSENT: "in no row"}.get(text, repr(text))
        why = f"Rows dropped: {column.name} is {value}"
        found[why] = found.get(why, False) | (dropped & (column.places == place))
    return found


def _ticks_advice(coded: Coded) -> str:
    """For a column of results that has one side and blanks, which are likely the other side."""
    column, sides = coded.column, np.unique(coded.codes[coded.codes >= 0])
    blank = column.named([""])[column.places] & (coded.codes < 0)
    if len(sides) != 1 or not blank.any():
        return ""
    own, other = ("positive", "negative") if sides[0] else ("negative", "positive")
    return (
        f"{column.name} is {own} wherever it has a value. If a blank means {other}, say so with "
        f"{other}= ({column.flag(f'--{other}', '')})."
    )


def _dropping_advice(*, lacks_reference: bool) -> str:
    dropping = 'leave those rows out, use missing="drop" (--missing drop).'
    if lacks_reference:
        return (
            "If a missing reference result means that the patient was not verified, use "
            "unverified=True (--unverified): dropping such patients biases the comparison. "
            f"Otherwise, to {dropping}"
        )
    return f"To {dropping}"
