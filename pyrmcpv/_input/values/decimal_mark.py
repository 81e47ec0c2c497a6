"""The one decimal mark of a file, which the numbers in options follow too."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._common.notices import Advice, Notices, Sentence
from ..._common.options import Option
from ..formats.table import Raw
from .numerals import marks_that_fit, span, to_15_digits
from .words import fold

_SCORES = re.compile(r"(\d|10)(, ?(\d|10))+")  # 2,4 may be the scores of two lesions
_MOST_EXAMINED = 10_000  # of a column's distinct values


class _Evidence(NamedTuple):
    """What some columns show. A column shows the mark that more of its values need."""

    point: str = ""  # an example, for a message
    comma: str = ""
    fraction: str = ""  # a number with decimals that is not text, and so has no mark
    may_be_lists: bool = True  # whether every number with a comma could be a list of scores


def _evidence(columns: Iterable[Raw], ignored: set[str]) -> _Evidence:
    found = _Evidence()
    for raw in columns:
        values = _some_values(raw)
        texts = [v for v in values if isinstance(v, str) and fold(v) not in ignored]
        points = [text for text in texts if "." in text and marks_that_fit(text) == "."]
        commas = [text for text in texts if "," in text and marks_that_fit(text) == ","]
        if len(commas) > len(points):
            lists = found.may_be_lists and all(map(_SCORES.fullmatch, commas))
            found = found._replace(comma=f"{commas[0]!r} in {raw.name}", may_be_lists=lists)
        elif points:
            found = found._replace(point=f"{points[0]!r} in {raw.name}")
        if fractions := [v for v in values if isinstance(v, float) and v % 1 > 0]:
            found = found._replace(fraction=f"{fractions[0]:.15g} in {raw.name}")
    return found


def _some_values(raw: Raw) -> list[Any]:
    try:
        return list(pd.unique(raw.values.dropna())[:_MOST_EXAMINED])
    except TypeError:  # a column of lists
        return []


class DecimalMark:
    """Found only if some text needs it, because that may mean reading the file again.

    The `measured` columns decide. The `others` count only where those leave it open.
    """

    def __init__(
        self,
        stated: str | None,
        semicolons: bool,
        measured: Callable[[], Sequence[Raw]],
        others: Callable[[], Sequence[Raw]],
        missing_codes: Iterable[Any],
        notices: Notices,
    ) -> None:
        self.stated = stated
        self.semicolons = semicolons  # a sign that a dot may separate thousands
        self._measured, self._others, self._notices = measured, others, notices
        self._ignored = set(map(fold, missing_codes))
        self.why_point: Sentence = ""  # with advice, if a comma was taken for something else

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, or None if the file does not show it."""
        if self.stated:
            return self.stated
        own = _evidence(self._measured(), self._ignored)
        if own.point:
            self.why_point = (
                f"The file has decimal points, such as {own.point}. If this is one number, write "
                "it with a point too."
            )
            return "."
        if own.comma and (self.semicolons or not own.may_be_lists):
            return self._assume_comma(own.comma)
        rest = _evidence(self._others(), self._ignored)
        if own.comma and (example := own.fraction or rest.point or rest.fraction):
            self.why_point = Advice(
                f"The file has numbers such as {example}, so this may be a list. If it is one "
                "number, say that the decimal mark is a comma",
                Option("decimal", ","),
            )
            return "."
        if own.comma:
            return self._assume_comma(own.comma)
        if rest.comma and not rest.point and (self.semicolons or not rest.may_be_lists):
            return self._assume_comma(rest.comma)
        return None

    def _assume_comma(self, example: str) -> str:
        self._notices.add(
            "decimal-comma", f"The decimal mark was taken to be a comma, as in {example}."
        )
        return ","

    def number(self, given: Any) -> float:
        """A number in an option; NaN if it is none. One that fits either mark takes the file's."""
        if isinstance(given, Real) and not isinstance(given, bool):
            return to_15_digits(float(given))
        text = str(given)
        readings = {mark: span(text, mark) for mark in marks_that_fit(text)}
        numbers = {mark: low for mark, (low, high) in readings.items() if low == high}
        if len(set(numbers.values())) < 2:
            return next(iter(numbers.values()), np.nan)
        mark = self.mark or "."
        if mark == "," or "," in text:
            name = "comma" if mark == "," else "point"
            self._notices.add(
                "decimal-mark-in-option",
                f"{text} in an option was read as {numbers[mark]:.15g}, with the file's decimal "
                f"{name}.",
            )
        return numbers[mark]
