"""From a table to the kinds of row that a study has, with an account of every row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common import checks
from .._common.errors import InvalidInputError, unsupported, warn
from .._common.format import in_words
from .._common.notices import Advice, Notices, of_severity
from .._common.options import Option
from .._counts.further import SUBGROUPS, Further
from .._counts.provenance import Provenance, SourceFile
from .._counts.records import Records
from .._inference.cells import Array
from .formats.files import Reader
from .formats.table import ROWS_OF_A_SHEET, Table
from .request.options import Request
from .rows import (
    indeterminate,
    listing,
    long_form,
    long_names,
    missing,
    parts,
    repeats,
    stray_rows,
    wide_form,
)
from .rows.counting import CodedRows, Counted
from .rows.factors import by_factor, coded_factor
from .rows.filters import apply_exclusion, apply_filter
from .rows.outcomes import Variable, outcomes
from .rows.selection import Rows
from .rows.selective import Sampled
from .values import levels
from .values.column import Unreadable
from .values.levels import Coded
from .values.words import fold, quoted

MANY_LEVELS = 20


class Tabulation(NamedTuple):
    records: Records
    description: dict[str, Any]  # the other arguments of `Study`
    list_rows: Callable[[], pd.DataFrame]
    further: dict[Further, Counted]  # each description has only what differs from the main one


def tabulate(read: Reader, request: Request, source: SourceFile | None = None) -> Tabulation:
    notices = Notices()
    rows = Rows(read, request, notices)
    try:
        _select(rows)
        found = _tabulate(rows, source)
    except InvalidInputError as error:
        sentences = list(error.notice.sentences)
        if isinstance(error, Unreadable) and (advice := stray_rows.advice_on(rows, error.rows)):
            sentences[1:] = [advice]  # the usual advice would treat those rows as patients
        if isinstance(error, Unreadable) and request.wanted.stacks_unstated:
            sentences += _advice_on_sheets(rows.table, error.rows)
        for notice in of_severity(notices, "caution", "warning"):
            sentences += notice.sentences
        raise InvalidInputError(*sentences, code=error.code) from None
    for notice in of_severity(notices, "warning"):
        warn(notice)
    return found


def _advice_on_sheets(table: Table, faulty: Array) -> list[Advice]:
    """If one sheet alone has faults, in most of its rows, it may not be a sheet of patients."""
    sheets, (first, *others) = table.stacked, np.unique(faulty // ROWS_OF_A_SHEET)
    rest = tuple(name for name in sheets if name != sheets[first])
    size = (table.row_numbers() // ROWS_OF_A_SHEET == first).sum()
    if others or not rest or 2 * len(faulty) <= size:
        return []
    text = f"If {sheets[first]!r} does not hold patients, name the sheets that do"
    return [Advice(text, Option("sheet", rest))]


def _select(rows: Rows) -> None:
    """Leave out the footer, and the rows that do not pass the filters."""
    request, table = rows.request, rows.table
    rows.notices.extend(table.notices)
    if not len(rows.numbers):
        raise InvalidInputError("There are no rows of data.", code="no-rows")
    if request.skip_footer:
        rows.skip_footer(request.skip_footer)
    made = wide_form.lengthen(rows)
    if request.long:
        long_names.split_names(rows)
    parts.check_stated(rows, [family.pattern for family in made.families])
    if request.reader and not rows.patient:
        unsupported(
            "An analysis with readers needs to know which readings are of the same case.",
            Advice("Name the column that identifies the case", Option("cluster")),
        )
    filters, exclusions = request.filters(rows.has), request.exclusions(rows.has)
    for condition in [*filters, *exclusions] if request.long else ():
        long_form.spread(rows, condition.column)
    for i, condition in enumerate(filters):
        apply_filter(rows, condition, is_first=i == 0)
    for condition in exclusions:
        apply_exclusion(rows, condition)
    wide_form.require_every_column(rows, made)
    parts.doubt_parts(rows)


def _tabulate(rows: Rows, source: SourceFile | None) -> Tabulation:
    request, notices = rows.request, rows.notices
    (reference, *as_read), codings, origins, has_codes = outcomes(rows)
    treatment = indeterminate.checked_treatment(rows, as_read, has_codes=has_codes)
    reference = indeterminate.as_unverified(rows, reference)
    covariates = [_covariate(rows, name) for name in request.covariates]
    factors = [coded_factor(rows, name) for name in request.subgroups]
    units = [_unit(rows, names) for names in (rows.patient, checks.listed(request.reader)) if names]
    sizes = np.ones(len(rows.numbers), dtype=np.int64)
    if request.count:
        sizes = levels.weights(rows.column(request.count), notices)
    missing.report_missing_codes(rows)

    tests = (
        missing.counted_as_wrong(rows, reference, as_read)
        if request.missing == "wrong"
        else as_read
    )
    results = [reference, *tests]
    needed = [*(tests if request.unverified else results), *map(Variable.of, covariates), *units]
    patient = units[0].codes if units else None
    complete = missing.complete_rows(rows, needed, results, Sampled(sizes, patient))
    codes = [test.codes for test in tests]
    coded = CodedRows(
        complete.kept, reference.codes, codes, covariates, [u.codes for u in units], sizes
    )
    untreated, coded, unsure = indeterminate.leave_out(rows, coded, results, treatment)
    kept, reasons = coded.kept, complete.reasons | unsure
    exclusions = missing.add_to_flow(rows, reasons, reference, sizes)
    for sheet in rows.sheets():
        if kept[sheet[-1]]:
            _point_out_footer(rows, reference, sheet[-1])
    repeats.doubt_patients(rows, kept & (sizes > 0), patient)
    if request.count:
        untreated, coded = _without_counts_of_0(rows, untreated, coded)

    short = _report_names(rows, results, [*covariates, *factors])
    records, description = coded.counted(short)
    names = [covariate.column.name for covariate in covariates]
    continuous = [name for name in names if fold(name) in request.continuous]
    for name in names:
        if name not in continuous:
            _advise_on_many_levels(name, len(set(description["covariates"][short[name]])), notices)
    further = {}
    for factor in factors:
        if counted := by_factor(rows, coded, factor, short):
            further[Further(SUBGROUPS, short[factor.column.name])] = counted
    by_name = {short[test.name]: test.codes for test in as_read}
    observed = (
        indeterminate.observed(coded, by_name) if treatment or request.missing == "wrong" else ()
    )
    wrong = missing.wrong_results(rows, observed, treatment)
    if treatment:
        indeterminate.report_treatment(rows, indeterminate.observed(untreated, by_name), treatment)
    as_defined = [test for test in tests if short[test.name] not in dict(wrong)]
    provenance = Provenance(
        coding=tuple((short.get(name, name), coding) for name, coding in codings),
        flow=tuple(rows.flow),
        exclusions=tuple(exclusions),
        counted_wrong=wrong,
        notices=tuple(notices),
        source=source,
        sheets=len(rows.table.stacked),
        left_out=(*(each.why for each in rows.left_out), *reasons),
        assumed_patient=_assumed_patient(rows),
        sheet_names=tuple(filter(None, rows.table.read)),
        parts=tuple((name, tuple(own)) for name, own in rows.parts.items()),
        readers=tuple(units[1].parts[0].levels) if request.reader else (),
        no_false_positives=tuple(short[t.name] for t in as_defined if t.implies(reference)),
        no_false_negatives=tuple(short[t.name] for t in as_defined if reference.implies(t)),
        observed=observed,
        indeterminate_as=treatment,
        without_result=sum(int(sizes[own].sum()) for own in unsure.values()),
        excluded=rows.excluded,
    )
    if treatment:
        further |= indeterminate.variations(untreated, by_name, short, provenance)
    description |= {
        "tests": list(by_name),
        "disease": short[reference.name],
        "continuous": [short[name] for name in continuous],
        "partially_verified": request.unverified,
        **dict(zip(("cluster", "reader"), (unit.name for unit in units), strict=False)),
        "dropped": complete.dropped,
        "provenance": provenance,
    }
    listed = [test._replace(codes=codes) for test, codes in zip(tests, coded.tests, strict=True)]
    fates = listing.Fates([reference, *listed], short, sizes, reasons, origins)
    return Tabulation(records, description, partial(listing.list_rows, rows, fates), further)


def _without_counts_of_0(rows: Rows, untreated: CodedRows, main: CodedRows) -> list[CodedRows]:
    rows.flow.append(("Rows of counts analysed", int(main.kept.sum())))
    total = int(main.sizes[main.kept].sum())
    if not total:
        raise InvalidInputError("Every count is 0.", code="no-rows")
    checks.whole(total, "The number of individuals")
    return [each._replace(kept=each.kept & (each.sizes > 0)) for each in (untreated, main)]


def _assumed_patient(rows: Rows) -> str:
    request = rows.request
    if request.cluster or request.count:
        return ""
    if request.long:
        combination = "combination" if len(request.id) > 1 else "value"
        return f"{combination} of {in_words(request.id)}"
    return "row of the table" if rows.parts else "row"


def _unit(rows: Rows, names: Sequence[str]) -> Variable:
    """The patient or the reader, which these columns identify together."""
    coded = [levels.identities(rows.column(name), rows.notices) for name in names]
    return Variable(in_words([each.column.name for each in coded]), levels.together(coded), coded)


def _report_names(
    rows: Rows, results: Sequence[Variable], covariates: Sequence[Coded]
) -> dict[str, str]:
    """The name that reports use for the reference, for each test and for each covariate."""
    given = rows.request.names
    own = [*(variable.name for variable in results), *(each.column.name for each in covariates)]
    if stray := given.keys() - set(map(fold, own)):
        raise InvalidInputError(
            f"A name is given for {min(stray)!r}, which is not the reference, a test, a "
            "covariate or a factor.",
            code="option-for-unused-column",
        )
    names = {name: given.get(fold(name), name) for name in own}
    for old, new in names.items():
        if fold(old) not in given:
            continue
        if not new or list(map(fold, names.values())).count(fold(new)) > 1:
            checks.refuse(
                f"The name of {old!r}", "must differ from the others, and not be empty", new
            )
        columns = rows.columns_of.get(fold(old), [old])
        text = f"{new} is the name that this report gives to {quoted(columns, 40)}."
        rows.notices.add("short-name", text)
    return names


def _point_out_footer(rows: Rows, reference: Variable, last: int) -> None:
    """A row of means is refused for its reference result, unless an option gives that a meaning."""
    lenient = {*rows.request.thresholds, *rows.request.others}
    own = rows.reference.parts
    takes_anything = any(part.condition or fold(part.column) in lenient for part in own)
    takes_anything |= reference.codes[last] < 0
    if takes_anything and (advice := stray_rows.advice_on(rows, rows.numbers[[last]])):
        rows.notices.add("footer-counted", "The last rows were counted as patients.", advice)


def _advise_on_many_levels(name: str, number: int, notices: Notices) -> None:
    if number > MANY_LEVELS:
        notices.add(
            "many-levels",
            f"Covariate {name!r} has {number} levels, and each makes a subgroup.",
            Advice(
                "If it is a measurement, you can cut it into groups", Option("cuts", "POINTS", name)
            ),
            Advice("You can also keep it as a number", Option("continuous", (name,))),
            "Otherwise, consider merging rare levels.",
        )


def _covariate(rows: Rows, name: str) -> Coded:
    column, request, notices = rows.column(name), rows.request, rows.notices
    if fold(name) in request.continuous:
        return levels.continuous(column, notices)
    if fold(name) in request.cuts:
        return levels.cut(column, request.cuts[fold(name)], notices)
    coded = levels.levels(column, notices)
    if len(coded.levels) == 1 and request.has_filters:
        notices.add("one-level", f"After the filters, {column.name} has one level.")
    return coded
