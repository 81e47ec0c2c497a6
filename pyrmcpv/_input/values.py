"""What the values of one column are: numbers, words or missing. Every source comes through here.

Each distinct value is looked at once, so the cost of a long column is one pass of hashing.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .._core.layout import Array
from .._errors import InvalidInputError
from .numerals import Spans, read_numbers, span, spelling
from .request import Condition
from .table import Raw
from .words import NO_VALUE, fold, is_missing, quoted

ABSENT = "#NO ROW!"  # in long form; a spelling that is missing and is no user's
_COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}


class Unreadable(InvalidInputError):
    """Some values cannot be used. `rows` are their numbers, and `fact` is the text less advice."""

    def __init__(self, fact: str, advice: str = "", rows: Any = ()) -> None:
        super().__init__(f"{fact} {advice}".strip())
        self.fact, self.advice, self.rows = fact, advice, rows


def _distinct(series: Any, name: str) -> tuple[Array, Array]:
    """Each row's place among the values that occur, and those values: numbers, or text."""
    try:
        places, found = pd.factorize(series)
    except TypeError:
        raise InvalidInputError(f"Column {name!r} must have one value a row.") from None
    values = np.asarray(found)
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        # Single precision stores 0.7 as 0.699999988, the wrong side of a cut at 0.7.
        values = values.astype(str).astype(float)
    elif values.dtype.kind not in "iuf":
        values = np.asarray(found, dtype=object)
        if set(map(type, values)) - {str, int, float}:
            kept = (str, int, float)
            values = np.array([getattr(v, "share", v) for v in values], dtype=object)
            values = np.array([v if type(v) in kept else str(v) for v in values], dtype=object)
    return places, values


