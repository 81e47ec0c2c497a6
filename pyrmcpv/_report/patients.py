"""The part of a report about who was analysed: the flow of patients, and the coding."""

from __future__ import annotations

import textwrap
from functools import partial

from .._analysis.findings import Findings
from .._common.notices import of_severity
from .._designs.design import Design
from .._study import Study
from .cross_tables import each_test, observed_results, together
from .document import Block, Figure, Heading, Paragraph, Table
from .flow_diagram import diagram_bytes, diagram_caption, diagram_in_words
from .tables import tidy_table

_VALUES_WIDTH = 60  # letters


def patient_blocks(findings: Findings) -> list[Block]:
    """What a reader needs to check the analysis against the data."""
    design, study = findings.analysis.design, findings.study
    notes = [notice.worded(findings.wording) for notice in of_severity(study.notices, "note")]
    if assumed := study.provenance.assumed_patient:
        notes.append(f"Each {assumed} was taken to be a different patient.")
    notes += filter(None, [design.units.limitation])
    diagram = Figure(
        partial(diagram_bytes, findings), diagram_caption(findings), diagram_in_words(findings)
    )
    return [Heading("Patients"), diagram, *_flow(design), *map(Paragraph, notes), *_coding(study)]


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
    tables = together(design) if len(study.tests) > 1 else []
    if not tables or study.provenance.indeterminate_as:
        has_any = any(any(own.indeterminate) for own in observed_results(study).values())
        tables.insert(0, each_test(design, observed_results(study), indeterminate=has_any))
    if study.provenance.without_result:
        parts.append(f"{study.provenance.without_result:,} left out for an indeterminate result")
    return [Paragraph(f"{', '.join(parts)}.", "lead"), *tables]


def _coding(study: Study) -> list[Block]:
    """For each column, what fell on each side. A long list of values goes on in further lines."""
    lines = [["Column", "Side", "Values", "Rows"]]
    for name, coding in study.provenance.coding:
        sides = [
            ("positive", coding.positive, coding.positive_rows),
            ("negative", coding.negative, coding.negative_rows),
        ]
        if coding.indeterminate_rows:
            sides.append(("indeterminate", coding.indeterminate, coding.indeterminate_rows))
        if coding.missing_rows:
            sides.append(("missing", "no usable value", coding.missing_rows))
        for side, values, rows in sides:
            first, *more = textwrap.wrap(values, _VALUES_WIDTH, break_on_hyphens=False)
            lines.append([name, side, first, str(rows)])
            lines += [["", "", text, ""] for text in more]
    if all(values.casefold() == f"'{side}'" for _, side, values, _ in lines[1:]):
        return []  # the data use these very words
    return [Table("How the results were coded", lines, 3)]


def _flow(design: Design) -> list[Table]:
    study, rows = design.study, design.units.rows
    if len(study.provenance.flow) < 2 and not design.units.flow():
        return []  # every row is a patient who is analysed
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
