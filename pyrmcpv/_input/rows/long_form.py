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
from ..._counts.records import cross
from ..._inference.cells import Array
from ..formats.table import Raw, as_objects
from ..formats.wanted import near_miss
from ..values.column import ABSENT, Column
from ..values.levels import identities, levels
from ..values.words import fold, may_name_patients, quoted
from .selection import Rows

_NONE = -1  # in place of the number of a test, a unit or a row
_NAME_READERS = Advice("If there are several readers, name their column too", Option("reader"))


def spread(rows: Rows, name: str) -> None:
    """Before a filter, give a column's blanks the value that their unit's other rows agree on."""
    request = rows.request
    if fold(name) in map(fold, [*request.long, *request.id]):
        return
    unit, codes = _units(rows), levels(rows.column(name), Notices()).codes
    source = _first_rows(unit, (codes >= 0) & (unit != _NONE))[unit]
    disagreeing = unit[(codes >= 0) & (codes != codes[source])]
    filled = (codes < 0) & (unit != _NONE) & (source != _NONE) & ~np.isin(unit, disagreeing)
    raw = rows.raw[fold(name)]
    taken = np.where(filled, source, np.arange(len(unit)))
    rows.raw[fold(name)] = raw._replace(values=raw.values.iloc[taken])


def test_names(rows: Rows) -> Callable[[str], bool]:
    """Whether a name is that of a test in the table."""
    column = rows.column(rows.request.long[0])
    return lambda name: bool(column.named([name]).any())


def join(rows: Rows, names: Sequence[str]) -> list[Column]:
    """Make one row of those with the same identifiers. It returns the columns of these tests."""
    request = rows.request
    test, spelt = _tests(rows, names)
    own = test != _NONE
    for name in request.id:
        column = rows.column(name)
        lacking = np.zeros(column.size, dtype=bool)
        lacking[column.places[own]] = True
        if (lacking & column.missing).any():
            _refuse_no_identifier(rows, column, own)
    unit = _units(rows)
    _warn_of_shared_identifiers(rows, unit[own], own)
    first = _first_rows(unit, own)
    # A patient who has only other tests is a patient too, with these results missing.
    first = np.where(first == _NONE, _first_rows(unit, np.ones_like(own)), first)
    units = np.flatnonzero(first != _NONE)
    sources = [_first_rows(unit, test == k) for k in range(len(names))]
    for k, source in enumerate(sources):
        if (repeats := np.flatnonzero((test == k) & (source[unit] != np.arange(len(unit))))).size:
            _refuse_repeat(rows, repeats[0], source[unit[repeats[0]]], spelt[k])

    result = request.long[1]
    joined = {fold(name): _agreed(rows, name, unit, own, first) for name in rows.shared_columns()}
    for key, raw in rows.raw.items():
        if may_name_patients(raw.name):  # for the check of repeated patients
            joined.setdefault(key, raw._replace(values=raw.values.iloc[first[units]]))
    tests = []
    for name, spelling, source in zip(names, spelt, sources, strict=True):
        raw = _gathered(rows.raw[fold(result)], source[units])._replace(name=spelling)
        numbers = rows.numbers[np.where(source == _NONE, first, source)[units]]
        tests.append(rows.interpret(raw, numbers, [name, result]))
    if not own.all():
        rows.flow.append(("Rows of other tests", int((~own).sum())))
    results = rows.raw[fold(result)]
    joined[fold(result)] = results._replace(values=results.values[own])  # for the decimal mark
    rows.raw, rows.numbers = joined, rows.numbers[first[units]]
    rows.flow.append(
        (f"Rows after joining those with the same {', '.join(request.id)}", len(units))
    )
    return tests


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


def _units(rows: Rows) -> Array:
    """A number for each set of identifiers, in each row that has them all."""
    unit = np.zeros(len(rows.numbers), dtype=np.int64)
    known = np.ones(len(unit), dtype=bool)
    for name in rows.request.id:
        codes = identities(rows.column(name), rows.notices).codes
        _, unit = cross(unit, codes + 1)
        known &= codes >= 0
    return np.where(known, unit, _NONE)


