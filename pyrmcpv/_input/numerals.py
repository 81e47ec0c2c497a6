"""Numbers written as text, with the one decimal mark that fits a whole column."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._core.layout import Array
from .words import fold, tidy

_WHOLE = re.compile(r"([+-]?\d+)[.,](?!000$)0+")  # 1,000 may be a thousand
_NUMBER = {
    mark: re.compile(
        r"(<=|>=|<|>|) ?([+-]?"
        rf"(?:(?:[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)?)"
    )
    for mark, group in (".,", ",.")
}
_BARE = {mark: str.maketrans(mark, ".", f"{group} '\u2019") for mark, group in (".,", ",.")}
_SIGNS = str.maketrans({"\u2212": "-", "\u2265": ">=", "\u2264": "<="})
_NOTHING = (np.nan, np.nan)


@dataclass(frozen=True)
class Percentage:
    """A number that its source shows as a percentage."""

    share: float

    def __str__(self) -> str:
        return f"{100 * self.share:.15g}%"


def spelling(value: object) -> str:
    """A value as it is shown: 1.0 and 1,0 are 1."""
    text = tidy(value)
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text


def span(value: object, mark: str) -> tuple[float, float]:
    """The least and the most that a value can be: both the number, unless it is like "<20"."""
    parts = _NUMBER[mark].fullmatch(spelling(fold(value).translate(_SIGNS)))
    if not parts:
        return _NOTHING
    sign, number = parts[1], float(parts[2].translate(_BARE[mark]))
    if not sign:
        return number, number
    end = -np.inf if sign[0] == "<" else np.inf
    near = number if sign[-1] == "=" else np.nextafter(number, end)
    return min(near, end), max(near, end)


class Spans(NamedTuple):
    low: Array  # NaN for what is not a number
    high: Array
    ambiguous: Array  # numbers such as 1,234 that the column does not explain
    mark: str


def read_numbers(values: Array, mark: str | None, *, grouped: bool) -> Spans:
    """`values` are numbers or text. `grouped` is whether a dot may well separate thousands."""
    plain = np.asarray(pd.to_numeric(values, errors="coerce"), dtype=float)
    if values.dtype != object:
        return Spans(plain, plain, np.zeros(len(plain), dtype=bool), mark or ".")
    unread = np.isnan(plain)
    unread[unread] = [not str(value)[:1].isalpha() for value in values[unread]]  # not the words

    def reading(mark: str) -> Array:
        spans, todo = np.array([plain, plain]), unread
        if mark == ",":
            todo = unread | np.array([isinstance(v, str) and "." in v for v in values], dtype=bool)
        spans[:, todo] = np.reshape([span(value, mark) for value in values[todo]], (-1, 2)).T
        return spans

    commas = any("," in str(v) and not np.isnan(span(v, ",")[0]) for v in values[unread])
    marks = mark or (".," if grouped or commas else ".")
    readings = list(map(reading, marks))
    failures = [np.isnan(spans[0]).sum() for spans in readings]
    best, gaps = int(np.argmin(failures)), np.isnan(readings[0][0]) | np.isnan(readings[-1][0])
    ambiguous = (failures[0] == failures[-1]) & ~gaps & (readings[0] != readings[-1]).any(axis=0)
    low, high = np.where(ambiguous, np.nan, readings[best])
    return Spans(low, high, ambiguous, marks[best])
