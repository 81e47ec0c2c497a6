"""Missing values: refusing or dropping their rows, and advice that is safe to follow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._errors import InvalidInputError
from .._format import p_clause
from .._inference.cells import Array
from .._inference.distributions import chi_square_tail
from .._records import combination_of
from .levels import Coded
from .selection import Rows
from .values import ABSENT, Unreadable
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


def complete_rows(
    rows: Rows, needed: Sequence[Coded], results: Sequence[Coded], sizes: Array | None
) -> tuple[Array, int]:
    """The rows with every `needed` value, and the number of patients in the others."""
    incomplete = [coded for coded in needed if (coded.codes < 0).any()]
    lost = np.zeros(len(rows.numbers), dtype=bool)
    for coded in incomplete:  # each row is counted once, under its first missing value
        rows.flow += _dropped_by_value(coded, (coded.codes < 0) & ~lost)
        lost |= coded.codes < 0
    if not incomplete:
        return ~lost, 0
    where = ", ".join(f"{(c.codes < 0).sum()} in {c.column.name!r}" for c in incomplete)
    ticked = " ".join(filter(None, map(_ticks_advice, results)))
    if lost.all():
        raise InvalidInputError(f"Every row has a missing value ({where}). {ticked}".strip())
    if not rows.request.drop:
        fact = (
            f"Values are missing in {lost.sum()} of the {len(lost)} rows ({where}), first in row "
            f"{rows.numbers[lost].min()}."
        )
        advice = ticked or _dropping_advice(lacks_reference=incomplete[0] is results[0])
        raise Unreadable(fact, advice, np.sort(rows.numbers[lost]))
    if ticked:
        rows.remarks.warn(ticked)
    dropped = int(lost.sum() if sizes is None else sizes[lost].sum())
    unit = "Rows" if rows.request.cluster else "Patients"
    rows.remarks.note(f"{unit} dropped for missing values: {dropped} (rows: {where}).")
    return ~lost, dropped


def _dropped_by_value(coded: Coded, dropped: Array) -> list[tuple[str, int]]:
    column = coded.column
    places, numbers = np.unique(column.places[dropped], return_counts=True)
    by_value: dict[str, int] = {}
    for text, number in zip(map(column.shown, places), numbers.tolist(), strict=True):
        value = {"": "blank", ABSENT: "in no row"}.get(text, repr(text))
        by_value[value] = by_value.get(value, 0) + number
    return [(f"Rows dropped: {column.name} is {value}", n) for value, n in by_value.items()]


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


def selective_verification(results: Sequence[Coded], sizes: Array | None) -> list[str]:
    """A warning if the share with no reference result differs between the tests' results."""
    reference, *tests = results
    if reference.codes.min() >= 0:
        return []
    outcomes = np.transpose([test.codes for test in tests])
    known = (outcomes >= 0).all(axis=1)
    weights = np.ones(known.sum()) if sizes is None else sizes[known]
    cell = combination_of(outcomes[known].astype(np.int64))
    total, lost = (np.bincount(cell, weights * w) for w in (1, reference.codes[known] < 0))
    total, lost = total[total > 0], lost[total > 0]
    if len(total) < 2 or not 0 < (share := lost.sum() / total.sum()) < 1:
        return []
    statistic = ((lost - share * total) ** 2 / (total * share * (1 - share))).sum(keepdims=True)
    if (pvalue := chi_square_tail(statistic, len(total) - 1)[0]) >= 0.05:
        return []
    return [
        f"The share of rows dropped for a missing {reference.column.name} differs by test result, "
        f"from {(lost / total).min():.0%} to {(lost / total).max():.0%} ({p_clause(pvalue)}). That "
        "biases the predictive values and their comparison. If those patients were not verified, "
        "use unverified=True (--unverified)."
    ]
