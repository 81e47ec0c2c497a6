"""Turning columns such as ct_left and ct_right into rows, for the name ``ct_{side}``."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple, NoReturn, TypeAlias

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError, unsupported
from ..._common.format import in_words
from ..._common.notices import Advice, Sentence
from ..._common.options import Option
from ..._inference.cells import Array
from ..formats.header import Header
from ..formats.placeholders import PLACEHOLDER, Parts
from ..formats.table import ROWS_OF_A_SHEET, Raw, check_rows, stacked_column
from ..values.words import fold, quoted, tidy
from .parts import note_parts
from .selection import Rows

ORIGINAL_ROW = "row of the table"  # it names the patient, unless the user names another column
_CASE = ""  # no column can be asked for by this name, which holds the case of each new row
_MOST_GAPS = 1000  # cases beyond those for which there are columns

Case: TypeAlias = dict[str, str]  # a value for each folded placeholder


class Family(NamedTuple):
    """The columns that one name stands for, by the folded values of its placeholders."""

    pattern: str
    columns: dict[tuple[str, ...], Raw]

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(map(fold, PLACEHOLDER.findall(self.pattern))))

    def column_for(self, case: Case) -> Raw | None:
        return self.columns.get(tuple(fold(case[key]) for key in self.keys))


class Lengthened(NamedTuple):
    families: Sequence[Family] = ()
    cases: Sequence[Case] = ()
    needed: Sequence[str] = ()  # the folded names that the main analysis needs


def lengthen(rows: Rows) -> Lengthened:
    """Make a row for each value of the placeholders. Without any, nothing changes."""
    request = rows.request
    header = Header([raw.name for raw in rows.raw.values()])
    asked, needed = (
        request.wanted.names_for(header),
        request.wanted.without_factors.names_for(header),
    )
    _require_on_every_sheet(rows, needed)
    patterns = [tidy(name) for name in asked if not rows.has(name)]
    if not patterns:
        return Lengthened()
    placeholders = _placeholders(patterns)
    if request.count and not rows.patient:
        unsupported(
            f"A placeholder, as in {patterns[0]!r}, cannot be combined with a column of counts."
        )
    taken = set(map(fold, asked))
    free = [raw for key, raw in rows.raw.items() if key not in taken]
    families, values = _assign(free, patterns, request.parts)
    combinations = product(*(values[key] for key in placeholders))
    cases = (dict(zip(placeholders, own, strict=True)) for own in combinations)
    size, repeats = len(rows.numbers), math.prod(map(len, values.values()))
    if repeats > len(free) + _MOST_GAPS:
        for case, family in ((case, family) for case in cases for family in families):
            if family.column_for(case) is None:
                _refuse_gap(rows, families, family, case, values)
    check_rows(size * repeats)
    made = Lengthened(families, list(cases), list(map(fold, needed)))

    row, place = np.divmod(np.arange(size * repeats), repeats)  # of each new row and of its case
    used = {fold(raw.name) for family in families for raw in family.columns.values()}
    new = {k: raw._replace(values=raw.values.iloc[row]) for k, raw in rows.raw.items()}
    new = {key: raw for key, raw in new.items() if key not in used}
    for family in families:
        parts = list(map(family.column_for, made.cases))
        rows.columns_of[fold(family.pattern)] = [raw.name for raw in family.columns.values()]
        stacked = stacked_column(family.pattern, parts, [size] * repeats)
        new[fold(family.pattern)] = stacked._replace(values=stacked.values.iloc[place * size + row])
    for key, name in placeholders.items():
        if key in new:
            text = f"The table has its own column {name!r}, so that one was used."
            rows.notices.add("name-taken", text)
        else:
            new[key] = Raw(name, pd.Series([case[key] for case in made.cases]).iloc[place])
        note_parts(rows, name, values[key])
        text = f"Each row was divided into one row for each {name}: {quoted(values[key], 40)}."
        rows.notices.add("wide-form", text)
    new[_CASE] = Raw(_CASE, pd.Series(place))
    if not rows.patient:
        rows.patient, new[ORIGINAL_ROW] = [ORIGINAL_ROW], Raw(ORIGINAL_ROW, pd.Series(row))
    rows.raw, rows.numbers = new, rows.numbers[row]
    each = in_words(list(placeholders.values()))
    rows.flow.append((f"Rows after making one for each {each}", len(rows.numbers)))
    return made


def _require_on_every_sheet(rows: Rows, names: Sequence[str]) -> None:
    for sheet, lacking in zip(rows.table.stacked, rows.table.lacking, strict=True):
        if absent := [name for name in names if fold(name) in lacking]:
            text = f"Sheet {sheet!r} has no column {absent[0]!r}, although other sheets have."
            raise InvalidInputError(text, code="no-such-column")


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
    free: Sequence[Raw], patterns: Sequence[str], parts: Parts
) -> tuple[list[Family], dict[str, list[str]]]:
    """Give each column to the name that fits it best, and collect the placeholders' values.

    So "ct_late_left" belongs to "ct_late_{side}", although it also fits "ct_{side}".
    """
    families = [Family(pattern, {}) for pattern in patterns]
    spellings: dict[str, dict[str, str]] = {}  # of each value, by its folded text

    def closeness(family: Family) -> tuple[bool, int]:
        return fold(family.pattern) in parts.columns, len(PLACEHOLDER.sub("", family.pattern))

    closest_first = sorted(families, key=closeness, reverse=True)
    for raw in free:
        for family in closest_first:
            if found := parts.fit(family.pattern, raw.name):
                family.columns[tuple(map(fold, found.values()))] = raw
                for name, value in found.items():
                    spellings.setdefault(fold(name), {}).setdefault(fold(value), value)
                break
    for pattern, columns in families:
        if not columns:
            text = f"No column is left for {pattern!r}: those that fit it have other roles."
            raise InvalidInputError(text, code="unmatched-placeholder")
    values = {key: list(parts.values.get(key) or own.values()) for key, own in spellings.items()}
    return families, values


def require_every_column(rows: Rows, made: Lengthened) -> None:
    """A column that does not exist is never a column of blanks, unless a filter has left it out."""
    if not made.cases:
        return
    values = {fold(name): own for name, own in rows.parts.items()}
    for place in np.unique(_places(rows)).tolist():
        for family in made.families:
            if family.column_for(made.cases[place]) is None:
                _refuse_gap(rows, made.families, family, made.cases[place], values)
    made = made._replace(families=[f for f in made.families if fold(f.pattern) in made.needed])
    for sheet, lacking in enumerate(rows.table.lacking):
        for place, case in enumerate(made.cases if lacking else ()):
            columns = list(filter(None, (family.column_for(case) for family in made.families)))
            if absent := [raw.name for raw in columns if fold(raw.name) in lacking]:
                _leave_out_case(rows, made, sheet, place, absent)
    del rows.raw[_CASE]


def _places(rows: Rows) -> Array:
    return rows.raw[_CASE].values.to_numpy()


def _leave_out_case(
    rows: Rows, made: Lengthened, sheet: int, place: int, absent: Sequence[str]
) -> None:
    """A sheet may lack a whole reader or side. If it lacks only some columns, results are lost."""
    lost = (rows.numbers // ROWS_OF_A_SHEET == sheet) & (_places(rows) == place)
    if not lost.any():
        return
    case, name = made.cases[place], rows.table.stacked[sheet]
    own = [family.column_for(case) for family in made.families if len(family.keys) == len(case)]
    is_whole = all(raw and raw.name in absent for raw in own)
    fact = f"Sheet {name!r} has no column {quoted(absent, 40)}, although other sheets have."
    if lost.all() or (not is_whole and rows.request.missing != "drop"):
        raise InvalidInputError(
            fact,
            "If a name is mistyped in that sheet, correct it.",
            Advice("Otherwise, you can leave those rows out", Option("missing", "drop")),
            code="unmatched-placeholder",
        )
    which = " and ".join(f"{key} {value}" for key, value in case.items())
    rows.notices.add("sheet-lacks-part", fact, f"So none of its rows was analysed for {which}.")
    rows.exclude(lost, f"Rows left out: sheet {name!r} lacks columns for {which}")


def _refuse_gap(
    rows: Rows,
    families: Sequence[Family],
    family: Family,
    case: Case,
    values: Mapping[str, Sequence[str]],
) -> NoReturn:
    key = family.keys[-1]
    name, advice = rows.request.parts.name_of(family.pattern, case), list[Sentence]()
    fact = f"There is no column {name!r}, although {case[key]!r} is among the parts of {key}."
    if key not in rows.request.parts.values:
        fact = f"There is no column {name!r}, although other columns have {case[key]!r} as their "
        fact += f"{key}."
        shared = [value for value in values[key] if _is_in_all(families, key, value)]
        option = Option("parts", tuple(shared) if len(case) == 1 and shared else ("VALUES",), key)
        advice = [Advice(f"If only some values are meant by {{{key}}}, state them", option)]
    fitting = quoted([raw.name for raw in family.columns.values()])
    raise InvalidInputError(
        fact,
        f"The columns that fit {family.pattern!r} are {fitting}.",
        "If a name is mistyped in the table, correct it.",
        *advice,
        code="unmatched-placeholder",
    )


def _is_in_all(families: Sequence[Family], key: str, value: str) -> bool:
    return all((fold(value),) in family.columns for family in families if family.keys == [key])
