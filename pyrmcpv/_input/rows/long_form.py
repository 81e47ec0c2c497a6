"""Joining the rows of a table that has a row for each result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NoReturn

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError
from ..._common.format import capitalised
from ..._common.notices import Advice, Notices
from ..._common.options import Option
from ..._inference.cells import Array
from ..formats.table import ROWS_OF_A_SHEET, Raw, as_objects
from ..formats.wanted import SHEET, near_miss
from ..values.column import ABSENT, Column
from ..values.levels import identities, levels, together
from ..values.words import fold, may_name_patients, may_name_sites, quoted
from .repeats import NAME_READERS, doubt_joined
from .selection import Rows

_NONE = -1  # in place of the number of a test, a unit or a row


def spread(rows: Rows, name: str) -> None:
    """Before a filter, give a column's blanks the value that their unit's other rows agree on."""
    request = rows.request
    if fold(name) in map(fold, [*request.long, *rows.ids]):
        return
    unit, codes = units_of(rows, rows.ids), levels(rows.column(name), Notices()).codes
    source = first_rows(unit, (codes >= 0) & (unit != _NONE))[unit]
    disagreeing = unit[(codes >= 0) & (codes != codes[source])]
    filled = (codes < 0) & (unit != _NONE) & (source != _NONE) & ~np.isin(unit, disagreeing)
    raw = rows.raw[fold(name)]
    taken = np.where(filled, source, np.arange(len(unit)))
    rows.raw[fold(name)] = raw._replace(values=raw.values.iloc[taken])


def test_names(rows: Rows) -> Callable[[str], bool]:
    """Whether a name is that of a test in the table."""
    column = rows.column(rows.request.long[0])
    return lambda name: bool(column.named([name]).any())


def join(
    rows: Rows, names: Sequence[str], sides: Callable[[Column], Array]
) -> tuple[list[Column], Array]:
    """Make one row of those with the same identifiers.

    It returns the columns of these tests, and the number of the row that each result came from, or
    0. `sides` gives each row a code for the side that a column of the reference puts it on.
    """
    request = rows.request
    test, spelt = _tests(rows, names)
    own = test != _NONE
    require_identifiers(rows, rows.ids, own)
    unit = units_of(rows, rows.ids)
    first = first_rows(unit, own)
    # A patient who has only other tests is a patient too, with these results missing.
    first = np.where(first == _NONE, first_rows(unit, np.ones_like(own)), first)
    units = np.flatnonzero(first != _NONE)
    sources = [first_rows(unit, test == k) for k in range(len(names))]
    for k, source in enumerate(sources):
        if (repeats := np.flatnonzero((test == k) & (source[unit] != np.arange(len(unit))))).size:
            _refuse_repeat(rows, repeats[0], source[unit[repeats[0]]], spelt[k])
    _require_pairs(rows, sources, spelt)
    doubt_joined(rows, own)

    result = request.long[1]
    joined = {}
    for name in rows.shared_columns():
        meaning = sides if name in rows.reference.columns else None
        source = agreed(rows, rows.column(name), unit, own, rows.ids, meaning)
        taken = np.where(source == _NONE, first, source)[units]
        joined[fold(name)] = gathered(rows.raw[fold(name)], taken)
    for key, raw in rows.raw.items():
        if (
            key in (SHEET, *map(fold, rows.ids))
            or may_name_patients(raw.name)
            or may_name_sites(raw.name)
        ):
            joined.setdefault(key, gathered(raw, first[units]))
    tests = []
    for name, spelling, source in zip(names, spelt, sources, strict=True):
        raw = gathered(rows.raw[fold(result)], source[units])._replace(name=spelling)
        numbers = rows.numbers[np.where(source == _NONE, first, source)[units]]
        tests.append(rows.interpret(raw, numbers, [name, result]))
    if not own.all():
        rows.leave_out(~own, "Rows of other tests")
    origins = np.array([np.where(s == _NONE, 0, rows.numbers[s])[units] for s in sources])
    results = rows.raw[fold(result)]
    joined[fold(result)] = results._replace(values=results.values[own])  # for the decimal mark
    rows.raw, rows.numbers = joined, rows.numbers[first[units]]
    rows.flow.append((f"Rows after joining those with the same {', '.join(rows.ids)}", len(units)))
    return tests, origins


def _tests(rows: Rows, names: Sequence[str]) -> tuple[Array, list[str]]:
    """Each row's test, and each test's spelling in the table."""
    column = rows.column(rows.request.long[0])
    test, spelt = np.full(column.size, _NONE), []
    for k, name in enumerate(names):
        if not (mask := column.named([name])).any():
            near = near_miss(name, [column.shown(i) for i in np.flatnonzero(column.used)[:1000]])
            guess = f" Did you mean {near!r}?" if near else ""
            raise InvalidInputError(
                f"There is no test {name!r} in column {column.name!r}.{guess} Its values are "
                f"{column.listed(column.used, 40)}.",
                code="no-such-test",
            )
        test[mask] = k
        spelt.append(column.shown(int(mask.argmax())))
    unnamed = column.named([""])[column.places]
    if unnamed.any():
        result = rows.column(rows.request.long[1])
        if (lost := unnamed & result.present[result.places]).any():
            rows.notices.add(
                "result-without-test",
                f"Rows with a result but no {column.name} were left out: {lost.sum()}, first "
                f"{rows.table.row_name(rows.numbers[lost][0])}.",
            )
    return test[column.places], spelt


def units_of(rows: Rows, names: Sequence[str]) -> Array:
    """A number for each set of identifiers, in each row that has them all."""
    if not names:
        return np.zeros(len(rows.numbers), dtype=np.int64)
    return together([identities(rows.column(name), rows.notices) for name in names])


def _require_pairs(rows: Rows, sources: Sequence[Array], tests: Sequence[str]) -> None:
    if np.all(np.array(sources) != _NONE, axis=0).any():
        return
    cause = "Check the columns that say which rows belong together."
    if rows.request.reader:
        cause = (
            "Each reader must have read the same cases with every test. A study in which a reader "
            "read each case with one test only is not paired, and cannot be analysed here."
        )
    raise InvalidInputError(
        f"No rows with the same {quoted(rows.ids)} give all of {quoted(tests)}.",
        cause,
        code="no-rows",
    )


def first_rows(unit: Array, among: Array) -> Array:
    """Each unit's first row among these. The last entry stands for the rows with no unit."""
    first = np.full(unit.max() + 2, _NONE)
    candidates = np.flatnonzero(among & (unit != _NONE))
    units, earliest = np.unique(unit[candidates], return_index=True)
    first[units] = candidates[earliest]
    return first


