"""The questions about one column of results: which values are positive, and which are missing."""

from __future__ import annotations

from htmltools import TagChild

from .._common.format import counted
from .._common.options import Option
from .._input.preview import ColumnValues
from .controls import Form, Unanswered, hint, row

_SIGNS = {">=": "at least", ">": "above", "<=": "at most", "<": "below"}
_LONGEST_VALUE = 60  # letters


def questions(form: Form, column: ColumnValues) -> list[TagChild]:
    parts: list[TagChild] = []
    if column.scale:
        parts += [
            hint(f"It runs from {column.scale}."),
            row(
                form.select("sign", "Positive if", _SIGNS),
                form.text("bound", "Threshold"),
            ),
            form.text("code", "A number that means no result, if any", example="such as 999"),
        ]
    if column.values:
        values = {
            str(i): f"{v.text[:_LONGEST_VALUE]} ({v.rows})" for i, v in enumerate(column.values)
        }
        suggested = _suggested(column)
        parts.append(form.ticks("positive", "Tick the values that are positive", values, suggested))
        if suggested:
            parts.append(hint("This is a suggestion, from the usual meaning. Please check it."))
        parts.append(form.ticks("missing", "Tick any that mean no result", values))
        rest = (
            f", and so do {column.unlisted} rarer ones that are not shown"
            if column.unlisted
            else ""
        )
        parts.append(hint(f"Values with no tick count as negative{rest}."))
    if column.missing:
        parts.append(hint(f"There is no result in {counted(column.missing, 'cell')}."))
    if column.blanks:
        parts.append(form.tick("blank", "An empty cell means negative"))
    return parts


def _suggested(column: ColumnValues) -> list[str]:
    return [str(i) for i, value in enumerate(column.values) if value.is_positive]


def options(form: Form, column: ColumnValues, name: str, slot: str) -> list[Option]:
    positive, missing = [], []
    if column.values:
        positive, missing = list(form["positive"] or ()), list(form["missing"] or ())
    blank_is_negative = column.blanks and form["blank"]
    if (
        column.is_understood
        and positive == _suggested(column)
        and not missing
        and not blank_is_negative
    ):
        return []
    if set(positive) & set(missing):
        raise Unanswered(slot, "A value cannot be both positive and no result. Remove one tick.")
    found = []
    codes = [column.values[int(i)].text for i in missing]
    if column.scale:
        if not form["sign"] or not form["bound"].strip():
            raise Unanswered(slot, "Say which measurements are positive.")
        found.append(Option("thresholds", form["sign"] + form["bound"].strip(), name))
        codes += filter(None, [form["code"].strip()])
    elif not positive:
        raise Unanswered(slot, "Tick the values that are positive.")
    if positive:
        found.append(Option("positive", tuple(column.values[int(i)].text for i in positive), name))
    if blank_is_negative:
        found.append(Option("negative", "", name))
    if column.unlisted or len(positive) + len(missing) < len(column.values):
        found.append(Option("others", "negative", name))  # this warns of values such as "not done"
    if codes:
        found.append(Option("missing_values", tuple(codes), name))
    return found
