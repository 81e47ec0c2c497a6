"""The part of a report about who was analysed: the flow, the coding and the cross-tables."""

from __future__ import annotations

import textwrap

import numpy as np

from .._common.format import percent
from .._common.notices import of_severity
from .._common.options import Wording
from .._counts.covariates import stratum_labels, stratum_of, subgroup_name
from .._counts.records import cross
from .._designs.design import Design
from .._inference.cells import Array
from .._study import Study
from .document import Block, Heading, Paragraph, Table
from .tables import tidy_table

_MOST_LINES = 64
_VALUES_WIDTH = 60  # letters
_LONGEST_SIDE = 24  # letters
_MOST_SPELT_OUT = 3  # tests whose results fit in a line as words


def flow_blocks(design: Design, wording: Wording) -> list[Block]:
    notes = [notice.worded(wording) for notice in of_severity(design.study.notices, "note")]
    if assumed := design.study.provenance.assumed_patient:
        notes.append(f"Each {assumed} was taken to be a different patient.")
    notes += filter(None, [design.units.limitation])
    return [Heading("Patients"), *_flow(design), *map(Paragraph, notes)]


def data_blocks(design: Design) -> list[Block]:
    """The coding and the cross-tables, to check against the data."""
    blocks = [*_coding(design.study), _each_test(design)]
    if len(design.study.tests) > 1 or stratum_of(design.study).any():
        blocks += _together(design)
    return blocks


def check_blocks(study: Study) -> list[Block]:
    """One sentence and the cross-table, for the user to check before any p-value is shown."""
    design, (diseased, healthy, unverified) = Design(study), study.records.total()
    sheets = f" from {study.provenance.sheets} sheets" if study.provenance.sheets > 1 else ""
    parts = [f"{study.n:,} {design.units.rows.lower()}{sheets}"]
    if study.cluster:
        parts.append(f"{study.patients:,} patients")
    if readers := design.units.reader_names():
        parts.append(f"{len(readers)} readers")
    parts.append(f"{diseased:,} {'rows ' if study.cluster else ''}with the disease")
    parts.append(f"{healthy:,} without it")
    if unverified:
        parts.append(f"{unverified:,} not verified")
    if study.dropped:
        parts.append(f"{study.dropped:,} more left out for missing values")
    tables = _together(design) if len(study.tests) > 1 else [_each_test(design)]
    return [Paragraph(f"{', '.join(parts)}.", "lead"), *tables]


def _coding(study: Study) -> list[Block]:
    """For each column, what fell on each side. A long list of values goes on in further lines."""
    lines = [["Column", "Side", "Values", "Rows"]]
    for name, coding in study.provenance.coding:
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


def _flow(design: Design) -> list[Block]:
    study, rows = design.study, design.units.rows
    lines = [*study.provenance.flow, (f"{rows} analysed", study.n)]
    diseased, healthy, unverified = study.records.total()
    if design.sampling.lists_unverified:
        lines += [(f"{rows} verified", diseased + healthy), (f"{rows} not verified", unverified)]
        rows = "Verified"
    lines += [(f"{rows} with the disease", diseased), (f"{rows} without the disease", healthy)]
    lines += design.units.flow()
    table = [["", "Number", "With the disease", "Without", "No reference"]]
    exclusions = dict(study.provenance.exclusions)
    for step, number in lines:
        table.append([step, str(number), *map(str, exclusions.get(step, ("", "", "")))])
    return tidy_table("Flow of patients", table, 1)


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
    name = "Reference" if study.disease == "the reference standard" else study.disease
    header = [f"{name} {_side(study, study.disease, positive)}" for positive in (True, False)]
    if design.sampling.lists_unverified:
        return [*header, "Not verified", "Total", "Verified"]
    return [*header, "Total"]


def _status_cells(design: Design, tally: Array) -> list[str]:
    diseased, healthy, unverified = tally
    total = tally.sum()
    if not design.sampling.lists_unverified:
        return [str(diseased), str(healthy), str(total)]
    share = percent((diseased + healthy) / total, 3) if total else ""
    return [str(diseased), str(healthy), str(unverified), str(total), share]


def _each_test(design: Design) -> Table:
    study, lines = design.study, [["Test", "Result", *_status_header(design)]]
    records = study.records
    for name, results in zip(study.tests, records.results.T, strict=True):
        for positive in (True, False):
            tally = records.take(results == positive).total()
            lines.append([name, _side(study, name, positive), *_status_cells(design, tally)])
    lines.append(["All", "", *_status_cells(design, records.total())])
    return Table(f"Each test against {study.disease}", lines, 2)


def _together(design: Design) -> list[Block]:
    """A line for each combination of results that occurs, in each pattern if there is room."""
    study = design.study
    records, strata = study.records, stratum_of(study)
    stratum, notes = strata[records.pattern], []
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
        lines.append([*cells, *_status_cells(design, tally)])
    return [Table(f"The tests together against {study.disease}", lines, len(labels)), *notes]
