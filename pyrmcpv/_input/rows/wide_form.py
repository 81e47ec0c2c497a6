"""Turning columns such as ct_left and ct_right into rows, for the name ``ct_{side}``."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError, unsupported
from ..._common.format import in_words
from ..._common.notices import Advice
from ..._common.options import Option
from ..formats.header import PLACEHOLDER, Header, placeholder_values
from ..formats.table import Raw, check_rows, stacked_column
from ..values.words import fold, quoted, tidy
from .selection import Rows

ORIGINAL_ROW = "row of the table"  # it names the patient, unless the user names another column
_LACKING = ""  # no column can be asked for by this name, which holds what each new row lacks

# The columns that one name stands for, by the folded values of its placeholders.
Columns: TypeAlias = dict[tuple[str, ...], Raw]


def lengthen(rows: Rows) -> None:
    """Make a row for each value of the placeholders. Without any, nothing changes."""
    request = rows.request
    asked = request.wanted.names_for(Header([raw.name for raw in rows.raw.values()]))
    patterns = [tidy(name) for name in asked if not rows.has(name)]
    if not patterns:
        return
    placeholders = _placeholders(patterns)
    if request.long or (request.count and not request.cluster):
        other = "long form" if request.long else "a column of counts"
        unsupported(f"A placeholder, as in {patterns[0]!r}, cannot be combined with {other}.")
    free = [raw for key, raw in rows.raw.items() if key not in map(fold, asked)]
    columns, values = _assign(free, patterns)
    size, repeats = len(rows.numbers), math.prod(len(values[key]) for key in placeholders)
    check_rows(size * repeats)
    cases = [
        dict(zip(placeholders, own, strict=True))
        for own in product(*(values[key] for key in placeholders))
    ]

    row, case = np.divmod(np.arange(size * repeats), repeats)  # of each new row
    taken = {fold(raw.name) for own in columns.values() for raw in own.values()}
    new = {
        k: raw._replace(values=raw.values.iloc[row])
        for k, raw in rows.raw.items()
        if k not in taken
    }
    lacking: list[tuple[str, str, str] | None] = [None] * repeats
    for pattern, own in columns.items():
        keys = list(map(fold, PLACEHOLDER.findall(pattern)))
        parts = [own.get(tuple(each[key] for key in keys)) for each in cases]
        for i in np.flatnonzero([part is None for part in parts]):
            lacking[i] = _lack(pattern, {key: values[key][cases[i][key]] for key in keys})
        stacked = stacked_column(pattern, parts, [size] * repeats)
        new[fold(pattern)] = stacked._replace(values=stacked.values.iloc[case * size + row])
    for key, name in placeholders.items():
        if key in new:
            rows.notices.add(
                "name-taken", f"The table has its own column {name!r}, so that one was used."
            )
        else:
            new[key] = Raw(name, pd.Series([values[key][each[key]] for each in cases]).iloc[case])
    new[_LACKING] = Raw(_LACKING, pd.Series(lacking, dtype=object).iloc[case])
    if not request.cluster:
        request.cluster, new[ORIGINAL_ROW] = ORIGINAL_ROW, Raw(ORIGINAL_ROW, pd.Series(row))
    rows.raw, rows.numbers = new, rows.numbers[row]
    _report(rows, placeholders, values)


def _placeholders(patterns: Sequence[str]) -> dict[str, str]:
    """Their spellings, by their folded names. One name must have them all, to relate them."""
    by_pattern = [{fold(name): name for name in PLACEHOLDER.findall(each)} for each in patterns]
    fullest = max(by_pattern, key=len)
    for own in by_pattern:
        if stray := own.keys() - fullest.keys():
            raise InvalidInputError(
                f"No name has both {{{own[min(stray)]}}} and {{{next(iter(fullest.values()))}}}, "
                "so it is not known which columns belong together. Use the same placeholder "
                "in each.",
                code="unmatched-placeholder",
            )
    return fullest


def _assign(
    free: Sequence[Raw], patterns: Sequence[str]
) -> tuple[dict[str, Columns], dict[str, dict[str, str]]]:
    """Give each column to the name that fits it best, and collect the placeholders' values.

    So "ct_late_left" belongs to "ct_late_{side}", although it also fits "ct_{side}".
    """
    columns: dict[str, Columns] = {pattern: {} for pattern in patterns}
    values: dict[str, dict[str, str]] = {}  # the spelling of each, by its folded text
    closest_first = sorted(patterns, key=lambda pattern: -len(PLACEHOLDER.sub("", pattern)))
    for raw in free:
        for pattern in closest_first:
            if found := placeholder_values(pattern, raw.name):
                columns[pattern][tuple(map(fold, found.values()))] = raw
                for name, value in found.items():
                    values.setdefault(fold(name), {}).setdefault(fold(value), value)
                break
    for pattern, own in columns.items():
        if not own:
            text = f"No column is left for {pattern!r}: those that fit it have other roles."
            raise InvalidInputError(text, code="unmatched-placeholder")
    return columns, values


def _lack(pattern: str, values: Mapping[str, str]) -> tuple[str, str, str]:
    """The name of a column that does not exist, and the last of its placeholders with its value."""
    name = PLACEHOLDER.sub(lambda match: values[fold(match[1])], pattern)
    return name, *list(values.items())[-1]


def _report(
    rows: Rows, placeholders: Mapping[str, str], values: Mapping[str, Mapping[str, str]]
) -> None:
    for key, name in placeholders.items():
        listed = quoted(list(values[key].values()), 40)
        rows.notices.add(
            "wide-form", f"Each row was divided into one row for each {name}: {listed}."
        )
    each = in_words(list(placeholders.values()))
    rows.flow.append((f"Rows after making one for each {each}", len(rows.numbers)))


def require_every_column(rows: Rows) -> None:
    """Refuse a value that one name has and another lacks, unless a filter has left it out."""
    if _LACKING not in rows.raw:
        return
    lacking = rows.raw.pop(_LACKING).values.dropna()
    if len(lacking):
        name, placeholder, value = lacking.iloc[0]
        text = f"If {value!r} is not a {placeholder} that you want to analyse, leave it out"
        raise InvalidInputError(
            f"There is no column {name!r}, although other columns have {value!r} as their "
            f"{placeholder}.",
            "If a name is mistyped in the table, correct it.",
            Advice(text, Option("where", (f"{placeholder}!={value}",))),
            code="unmatched-placeholder",
        )
