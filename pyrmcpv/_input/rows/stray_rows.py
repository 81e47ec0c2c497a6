"""Rows that are not patients: a summary or notes at the foot, or units under the header.

They are only pointed out. Advice to mark their values as missing, or as unverified, would lose
patients or invent them.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._common.format import capitalised
from ..._common.notices import Advice, Sentence
from ..._common.options import Option
from ..._inference.cells import Array
from ..formats.table import ROWS_OF_A_SHEET
from ..values.column import Column
from ..values.scales import MOST_CATEGORIES
from ..values.words import fold, side_of, tidy
from .selection import Rows

_LONGEST_FOOTER = 10
_USUAL_SHARE = 0.9  # of a column's values, for the others to stand out
_MOST_EXAMINED = 1000  # rows above the footer
_SAME_STATISTIC = 0.02  # relative: a summary is rounded


def advice_on(rows: Rows, faulty: Array) -> Sentence:
    """Advice if the rows with these numbers are only at an end, and do not look like patients."""
    if rows.request.long or not len(faulty):
        return ""
    sheet = faulty[0] // ROWS_OF_A_SHEET  # each sheet has its own first and last rows
    rows = rows.only(rows.numbers // ROWS_OF_A_SHEET == sheet)
    columns = [rows.column(name) for name in rows.result_columns()]
    if faulty[0] == rows.numbers[0]:
        return _units_advice(rows, columns)
    size = len(rows.numbers) - int(np.searchsorted(rows.numbers, min(faulty)))
    return _footer_advice(rows, columns, size)


def _units_advice(rows: Rows, columns: Sequence[Column]) -> Sentence:
    """The first row has no number and no result, and its words stand nowhere else."""
    worded = []
    for column in columns:
        first = np.arange(column.size) == column.places[0] % column.size
        if (first & column.missing).any():
            continue
        word = column.words.get(int(first.argmax()))
        if word is None or side_of(word) is not None or column.rows_with(first) > 1:
            return ""
        worded.append(column)
    if not worded or len(rows.numbers) < 3:
        return ""
    row = capitalised(rows.table.row_name(rows.numbers[0]))
    advice = f"{row} looks like units or a second header. If so, delete it"
    for column in worded:
        if not (column.used & column.missing).any():  # a filter would drop those rows too
            condition = f"{column.name}!={column.shown(column.places[0])}"
            return Advice(f"{advice}, or leave it out with a filter", Option("where", (condition,)))
    return f"{advice} from the file."


def _footer_advice(rows: Rows, columns: Sequence[Column], size: int) -> Sentence:
    """A patient may have one odd or missing value. A summary has several, and not only blanks."""
    longest = min(_LONGEST_FOOTER, len(rows.numbers) // 2)
    if not 0 < size <= longest:
        return ""
    titled, set_apart = _titled(rows, longest), _set_apart(rows, longest)
    while size < longest and (titled | set_apart)[-size - 1]:  # a median may look like any patient
        size += 1
    blanks = sum(column.missing[column.places[-size:]].astype(int) for column in columns)
    signs = sum(_oddness(column, size) for column in columns)
    signs = signs + titled[-size:] + set_apart[-size:] + _summarises(columns, size)
    if not ((signs + blanks >= 2) | titled[-size:]).all() or not np.any(signs):
        return ""
    first = rows.numbers[-size]
    if len(rows.table.stacked) > 1:  # the other sheets may have no such rows to skip
        return (
            f"From {rows.table.row_name(first)} on, the table looks like a summary or notes. If "
            "those rows are patients, correct their values. If they are not, delete them."
        )
    total = int((rows.table.row_numbers() >= first).sum())
    return Advice(
        f"From row {first} on, the table looks like a summary or notes. If those rows are "
        "patients, correct their values. If they are not, leave them out",
        Option("skip_footer", total),
    )


def _set_apart(rows: Rows, size: int) -> Array:
    """Whether each of the last rows follows an empty row, in a sheet that has none further up."""
    numbers = rows.table.row_numbers()
    numbers = numbers[numbers // ROWS_OF_A_SHEET == rows.numbers[0] // ROWS_OF_A_SHEET]
    (gaps,) = np.nonzero(np.diff(numbers) > 1)
    if not len(gaps) or len(numbers) - gaps[0] - 1 > _LONGEST_FOOTER:
        return np.zeros(size, dtype=bool)
    return rows.numbers[-size:] > numbers[gaps[0]]


def _oddness(column: Column, size: int) -> Array:
    """Whether each of the last rows has a new category, or a word among measurements."""
    body, end = column.places[:-size], column.places[-size:]
    usual = np.isin(end, body) | column.missing[end]
    if np.isfinite(column.number[np.unique(body)]).sum() > MOST_CATEGORIES:
        usual |= np.isfinite(column.number[end])  # in a sorted file it is the least or the greatest
    return (~usual).astype(int)


def _summarises(columns: Sequence[Column], size: int) -> Array:
    """Whether each of the last rows has the mean, the SD or the sum in two or more columns."""
    matches = np.zeros(size, dtype=int)
    for column in columns:
        numbers = column.number[column.places]
        body, end = numbers[:-size], numbers[-size:]
        body = body[np.isfinite(body)]
        is_measurement = len(np.unique(body)) > MOST_CATEGORIES
        if len(body) > 2 and (is_measurement or not np.isin(end, body).all()):
            statistics = np.array([[body.mean()], [body.std(ddof=1)], [body.sum()]])
            matches += np.isclose(end, statistics, rtol=_SAME_STATISTIC, atol=0).any(axis=0)
    return matches >= 2


def _titled(rows: Rows, size: int) -> Array:
    """Whether each of the last rows begins with a word, such as "Mean", where others have an ID."""
    table = rows.whole_table
    if fold(table.columns[0].name) in map(fold, rows.result_columns()):
        return np.zeros(size, dtype=bool)
    places = np.searchsorted(table.row_numbers(), rows.numbers[-_MOST_EXAMINED:])
    values = table.columns[0].values.iloc[places].tolist()
    has_digit = [bool(re.search(r"\d", tidy(value))) for value in values[:-size]]
    if np.mean(has_digit) < _USUAL_SHARE:
        return np.zeros(size, dtype=bool)
    above = set(map(fold, values[:-size]))
    return np.array([_is_title(value) and fold(value) not in above for value in values[-size:]])


def _is_title(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"\D*[^\W\d]\D*", value)) and value != "NA"
