"""Dates and times, which every source gives in one spelling, and which filters can compare."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from ..._inference.cells import Array

SECONDS_A_DAY = 86_400
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_TIME = r"(?:[ t](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?(?:z|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}){_TIME}")
_NAMED_MONTH = re.compile(rf"(\d\d?)[- ]?({'|'.join(_MONTHS)})[a-z]*[- ]?(\d{{4}}){_TIME}")


def date_spelling(value: dt.date) -> str:
    """``2023-06-01``, with the time on the clock unless that is midnight."""
    if not isinstance(value, dt.datetime):
        return value.isoformat()
    if value.time() == dt.time():
        return value.date().isoformat()
    return value.replace(tzinfo=None).isoformat(" ")


def has_time(text: str) -> bool:
    return ":" in text


def seconds(folded: str, *, day_first: bool) -> float:
    """Since 1970; NaN if it is no date. `day_first` says how to read 01/02/2024."""
    if parts := _YEAR_FIRST.fullmatch(folded):
        year, month, day = int(parts[1]), int(parts[2]), int(parts[3])
    elif parts := _NAMED_MONTH.fullmatch(folded):
        year, month, day = int(parts[3]), _MONTHS.index(parts[2]) + 1, int(parts[1])
    elif parts := _YEAR_LAST.fullmatch(folded):
        year, month, day = int(parts[4]), int(parts[1]), int(parts[3])
        if day_first or parts[2] == ".":  # nobody writes the month first with dots
            month, day = day, month
    else:
        return np.nan
    try:
        days = (dt.date(year, month, day) - dt.date(1970, 1, 1)).days
    except ValueError:
        return np.nan
    hour, minute, second, half = parts.groups("")[-4:]
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + (12 if half == "pm" else 0)
    return days * SECONDS_A_DAY + 3600 * hours + 60 * int(minute or 0) + float(second or 0)


def is_date(folded: str) -> bool:
    return any(not np.isnan(seconds(folded, day_first=order)) for order in (True, False))


def read_dates(texts: Sequence[str]) -> tuple[Array, Array]:
    """The seconds, in the one order of day and month that fits most, and which that leaves open."""
    day_first = np.array([seconds(text, day_first=True) for text in texts])
    month_first = np.array([seconds(text, day_first=False) for text in texts])
    lead = np.isnan(month_first).sum() - np.isnan(day_first).sum()
    found = day_first if lead >= 0 else month_first
    is_open = (lead == 0) & (day_first != month_first) & ~np.isnan(np.fmax(day_first, month_first))
    return found, is_open
