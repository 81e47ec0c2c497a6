"""Indeterminate results: how the main analysis treats them, and the further studies of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..._common.errors import InvalidInputError, unsupported
from ..._common.format import counted, in_words
from ..._common.notices import Advice
from ..._common.options import Option
from ..._counts.further import INDETERMINATE as KIND
from ..._counts.further import TREATMENTS, VARIATIONS, YIELD, Further
from ..._counts.provenance import Observed, Provenance
from ..._inference.cells import Array
from ..values.results import INDETERMINATE, NEGATIVE, NO_SIDE, POSITIVE
from ..values.words import fold
from .counting import CodedRows, Counted
from .outcomes import Variable
from .selection import Rows


def checked_treatment(rows: Rows, tests: Sequence[Variable], *, has_codes: bool) -> str:
    """It is empty if no test has codes for indeterminate results."""
    request = rows.request
    if has_codes and not request.indeterminate_as:
        raise InvalidInputError(
            "It is not stated how the main analysis treats indeterminate results.",
            Advice(
                "Follow your protocol, and choose positive, negative, wrong or drop",
                Option("indeterminate_as"),
            ),
            code="indeterminate-untreated",
        )
    if request.indeterminate_as and not has_codes:
        text = "No test has codes for indeterminate results, so their treatment has no effect."
        rows.notices.add("treatment-unused", text)
    if request.unverified and any((test.codes == INDETERMINATE).any() for test in tests):
        unsupported(
            "Indeterminate results of a test cannot be combined with unverified patients.",
            "They may have guided who was verified, and the correction cannot allow for that.",
        )
    return request.indeterminate_as if has_codes else ""


def as_unverified(rows: Rows, reference: Variable) -> Variable:
    """An indeterminate reference result is never recoded."""
    unsure = reference.codes == INDETERMINATE
    if not rows.request.unverified or not unsure.any():
        return reference
    text = f"An indeterminate {reference.name} counts as not verified (rows: {unsure.sum()})."
    rows.notices.add("indeterminate-reference", text)
    return reference._replace(codes=np.where(unsure, NO_SIDE, reference.codes))


def leave_out(
    rows: Rows, coded: CodedRows, results: Sequence[Variable], treatment: str
) -> tuple[CodedRows, CodedRows, dict[str, Array]]:
    """The rows before the treatment and after it, and those that are lost, by their reasons."""
    reference = results[0]
    reasons = _reasons(rows, results if treatment == "drop" else [reference], coded.kept)
    if (unsure := coded.kept & (reference.codes == INDETERMINATE)).any():
        who = counted(int(coded.sizes[unsure].sum()), "row" if rows.patient else "patient")
        text = f"Every analysis leaves out the {who} whose {reference.name} is indeterminate."
        rows.notices.add("indeterminate-reference", text)
    untreated = coded._replace(kept=coded.kept & ~unsure)
    main = treated(untreated, treatment) if treatment else untreated
    if not main.kept.any():
        raise InvalidInputError("Every row has an indeterminate result.", code="no-rows")
    return untreated, main, reasons


def _reasons(rows: Rows, variables: Sequence[Variable], kept: Array) -> dict[str, Array]:
    """Each row that is `kept` so far is counted once, under its first indeterminate result."""
    reasons = {}
    for variable in variables:
        if (own := kept & (variable.codes == INDETERMINATE)).any():
            name = rows.request.names.get(fold(variable.name), variable.name)
            reasons[f"Rows dropped: {name} is indeterminate"] = own
            kept = kept & ~own
    return reasons


def treated(coded: CodedRows, treatment: str) -> CodedRows:
    """`coded` may have indeterminate results of tests, and what is returned has none."""
    if treatment == "drop":
        is_definite = np.all([codes != INDETERMINATE for codes in coded.tests], axis=0)
        return coded._replace(kept=coded.kept & is_definite)
    side = {"positive": POSITIVE, "negative": NEGATIVE}.get(treatment, 1 - coded.reference)
    return coded._replace(tests=[np.where(own == INDETERMINATE, side, own) for own in coded.tests])


def observed(coded: CodedRows, as_read: Mapping[str, Array]) -> tuple[tuple[str, Observed], ...]:
    """Each test's results against the reference, in the rows that are kept."""

    def tally(rows: Array) -> tuple[int, ...]:
        statuses = (coded.reference == side for side in (POSITIVE, NEGATIVE, NO_SIDE))
        return tuple(int(coded.sizes[coded.kept & rows & own].sum()) for own in statuses)

    sides = POSITIVE, NEGATIVE, INDETERMINATE, NO_SIDE
    return tuple(
        (name, Observed(*(tally(codes == side) for side in sides)))
        for name, codes in as_read.items()
    )


def report_treatment(rows: Rows, found: Sequence[tuple[str, Observed]], treatment: str) -> None:
    each = [f"{sum(own.indeterminate)} of {name}" for name, own in found]
    text = f"Indeterminate results were {TREATMENTS[treatment]}: {in_words(each)}."
    rows.notices.add("indeterminate-results", text)


def variations(
    coded: CodedRows, as_read: Mapping[str, Array], names: Mapping[str, str], main: Provenance
) -> dict[Further, Counted]:
    """A variation that leaves no rows has no study."""
    found = observed(coded, as_read)
    missing = tuple((name, sum(own.missing)) for name, own in found if any(own.missing))
    provenance = main._replace(counted_wrong=missing, observed=found, notices=())
    definite = [np.isin(codes, [POSITIVE, NEGATIVE]).astype(np.int8) for codes in as_read.values()]
    everybody = np.full(len(coded.kept), POSITIVE)
    studies = {Further(YIELD): coded._replace(reference=everybody, tests=definite)}
    for treatment, name in VARIATIONS.items():
        studies[Further(KIND, name)] = treated(coded, treatment)
    counted_studies = {key: own.counted(names) for key, own in studies.items() if own.kept.any()}
    for study in counted_studies.values():
        study.description["provenance"] = provenance
    return counted_studies
