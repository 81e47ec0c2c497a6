"""What the values of one column are: numbers, words or missing. Every source comes through here.

Each distinct value is looked at once, so the cost of a long column is one pass of hashing.
"""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Sentence
from ..._common.options import Option
from ..._inference.cells import Array
from ..formats.table import Raw
from .dates import date_spelling
from .decimal_mark import DecimalMark
from .numerals import Percentage, Spans, marks_that_fit, read_numbers, spelling
from .words import fold, is_missing, quoted

ABSENT = "#NO ROW!"  # in long form; a spelling that is missing and is no user's
R_MISSING_INTEGER = -(2**31)  # how R stores NA, which rpy2 passes on as a number
_THOUSANDS_DOT = re.compile(r"[1-9]\d{0,2}(\.\d{3})+(?!\d)")
_MOST_EXAMINED = 10_000  # of a column's distinct values


class Unreadable(InvalidInputError):
    """Some values cannot be used. The first sentence says why, and `rows` are their numbers."""

    def __init__(self, *sentences: Sentence, code: str | None = None, rows: Any = ()) -> None:
        super().__init__(*sentences, code=code)
        self.rows = rows


class Grades(NamedTuple):
    """The order that a source gives to a column's values."""

    ranks: Array  # of each value
    by_name: dict[str, float]  # of every grade, used or not


class _Numbers(NamedTuple):
    low: Array  # NaN for what is not a number
    high: Array
    ambiguous: Array  # such as 1,234, where the file does not show its decimal mark


def _distinct(series: Any, name: str) -> tuple[Array, Array]:
    """Each row's place among the values that occur, and those values."""
    try:
        places, found = pd.factorize(series)
    except TypeError:
        raise InvalidInputError(
            f"Column {name!r} must have one value a row.", code="not-a-column"
        ) from None
    values = np.asarray(found)
    if series.dtype == np.float16:  # pandas has widened it
        values = values.astype(np.float16)
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        # Single precision stores 0.7 as 0.699999988, the wrong side of a cut at 0.7.
        return places, values.astype(str).astype(float)
    if values.dtype.kind in "iuf":
        return places, values
    values = np.asarray(found, dtype=object)
    if set(map(type, values)) - {str, int, float}:
        values = np.array([_plain(value) for value in values], dtype=object)
    return places, values


def _plain(value: Any) -> Any:
    """A number, a percentage or text."""
    if type(value) in (str, int, float, Percentage):
        return value
    if isinstance(value, np.float64):
        return float(value)
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, pd.Timestamp) and not dt.MINYEAR <= value.year <= dt.MAXYEAR:
        return str(value.asm8)  # a mistyped year, which Python's dates cannot hold
    return date_spelling(value) if isinstance(value, dt.date) else str(value)


