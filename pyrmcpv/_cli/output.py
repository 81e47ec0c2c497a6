"""Where a command's results go, and in which format."""

from __future__ import annotations

import io
import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .._api.results import Result, findings_of
from .._common import checks
from .._common.errors import InvalidInputError, optional_module, warn
from .._common.notices import Notice, of_severity
from .._common.options import in_python, on_command_line
from .._report.figure import figure_bytes
from .._report.flow_diagram import diagram_bytes
from .._report.formats import WITH_EVERY_PATTERN, rendered
from .._report.saving import check_differs, check_writable, write_file
from .parsing import Parser

_FORMATS = {".txt": "text", ".json": "json", ".csv": "csv", ".md": "markdown", ".html": "html"}
_FORMATS[".docx"] = "docx"
STANDARD_OUTPUT = "-"
_FIGURES = (".png", ".pdf", ".svg", ".eps", ".tif", ".tiff", ".jpg", ".jpeg")


def add_output(parser: Parser) -> Any:
    group = parser.add_argument_group("output")
    formats = list(_FORMATS.values())
    group.add_argument("--format", choices=formats, help="default: by --output's ending, or text")
    group.add_argument("--output", metavar="FILE", help="write here; - is standard output")
    group.add_argument("--plot", metavar="FILE", help=f"save the figure ({', '.join(_FIGURES)})")
    group.add_argument("--flow-diagram", metavar="FILE", help="save the STARD diagram, likewise")
    return group


def add_saving(group: Any, purpose: str) -> None:
    group.add_argument("--save-analysis", metavar="FILE.toml", help=purpose)


def ending_of(name: str | None) -> str:
    return Path(name or "").suffix.lower()


def format_of(arguments: Namespace) -> str:
    return arguments.format or _FORMATS.get(ending_of(arguments.output), "text")


def check_output(arguments: Namespace, source: str | None = None, *others: str | None) -> None:
    """Before any work is done, refuse what could not be written at its end."""
    ending = ending_of(arguments.output)
    if not arguments.format and ending in (".xlsx", ".xls", ".pdf"):
        advice = "use .docx, .html or .csv"
        if ending == ".pdf":
            advice += ", or --plot for the figure"
        checks.refuse("--output", f"cannot make a {ending} file: {advice}", arguments.output)
    if ending in (*_FIGURES, ".gif", ".bmp", ".webp"):
        warn(
            Notice(
                "output-ending",
                f"{arguments.output!r} will hold the report, not a picture. "
                "For the figure, use --plot.",
            )
        )
    if not arguments.format and ending in (".doc", ".odt", ".ods", ".rtf"):
        warn(
            Notice(
                "output-ending",
                f"{arguments.output!r} will hold plain text. For a word processor, use .docx.",
            )
        )
    if format_of(arguments) == "docx":
        if arguments.output is None:
            raise InvalidInputError("A Word file needs --output.", code="unsupported-combination")
        optional_module("docx", "docx")
    check_plot(arguments.plot)
    check_plot(arguments.flow_diagram, "--flow-diagram")
    check_targets(source, arguments.output, arguments.plot, arguments.flow_diagram, *others)


def check_plot(name: str | None, flag: str = "--plot") -> None:
    if name is not None:
        checks.choice(ending_of(name), f"The ending of {flag}", _FIGURES)
        optional_module("matplotlib", "plot")


def check_targets(source: str | None, *targets: str | None) -> None:
    """Refuse to write over the input, or where nothing can be written."""
    taken = [source] if source else []
    if source == "-":
        taken = ["/dev/stdin"] if os.path.isfile("/dev/stdin") else []
    for target in targets:
        if target is not None and target != STANDARD_OUTPUT:
            check_writable(target)
            check_differs(target, *taken)
            taken.append(target)


def write(content: str | bytes, target: str | None, *, utf8: bool = False) -> None:
    """To the file, in UTF-8, or to standard output, in its own encoding unless `utf8`."""
    if target is not None and target != STANDARD_OUTPUT:
        if isinstance(content, str):
            content = f"{content}\n".encode(errors="backslashreplace")
        write_file(target, content)
    elif sys.stdout is None:
        raise InvalidInputError(
            "Cannot write the output: standard output is closed.", code="cannot-write"
        )
    elif isinstance(content, bytes):
        sys.stdout.buffer.write(content)
    else:
        if utf8 and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        print(content)


def emit(result: Result, arguments: Namespace, text: str | None = None) -> None:
    """Write the result and its figure. A `text` takes the place of the summary in that format."""
    kind = format_of(arguments)
    if text and kind == "text" and arguments.plot is arguments.flow_diagram is None:
        return write(text, arguments.output)
    wording = in_python if kind == "json" else on_command_line  # JSON is the same as to_dict()
    findings = findings_of(result, wording, every_pattern=kind in WITH_EVERY_PATTERN)
    content = text if text and kind == "text" else rendered(findings, kind)
    if kind == "csv" and findings.extras.decimals is not None and arguments.plot is None:
        warn(Notice("not-rounded", "CSV keeps every digit, whatever --decimals says."))
    if kind == "csv":
        for note in of_severity(findings.all_notices, "note"):  # CSV has no place for them
            warn(note)
    if arguments.plot is not None:
        write(figure_bytes(findings, ending_of(arguments.plot)[1:]), arguments.plot)
    if arguments.flow_diagram is not None:
        diagram = diagram_bytes(findings, ending_of(arguments.flow_diagram)[1:])
        write(diagram, arguments.flow_diagram)
    return write(content, arguments.output, utf8=kind != "text")
