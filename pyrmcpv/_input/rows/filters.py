"""Keeping, or excluding, the rows in which a condition holds."""

from __future__ import annotations

import numpy as np

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Sentence
from ..._common.options import Option
from ..._inference.cells import Array
from ..request.conditions import Condition
from ..values import dates
from ..values.column import Column
from ..values.numerals import spelling
from ..values.scales import MOST_CATEGORIES, Comparer, holds_dates
from ..values.words import fold
from .selection import Rows


def _holds(rows: Rows, condition: Condition, column: Column) -> tuple[Array, Array]:
    """The values for which it holds, and those that are missing, unless it names them."""
    unknown = column.used & column.missing
    if not condition.is_equality:
        comparer = Comparer(column, column.present, rows.notices)
        return comparer.holds(condition.sign, condition.bound) & ~unknown, unknown
    check_sign(condition, column)
    equal = _equal_to(column, condition, rows)
    unknown &= ~equal
    if condition.sign == "!=" and not equal.any():
        _report_no_match(rows, condition, column)
    return (equal if condition.sign == "=" else ~equal & ~unknown), unknown


def _report_no_match(rows: Rows, condition: Condition, column: Column) -> None:
    rows.notices.add(
        "filter-matches-nothing",
        f"The filter '{condition}' matches nothing: the values are "
        f"{column.listed(column.used, 20)}.",
    )


def apply_exclusion(rows: Rows, condition: Condition) -> None:
    """A row whose value is missing stays, unless that value is what is named."""
    column = rows.column(condition.column)
    matched, _ = _holds(rows, condition, column)
    lost, others = matched[column.places], column.present & ~matched
    if lost.all():
        raise InvalidInputError(f"Excluding '{condition}' leaves no rows.", code="no-rows")
    if not lost.any():
        _report_no_match(rows, condition, column)
    kept = ""
    if condition.sign == "=" and 0 < others.sum() <= MOST_CATEGORIES:  # one may be a misspelling
        kept = f"That does not apply to the rows with {column.listed(others, MOST_CATEGORIES)}."
    rows.notices.add("rows-excluded", f"Rows excluded because {condition}: {lost.sum()}.", kept)
    rows.exclude(lost, f"Rows excluded: {condition}")


def apply_filter(rows: Rows, condition: Condition, *, is_first: bool) -> None:
    """A row whose value is missing does not pass, unless that value is what is asked for."""
    column, notices = rows.column(condition.column), rows.notices
    passes, unknown = (values[column.places] for values in _holds(rows, condition, column))
    keep_blanks: Sentence = ""
    if condition.sign == "!=" and unknown.any():
        keep_blanks = Advice(
            "To keep the rows that have no value, exclude the others instead",
            Option("exclude", (f"{condition.column}={condition.bound}",)),
        )
    if not passes.any():
        among = "" if is_first else " among the rows that the other filters keep"
        raise InvalidInputError(
            f"No row has '{condition}'. The values of {column.name!r}{among} are "
            f"{column.listed(column.used, 40)}.",
            keep_blanks,
            code="no-rows",
        )
    notices.add(
        "rows-filtered", f"Rows left out by the filter '{condition}': {(~passes & ~unknown).sum()}."
    )
    rows.exclude(~passes & ~unknown, f"Rows left out by the filter '{condition}'")
    if unknown.any():
        notices.add(
            "filter-value-missing",
            f"Rows left out because the filter '{condition}' found no value: {unknown.sum()}.",
            keep_blanks,
        )
        rows.exclude(~passes[passes | unknown], f"Rows left out by it for a missing {column.name}")


def check_sign(condition: Condition, column: Column) -> None:
    """Refuse "psa=>4", unless ">4" really is one of the column's values."""
    sign, number = condition.bound[:1], condition.bound[1:].strip()
    if condition.sign == "=" and sign in ("<", ">") and not column.named([condition.bound]).any():
        raise InvalidInputError(
            f"{column.name!r} has no value {condition.bound!r}.",
            f'For a comparison, write "{column.name}{sign}={number}".',
            code="invalid-definition",
        )


def _equal_to(column: Column, condition: Condition, rows: Rows) -> Array:
    """Dates are equal by the day, identifiers by their text, and other numbers as numbers."""
    bound = condition.bound
    if dates.is_date(fold(bound)) and holds_dates(column, column.present):
        return _same_date(column, bound, rows)
    equal = column.named([bound])
    same_text = equal.copy()
    for i in np.flatnonzero(equal & ~column.labelled).tolist():
        same_text[i] = fold(column.shown(i)) == fold(spelling(bound))
    has_role = fold(column.name) in rows.request.identifiers
    all_distinct = column.used.sum() == len(column.places)
    if (has_role and column.is_text.any()) or (all_distinct and same_text.any()):
        if (alike := equal & ~same_text).any():
            rows.notices.add(
                "filter-spelling",
                f"The filter '{condition}' compares text, so it does not match "
                f"{column.listed(alike)}.",
            )
        return same_text
    if len({fold(column.shown(i)) for i in np.flatnonzero(equal).tolist()}) > 1:
        rows.notices.add(
            "filter-spelling",
            f"The filter '{condition}' takes {column.listed(equal)} for one number.",
        )
    return equal


def _same_date(column: Column, bound: str, rows: Rows) -> Array:
    spelt_alike = column.named([bound])
    if spelt_alike.any() and not any(map(dates.has_time, column.words.values())):
        return spelt_alike
    dated = np.zeros(column.size, dtype=bool)
    dated[[i for i, word in column.words.items() if dates.is_date(word)]] = True
    scale = Comparer(column, dated, rows.notices).scale([bound])
    return scale.low == scale.bounds[0]
