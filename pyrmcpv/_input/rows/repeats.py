"""Doubts about which rows are of the same patient."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError
from ..._common.format import in_words
from ..._common.notices import Advice, Notices
from ..._common.options import Option
from ..._counts.records import cross
from ..._inference.cells import Array
from ..formats.table import ROWS_OF_A_SHEET
from ..formats.wanted import SHEET
from ..values.column import Column
from ..values.levels import identities
from ..values.words import fold, may_name_patients, may_name_sites, quoted, surely_names_patients
from .selection import Rows

NAME_READERS = Advice("If there are several readers, name their column too", Option("reader"))
# With a name such as "id", fewer values or more rows for each suggest sites or readers.
_FEWEST_PATIENTS, _MOST_ROWS_EACH = 10, 40
_MOST = 0.8  # of the identifiers
_TOO_SMALL = "the p-values are too small and the intervals are too narrow"


def doubt_patients(rows: Rows, kept: Array, patient: Array | None) -> None:
    """`kept` are the rows that are analysed, and `patient` is the code of each, if it has one."""
    if rows.request.cluster and patient is not None:
        _doubt_merged(rows, kept, patient)
        return
    if any(notice.code == "repeated-patients" for notice in rows.notices):
        return
    # Rows that were made from one row of the table, or by a placeholder, count once.
    unit = rows.numbers if patient is None else patient
    names = [raw.name for raw in rows.raw.values() if may_name_patients(raw.name)]
    for name in sorted(names, key=lambda name: not surely_names_patients(name)):
        codes = _codes(rows, name)
        if codes is not None and _doubt_column(rows, name, codes, unit, kept):
            return


def _codes(rows: Rows, name: str) -> Array | None:
    """Those of a column that may be an identifier, unless it cannot show any repeats."""
    raw = rows.raw[fold(name)]
    try:
        if pd.Index(raw.values).is_unique:  # an Index knows this at once if it is sorted
            return None
        column = Column(raw, rows.numbers, rows.decimal, rows.request.missing_anywhere)
        if not surely_names_patients(name) and (column.number[column.present] % 1 > 0).any():
            return None  # it is a measurement, as the prothrombin time PT is
        return identities(column, Notices()).codes
    except (InvalidInputError, TypeError):  # a column of lists, which nobody asked for
        return None


def _number_of(*codes: Array) -> int:
    return len(cross(*codes)[0]) if len(codes) > 1 else len(np.unique(codes[0]))


def _site_that_renumbers(rows: Rows, patient: Array, own: Array) -> tuple[str, Array] | None:
    """The sheet, or a column of sites, if the same identifiers occur with several of its values."""
    patients = _number_of(patient[own])
    for raw in rows.raw.values():
        is_sheet = fold(raw.name) == SHEET
        if not is_sheet and not may_name_sites(raw.name):
            continue
        if fold(raw.name) == fold(rows.request.reader) or (codes := _codes(rows, raw.name)) is None:
            continue
        examples, _ = cross(patient[own], codes[own] + 1)
        sizes = np.bincount(codes[own][examples] + 1)  # the identifiers at each site
        # A site may also be a part of the body. Sites that each count from 1 share most numbers.
        is_anatomical = sizes.max() < _MOST * patients or patients * (sizes > 0).sum() == own.sum()
        if len(examples) > patients and (is_sheet or not is_anatomical):
            return raw.name, sizes[sizes > 0]
    return None


def _doubt_column(rows: Rows, name: str, patient: Array, unit: Array, kept: Array) -> bool:
    own = kept & (patient >= 0)
    size, patients = _number_of(unit[own], patient[own]), _number_of(patient[own])
    if surely_names_patients(name):
        is_identifier = patients > 2  # two values are more likely to be "yes" and "no"
    else:
        is_identifier = patients >= _FEWEST_PATIENTS and size <= _MOST_ROWS_EACH * patients
    if not is_identifier:
        return False
    if patients == size:
        return _doubt_blanks(rows, name, patient, unit, kept)
    if found := _site_that_renumbers(rows, patient, own):
        _report_sites(rows, name, found[0], size, (patients, found[1].sum()))
        return True
    rows.notices.add(
        "repeated-patients",
        f"The {size} rows count as {size} patients, but {name!r} has only {patients} different "
        f"values. If a patient has several rows, {_TOO_SMALL}.",
        Advice(
            "In that case, name the column that identifies the patient", Option("cluster", name)
        ),
        "If a row was entered twice, delete it.",
    )
    return True


def _report_sites(rows: Rows, name: str, site: str, size: int, readings: Sequence[int]) -> None:
    fact = f"Some values of {name!r} occur with more than one {site}."
    if readings[1] == size and fold(site) == SHEET and SHEET in map(fold, rows.request.id):
        rows.notices.add(
            "identifiers-on-several-sheets",
            f"{fact} They were taken to be different patients.",
            Advice("If they are the same patients, say so", Option("cluster", name)),
        )
        return
    rows.notices.add(
        "repeated-patients",
        f"The {size} rows count as {size} patients. {fact}",
        Advice(
            f"If the same value is always the same person, there are {readings[0]} patients, and "
            f"{_TOO_SMALL} until you say so",
            Option("cluster", name),
        ),
        _own_numbers([name], site, readings[1]),
    )


def _own_numbers(names: Sequence[str], site: str, patients: int) -> Advice:
    return Advice(
        f"If each {site} numbers its own patients, there are {patients}, and you can say so",
        Option("cluster", (site, *names)),
    )


def _doubt_blanks(rows: Rows, name: str, patient: Array, unit: Array, kept: Array) -> bool:
    """A patient's identifier may be written on the first of that patient's rows only."""
    sheet = rows.numbers // ROWS_OF_A_SHEET
    blank = kept & (patient < 0) & np.isin(sheet, sheet[patient >= 0])
    if (blank[1:] & ~blank[:-1]).sum() < 2:  # one gap may be an identifier that was forgotten
        return False
    rows.notices.add(
        "repeated-patients",
        f"{name!r} is blank in {_number_of(unit[blank])} of the rows, first in "
        f"{rows.table.row_name(rows.numbers[blank][0])}, and each of those counts as a patient. If "
        f"they belong to the patient above them, {_TOO_SMALL}.",
        Advice("In that case, fill in the column, and name it", Option("cluster", name)),
    )
    return True


def _doubt_merged(rows: Rows, kept: Array, patient: Array) -> None:
    """The identifier was stated, but two sites may have given it to different people."""
    if not (found := _site_that_renumbers(rows, patient, kept)):
        return
    (site, sizes), patients = found, _number_of(patient[kept])
    sentences = (
        f"Some values of {in_words(list(map(repr, rows.patient)))} occur with more than one "
        f"{site}. They were taken to be the same person, which gives {patients} patients.",
        _own_numbers(rows.patient, site, sizes.sum()),
    )
    if (sizes == patients).all():  # the sheets are then more likely to be sides or readings
        rows.notices.add("same-patients-on-each-sheet", *sentences)
    else:
        rows.notices.add("patients-merged", *sentences)


def doubt_joined(rows: Rows, own: Array) -> None:
    """In long form that is joined by case and reader, each reading would count as a patient."""
    ids = [name for name in rows.request.id if fold(name) != SHEET]
    if rows.request.cluster or len(ids) < 2:
        return
    codes = {name: identities(rows.column(name), rows.notices).codes[own] for name in ids}
    joined = len(np.unique(np.column_stack(list(codes.values())), axis=0))
    likeliest = max(ids, key=lambda name: _number_of(codes[name]))
    if (patients := _number_of(codes[likeliest])) < joined:
        rows.notices.add(
            "repeated-patients",
            f"The {joined} combinations of {quoted(ids)} count as {joined} patients, but "
            f"{likeliest!r} has only {patients} values. If those are the patients, with "
            "several readings or lesions each, every p-value is too small.",
            Advice("Name the column that identifies the patient", Option("cluster", likeliest)),
            NAME_READERS,
        )
