"""Noticing that a patient has several rows, which would each count as a patient."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Notices
from ..._common.options import Option
from ..._counts.records import cross
from ..._inference.cells import Array
from ..formats.table import ROWS_OF_A_SHEET
from ..values.column import Column
from ..values.levels import identities
from ..values.words import fold, may_name_patients, surely_names_patients
from .selection import Rows

# With a name such as "id", fewer values or more rows for each suggest sites or readers.
_FEWEST_PATIENTS, _MOST_ROWS_EACH = 10, 40


def point_out_repeated_patients(rows: Rows, kept: Array, reference: Array) -> None:
    """`kept` are the rows that are analysed, and `reference` is the result of each row."""
    names = [raw.name for raw in rows.raw.values() if may_name_patients(raw.name)]
    is_known = any(notice.code == "repeated-patients" for notice in rows.notices)
    if not rows.request.wanted.identifiers or is_known:
        return
    for name in list(filter(surely_names_patients, names)) or names:
        patient = _patients(rows, name)
        if patient is None:
            return  # it has a different value in every row, so each row is a patient
        own = kept & (patient >= 0)
        # In wide form, the rows that were made from one row of the table count once.
        examples, _ = cross(rows.numbers[own], patient[own])
        patients = len(np.unique(patient[own]))
        if patients < len(examples) and _are_patients(name, patients, len(examples)):
            _report(rows, name, own, patient, reference)
            return


def _patients(rows: Rows, name: str) -> Array | None:
    raw = rows.raw[fold(name)]
    try:
        if pd.Index(raw.values).is_unique:  # an Index knows this at once if it is sorted
            return None
        return identities(
            Column(raw, rows.numbers, rows.decimal, rows.request.missing_anywhere), Notices()
        ).codes
    except (InvalidInputError, TypeError):  # a column of lists, which nobody asked for
        return None


def _are_patients(name: str, values: int, rows: int) -> bool:
    if surely_names_patients(name):
        return values > 2  # two values are more likely to be "yes" and "no"
    return values >= _FEWEST_PATIENTS and rows <= _MOST_ROWS_EACH * values


def _report(rows: Rows, name: str, own: Array, patient: Array, reference: Array) -> None:
    patient, numbers = patient[own], rows.numbers[own]
    size, patients = len(np.unique(numbers)), len(np.unique(patient))
    is_once_on_a_sheet = len(cross(patient, numbers // ROWS_OF_A_SHEET)[0]) == size
    if is_once_on_a_sheet and len(cross(patient, reference[own] + 1)[0]) > patients:
        rows.notices.add(
            "identifiers-on-several-sheets",
            f"Some values of {name} occur on several sheets, with different reference results. "
            "They were taken to be different patients.",
            Advice("If they are the same patients, say so", Option("cluster", name)),
        )
        return
    rows.notices.add(
        "repeated-patients",
        f"The {size} rows count as {size} patients, but {name!r} has only {patients} different "
        "values. If a patient has several rows, the p-values are too small and the intervals are "
        "too narrow.",
        Advice(
            "In that case, name the column that identifies the patient", Option("cluster", name)
        ),
        "If a row was entered twice, delete it.",
    )
