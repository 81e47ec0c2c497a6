"""From a table to the kinds of row that a study has, with an account of every row."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _checks as checks
from .._errors import InvalidInputError, warn
from .._inference.cells import Array
from .._provenance import Coding, Provenance
from .._records import DISEASED, HEALTHY, UNVERIFIED, Records, combination_of
from . import levels, long_form, missing, stray_rows
from .files import Reader
from .filters import apply_filter
from .levels import Coded
from .remarks import Remarks
from .request import Request
from .results import Scheme, code_results
from .selection import Rows
from .values import Unreadable
from .words import fold

MANY_LEVELS = 20


class Tabulation(NamedTuple):
    records: Records
    description: dict[str, Any]  # the other arguments of `Observations`


def tabulate(read: Reader, request: Request) -> Tabulation:
    remarks = Remarks()
    rows = Rows(read, request, remarks)
    try:
        _select(rows)
        found = _tabulate(rows)
    except InvalidInputError as error:
        message = str(error)
        if isinstance(error, Unreadable) and (advice := stray_rows.advice_on(rows, error.rows)):
            message = f"{error.fact} {advice}"
        doubts = [doubt for doubt in remarks.doubts if doubt not in message]
        raise InvalidInputError(" ".join([message, *doubts])) from None
    for message in found.description["provenance"].warnings:
        warn(message)
    return found


def _select(rows: Rows) -> None:
    """Leave out the footer, and the rows that do not pass the filters."""
    request, table = rows.request, rows.table
    for note in table.notes:
        rows.remarks.note(note)
    for doubt in table.doubts:
        rows.remarks.doubt(doubt)
    if not len(rows.numbers):
        raise InvalidInputError("There are no rows of data.")
    if request.skip_footer:
        rows.skip_footer(request.skip_footer)
    conditions = request.filters(rows.has)
    for condition in conditions if request.long else ():
        long_form.spread(rows, condition.column)
    for i, condition in enumerate(conditions):
        apply_filter(rows, condition, is_first=i == 0)


def _results(rows: Rows) -> tuple[list[Coded], list[tuple[str, Coding]]]:
    """The sides of the reference standard and of each test, and how each was coded."""
    request = rows.request
    if request.long:
        tests = long_form.join(rows, request.tests)
    else:
        tests = [rows.column(name) for name in request.tests]
    columns = [rows.column(request.disease), *tests]
    schemes = [_scheme(request, [fold(request.disease)])]
    schemes += [_scheme(request, [*map(fold, [name, *request.long[1:]])]) for name in request.tests]
    results, codings = [], []
    for column, scheme in zip(columns, schemes, strict=True):
        coded, coding = code_results(column, scheme, rows.remarks)
        results.append(coded)
        codings.append((column.name, coding))
        if rows.table.hides_errors and scheme.names_blank:
            rows.remarks.doubt(f"In this format an error in {column.name} is read as a blank.")
    reference, *others = (scheme.names_blank for scheme in schemes)
    blank_is_a_patient = (reference or request.unverified) and all(others) and not request.long
    _account_for_empty_rows(rows, results, blank_is_a_patient)
    return results, codings


def _account_for_empty_rows(rows: Rows, results: Sequence[Coded], may_be_patients: bool) -> None:
    """Where a blank has a meaning in every column, an empty row cannot be told from a patient."""
    empty = rows.table.empty_rows
    if may_be_patients:
        blank = [coded.column.named([""])[coded.column.places] for coded in results]
        if not np.all(blank, axis=0).any():
            advice = "If such rows are patients, number the patients in a column of their own."
            if empty:
                raise InvalidInputError(
                    f"The table has {empty} empty rows, and a blank has a meaning in every column "
                    f"of results. {advice} If they are not, delete them."
                )
            rows.remarks.warn(
                "A blank has a meaning in every column of results, but no row is blank in all of "
                f"them. A file may not keep its empty rows. {advice}"
            )
    if empty:
        rows.remarks.note(f"Empty rows, which were skipped: {empty}.")


def _tabulate(rows: Rows) -> Tabulation:
    request, remarks = rows.request, rows.remarks
    results, codings = _results(rows)
    reference, *tests = results
    covariates = [_covariate(rows, name) for name in request.covariates]
    units = [levels.identities(rows.column(name), remarks) for name in request.units]
    sizes = np.ones(len(rows.numbers), dtype=np.int64)
    if request.count:
        sizes = levels.weights(rows.column(request.count), remarks)
    missing.report_unused_codes(rows)

    needed = [*(tests if request.unverified else results), *covariates, *units]
    kept, dropped, exclusions, selective = missing.complete_rows(rows, needed, results, sizes)
    if kept[-1]:
        _point_out_footer(rows, reference)
    if request.count:
        rows.flow.append(("Rows of counts analysed", int(kept.sum())))
        kept &= sizes > 0
        if not kept.any():
            raise InvalidInputError("Every count is 0.")
        checks.whole(int(sizes[kept].sum()), "The number of individuals")

    def codes(group: Sequence[Coded]) -> list[Array]:
        return [coded.codes[kept] for coded in group]

    pattern, values = _patterns(covariates, codes(covariates), int(kept.sum()))
    records = _records(reference.codes[kept], codes(tests), pattern, codes(units), sizes[kept])
    continuous = [name for name in values if fold(name) in request.continuous]
    for name in values:
        if name not in continuous:
            _advise_on_many_levels(name, len(set(values[name])), remarks)
    warnings = (*remarks.warnings, *selective)
    description = {
        "size": int(pattern.max()) + 1,
        "tests": [coded.column.name for coded in tests],
        "disease": reference.column.name,
        "covariates": values,
        "continuous": continuous,
        "notes": remarks.notes,
        "corrected": request.unverified,
        **dict(zip(("cluster", "reader"), (unit.column.name for unit in units), strict=False)),
        "dropped": dropped,
        "provenance": Provenance(
            tuple(codings), tuple(rows.flow), tuple(remarks.doubts), warnings, tuple(exclusions)
        ),
    }
    return Tabulation(records, description)


def _point_out_footer(rows: Rows, reference: Coded) -> None:
    """A row of means is refused for its reference result, unless an option gives that a meaning."""
    key, request = fold(reference.column.name), rows.request
    takes_anything = reference.codes[-1] < 0 or key in request.thresholds or key in request.others
    if takes_anything and (advice := stray_rows.advice_on(rows, rows.numbers[-1:])):
        rows.remarks.warn(f"The last rows were counted as patients. {advice}")


def _advise_on_many_levels(name: str, number: int, remarks: Remarks) -> None:
    if number > MANY_LEVELS:
        advice = (
            f"Covariate {name!r} has {number} levels, and each makes a subgroup. If it is a "
            "measurement, cut it with cuts= (--cut COLUMN=POINTS) or keep it as a number with "
            "continuous= (--continuous). Otherwise consider merging rare levels."
        )
        remarks.note(advice)
        warn(advice)


def _scheme(request: Request, keys: Sequence[str]) -> Scheme:
    """In long form a test takes what is said of it, and what is said of the column of results."""
    return Scheme(
        [code for key in keys for code in request.positive.get(key, [])],
        [code for key in keys for code in request.negative.get(key, [])],
        next((request.thresholds[key] for key in keys if key in request.thresholds), None),
        next((request.others[key] for key in keys if key in request.others), None),
    )


def _covariate(rows: Rows, name: str) -> Coded:
    column, request, remarks = rows.column(name), rows.request, rows.remarks
    if fold(name) in request.cuts:
        return levels.cut(column, request.cuts[fold(name)], remarks)
    if fold(name) in request.continuous:
        return levels.continuous(column, remarks)
    coded = levels.levels(column, remarks)
    if len(coded.levels) == 1 and request.filters(rows.has):
        remarks.doubt(f"After the filters, {column.name} has one level.")
    return coded


def _patterns(
    covariates: Sequence[Coded], codes: Sequence[Array], rows: int
) -> tuple[Array, dict[str, list[Any]]]:
    """Each row's pattern, in lexical order, and each covariate's level in each pattern."""
    pattern = np.zeros(rows, dtype=np.int64)
    members = np.zeros((0, 1), dtype=np.int64)
    for covariate, code in zip(covariates, codes, strict=True):
        size = len(covariate.levels)
        pattern, occurring = pd.factorize(pattern * size + code, sort=True)
        checks.whole(len(occurring), "The number of covariate patterns", high=levels.MAX_PATTERNS)
        members = np.vstack([members[:, occurring // size], occurring % size])
    return pattern, {
        covariate.column.name: np.array(covariate.levels, dtype=object)[places].tolist()
        for covariate, places in zip(covariates, members, strict=True)
    }


def _records(
    reference: Array,
    outcomes: Sequence[Array],
    pattern: Array,
    units: Sequence[Array],
    sizes: Array,
) -> Records:
    """Number each row's units, pattern, results and status as one key, and count the keys."""
    status = np.select([reference == 1, reference == 0], [DISEASED, HEALTHY], UNVERIFIED)
    key = pattern
    for unit in units:
        key, _ = pd.factorize(key * (int(unit.max()) + 1) + unit)
    for outcome in outcomes:
        key = 2 * key + outcome
    kind, keys = pd.factorize(3 * key + status)
    size = np.bincount(kind, sizes).astype(np.int64)
    example = np.zeros(len(keys), dtype=np.int64)  # a row of each kind
    example[kind] = np.arange(len(kind))
    results = np.column_stack([outcome[example] == 1 for outcome in outcomes])
    identities = [unit[example].astype(np.int64) for unit in units]
    return Records(
        results, combination_of(results), status[example], pattern[example], size, *identities
    )
