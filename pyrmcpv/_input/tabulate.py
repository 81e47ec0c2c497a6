"""From a table to the kinds of row that a study has, with an account of every row."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _checks as checks
from .._core.designs import UNVERIFIED
from .._core.layout import Array
from .._core.records import Records, results_of
from .._errors import InvalidInputError, warn
from .._provenance import Coding, Provenance
from . import coding, missing
from .coding import Coded, Remarks, Scheme
from .request import Request
from .selection import Rows
from .table import Table
from .values import Column, Unreadable
from .words import fold

MANY_LEVELS = 20


class Tabulation(NamedTuple):
    records: Records
    description: dict[str, Any]  # the study's names and notes
    cluster: str | None
    dropped: int
    origin: Provenance


def tabulate(table: Table, request: Request) -> Tabulation:
    remarks = Remarks()
    remarks.notes += table.notes
    for doubt in table.doubts:
        remarks.doubt(doubt)
    rows = Rows(table, request, remarks)
    try:
        if request.wanted.skip_footer:
            rows.skip_footer(request.wanted.skip_footer)
        for condition in request.where:
            rows.filter(condition)
        return _tabulate(rows, request, remarks, hides_errors=table.hides_errors)
    except InvalidInputError as error:
        message = str(error)
        if isinstance(error, Unreadable) and (
            advice := missing.footer_advice(rows, error, request)
        ):
            message = f"{error.fact} {advice}"
        raise InvalidInputError(" ".join(dict.fromkeys([message, *remarks.doubts]))) from None


def _tabulate(rows: Rows, request: Request, remarks: Remarks, *, hides_errors: bool) -> Tabulation:
    tests = rows.join() if request.long else list(map(rows.column, request.tests))
    results: list[Coded] = []
    codings: list[tuple[str, Coding]] = []
    names = [[request.disease], *([name, *request.long[1:]] for name in request.tests)]
    for column, keys in zip([rows.column(request.disease), *tests], names, strict=True):
        scheme = _scheme(request, list(map(fold, keys)))
        coded, described = coding.results(column, scheme, remarks)
        results.append(coded)
        codings.append((column.name, described))
        if hides_errors and "" in [*scheme.positive, *scheme.negative]:
            remarks.doubt(f"In this format an error in {column.name} is read as a blank.")
    covariates = [_covariate(rows.column(name), request, remarks) for name in request.covariates]
    patients = [coding.identities(rows.column(n), remarks) for n in checks.listed(request.cluster)]
    sizes = coding.weights(rows.column(request.count)) if request.count else None
    missing.report_unused_codes(rows.seen, request, remarks)

    needed = [*results[request.unverified :], *covariates, *patients]
    kept, dropped = missing.complete_rows(rows, needed, results[0], sizes, request, remarks)
    warnings = [] if request.unverified else missing.selective_verification(results, sizes)
    if sizes is not None:
        rows.flow.append(("Rows of counts analysed", int(kept.sum())))
        kept &= sizes > 0
        if not kept.any():
            raise InvalidInputError("Every count is 0.")
        checks.whole(int(sizes[kept].sum()), "The number of individuals")

    def codes(group: Sequence[Coded]) -> list[Array]:
        return [coded.codes[kept] for coded in group]

    pattern, values = _patterns(covariates, codes(covariates), int(kept.sum()))
    reference, *outcomes = codes(results)
    records = _records(reference, outcomes, pattern, codes(patients), sizes, kept)
    continuous = [name for name in values if fold(name) in request.continuous]
    for name in values:
        if name not in continuous and (many := len(set(values[name]))) > MANY_LEVELS:
            remarks.notes.append(
                f"Covariate {name!r} has {many} levels, and each makes a pattern. If it is a "
                "measurement, cut it with cuts= (--cut COLUMN=POINTS) or keep it as a number with "
                "continuous= (--continuous). Otherwise consider merging rare levels."
            )
            warn(remarks.notes[-1])
    for message in warnings:
        warn(message)
    description = {
        "size": int(pattern.max()) + 1,
        "tests": [coded.column.name for coded in results[1:]],
        "disease": results[0].column.name,
        "covariates": values,
        "continuous": continuous,
        "notes": list(dict.fromkeys(remarks.notes)),
        "corrected": request.unverified,
    }
    doubts = tuple(dict.fromkeys(remarks.doubts))
    origin = Provenance(tuple(codings), tuple(rows.flow), doubts, tuple(warnings))
    cluster = patients[0].column.name if patients else None
    return Tabulation(records, description, cluster, dropped, origin)


def _scheme(request: Request, keys: Sequence[str]) -> Scheme:
    """In long form a test takes what is said of it, and what is said of the column of results."""
    return Scheme(
        [code for key in keys for code in request.positive.get(key, [])],
        [code for key in keys for code in request.negative.get(key, [])],
        next((request.thresholds[key] for key in keys if key in request.thresholds), None),
        next((request.others[key] for key in keys if key in request.others), None),
    )


def _covariate(column: Column, request: Request, remarks: Remarks) -> Coded:
    key = fold(column.name)
    if key in request.cuts:
        return coding.cut(column, request.cuts[key], remarks)
    if key in request.continuous:
        return coding.continuous(column)
    coded = coding.levels(column, remarks)
    if len(coded.levels) == 1 and request.where:
        remarks.doubt(f"After the filters, {column.name} has one level.")
    return coded


def _patterns(
    covariates: Sequence[Coded], codes: Sequence[Array], size: int
) -> tuple[Array, dict[str, list[Any]]]:
    """Each row's pattern, in lexical order, and each covariate's level in each pattern."""
    pattern = np.zeros(size, dtype=np.int64)
    members = np.zeros((0, 1), dtype=np.int64)
    for covariate, code in zip(covariates, codes, strict=True):
        levels = len(covariate.levels)
        pattern, occurring = pd.factorize(pattern * levels + code, sort=True)
        checks.whole(len(occurring), "The number of covariate patterns", high=coding.MAX_PATTERNS)
        members = np.vstack([members[:, occurring // levels], occurring % levels])
    return pattern, {
        covariate.column.name: np.array(covariate.levels, dtype=object)[places].tolist()
        for covariate, places in zip(covariates, members, strict=True)
    }


def _records(
    reference: Array,
    outcomes: Sequence[Array],
    pattern: Array,
    patients: Sequence[Array],
    sizes: Array | None,
    kept: Array,
) -> Records:
    """Number each row's patient, pattern, results and status as one key, and count the keys."""
    patterns, cells = int(pattern.max()) + 1, 2 ** len(outcomes)
    key, owners = pattern, None
    if patients:
        key, owners = pd.factorize(patients[0].astype(np.int64) * patterns + pattern)
    for outcome in outcomes:
        key = 2 * key + outcome
    kind, keys = pd.factorize(3 * key + np.where(reference < 0, UNVERIFIED, 1 - reference))
    size = np.bincount(kind, None if sizes is None else sizes[kept]).astype(np.int64)
    (pattern, combination), status, patient = np.divmod(keys // 3, cells), keys % 3, None
    if owners is not None:
        patient, pattern = np.divmod(owners[pattern], patterns)
    results = results_of(combination, len(outcomes))
    return Records(results, combination, status, pattern, size, patient)
