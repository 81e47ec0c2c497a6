"""Comparing a column with bounds. It is on one scale: numbers, dates, grades, labels or codes."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Notices, Sentence
from ..._common.options import Option
from ..._inference.cells import Array
from . import dates
from .column import Column
from .numerals import marks_that_fit, spelling
from .special_codes import special_codes
from .words import fold, quoted

COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
MOST_CATEGORIES = 10  # a column with more distinct numbers is a measurement


class Scale(NamedTuple):
    """The least and the most that each value of a column can be, and bounds in the same units."""

    low: Array
    high: Array
    bounds: Sequence[float] = ()
    names: Sequence[str] = ()  # of the bounds, as a report writes them


class Comparer:
    """Compares the `needed` values of a column. `advice` is for a value that cannot be placed."""

    def __init__(
        self, column: Column, needed: Array, notices: Notices, advice: Sentence = ""
    ) -> None:
        self.column, self.needed = column, needed
        self._notices, self._advice = notices, advice

    def holds(self, sign: str, bound: Any) -> Array:
        return self.beyond(self.scale([bound]), sign, 0)

    def beyond(self, scale: Scale, sign: str, which: int) -> Array:
        """A value such as "<20" counts only if it lies wholly on one side of the bound."""
        compare, bound = COMPARE[sign], scale.bounds[which]
        at_low, at_high = compare(scale.low, bound), compare(scale.high, bound)
        if (bad := self.needed & (at_low != at_high)).any():
            fault = f", which may lie on either side of {scale.names[which]}."
            self.column.refuse(bad, fault, self._advice)
        return at_low

    def scale(self, bounds: Sequence[Any] = ()) -> Scale:
        """The scale that these bounds are on. With none, it is that of the values."""
        column, names = self.column, [spelling(bound) for bound in bounds]
        if holds_dates(column, self.needed):
            return self._dates(names)
        numbers = [column.at_own_precision(column.decimal.number(bound)) for bound in bounds]
        grades = column.grades
        named_grades = grades and all(fold(name) in grades.by_name for name in names)
        numeric = not np.isnan(numbers).any() and column.is_numeric(self.needed)
        if grades and names and named_grades and not numeric:
            self._refuse_special_codes()
            self._refuse_unread(np.isnan(grades.ranks))
            ranks = [grades.by_name[fold(name)] for name in names]
            return Scale(grades.ranks, grades.ranks, ranks, names)
        if np.isnan(numbers).any():
            order = "it has no ordered grades"
            if grades:
                order = f"its grades are {quoted([*grades.by_name], 40)}"
            raise InvalidInputError(
                f"Column {column.name!r} cannot be compared with "
                f"{names[int(np.isnan(numbers).argmax())]!r}: that is not a number, and {order}.",
                self._advice,
                code="invalid-bound",
            )
        low, high = self._labels_or_codes(numbers) if column.labelled.any() else self._numbers()
        self._check_percentages(names, numbers)
        for i, name in enumerate(names):
            if "%" not in name:
                names[i] = f"{numbers[i]:.15g}"
        return Scale(low, high, numbers, names)

    def _numbers(self) -> tuple[Array, Array]:
        column = self.column
        if (bad := self.needed & column.spans.ambiguous).any():
            advice = Advice("Name the decimal mark, a point or a comma", Option("decimal"))
            column.refuse(
                bad, ", which may have decimals or thousands.", advice, code="ambiguous-number"
            )
        self._refuse_unread(np.isnan(column.spans.low))
        if (bad := self.needed & np.isinf(column.number)).any():
            column.refuse(bad, ", which is not a finite number.", column.if_missing(bad))
        if column.may_have_thousands():
            self._notices.add(
                "dot-may-group-thousands",
                f"In {column.name}, every dot has three digits after it, and other numbers have no "
                "dot. The dots were read as decimal points.",
                Advice(
                    "If they separate thousands, say that the decimal mark is a comma",
                    Option("decimal", ","),
                ),
            )
        return column.spans.low, column.spans.high

    def _refuse_unread(self, unread: Array) -> None:
        column = self.column
        if (bad := self.needed & unread).any():
            value = column.shown(column.first(bad))
            mark = column.decimal.why_point if marks_that_fit(value) == "," else ""
            advice = mark, self._advice, column.if_missing(bad)
            column.refuse(bad, ", which cannot be read as a number like the others.", *advice)

    def _refuse_special_codes(self) -> None:
        if (bad := self.needed & special_codes(self.column)).any():
            code = self.column.code(self.column.first(bad))
            fault = f", whose code {code} does not seem to be on the scale of the others."
            self.column.refuse(bad, fault, self._advice, self.column.if_missing(bad))

    def _labels_or_codes(self, bounds: Sequence[float]) -> tuple[Array, Array]:
        """Labels such as "50-69" are a scale of their own, unless each holds its own code."""
        column, needed, codes = self.column, self.needed, self.column.code_number
        low, high = column.spans.low, column.spans.high
        numeric_labels = needed & column.labelled & ~np.isnan(low)
        labels_differ = (numeric_labels & ((codes < low) | (codes > high))).any()
        digits = [i for i, word in column.words.items() if needed[i] and re.search(r"\d", word)]
        unlabelled = needed & ~column.labelled
        fit_codes = _separate(bounds, codes[needed], codes[needed])
        fit_labels = _separate(bounds, low[numeric_labels], high[numeric_labels])
        if labels_differ:
            use_labels = fit_labels or not fit_codes or not bounds
        else:  # a cut at 50 is not meant for the codes 1 to 3 of "under 50" and "50 or more"
            use_labels = bool(bounds and digits) and not fit_codes and not unlabelled.any()
        if not use_labels:
            self._refuse_special_codes()
            self._refuse_unread(np.isnan(codes))
            if labels_differ:
                self._notices.add(
                    "labels-or-codes", f"{column.name} was compared by its codes, not its labels."
                )
            return codes, codes
        if 0 < unlabelled.sum() <= MOST_CATEGORIES:
            fault = ", a code with no label among labels that are numbers."
            column.refuse(unlabelled, fault, self._advice, column.if_missing(unlabelled))
        if (bad := needed & np.isnan(low)).any():
            known = quoted([f"{code:g} = {label}" for code, label in column.raw.labels.items()], 20)  # type: ignore[union-attr]
            advice = f"Give the bound as a label or a code: {known}.", column.if_missing(bad)
            column.refuse(bad, ", a label that cannot be read as a number or a range.", *advice)
        if bounds and fit_codes and not unlabelled.any():
            self._notices.add(
                "labels-or-codes", f"{column.name} was compared by its labels, not its codes."
            )
        return low, high

    def _check_percentages(self, names: Sequence[str], bounds: Sequence[float]) -> None:
        """5% is 0.05. A bare 5 beside it, in a cell or a bound, may well mean 5%."""
        column = self.column
        percentages = self.needed & column.is_percentage
        bare = self.needed & ~column.is_percentage & (column.number != 0)
        if not percentages.any():
            if any("%" in name for name in names) and (np.abs(column.number[bare]) > 1).any():
                raise InvalidInputError(
                    f"Column {column.name!r} has plain numbers, not percentages. If its 5 means "
                    "5%, write the bound without the % sign too.",
                    code="invalid-bound",
                )
            return
        if (bad := bare & (column.is_text | (np.abs(column.number) > 1))).any():
            column.refuse(bad, ", among percentages.", "Write it with its % sign too.")
        for name, bound in zip(names, bounds, strict=True):
            if "%" not in name and bound != 0:
                self._notices.add(
                    "bound-without-percent-sign",
                    f"{column.name} holds percentages, so the bound {name} was read as "
                    f"{100 * bound:.15g}%. If {name}% is meant, write the % sign.",
                )

    def _dates(self, names: Sequence[str]) -> Scale:
        """A bound with no time is compared with the day, so that its last hours belong to it."""
        column = self.column
        places = np.flatnonzero(self.needed).tolist()
        texts = [fold(column.shown(i)) for i in places] + [fold(name) for name in names]
        found, is_open = dates.read_dates(texts)
        moments, open_values = np.full(column.size, np.nan), np.zeros(column.size, dtype=bool)
        moments[places], bounds = found[: len(places)], found[len(places) :]
        open_values[places] = is_open[: len(places)]
        if open_values.any():
            fault = ", and no date there shows whether the day or the month comes first."
            column.refuse(open_values, fault, "Write the dates as 2023-06-01.")
        for name, bound, unclear in zip(names, bounds, is_open[len(places) :], strict=True):
            if np.isnan(bound) or unclear:
                raise InvalidInputError(
                    f"Column {column.name!r} holds dates, so it cannot be compared with {name!r}. "
                    "Write a date as 2023-06-01.",
                    code="invalid-bound",
                )
        if (bad := self.needed & np.isnan(moments)).any():
            column.refuse(bad, ", which is not a date like the others.", column.if_missing(bad))
        days = moments / dates.SECONDS_A_DAY
        if names and not any(map(dates.has_time, names)):
            days = np.floor(days)
        return Scale(days, days, (bounds / dates.SECONDS_A_DAY).tolist(), names)


def holds_dates(column: Column, among: Array) -> bool:
    """Whether most of these values are dates, to judge by the first few."""
    first = np.flatnonzero(among)[:20].tolist()
    return 2 * sum(dates.is_date(column.words.get(i, "")) for i in first) >= len(first) > 0


def can_compare(column: Column) -> Array:
    """The values that are numbers, bounds, dates or ordered grades."""
    found = ~np.isnan(column.spans.low) | column.spans.ambiguous
    if column.grades:
        found |= ~np.isnan(column.grades.ranks)
    if holds_dates(column, column.present):
        found[[i for i, word in column.words.items() if dates.is_date(word)]] = True
    return found


def _separate(bounds: Sequence[float], low: Array, high: Array) -> bool:
    """Whether some bound lies among these values, and not beyond them all."""
    if not low.size:
        return False
    least, most = np.nextafter([high.min(), low.max()], [-np.inf, np.inf])
    return any(least <= bound <= most for bound in bounds)
