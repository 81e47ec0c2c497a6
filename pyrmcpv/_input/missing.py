"""Missing values: refusing or dropping their rows, and advice that is safe to follow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._core.hypotheses import chi_square_tail
from .._core.layout import Array
from .._core.records import combination_of
from .._errors import InvalidInputError
from .._format import p_clause
from .coding import Coded, Remarks
from .request import Request
from .selection import Rows
from .values import ABSENT, Column, Unreadable
from .words import fold

_LONGEST_FOOTER = 10


def report_unused_codes(columns: Sequence[Column], request: Request, remarks: Remarks) -> None:
    for code in request.missing_anywhere:
        if not any(column.named([code]).any() for column in columns):
            remarks.doubt(f"The missing-value code {str(code)!r} matches nothing.")
    for key, codes in request.missing_in.items():
        keys = list(map(fold, request.tests)) if key in map(fold, request.long[1:]) else [key]
        own = [column for column in columns if fold(column.name) in keys] or columns
        for code in codes:
            if not any(column.named([code]).any() for column in own):
                remarks.doubt(f"The missing-value code {str(code)!r} matches nothing in {key}.")


def complete_rows(
    rows: Rows,
    needed: Sequence[Coded],
    reference: Coded,
    sizes: Array | None,
    request: Request,
    remarks: Remarks,
) -> tuple[Array, int]:
    """The rows with every value, and the number of patients in the others."""
    gaps = [(coded.column, gap) for coded in needed if (gap := coded.codes < 0).any()]
    lost = np.zeros(len(rows.numbers), dtype=bool)
    for column, gap in gaps:  # each row is counted once, under its first missing value
        places, numbers = np.unique(column.places[gap & ~lost], return_counts=True)
        by_code: dict[str, int] = {}
        for text, number in zip(map(column.shown, places), numbers.tolist(), strict=True):
            code = {"": "blank", ABSENT: "in no row"}.get(text, repr(text))
            by_code[code] = by_code.get(code, 0) + number
        rows.flow += [(f"Rows dropped: {column.name} is {code}", n) for code, n in by_code.items()]
        lost |= gap
    if not gaps:
        return ~lost, 0
    where = ", ".join(f"{gap.sum()} in {column.name!r}" for column, gap in gaps)
    if lost.all():
        raise InvalidInputError(f"Every row has a missing value ({where}).")
    if not request.drop:
        advice = 'To leave those rows out, use missing="drop" (--missing drop).'
        if gaps[0][0] is reference.column:
            advice = (
                "If a missing reference result means that the patient was not verified, use "
                "unverified=True (--unverified): dropping such patients biases the comparison. "
                f"Otherwise, t{advice[1:]}"
            )
        fact = (
            f"Values are missing in {lost.sum()} of the {len(lost)} rows ({where}), first in row "
            f"{rows.numbers[lost].min()}."
        )
        raise Unreadable(fact, advice, rows.numbers[lost])
    dropped = int(lost.sum() if sizes is None else sizes[lost].sum())
    unit = "Rows" if request.cluster else "Patients"
    remarks.notes.append(f"{unit} dropped for missing values: {dropped} (rows: {where}).")
    return ~lost, dropped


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


def footer_advice(rows: Rows, error: Unreadable, request: Request) -> str:
    """Advice to skip the last rows, if the fault is only there and they do not look like patients.

    A patient may have one odd or missing value. A row of totals or notes has several, or has a
    number that no result is near.
    """
    last, size = rows.numbers, len(rows.numbers) - np.searchsorted(rows.numbers, min(error.rows))
    if request.long or request.where or not 0 < size <= min(_LONGEST_FOOTER, len(last) // 2):
        return ""
    odd = np.zeros(size, dtype=int)
    for column in map(rows.column, filter(None, [request.disease, *request.tests, request.count])):
        body, end = np.split(column.places, [-size])
        usual = np.isin(end, body) & ~column.missing[end]
        numbers = column.number[np.unique(body)]
        if (numbers := numbers[~np.isnan(numbers)]).size > 10:  # a measurement, new but in range
            usual |= (numbers.min() <= column.number[end]) & (column.number[end] <= numbers.max())
        odd += ~usual
        if 0 < numbers.size <= 10:
            odd += column.number[end] > 2 * numbers.max()
    if (odd < 2).any():
        return ""
    total = size + request.wanted.skip_footer
    # Advice to mark a total as missing would drop every patient who has that value.
    otherwise = error.advice if "--missing drop" in error.advice else "Correct their values."
    return (
        f"From row {last[-size]} on, the table looks like totals or notes. If those are not "
        f"patients, leave them out with skip_footer={total} (--skip-footer {total}). "
        f"If they are patients: {otherwise}"
    )
