"""A report in each of its file formats, for the command line and the page."""

from __future__ import annotations

import json
from typing import Any

from .._analysis.findings import Findings
from . import document, export
from .rows import all_rows
from .summary import summary_blocks
from .word import to_word

WITH_EVERY_PATTERN = ("json", "csv")  # the others list a limited number of subgroups


def to_json(record: dict[str, Any]) -> str:
    return json.dumps(record, indent=2, allow_nan=False)


def rendered(findings: Findings, kind: str) -> str | bytes:
    if kind == "json":
        return to_json(export.record(findings))
    if kind == "csv":
        return export.to_csv(export.records(all_rows(findings)))
    if kind == "docx":
        return to_word(summary_blocks(findings))
    render = {"text": document.to_text, "html": document.to_page, "markdown": document.to_markdown}
    return render[kind](summary_blocks(findings))
