"""In long form, the names in the column of tests that are more than the name of one test.

One may be that of the reference standard, and others may fit a placeholder, as "CT_reader2" does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError
from ..._inference.cells import Array
from ..formats.placeholders import PLACEHOLDER
from ..formats.table import Raw
from ..formats.wanted import near_miss
from ..request.definitions import meant, possible_columns
from ..values.column import Column
from ..values.words import fold, quoted
from . import long_form
from .parts import note_parts
from .selection import Rows


def split_names(rows: Rows) -> None:
    """Put "CT_{k}" in place of "CT_2", and give k a column of its own."""
    request = rows.request
    names = [name for text in (request.disease, *request.tests) for name in possible_columns(text)]
    patterns = [name for name in names if PLACEHOLDER.search(name) and not rows.has(name)]
    if not patterns:
        return
    column = rows.column(request.long[0])
    patterns = [name for name in patterns if not column.named([name]).any()]
    patterns.sort(key=lambda pattern: -len(PLACEHOLDER.sub("", pattern)))
    spelt = np.array([column.shown(i) for i in range(column.size)], dtype=object)
    tests, values = spelt.copy(), dict[str, Array]()
    for i in np.flatnonzero(column.present & ~column.named(names)).tolist():
        for pattern in patterns:
            if found := request.parts.fit(pattern, spelt[i]):
                tests[i] = pattern
                for name, value in found.items():
                    values.setdefault(name, np.full(column.size, "", dtype=object))[i] = value
                break
    tests = tests[column.places]
    for name, own in values.items():
        if rows.has(name):  # a row is then a result only for the value that it already has
            for value in set(own) - {""}:
                made = rows.column(name)
                is_other = (own == value)[column.places] & ~made.named([value])[made.places]
                tests[is_other] = spelt[column.places][is_other]
        else:
            rows.raw[fold(name)] = Raw(name, pd.Series(own[column.places]))
        _note(rows, name, own[column.places])
    rows.raw[fold(request.long[0])] = Raw(column.name, pd.Series(tests))


def _note(rows: Rows, placeholder: str, values: Array) -> None:
    found = list({fold(value): value for value in pd.unique(values) if value}.values())
    for stated in rows.request.parts.values.get(fold(placeholder), ()):
        if fold(stated) not in map(fold, found):
            text = f"No test has {stated!r} as its {placeholder}. They have {quoted(found, 40)}."
            raise InvalidInputError(text, code="unmatched-placeholder")
    note_parts(rows, placeholder, found)
    text = f"In the names of the tests, {{{placeholder}}} stands for {quoted(found, 40)}."
    rows.notices.add("wide-form", text)


def lift_reference(rows: Rows, sides: Callable[[Column], Array], tests: Sequence[str]) -> None:
    """Make a column of each part of the reference standard that is a name among the tests."""
    request, taken = rows.request, np.zeros(len(rows.numbers), dtype=bool)
    names, results = rows.column(request.long[0]), rows.raw[fold(request.long[1])]
    for name in _reference_rows(rows):
        own = names.named([name])[names.places]
        # The truth is the same for every reader, and its row may not name a reader at all.
        ids = [
            each
            for each in rows.ids
            if fold(each) != fold(request.reader) and _is_filled(rows.column(each), own)
        ]
        long_form.require_identifiers(rows, ids or request.id, own)
        unit = long_form.units_of(rows, ids)
        only_own = long_form.gathered(results, np.where(own, np.arange(len(own)), -1))
        only_own = only_own._replace(name=name)
        rows.from_results.add(fold(name))
        column = rows.interpret(only_own, rows.numbers, rows.names_of(name))
        source = long_form.agreed(rows, column, unit, own, ids, sides)
        source = np.where(source < 0, long_form.first_rows(unit, own), source)
        rows.raw[fold(name)] = long_form.gathered(only_own, source[unit])
        has_tests = long_form.first_rows(unit, ~own) >= 0  # otherwise the row stays, as the patient
        taken |= own & has_tests[unit]
    taken &= ~names.named(tests)[names.places]  # a part of the reference may be a test too
    if taken.any():
        rows.keep(~taken, "Rows that give the reference standard of other rows")


def _reference_rows(rows: Rows) -> list[str]:
    is_test = long_form.test_names(rows)
    reference = meant(rows.request.disease, lambda name: rows.has(name) or is_test(name))
    absent = [name for name in reference.columns if not rows.has(name)]
    for name in absent:
        if not is_test(name):
            names = rows.column(rows.request.long[0])
            columns = [raw.name for raw in rows.whole_table.columns if raw.name]
            tests = [names.shown(i) for i in np.flatnonzero(names.present)[:1000]]
            near = near_miss(name, columns + tests)
            raise InvalidInputError(
                f"There is no column {name!r}, and no test of that name in {names.name!r}.",
                f"Did you mean {near!r}?" if near else "",
                f"The columns are {quoted(columns, 40)}, and the tests are {quoted(tests, 40)}.",
                code="no-such-column",
            )
    rows.reference = reference
    return absent


def _is_filled(column: Column, among: Array) -> bool:
    return bool(column.present[column.places[among]].any())
