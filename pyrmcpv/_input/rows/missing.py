"""Missing values: refusing or dropping their rows, and advice that is safe to follow."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Sentence
from ..._common.options import Option
from ..._counts.provenance import Exclusion, Observed
from ..._inference.cells import Array
from ..values.column import ABSENT, R_MISSING_INTEGER, Column, Unreadable
from ..values.levels import Coded
from ..values.results import NEGATIVE, POSITIVE
from ..values.words import fold
from .outcomes import Variable
from .selection import Rows
from .selective import Sampled, selective_dropping

_WRONG_ADVICE = Advice(
    "If a test was done but gave no usable result, you can count that as its error",
    Option("missing", "wrong"),
)


def report_missing_codes(rows: Rows) -> None:
    request, columns = rows.request, rows.seen
    for column in columns:
        if (column.number == R_MISSING_INTEGER).any():
            rows.notices.add(
                "r-missing-integer",
                f"In {column.name}, {R_MISSING_INTEGER} was read as missing, because that is how R "
                "stores NA among whole numbers.",
            )
    for code in request.missing_anywhere:
        if not any(column.named([code]).any() for column in columns):
            rows.notices.add(
                "code-matches-nothing", f"The missing-value code {str(code)!r} matches nothing."
            )
    for key, codes in request.missing_in.items():
        own = [column for column in columns if fold(column.name) == key]
        if not own or (request.long and key == fold(request.long[1])):
            own = columns
        for code in codes:
            if not any(column.named([code]).any() for column in own):
                rows.notices.add(
                    "code-matches-nothing",
                    f"The missing-value code {str(code)!r} matches nothing in {key}.",
                )


class Complete(NamedTuple):
    kept: Array  # which rows have every value that is needed
    dropped: int  # the patients in the others
    reasons: dict[str, Array]  # the others, by their lines in the flow


def complete_rows(
    rows: Rows, needed: Sequence[Variable], results: Sequence[Variable], sampled: Sampled
) -> Complete:
    """`results` are the reference standard and the tests."""
    request, reference, sizes = rows.request, results[0], sampled.sizes
    incomplete = [variable for variable in needed if (variable.codes < 0).any()]
    if not incomplete:
        return Complete(np.ones(len(rows.numbers), dtype=bool), 0, {})
    lost = np.any([variable.codes < 0 for variable in incomplete], axis=0)
    reasons = _by_reason(incomplete, request.names)
    where = ", ".join(
        f"{(each.codes < 0).sum()} in {request.names.get(fold(each.name), each.name)!r}"
        for each in incomplete
    )
    ticked = _on_ticks(results)
    if lost.all():
        raise InvalidInputError(
            f"Every row has a missing value ({where}).", *ticked, code="no-rows"
        )
    warnings = selective_dropping(results, sampled, of_reference=not request.unverified)
    if request.missing == "raise":
        fact = (
            f"Values are missing in {lost.sum()} of the {len(lost)} rows ({where}), first in "
            f"{rows.table.row_name(rows.numbers[lost].min())}."
        )
        # What the warnings advise is said below, where it applies to every missing reference.
        advice: list[Sentence] = [warning.sentences[0] for warning in warnings]
        if not request.unverified and any((test.codes < 0).any() for test in results[1:]):
            advice.append(_WRONG_ADVICE)
        advice += _dropping_advice(lacks_reference=incomplete[0] is reference)
        faulty = np.sort(rows.numbers[lost])
        raise Unreadable(fact, *(ticked or advice), code="missing-values", rows=faulty)
    if ticked:
        rows.notices.add("blank-may-be-a-result", *ticked)
    dropped, unit = int(sizes[lost].sum()), "Rows" if rows.patient else "Patients"
    rows.notices.add(
        "rows-dropped", f"{unit} dropped for missing values: {dropped} (rows: {where})."
    )
    rows.notices.extend(warnings)
    return Complete(~lost, dropped, reasons)


def add_to_flow(
    rows: Rows, reasons: Mapping[str, Array], reference: Variable, sizes: Array
) -> list[tuple[str, Exclusion]]:
    """It returns the patients of each line, by their reference result."""
    groups = [reference.codes == POSITIVE, reference.codes == NEGATIVE]
    groups.append(~np.any(groups, axis=0))
    exclusions = []
    for why, own in reasons.items():
        rows.flow.append((why, int(own.sum())))
        exclusions.append((why, Exclusion(*(int(sizes[own & each].sum()) for each in groups))))
    return exclusions


def counted_as_wrong(rows: Rows, reference: Variable, tests: Sequence[Variable]) -> list[Variable]:
    """The tests, with each missing result on the other side from the reference standard's."""
    if not any((test.codes < 0).any() for test in tests):
        return list(tests)
    if rows.request.unverified and (reference.codes < 0).any():
        raise InvalidInputError(
            "Counting missing results as wrong cannot be combined with unverified patients. Only "
            "for a verified patient is it known which result would be wrong, so the correction for "
            "verification "
            "would be biased.",
            code="unsupported-combination",
        )
    if ticked := _on_ticks(tests):
        rows.notices.add("blank-may-be-a-result", *ticked)
    wrong = np.where(reference.codes < 0, -1, reference.codes == NEGATIVE)
    return [test._replace(codes=np.where(test.codes < 0, wrong, test.codes)) for test in tests]


