"""Several columns in one role, such as left and right. The page always states which they are."""

from __future__ import annotations

import re
from functools import partial

from htmltools import TagChild

from .._common import checks
from .._input.formats.header import spelt
from .._input.formats.placeholders import NO_PARTS, PLACEHOLDER
from .._input.groups import ColumnGroup, are_sides
from .._input.values.words import SIDES, fold
from .answers import Answers
from .form import Form
from .sheets import Table

BY_HAND = "{}"  # the choice of a group that the user puts together
_MOST_TICKS = 100


def values_of(answers: Answers, placeholder: str) -> list[str]:
    return list(map(spelt, checks.listed(answers.peek_entry("parts", placeholder))))


def placeholders(answers: Answers) -> list[str]:
    return list(dict.fromkeys(PLACEHOLDER.findall(" ".join(answers.results()))))


def choices(table: Table) -> dict[str, str]:
    named = {key: " + ".join(group.columns.values()) for key, group in table.groups.items()}
    return named | {BY_HAND: "Several columns that I choose myself..."}


def label_of(answers: Answers, pattern: str) -> str:
    """The columns that a name stands for at present."""
    keys = PLACEHOLDER.findall(pattern)
    if answers.peek_entry("parts", pattern) is not None:
        return "Several columns that I choose myself"
    if len(keys) > 1 or not (values := values_of(answers, keys[0])):
        return pattern
    return " + ".join(NO_PARTS.name_of(pattern, {fold(keys[0]): value}) for value in values)


def start_by_hand(answers: Answers, label: str) -> str:
    """It returns the new name. The columns are then chosen one by one."""
    in_use = placeholders(answers)
    placeholder = in_use[0] if in_use else "side"
    values = values_of(answers, placeholder) or ["left", "right"]
    pattern = f"{label} {{{placeholder}}}"
    answers.set_entry("parts", placeholder, values)
    answers.set_entry("parts", pattern, [""] * len(values))
    answers.set_entry("names", pattern, label)
    return pattern


def start(answers: Answers, group: ColumnGroup) -> str:
    """It returns the name of this group, with the placeholder of any group that it matches."""
    own, pattern = list(group.columns), ""
    for placeholder in placeholders(answers):
        values = values_of(answers, placeholder)
        if set(map(fold, values)) == set(map(fold, own)):
            pattern = group.pattern(placeholder)
        elif are_sides(values) and are_sides(own):  # such as L and R beside left and right
            pattern = group.pattern(placeholder)
            by_side = {SIDES[fold(word)]: name for word, name in group.columns.items()}
            answers.set_entry("parts", pattern, [by_side[SIDES[fold(value)]] for value in values])
    if not pattern:
        pattern = group.pattern()
        for value in own:
            _tick(answers, group.placeholder, value, True)
    if fold(group.stem) not in map(fold, answers.peek("names", {}).values()):
        answers.set_entry("names", pattern, group.stem)
    return pattern


def _tick(answers: Answers, placeholder: str, value: str, is_on: bool) -> None:
    values = values_of(answers, placeholder)
    if is_on and fold(value) not in map(fold, values):
        _set_values(answers, placeholder, [*values, value])
    elif not is_on and len(values) > 1:
        _set_values(answers, placeholder, [own for own in values if fold(own) != fold(value)])


def _set_values(answers: Answers, placeholder: str, values: list[str]) -> None:
    """A column that was chosen by hand stays with its value, or else in its place."""
    earlier = values_of(answers, placeholder)
    for pattern, columns in list(answers.peek("parts", {}).items()):
        if f"{{{fold(placeholder)}}}" in fold(pattern) and len(values) != len(earlier):
            by_value = dict(zip(earlier, columns, strict=False))
            answers.set_entry("parts", pattern, [by_value.get(value, "") for value in values])
    answers.set_entry("parts", placeholder, values)


def questions(
    form: Form, answers: Answers, table: Table, pattern: str, slot: str
) -> list[TagChild]:
    placeholder, *others = PLACEHOLDER.findall(pattern)
    if others:
        return []  # only an analysis file can have such a name, and its parts are listed
    fits = {name: NO_PARTS.fit(pattern, name).get(placeholder, "") for name in table.columns}
    values = values_of(answers, placeholder)
    answers.show_entry("parts", placeholder)
    if (listed := answers.entry("parts", pattern)) is not None:
        return _by_hand(form, answers, table, pattern, checks.listed(listed), slot)
    spellings = {fold(value): value for value in values}
    columns = {spellings.get(fold(value), value): name for name, value in fits.items() if value}
    shown = {
        v: name for i, (v, name) in enumerate(columns.items()) if i < _MOST_TICKS or v in values
    }
    if not values:
        form.ask(slot, "Tick the columns that belong together.")
    tick = partial(_tick, answers, placeholder)
    return [form.ticks(("parts", pattern), "The columns that are read", shown, values, tick)]


def _by_hand(
    form: Form, answers: Answers, table: Table, pattern: str, listed: list[str], slot: str
) -> list[TagChild]:
    (placeholder,) = PLACEHOLDER.findall(pattern)
    values = values_of(answers, placeholder)

    def rename(text: str) -> None:
        new = list(dict.fromkeys(filter(None, map(str.strip, re.split("[;,]", text)))))
        if new:
            _set_values(answers, placeholder, new)

    def choose(place: int, column: str) -> None:
        answers.set_entry("parts", pattern, [*listed[:place], column, *listed[place + 1 :]])

    parts: list[TagChild] = []
    patterns = [name for name in answers.results() if f"{{{placeholder}}}" in name]
    if pattern == patterns[0] and all(answers.peek_entry("parts", name) for name in patterns):
        label = "What the columns stand for"
        parts.append(form.text(("values", placeholder), label, "; ".join(values), rename))
    for i, (value, column) in enumerate(zip(values, listed, strict=False)):
        label = f"The column for {value}"
        parts.append(
            form.select(("column", pattern, i), label, table.columns, column, partial(choose, i))
        )
    if not all(listed):
        form.ask(slot, f"Choose a column for each {placeholder.strip('_')}.")
    return parts
