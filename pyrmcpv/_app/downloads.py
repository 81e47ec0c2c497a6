"""The files that the page gives, and the command that repeats its analysis."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from .._analysis.findings import Findings
from .._api.analysis_file import to_toml
from .._api.defaults import completed
from .._api.recipe import Recipe, analysed, read
from .._api.results import Result, findings_of
from .._common.shell import command_line, program
from .._input.formats.files import CopiedFile
from .._report.document import to_html
from .._report.export import for_spreadsheet, rows_csv
from .._report.figure import figure_bytes
from .._report.flow_diagram import diagram_bytes
from .._report.formats import WITH_EVERY_PATTERN, rendered
from .._report.summary import summary_blocks
from .._study import Study
from .markup import no_spelling

LABELS = {
    "docx": "Download Word",
    "toml": "Save the analysis",
    "html": "Download HTML",
    "csv": "Download CSV",
    "json": "Download JSON",
    "png": "Download the figure",
    "flow": "Download the flow diagram",
}


class Download(NamedTuple):
    name: str
    content: bytes


class Report(NamedTuple):
    recipe: Recipe
    result: Result
    findings: Findings
    html: str


def make_report(recipe: Recipe, study: Study) -> Report:
    result = analysed(recipe, study)
    findings = findings_of(result, no_spelling, every_pattern=False)
    return Report(recipe, result, findings, to_html(summary_blocks(findings), figure=True))


def analysis_name(file: CopiedFile | None) -> str:
    """Browsers change the characters of a name that some system would refuse."""
    stem = PurePath(file.name).stem if file else ""
    return f"{stem}.toml" if re.fullmatch(r"\w[\w -]*", stem) else "study.toml"


def of_report(report: Report, file: CopiedFile | None, kind: str) -> Download:
    if kind == "toml":
        saved = completed(report.recipe, report.result)
        return Download(analysis_name(file), to_toml(saved, file.name if file else None))
    if kind == "png":
        return Download("figure.png", figure_bytes(report.findings, kind))
    if kind == "flow":
        return Download("flow-diagram.png", diagram_bytes(report.findings, "png"))
    findings = report.findings
    if kind in WITH_EVERY_PATTERN:
        findings = findings_of(report.result, every_pattern=True)
    content = rendered(findings, kind)
    if isinstance(content, str):
        content = (
            for_spreadsheet(content) if kind == "csv" else content.encode(errors="backslashreplace")
        )
    return Download(f"report.{kind}", content)


def of_rows(recipe: Recipe, file: CopiedFile) -> Download:
    """Rows with a missing value are listed even while nobody has said what to do about them."""
    _, list_rows = read(replace(recipe, options={"missing": "drop", **recipe.options}), file)
    assert list_rows is not None
    return Download("rows.csv", rows_csv(list_rows()))


def command(file: CopiedFile | None, *, is_example: bool) -> str:
    data = [os.fspath(file)] if file and is_example else []  # it is not in the user's folder
    words = ["compare", *data, "--analysis", analysis_name(file)]
    return f"{program()} {command_line(words)}"


def python(file: CopiedFile | None, *, is_example: bool) -> str:
    path = f'"{analysis_name(file)}"'
    names, data = ("datasets, ", "datasets.example_file()") if is_example else ("", "")
    return (
        f"from pyrmcpv import {names}load_analysis\n\nprint(load_analysis({path}).summary({data}))"
    )
