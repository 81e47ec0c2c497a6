"""The cross-tables of the tests' results against the reference standard."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from .._analysis.findings import Findings
from .._common.format import rounded
from .._counts.covariates import stratum_labels, stratum_of, subgroup_name
from .._counts.further import TREATMENTS
from .._counts.provenance import Observed
from .._counts.records import DISEASED, HEALTHY, cross
from .._designs.design import Design
from .._inference.cells import Array
from .._study import Study
from .document import Block, Paragraph, Table
from .tables import note

_MOST_LINES = 64
_LONGEST_SIDE = 24  # letters
_MOST_SPELT_OUT = 3  # tests whose results fit in a line as words


def observed_results(study: Study) -> dict[str, Observed]:
    """Each test's results in the rows that are analysed, before any was recoded."""
    if known := dict(study.provenance.observed):
        return {test: known[test] for test in study.tests}
    records, nobody, found = study.records, (0, 0, 0), {}
    for test, results in zip(study.tests, records.results.T, strict=True):
        positive, negative = (records.take(rows).total().tolist() for rows in (results, ~results))
        found[test] = Observed(tuple(positive), tuple(negative), nobody, nobody)
    return found


def _is_recoded(study: Study) -> bool:
    return any(any(own.indeterminate + own.missing) for own in observed_results(study).values())


def _is_by_test(findings: Findings) -> bool:
    """Whether the main cross-table takes each test by itself."""
    return (
        len(findings.study.tests) != 2
        or bool(findings.indeterminate)
        or _is_recoded(findings.study)
    )


def main_counts(findings: Findings) -> Iterator[Block]:
    study, design, digits = findings.study, findings.analysis.design, findings.extras.decimals
    if not _is_by_test(findings):
        if design.sampling.lists_unverified:
            yield from together(design, digits, by_pattern=False)
        else:
            yield _paired(study)
        return
    found, notes = observed_results(study), []
    if findings.indeterminate:
        found = findings.indeterminate.observed
        treatment = TREATMENTS[study.provenance.indeterminate_as]
        notes.append(f"In the main analysis, indeterminate results were {treatment}.")
    if any(any(own.missing) for own in found.values()):
        notes.append("Missing results were counted as wrong.")
    yield each_test(design, found, digits, indeterminate=bool(findings.indeterminate))
    yield from note(*notes)


def further_counts(findings: Findings) -> Iterator[Block]:
    """The combinations of results, unless the main cross-table has them."""
    study = findings.study
    if stratum_of(study).any() or (_is_by_test(findings) and len(study.tests) > 1):
        yield from together(findings.analysis.design, findings.extras.decimals)


def _paired(study: Study) -> Table:
    """The usual paired table for each group. Its margins are each test's own 2 x 2 table."""
    first, second = study.tests
    lines = [[_reference(study), first]]
    lines[0] += [*(f"{second} {_side(study, second, side)}" for side in (True, False)), "Total"]
    tally = study.records.tally(study.records.place, 4)
    for status in (DISEASED, HEALTHY):
        if not (counts := tally[:, status].reshape(2, 2)).any():
            continue
        rows = [_side(study, first, True), _side(study, first, False), "Total"]
        labels = [_side(study, study.disease, status == DISEASED), "", ""]
        for label, row, own in zip(labels, rows, [*counts, counts.sum(axis=0)], strict=True):
            lines.append([label, row, *map(str, [*own, own.sum()])])
    return Table(f"Both tests against {study.disease}", lines, 2)


def _reference(study: Study) -> str:
    return "Reference" if study.disease == "the reference standard" else study.disease


def _side(study: Study, name: str, positive: bool) -> str:
    """``positive``, then what that was in the user's table, if it is short and says more."""
    side = "positive" if positive else "negative"
    coding = dict(study.provenance.coding).get(name)
    if coding is None:
        return side
    words = (coding.positive if positive else coding.negative).replace("'", "")
    if words.casefold() == side or not 0 < len(words) <= _LONGEST_SIDE:
        return side
    return f"{side} ({words})"


def _status_header(design: Design) -> list[str]:
    study = design.study
    name = _reference(study)
    header = [f"{name} {_side(study, study.disease, positive)}" for positive in (True, False)]
    if design.sampling.lists_unverified:
        return [*header, "Not verified", "Total", "Verified"]
    return [*header, "Total"]


def _status_cells(design: Design, tally: Array, digits: int | None) -> list[str]:
    diseased, healthy, unverified = tally
    total = tally.sum()
    if not design.sampling.lists_unverified:
        return [str(diseased), str(healthy), str(total)]
    digits = 1 if digits is None else digits
    share = f"{rounded(100 * (diseased + healthy) / total, digits)}%" if total else ""
    return [str(diseased), str(healthy), str(unverified), str(total), share]


def each_test(
    design: Design, found: Mapping[str, Observed], digits: int | None = None, *, indeterminate: bool
) -> Table:
    study, lines = design.study, [["Test", "Result", *_status_header(design)]]
    for name, own in found.items():
        tallies = {_side(study, name, True): own.positive, _side(study, name, False): own.negative}
        if indeterminate:
            tallies["indeterminate"] = own.indeterminate
        if any(own.missing):
            tallies["missing"] = own.missing
        for result, tally in tallies.items():
            lines.append([name, result, *_status_cells(design, np.array(tally), digits)])
    lines.append(["All", "", *_status_cells(design, np.sum(own, axis=0), digits)])
    return Table(f"Each test against {study.disease}", lines, 2)


def together(design: Design, digits: int | None = None, *, by_pattern: bool = True) -> list[Block]:
    """A line for each combination of results that occurs, in each pattern if there is room."""
    study = design.study
    records, strata = study.records, stratum_of(study, None if by_pattern else [])
    stratum, notes = strata[records.pattern], list[Block]()
    examples, line = cross(stratum, records.place)
    if strata.max() and len(examples) > _MOST_LINES:
        text = f"The JSON output has this table for each of the {strata.max() + 1} subgroups."
        notes, stratum = [Paragraph(text, "note")], np.zeros_like(stratum)
        examples, line = cross(stratum, records.place)
    if len(examples) > _MOST_LINES:
        return [Paragraph(f"The JSON output has the {len(examples)} combinations of results.")]
    patterns = stratum_labels(study) if stratum.any() else None
    labels = ["Subgroup", *study.tests] if patterns else list(study.tests)
    plus, minus = ("positive", "negative") if len(study.tests) <= _MOST_SPELT_OUT else ("+", "-")
    lines = [[*labels, *_status_header(design)]]
    for row, tally in zip(examples, records.tally(line, len(examples)), strict=True):
        cells = [plus if result else minus for result in records.results[row]]
        if patterns:
            cells.insert(0, subgroup_name(study, patterns[stratum[row]]))
        lines.append([*cells, *_status_cells(design, tally, digits)])
    title = f"The tests together against {study.disease}{', by subgroup' if patterns else ''}"
    if _is_recoded(study):
        notes += note("These are the results as analysed. Some were recoded, and not observed.")
    return [Table(title, lines, len(labels)), *notes]