def agreed(
    rows: Rows,
    column: Column,
    unit: Array,
    own: Array,
    ids: Sequence[str],
    meaning: Callable[[Column], Array] | None = None,
) -> Array:
    """The row that gives each unit its value. The others may be blank, but must mean the same.

    The rows of other tests count only where a unit's `own` rows give no value.
    """
    codes = levels(column, Notices()).codes
    given = (codes >= 0) & (unit != _NONE)
    has_own_value = first_rows(unit, given & own) != _NONE
    counted = given & (own | ~has_own_value[unit])
    source = first_rows(unit, counted)
    if meaning and (counted & (codes != codes[source[unit]])).any():
        codes = meaning(column)
    if (conflicts := np.flatnonzero(counted & (codes != codes[source[unit]]))).size:
        one, other = (
            f"{column.shown(column.places[row])!r} in {rows.table.row_name(rows.numbers[row])}"
            for row in (source[unit[conflicts[0]]], conflicts[0])
        )
        raise InvalidInputError(
            f"Column {column.name!r} has {one} but {other}, though these rows have the same "
            f"{quoted(ids)}. They conflict: correct one.",
            code="conflicting-rows",
        )
    return source


def gathered(raw: Raw, source: Array) -> Raw:
    """The values in these rows. A row that the table does not have is `ABSENT`, not blank."""
    values = raw.values.iloc[source]
    if (source == _NONE).any():
        if isinstance(values.dtype, pd.CategoricalDtype):
            values = values.cat.add_categories(ABSENT)
        else:
            values = as_objects(values)
        values = values.where(source != _NONE, ABSENT)
    return raw._replace(values=values)


def require_identifiers(rows: Rows, names: Sequence[str], own: Array) -> None:
    for column in map(rows.column, names):
        if (lacking := column.missing[column.places] & own).any():
            row = int(lacking.argmax())
            raise InvalidInputError(
                f"Column {column.name!r} has {column.shown(column.places[row])!r} in "
                f"{rows.table.row_name(rows.numbers[row])}, so that row cannot be joined to the "
                "others.",
                code="missing-identifier",
            )


def _refuse_repeat(rows: Rows, later: int, earlier: int, test: str) -> NoReturn:
    ids = rows.ids
    first, second = map(rows.table.row_name, rows.numbers[[earlier, later]])
    advice = [
        Advice(
            "Remove one, or add the column that tells them apart to the identifiers", Option("id")
        )
    ]
    if len(set(rows.numbers[[earlier, later]] // ROWS_OF_A_SHEET)) > 1:
        text = "If each sheet numbers its own patients, say so"
        advice = [Advice(text, Option("id", (SHEET, *rows.request.id))), *advice]
    if not rows.patient:
        text = (
            "If they are then several readings or lesions of one patient, each would count as a "
            "patient unless you name the patient too"
        )
        advice += [Advice(text, Option("cluster", ids[0])), NAME_READERS]
    raise InvalidInputError(
        f"{capitalised(second)} repeats {first}: both give {test!r} for the same {quoted(ids)}.",
        *advice,
        code="repeated-result",
    )