class Column:
    """One column. Its arrays have an entry for each distinct value, and a last one for a blank.

    `self.places` takes them to the rows.
    """

    def __init__(
        self,
        raw: Raw,
        rows: Array,
        decimal: DecimalMark,
        missing_codes: Iterable[Any] = (),
        row_name: Callable[[int], str] = "row {}".format,
        *,
        is_count: bool = False,
    ) -> None:
        self.raw, self.name, self.rows, self.decimal = raw, raw.name, rows, decimal
        self._missing_codes, self._row_name = list(missing_codes), row_name
        self._dot_may_group = is_count or decimal.semicolons
        self.places, self._codes = _distinct(raw.values, raw.name)
        self.size = len(self._codes) + 1
        self.used = np.append(np.ones(self.size - 1, dtype=bool), (self.places < 0).any())
        self._values = self._codes
        self._shown: dict[int, str] = {}
        self.labelled = np.zeros(self.size, dtype=bool)
        if raw.labels:  # a label says what its code means: 1 may be labelled "negative"
            codes = self._codes.tolist()
            self.labelled[:-1] = [code in raw.labels for code in codes]
            self._values = np.array([raw.labels.get(code, code) for code in codes], dtype=object)

    def shown(self, i: int) -> str:
        if i not in self._shown:
            self._shown[i] = spelling(self._values[i]) if 0 <= i < self.size - 1 else ""
        return self._shown[i]

    def code(self, i: int) -> str:
        return spelling(self._codes[i])

    def listed(self, mask: Array, most: int = 6) -> str:
        """These values, for a message. Of very many, the rest are only counted."""
        order = np.flatnonzero(mask & self.used)
        spelt, rest = order[: 10 * most], order[10 * most :]
        return quoted(list(dict.fromkeys(map(self.shown, spelt))) + [""] * len(rest), most)

    def rows_with(self, mask: Array) -> int:
        return int(mask[self.places].sum())

    def _of_type(self, kind: type) -> Array:
        found = np.zeros(self.size, dtype=bool)
        if self._values.dtype == object:
            found[:-1] = [type(value) is kind for value in self._values]
        return found

    @cached_property
    def is_text(self) -> Array:
        return self._of_type(str)

    @cached_property
    def is_percentage(self) -> Array:
        found = self._of_type(Percentage)
        found[self.is_text] = ["%" in text for text in self._values[self.is_text[:-1]]]
        return found & ~np.isnan(self.spans.low)

    def _read(self, values: Array) -> _Numbers:
        texts = [v for v in values if type(v) is str] if values.dtype == object else []
        marked = [text for text in texts if "," in text or _THOUSANDS_DOT.search(text)]
        mark = self.decimal.stated or "."
        undecided = False
        if any(map(marks_that_fit, marked)):
            mark, undecided = self.decimal.mark or ".", self.decimal.mark is None
        low, high = read_numbers(values, mark)
        ambiguous = np.zeros(len(values), dtype=bool)
        if undecided and (self._dot_may_group or any("," in text for text in marked)):
            low, high, ambiguous = _either_mark(Spans(low, high), read_numbers(values, ","))
        return _Numbers(
            np.append(low, np.nan), np.append(high, np.nan), np.append(ambiguous, False)
        )

    @cached_property
    def spans(self) -> _Numbers:
        """The least and the most that each value, or its label, can be."""
        return self._read(self._values)

    @cached_property
    def number(self) -> Array:
        """NaN for what is not one number."""
        return np.where(self.spans.low == self.spans.high, self.spans.low, np.nan)

    @cached_property
    def code_number(self) -> Array:
        return self._read(self._codes).low if self.labelled.any() else self.number

    @cached_property
    def words(self) -> dict[int, str]:
        """The folded text of each value that is not a finite number."""
        places = np.flatnonzero(~np.isfinite(self.number)).tolist()
        return {i: self.shown(i).casefold() for i in places}

    def named(self, names: Iterable[Any]) -> Array:
        """The values that these names mean. A name is a value or a label, or else a code."""
        found = np.zeros(self.size, dtype=bool)
        for name in names:
            found |= self._named(name)
        return found & self.used

    def _named(self, name: Any) -> Array:
        text = fold(spelling(_plain(name)))
        found = np.zeros(self.size, dtype=bool)
        found[[i for i, word in self.words.items() if word == text]] = True
        if found.any():
            return found
        number = self.decimal.number(name)
        found = self.number == number
        if self.labelled.any() and not found.any():
            found = self.code_number == number
            found[:-1] |= [fold(code) == text for code in self._codes]
        return found

    @cached_property
    def missing(self) -> Array:
        found = self.named(self._missing_codes) | (self.number == R_MISSING_INTEGER)
        found[[i for i, word in self.words.items() if is_missing(word)]] = True
        for low, high in self.raw.missing:
            if isinstance(low, str):
                found[:-1] |= self._codes == low
            else:
                found |= (low <= self.code_number) & (self.code_number <= high)
        return found

    @property
    def present(self) -> Array:
        """The values that occur and are not missing."""
        return self.used & ~self.missing

    @property
    def is_ordered(self) -> bool:
        """Whether the source declares an order. Labelled codes have one only as numbers."""
        return bool(getattr(self.raw.values.dtype, "ordered", False))

    @cached_property
    def grades(self) -> Grades | None:
        if self.raw.labels and not any(isinstance(code, str) for code in self.raw.labels):
            codes = {fold(label): float(code) for code, label in self.raw.labels.items()}
            return Grades(self.code_number, codes)
        if not self.is_ordered:
            return None
        categories = self.raw.values.cat.categories
        places = {fold(spelling(_plain(grade))): float(i) for i, grade in enumerate(categories)}
        ranks = [places.get(fold(self.shown(i)), np.nan) for i in range(self.size)]
        return Grades(np.array(ranks), places)

    def at_own_precision(self, bound: float) -> float:
        """Round a bound as the values were rounded, so that one taken from them still equals it."""
        kind = getattr(self.raw.values.dtype, "numpy_dtype", self.raw.values.dtype)
        if kind not in (np.float16, np.float32) or not abs(bound) < np.finfo(kind).max:
            return bound
        return float(str(kind.type(bound)))

    def may_have_thousands(self) -> bool:
        """Whether it is like 870 and 1.250: some whole numbers, and three digits after each dot."""
        texts = [
            self.shown(i) for i in np.flatnonzero(self.is_text & self.present)[:_MOST_EXAMINED]
        ]
        dotted = [text for text in texts if "." in text and marks_that_fit(text)]
        has_whole_numbers = any(text.isdigit() and text.strip("0") for text in texts)
        if not dotted or not has_whole_numbers or not all(map(_THOUSANDS_DOT.search, dotted)):
            return False
        return all("," in marks_that_fit(text) for text in dotted) and self.decimal.mark is None

    def is_numeric(self, among: Array) -> bool:
        """Whether most of these values are numbers, or bounds such as "<20"."""
        return bool(np.isnan(self.spans.low[among]).mean() < 0.5) if among.any() else False

    def first(self, mask: Array) -> int:
        """The value among these that comes first in the table."""
        return int(self.places[mask[self.places].argmax()])

    def refuse(
        self, bad: Array, fault: str, *advice: Sentence, code: str = "unreadable-value"
    ) -> NoReturn:
        rows = self.rows[bad[self.places]]
        value = self.shown(self.first(bad))[:500]
        raise Unreadable(
            f"Column {self.name!r} has {value!r} in {self._row_name(rows[0])}{fault}",
            *advice,
            code=code,
            rows=rows,
        )

    def option(self, name: str, value: str) -> Option:
        return Option(name, value[:500], self.name)

    def if_missing(self, bad: Array) -> Advice:
        value = self.shown(self.first(bad))
        return Advice(
            f"If {value[:500]!r} means that there is no value, mark it as missing",
            self.option("missing_values", value),
        )


def _either_mark(point: Spans, comma: Spans) -> _Numbers:
    """By the mark that reads more values. If neither does, those that differ are ambiguous."""
    lead = np.isnan(comma.low).sum() - np.isnan(point.low).sum()
    low, high = point if lead >= 0 else comma
    both = ~np.isnan(point.low) & ~np.isnan(comma.low)
    ambiguous = (lead == 0) & both & ((point.low != comma.low) | (point.high != comma.high))
    return _Numbers(np.where(ambiguous, np.nan, low), np.where(ambiguous, np.nan, high), ambiguous)
