"""The part of a report about who was analysed: the flow, the coding and the cross-tables."""

from __future__ import annotations

import textwrap

import numpy as np

from .._covariates import stratum_labels, stratum_of
from .._format import percent
from .._inference.cells import Array
from .._records import cross
from .._study import Study
from .document import Block, Heading, Paragraph, Table

_MOST_LINES = 200
_VALUES_WIDTH = 60  # letters
_SIDES = ("positive", "negative")


def patient_blocks(study: Study) -> list[Block]:
    notes = [note for note in study.notes if note not in study._provenance.doubts]
    return [
        Heading("Patients"),
        _flow(study),
        *_coding(study),
        *map(Paragraph, notes),
        _each_test(study),
        *_together(study),
    ]


def _coding(study: Study) -> list[Block]:
    """For each column, what fell on each side. A long list of values goes on in further lines."""
    lines = [["Column", "Side", "Values", "Rows"]]
    for name, coding in study._provenance.coding:
        sides = [
            ("positive", coding.positive, coding.positive_rows),
            ("negative", coding.negative, coding.negative_rows),
        ]
        if coding.missing_rows:
            sides.append(("missing", "no usable value", coding.missing_rows))
        for side, values, rows in sides:
            first, *more = textwrap.wrap(values, _VALUES_WIDTH, break_on_hyphens=False)
            lines.append([name, side, first, str(rows)])
            lines += [["", "", text, ""] for text in more]
    return [Table("How the results were coded", lines, 3)] if len(lines) > 1 else []


def _flow(study: Study) -> Table:
    unit = "Rows" if study.cluster else "Patients"
    lines = [*study._provenance.flow, (f"{unit} analysed", study.n)]
    diseased, healthy, unverified = study._records.tally(0 * study._records.status, 1)[0]
    if study.corrected:
        lines += [(f"{unit} verified", diseased + healthy), (f"{unit} not verified", unverified)]
        unit = "Verified"
    lines += [(f"{unit} with the disease", diseased), (f"{unit} without the disease", healthy)]
    if study.cluster:
        lines.append((f"Patients that these rows come from, by {study.cluster}", study.patients))
    return Table("Flow of patients", [("", "Number"), *((step, str(n)) for step, n in lines)])


def _side(study: Study, name: str, positive: bool) -> str:
    """``FIT positive``, then what that was in the user's table, if it is short and says more."""
    code, side = dict(study._provenance.coding).get(name), _SIDES[not positive]
    words = code and (code.positive if positive else code.negative).replace("'", "")
    if not words or words.casefold() == side or len(words) > 24:
        return side
    return f"{side} ({words})"


def _status_header(study: Study) -> list[str]:
    name = "Reference" if study.disease == "the reference standard" else study.disease
    header = [f"{name} {_side(study, study.disease, positive)}" for positive in (True, False)]
    return header + (["Not verified", "Total", "Verified"] if study.corrected else ["Total"])


def _status_cells(study: Study, tally: Array) -> list[str]:
    total = tally.sum()
    if not study.corrected:
        return [*map(str, tally[:2]), str(total)]
    share = percent(tally[:2].sum() / total, 3) if total else ""
    return [*map(str, tally), str(total), share]


def _each_test(study: Study) -> Table:
    records, lines = study._records, [["Test", "Result", *_status_header(study)]]
    for name, results in zip(study.tests, records.results.T, strict=True):
        for positive, tally in zip((True, False), records.tally(1 - results, 2), strict=True):
            lines.append([name, _side(study, name, positive), *_status_cells(study, tally)])
    lines.append(["All", "", *_status_cells(study, records.tally(0 * results, 1)[0])])
    return Table(f"Each test against {study.disease}", lines, 2)


def _together(study: Study) -> list[Block]:
    """A line for each combination of results that occurs, in each pattern if there is room."""
    records, strata = study._records, stratum_of(study)
    stratum, notes = strata[records.pattern], []
    examples, line = cross(stratum, records.place)
    if strata.max() and len(examples) > _MOST_LINES:
        notes = [
            f"The {strata.max() + 1} patterns are too many to print; the JSON output has them."
        ]
        stratum = 0 * stratum
        examples, line = cross(stratum, records.place)
    if len(examples) > _MOST_LINES:
        return [Paragraph(f"The JSON output has the {len(examples)} combinations of results.")]
    names = stratum_labels(study) if stratum.any() else None
    signs = _SIDES if len(study.tests) < 4 else "+-"
    lines = [[*["Pattern"] * bool(names), *study.tests, *_status_header(study)]]
    for row, tally in zip(examples, records.tally(line, len(examples)), strict=True):
        results = [signs[i] for i in np.where(records.results[row], 0, 1)]
        pattern = [names[stratum[row]]] if names else []
        lines.append([*pattern, *results, *_status_cells(study, tally)])
    title, labels = f"The tests together against {study.disease}", bool(names) + len(study.tests)
    return [Table(title, lines, labels), *(Paragraph(text, "note") for text in notes)]
