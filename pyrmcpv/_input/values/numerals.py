"""Numbers as a spreadsheet shows them: to 15 digits, as percentages, or as bounds and ranges."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._inference.cells import Array
from .words import fold, tidy

_DIGITS = 15
_EXACT_POWERS = 22  # a float holds the powers of ten exactly up to this one
_WHOLE = re.compile(r"([+-]?\d+)[.,](?!000$)0+")  # 1,000 may be a thousand
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2265": ">=", "\u2264": "<="})
_NOTHING = (np.nan, np.nan)


@dataclass(frozen=True)
class Percentage:
    """A number that its source shows as a percentage."""

    share: float

    def __str__(self) -> str:
        return f"{100 * self.share:.{_DIGITS}g}%"


class _Notation:
    """How numbers are written with one decimal mark. The other mark separates thousands."""

    def __init__(self, mark: str, group: str) -> None:
        grouped = rf"[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+"
        unsigned = rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        self.bound = re.compile(rf"(<=|>=|<|>|) ?([+-]?{unsigned}(?:e[+-]?\d+)?) ?(%?)")
        self.range = re.compile(rf"({unsigned}) ?%? ?(?:-|to) ?(<?)(?!0\d)({unsigned}) ?(%?)")
        self._bare = str.maketrans(mark, ".", f"{group} '\u2019")

    def number(self, digits: str, percent: str) -> float:
        value = float(digits.translate(self._bare))
        return to_15_digits(value / 100 if percent else value)


_NOTATIONS = {".": _Notation(".", ","), ",": _Notation(",", ".")}


def to_15_digits(value: float) -> float:
    """So that 0.69 - 0.34 reaches 0.35. Whole numbers keep all their digits.

    It rounds exactly as `_all_to_15_digits` does, so that a bound equals the value it came from.
    """
    if value % 1 == 0 or not math.isfinite(value):
        return value
    decimals = _DIGITS - 1 - math.floor(math.log10(abs(value)))
    if not 0 <= decimals <= _EXACT_POWERS:
        return float(f"{value:.{_DIGITS}g}")
    return round(value * 10.0**decimals) / 10.0**decimals


def _all_to_15_digits(values: Array) -> Array:
    with np.errstate(all="ignore"):
        decimals = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        scale = 10.0**decimals
        usual = (decimals >= 0) & (decimals <= _EXACT_POWERS)
        rounded = np.where(usual, np.round(values * scale) / scale, values)
    tiny = (decimals > _EXACT_POWERS) & (values != 0)
    rounded[tiny] = [to_15_digits(value) for value in values[tiny].tolist()]
    return rounded


def spelling(value: object) -> str:
    """A value as it is shown: 1.0 and 1,0 are 1."""
    if isinstance(value, float) and np.isfinite(value):
        value = to_15_digits(float(value))
    text = tidy(value)
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text


def span(text: str, mark: str) -> tuple[float, float]:
    """The least and the most that a text can be: both its number, unless it is "<20" or "50-69"."""
    notation, text = _NOTATIONS[mark], spelling(fold(text).translate(_SIGNS))
    if re.fullmatch(r"\d{2,}\+", text):  # an age of 70+, but not a grade of 2+
        text = f">={text[:-1]}"
    if parts := notation.range.fullmatch(text):
        low, high = notation.number(parts[1], parts[4]), notation.number(parts[3], parts[4])
        if low >= high:
            return _NOTHING
        return low, np.nextafter(high, -np.inf) if parts[2] else high
    if not (parts := notation.bound.fullmatch(text)):
        return _NOTHING
    sign, number = parts[1], notation.number(parts[2], parts[3])
    return {
        "": (number, number),
        "<": (-np.inf, np.nextafter(number, -np.inf)),
        "<=": (-np.inf, number),
        ">": (np.nextafter(number, np.inf), np.inf),
        ">=": (number, np.inf),
    }[sign]


def marks_that_fit(text: str) -> str:
    """The decimal marks with which a text is a number: ".", ",", both or neither."""
    return "".join(mark for mark in ".," if not np.isnan(span(text, mark)[0]))


class Spans(NamedTuple):
    low: Array  # NaN for what is not a number
    high: Array


def read_numbers(values: Array, mark: str) -> Spans:
    """`values` are numbers, percentages or text."""
    if values.dtype != object:
        numbers = _all_to_15_digits(values.astype(float))
        return Spans(numbers, numbers)
    is_text = np.fromiter((type(value) is str for value in values), bool, len(values))
    plain = np.full(len(values), np.nan)
    plain[~is_text] = [getattr(value, "share", value) for value in values[~is_text]]
    plain[is_text] = pd.to_numeric(values[is_text], errors="coerce")
    plain[is_text & np.isinf(plain)] = np.nan  # INF can be a word
    unread = is_text & np.isnan(plain)
    unread[unread] = [not text[:1].isalpha() for text in values[unread]]
    if mark == ",":
        unread[is_text] |= np.array(["." in text for text in values[is_text]], dtype=bool)
    low = _all_to_15_digits(plain)
    high = low.copy()
    spans = np.reshape([span(text, mark) for text in values[unread]], (-1, 2))
    low[unread], high[unread] = spans[:, 0], spans[:, 1]
    return Spans(low, high)
