"""The questions about one column of results: which are positive, indeterminate or missing."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from htmltools import TagChild

from .._common import checks
from .._common.format import counted
from .._input.preview import ColumnValues
from .answers import EVERY_COLUMN, Answers
from .form import Form
from .markup import hint, row

_SIGNS = {">=": "at least", ">": "above", "<=": "at most", "<": "below"}
_TICKS = {
    "positive": "Tick the values that are positive",
    "indeterminate": "Tick any that are indeterminate: a result, but neither positive nor negative",
    "missing_values": "Tick any that mean no result",
}
_LONGEST_VALUE = 60  # letters


def _as_read(column: ColumnValues, answers: Answers, named: list[str]) -> ColumnValues:
    """A code that means no result in every column is like a blank, and so it gets no tick."""
    codes = column.named(checks.listed(answers.peek_entry("missing_values", EVERY_COLUMN)))
    blank = {
        value.text: 0 if value.is_missing else value.rows
        for value in column.values
        if value.text in codes and value.text not in named
    }
    return column.without(blank)._replace(missing=column.missing + sum(blank.values()))


class Coding:
    """The options of one column, as ticks. A value with no tick is negative."""

    def __init__(self, answers: Answers, name: str, column: ColumnValues) -> None:
        self._answers, self._name = answers, name
        self.ticked = {option: column.named(self._codes(option)) for option in _TICKS}
        negative = column.named(self._codes("negative"))
        named = [text for own in self.ticked.values() for text in own] + negative
        self._column = column = _as_read(column, answers, named)
        self._listed = [value.text for value in column.values]
        self._declared = [value.text for value in column.values if value.is_missing]
        definite = column.without([*self.ticked["indeterminate"], *self.ticked["missing_values"]])
        self._is_understood = definite.is_understood
        self._suggested = [value.text for value in definite.values if value.is_positive]
        self._blank_is_negative = "" in negative
        self._negative = list(filter(None, negative))
        self._is_stated = bool(self.ticked["positive"] or self._negative or self._given("others"))
        if self._is_understood and not self._is_stated:
            self.ticked["positive"] = self._suggested
        self.ticked["missing_values"] += [text for text in self._declared if text not in named]
        self._numbers = []  # the codes for no result among measurements
        if column.scale:
            codes = self.ticked["missing_values"]
            self._numbers = [text for text in codes if text not in self._listed]
            self.ticked["missing_values"] = [text for text in codes if text in self._listed]

    def _given(self, option: str) -> Any:
        return self._answers.peek_entry(option, self._name)

    def _codes(self, option: str) -> list[Any]:
        return checks.listed(self._given(option))

    @property
    def fits_controls(self) -> bool:
        """An analysis file may say things of a column that ticks cannot show."""
        if self._given("others") == "positive" or (
            self._given("thresholds") and not self._column.scale
        ):
            return False
        if self._given("others") or not self._is_stated:
            return True
        rest = set(self._suggested) - {*self.ticked["positive"], *self._negative}
        return not rest and bool(self.ticked["positive"] or self._column.scale)

    def suggest(self) -> None:
        """In a column that was just chosen, tick the values whose usual meaning is positive."""
        if self._suggested and not self._is_understood and not self._is_stated:
            self.ticked["positive"] = self._suggested
            self._write()

    def _write(self) -> None:
        ticked, answers, name = self.ticked, self._answers, self._name
        rest = [x for x in self._listed if not any(x in own for own in ticked.values())]
        negative = [text for text in rest if text in self._declared]
        blank = [""] if self._blank_is_negative else []
        answers.set_entry("positive", name, ticked["positive"])
        answers.set_entry("indeterminate", name, ticked["indeterminate"])
        answers.set_entry("negative", name, negative + blank)
        self._write_missing()
        # Unlike a list of the negative values, this warns of values such as "not done".
        has_others = self._column.unlisted or len(rest) > len(negative)
        answers.set_entry("others", name, "negative" if has_others else None)

    def _tick(self, option: str, value: str, is_on: bool) -> None:
        for other, own in self.ticked.items():
            if is_on or other == option:
                self.ticked[other] = [text for text in own if text != value]
        if is_on:
            self.ticked[option].append(value)
        self._write()

    def _set_blank(self, is_on: bool) -> None:
        self._blank_is_negative = is_on
        self._write()

    def _set_numbers(self, text: str) -> None:
        """A comma separates two codes, unless the column has that very number, such as 9,9."""
        self._numbers = []
        for piece in filter(None, re.split(r"[;\s]+|,\s+|,$", text)):
            is_one = self._column.column.named([piece]).any()
            self._numbers += [piece] if is_one else filter(None, piece.split(","))
        self._write_missing()

    def _write_missing(self) -> None:
        missing = [text for text in self.ticked["missing_values"] if text not in self._declared]
        self._answers.set_entry("missing_values", self._name, missing + self._numbers)

    def questions(self, form: Form, slot: str) -> list[TagChild]:
        column, name = self._column, self._name
        for option in (*_TICKS, "negative", "others", "thresholds"):
            self._answers.show_entry(option, name)
        parts = self._threshold(form, slot) if column.scale else []
        choices = {v.text: f"{v.text[:_LONGEST_VALUE]} ({v.rows})" for v in column.values}
        has_room = len(choices) > 2 or column.scale  # for a third kind of result
        for option, label in _TICKS.items():
            if self.ticked[option] or (choices and (has_room or option != "indeterminate")):
                tick = partial(self._tick, option)
                parts.append(form.ticks((option, name), label, choices, self.ticked[option], tick))
        if choices:
            rest = f", and so do {column.unlisted} rarer ones" if column.unlisted else ""
            check = "Please check the ticks. " if self._suggested else ""
            parts.append(hint(f"{check}Values with no tick count as negative{rest}."))
        if (
            not column.scale
            and not self.ticked["positive"]
            and (self._is_stated or not self._is_understood)
        ):
            form.ask(slot, "Tick the values that are positive.")
        if column.missing:
            parts.append(hint(f"There is no result in {counted(column.missing, 'cell')}."))
        if column.blanks or self._blank_is_negative:
            label = "An empty cell means negative"
            parts.append(
                form.tick(("blank", name), label, self._blank_is_negative, self._set_blank)
            )
        return parts

    def _threshold(self, form: Form, slot: str) -> list[TagChild]:
        name, rule = self._name, str(self._given("thresholds") or "")
        rule = rule.replace("\u2265", ">=").replace("\u2264", "<=").strip()
        stated = next((sign for sign in _SIGNS if rule.startswith(sign)), "")
        sign = form.draft(("sign", name), stated)
        bound = form.draft(("bound", name), rule.removeprefix(stated)).strip()

        def change(sign: str, bound: str) -> None:
            self._answers.set_entry("thresholds", name, sign + bound if sign and bound else None)
            self._write()
            form.keep(("sign", name))(sign)
            form.keep(("bound", name))(form.draft(("bound", name), bound))

        if not rule:
            form.ask(slot, "Say which measurements are positive.")
        return [
            hint(f"It runs from {self._column.scale}."),
            row(
                form.select(
                    ("sign", name), "Positive if", _SIGNS, sign, lambda new: change(new, bound)
                ),
                form.text(("bound", name), "Threshold", bound, partial(change, sign)),
            ),
            form.text(
                ("codes", name),
                "Numbers that mean no result, if any",
                "; ".join(self._numbers),
                self._set_numbers,
                "such as 999; 888",
            ),
        ]