class Column:
    """One column. Its arrays have an entry for each distinct value, and a last one for a blank.

    `self.places` takes them to the rows.
    """

    def __init__(
        self,
        raw: Raw,
        rows: Array,
        missing_codes: Iterable[Any] = (),
        decimal: str | None = None,
        grouped: bool = False,
    ) -> None:
        self.raw, self.name, self.rows = raw, raw.name, rows
        self._missing_codes, self._decimal, self._grouped = list(missing_codes), decimal, grouped
        self.places, self._codes = _distinct(raw.values, raw.name)
        self.size = len(self._codes) + 1
        self.used = np.append(np.ones(self.size - 1, dtype=bool), (self.places < 0).any())
        labels, self._values = raw.labels or {}, self._codes
        self._shown: dict[int, str] = {}
        self.labelled = np.zeros(self.size, dtype=bool)
        if labels:  # a label says what its code means: 1 may be labelled "negative"
            codes = self._codes.tolist()
            self.labelled[:-1] = [code in labels for code in codes]
            self._values = np.array([labels.get(code, code) for code in codes], dtype=object)

    def shown(self, i: int) -> str:
        if i not in self._shown:
            self._shown[i] = spelling(self._values[i]) if 0 <= i < self.size - 1 else ""
        return self._shown[i]

    def listed(self, mask: Array, most: int = 6) -> str:
        """These values, for a message."""
        order = np.flatnonzero(mask & self.used)
        texts = list(dict.fromkeys(map(self.shown, order[: 10 * most])))
        return quoted(texts + [""] * (len(order) - 10 * most), most)

    def _read(self, values: Array) -> Spans:
        low, high, ambiguous, mark = read_numbers(values, self._decimal, grouped=self._grouped)
        return Spans(
            np.append(low, np.nan), np.append(high, np.nan), np.append(ambiguous, False), mark
        )

    @cached_property
    def _spans(self) -> Spans:
        return self._read(self._values)

    @cached_property
    def number(self) -> Array:
        """NaN for what is not one number."""
        return np.where(self._spans.low == self._spans.high, self._spans.low, np.nan)

    @cached_property
    def _code_number(self) -> Array:
        return self._read(self._codes).low if self.labelled.any() else self.number

    @cached_property
    def words(self) -> dict[int, str]:
        """The folded text of each value that is not a number."""
        return {i: self.shown(i).casefold() for i in np.flatnonzero(np.isnan(self.number)).tolist()}

    def _as_number(self, name: Any) -> float:
        """A number that the user gave, which may have either decimal mark."""
        for mark in dict.fromkeys(self._spans.mark + ".," if "," in str(name) else "."):
            low, high = span(name, mark)
            if low == high:
                return low
        return np.nan

    def named(self, names: Iterable[Any]) -> Array:
        """The values that these names mean. A name is a value or a label, or else a code."""
        found = np.zeros(self.size, dtype=bool)
        for name in names:
            number, text = self._as_number(name), fold(spelling(name))
            mask = self.number == number
            mask[[i for i, word in self.words.items() if word == text]] = True
            if self.labelled.any() and not mask.any():
                mask = self._code_number == number
                mask[:-1] |= [fold(code) == text for code in self._codes]
            found |= mask
        return found & self.used

    @cached_property
    def missing(self) -> Array:
        found = self.named(self._missing_codes)
        found[[i for i, word in self.words.items() if is_missing(word)]] = True
        for low, high in self.raw.missing:
            if isinstance(low, str):
                found[:-1] |= self._codes == low
            else:
                found |= (low <= self._code_number) & (self._code_number <= high)
        return found

    @cached_property
    def ranks(self) -> tuple[Array, dict[str, float]] | None:
        """If the source orders the values: each one's place, and that of every grade by name."""
        if self.raw.labels and self._codes.dtype != object:
            grades = {fold(label): float(code) for code, label in self.raw.labels.items()}
            return self._code_number, grades
        if not getattr(self.raw.values.dtype, "ordered", False):
            return None
        categories = self.raw.values.cat.categories
        grades = {fold(spelling(grade)): float(i) for i, grade in enumerate(categories)}
        return np.array([grades.get(fold(self.shown(i)), np.nan) for i in range(self.size)]), grades

    def refuse(self, bad: Array, fault: str, advice: str = "") -> NoReturn:
        rows = bad[self.places]
        first = int(rows.argmax())
        value = self.shown(self.places[first])[:500]
        fact = f"Column {self.name!r} has {value!r} in row {self.rows[first]}{fault}"
        raise Unreadable(fact, advice, self.rows[rows])

    @property
    def if_missing(self) -> str:
        return (
            "If it means that there is no value, mark it as missing in this column with "
            f"missing_values= (--missing-value '{self.name}=VALUE')."
        )

    def spans(self, needed: Array, advice: str = "") -> tuple[Array, Array]:
        """The least and the most that each value can be. The `needed` ones must be numbers."""
        low, high, ambiguous, _ = self._spans
        if self.labelled.any():
            coded = self.labelled & np.isnan(low)
            low, high = (np.where(coded, self._code_number, end) for end in (low, high))
            self._check_labels(needed & coded, low[needed & ~self.labelled])
        if (bad := needed & ambiguous).any():
            advice = "Name the decimal mark with decimal= (--decimal)."
            self.refuse(bad, ", which may have decimals or thousands.", advice)
        if (bad := needed & np.isnan(low)).any():
            fault = ", which cannot be read as a number like the others."
            self.refuse(bad, fault, f"{advice} {self.if_missing}".strip())
        if (bad := needed & np.isinf(self.number)).any():
            self.refuse(bad, ", which is not a finite number.", self.if_missing)
        return low, high

    def _check_labels(self, coded: Array, unlabelled: Array) -> None:
        """A code such as 999, labelled "Unknown" but not declared missing, is no measurement."""
        odd = np.zeros(self.size, dtype=bool)
        odd[[i for i, word in self.words.items() if NO_VALUE.search(word)]] = True
        with suppress(ValueError):  # there may be no unlabelled values
            low, high = unlabelled.min(), unlabelled.max()
            reach = max(2, high - low)
            odd |= (self._code_number < low - reach) | (self._code_number > high + reach)
        if (odd & coded).any():
            self.refuse(
                odd & coded, ", a label that does not look like a number's.", self.if_missing
            )

    def is_numeric(self, among: Array) -> bool:
        """Whether most of these values are numbers, or bounds such as "<20"."""
        return bool(np.isnan(self._spans.low[among]).mean() < 0.5) if among.any() else False

    def can_compare(self) -> Array:
        """The values that are numbers, bounds or ordered grades."""
        found = ~np.isnan(self._spans.low) | self._spans.ambiguous
        return found if self.ranks is None else found | ~np.isnan(self.ranks[0])

    def holds(self, condition: Condition, needed: Array, advice: str = "") -> Array:
        """Where a comparison with a number, or with one of the ordered grades, is true."""
        bound, grade = self._as_number(condition.bound), fold(spelling(condition.bound))
        ranks, grades = self.ranks or (None, {})
        by_number = not np.isnan(bound) and (self.labelled.any() or self.is_numeric(needed))
        if ranks is not None and grade in grades and not by_number:
            if self.labelled.any():
                self._check_labels(needed & self.labelled, ranks[:0])
            return _COMPARE[condition.sign](ranks, grades[grade])
        if np.isnan(bound):
            order = (
                f"its grades are {quoted([*grades], 40)}" if grades else "it has no ordered grades"
            )
            raise InvalidInputError(
                f"Column {self.name!r} cannot be compared with {condition.bound!r}: that is not a "
                f"number, and {order}. {advice}".strip()
            )
        return self.beyond(condition.sign, bound, needed, advice)

    def beyond(self, sign: str, bound: float, needed: Array, advice: str = "") -> Array:
        """A value such as "<20" counts only if it lies wholly on one side."""
        at_low, at_high = (_COMPARE[sign](end, bound) for end in self.spans(needed, advice))
        if (bad := needed & (at_low != at_high)).any():
            self.refuse(bad, f", which may lie on either side of {bound:.15g}.", advice)
        return at_low