def _warn_of_shared_identifiers(rows: Rows, unit: Array, own: Array) -> None:
    """Joined by case and reader, each reading would count as a patient."""
    ids, joined = rows.request.id, len(np.unique(unit))
    if rows.request.cluster or len(ids) < 2:
        return
    sizes = {
        name: len(np.unique(identities(rows.column(name), rows.notices).codes[own])) for name in ids
    }
    likeliest = max(sizes, key=lambda name: sizes[name])
    if sizes[likeliest] < joined:
        rows.notices.add(
            "repeated-patients",
            f"The {joined} combinations of {quoted(ids)} count as {joined} patients, but "
            f"{likeliest!r} has only {sizes[likeliest]} values. If those are the patients, with "
            "several readings or lesions each, every p-value is too small.",
            Advice("Name the column that identifies the patient", Option("cluster", likeliest)),
            _NAME_READERS,
        )


def _first_rows(unit: Array, among: Array) -> Array:
    """Each unit's first row among these. The last entry stands for the rows with no unit."""
    first = np.full(unit.max() + 2, _NONE)
    candidates = np.flatnonzero(among & (unit != _NONE))
    units, earliest = np.unique(unit[candidates], return_index=True)
    first[units] = candidates[earliest]
    return first


def _agreed(rows: Rows, name: str, unit: Array, own: Array, first: Array) -> Raw:
    """One value for each unit with a `first` row. Its rows may leave it blank, but not differ.

    The rows of other tests count only where a unit's `own` rows give no value.
    """
    column, raw = rows.column(name), rows.raw[fold(name)]
    codes = levels(column, Notices()).codes
    given = (codes >= 0) & (unit != _NONE)
    has_own_value = _first_rows(unit, given & own) != _NONE
    counted = given & (own | ~has_own_value[unit])
    source = _first_rows(unit, counted)
    if (conflicts := np.flatnonzero(counted & (codes != codes[source[unit]]))).size:
        one, other = (
            f"{column.shown(column.places[row])!r} in {rows.table.row_name(rows.numbers[row])}"
            for row in (source[unit[conflicts[0]]], conflicts[0])
        )
        raise InvalidInputError(
            f"Column {column.name!r} has {one} but {other}, though these rows have the same "
            f"{quoted(rows.request.id)}. They conflict: correct one.",
            code="conflicting-rows",
        )
    source = np.where(source == _NONE, first, source)
    return raw._replace(values=raw.values.iloc[source[first != _NONE]])


def _gathered(raw: Raw, source: Array) -> Raw:
    """The values in these rows. A row that the table does not have is `ABSENT`, not blank."""
    values = raw.values.iloc[source]
    if (source == _NONE).any():
        if isinstance(values.dtype, pd.CategoricalDtype):
            values = values.cat.add_categories(ABSENT)
        else:
            values = as_objects(values)
        values = values.where(source != _NONE, ABSENT)
    return raw._replace(values=values)


def _refuse_no_identifier(rows: Rows, column: Column, own: Array) -> NoReturn:
    row = int((column.missing[column.places] & own).argmax())
    raise InvalidInputError(
        f"Column {column.name!r} has {column.shown(column.places[row])!r} in "
        f"{rows.table.row_name(rows.numbers[row])}, so that row cannot be joined to the others.",
        code="missing-identifier",
    )


def _refuse_repeat(rows: Rows, later: int, earlier: int, test: str) -> NoReturn:
    ids = rows.request.id
    first, second = map(rows.table.row_name, rows.numbers[[earlier, later]])
    advice = [
        Advice(
            "Remove one, or add the column that tells them apart to the identifiers", Option("id")
        )
    ]
    if not rows.request.cluster:
        text = (
            "If they are then several readings or lesions of one patient, each would count as a "
            "patient unless you name the patient too"
        )
        advice += [Advice(text, Option("cluster", ids[0])), _NAME_READERS]
    raise InvalidInputError(
        f"{capitalised(second)} repeats {first}: both give {test!r} for the same {quoted(ids)}.",
        *advice,
        code="repeated-result",
    )