def wrong_results(
    rows: Rows, observed: Sequence[tuple[str, Observed]], treatment: str
) -> tuple[tuple[str, int], ...]:
    """How many of each test's results count as wrong. `treatment` is of the indeterminate ones."""
    wrong = {name: sum(own.missing) for name, own in observed}
    if rows.request.missing == "wrong":
        each = ", ".join(f"{number} of {test}" for test, number in wrong.items() if number)
        text = f"Missing results that count as wrong: {each or 'none'}."
        rows.notices.add("counted-as-wrong", text)
    if treatment == "wrong":
        for name, own in observed:
            wrong[name] += sum(own.indeterminate)
    return tuple((name, number) for name, number in wrong.items() if number)


def _by_reason(incomplete: Sequence[Variable], names: Mapping[str, str]) -> dict[str, Array]:
    """Each row is counted once, under the first of its missing values that matters."""
    found: dict[str, Array] = {}
    counted = np.zeros(len(incomplete[0].codes), dtype=bool)
    for variable in incomplete:
        for part in variable.parts:
            new = (variable.codes < 0) & (part.codes < 0) & ~counted
            name = names.get(fold(part.column.name), part.column.name)
            for why, own in _by_value(part.column, name, new).items():
                found[why] = found.get(why, False) | own
            counted |= new
    return found


def _by_value(column: Column, name: str, dropped: Array) -> dict[str, Array]:
    """These rows, by the way that their value is missing."""
    found: dict[str, Array] = {}
    for place in np.unique(column.places[dropped]).tolist():
        text = column.shown(place)
        value = {"": "blank", ABSENT: "in no row"}.get(text, repr(text))
        why = f"Rows dropped: {name} is {value}"
        found[why] = found.get(why, False) | (dropped & (column.places == place))
    return found


def _on_ticks(results: Sequence[Variable]) -> list[Sentence]:
    return [each for variable in results for part in variable.parts for each in _ticks_advice(part)]


def _ticks_advice(coded: Coded) -> list[Sentence]:
    """For a column of results that has one side and blanks, which are likely the other side."""
    column, sides = coded.column, np.intersect1d(coded.codes, [NEGATIVE, POSITIVE])
    blank = column.named([""])[column.places] & (coded.codes < 0)
    if len(sides) != 1 or not blank.any():
        return []
    own, other = ("positive", "negative") if sides[0] else ("negative", "positive")
    return [
        f"{column.name} is {own} wherever it has a value.",
        Advice(f"If a blank means {other}, say so", column.option(other, "")),
    ]


def _dropping_advice(*, lacks_reference: bool) -> list[Sentence]:
    drop = Option("missing", "drop")
    if not lacks_reference:
        return [Advice("You can leave those rows out", drop)]
    return [
        Advice(
            "If a missing reference result means that the patient was not verified, say so",
            Option("unverified", True),
        ),
        "Dropping such patients biases the comparison.",
        Advice("Otherwise, you can leave those rows out", drop),
    ]
