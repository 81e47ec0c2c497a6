"""The options of compare that say how to read its file."""

from __future__ import annotations

import csv
import re
from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

from .._common import checks
from .._common.errors import unsupported
from .._counts.further import TREATMENTS
from .._input.request.definitions import possible_columns
from .parsing import Parser, given, number

_AS_THEY_ARE = """disease test1 test2 continuous count cluster reader unverified where exclude
    all_sheets encoding decimal missing indeterminate_as skip_footer""".split()


def add_file(parser: Parser, nargs: str | None = None) -> None:
    formats = "text, a workbook, or SPSS, Stata, SAS, R or Parquet data; - is standard input"
    parser.add_argument("path", nargs=nargs, metavar="FILE", help=formats)
    group = parser.add_argument_group("the file")
    group.add_argument("--no-header", action="store_true", help="the columns are named 1, 2, ...")
    group.add_argument("--sheet", metavar="NAME", help="the sheet, or R data frame, to read")
    group.add_argument(
        "--encoding", metavar="NAME", help="of text that is not Unicode or Windows-1252"
    )
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,"
    )


def add_input(parser: Parser) -> None:
    add_file(parser, "?")

    group = parser.add_argument_group(
        "columns",
        "A test or the reference may also be a condition or a combination:\n"
        '"psa>=4", "fit or fobt", "fit and psa>=4", "2 of a, b, c".\n'
        'For columns such as ct_left and ct_right, write a placeholder: "ct_{side}".',
    )
    group.add_argument("--disease", metavar="COLUMN", help="the reference standard")
    group.add_argument("--test1", metavar="COLUMN")
    group.add_argument("--test2", metavar="COLUMN")
    group.add_argument("--count", metavar="COLUMN", help="how many patients each row stands for")
    group.add_argument(
        "--cluster", metavar="COLUMN[,COLUMN]", help="the patient, if one has several rows"
    )
    group.add_argument("--reader", metavar="COLUMN", help="with --cluster: readers are a sample")
    group.add_argument("--long", metavar="TEST,RESULT", help="if each result has its own row")

    group = parser.add_argument_group("columns and codes (each may be repeated)")
    for flag, metavar, meaning in [
        ("--test", "COLUMN", "each of one or more tests, in place of --test1 and --test2"),
        ("--id", "COLUMN", "with --long: says which rows belong together"),
        ("--covariate", "COLUMN", "a categorical covariate"),
        ("--continuous", "COLUMN", "a covariate to keep as a number"),
        ("--subgroup", "COLUMN", "a factor to analyse by itself, beside the main analysis"),
        ("--cut", "COLUMN=A,B", "a covariate, or a factor, to cut at these points"),
        ("--positive", "COLUMN=VALUE", "a positive code or label"),
        ("--negative", "COLUMN=VALUE", "a negative one; COLUMN= means a blank"),
        ("--threshold", '"COLUMN>=VALUE"', "positive where it holds: >, >=, < or <="),
        ("--others", "COLUMN=SIDE", "positive or negative, for values neither named nor missing"),
        ("--indeterminate", "COLUMN=VALUE", "a result that is neither positive nor negative"),
        ("--missing-value", "[COLUMN=]VALUE", "a code for missing, in every column or in one"),
        (
            "--name",
            '"COLUMN=NAME"',
            "the name that the report uses for a test, the reference or a covariate",
        ),
        ("--where", '"COLUMN=VALUE"', "keep these rows: =, !=, >, >=, < or <="),
        ("--exclude", '"COLUMN=VALUE"', "leave out these rows, and keep those with no value"),
        ("--parts", "NAME=A,B", "the values of the placeholder {NAME}"),
    ]:
        group.add_argument(flag, action="append", default=[], metavar=metavar, help=meaning)

    group = parser.add_argument_group("rows")
    group.add_argument(
        "--stack", action="append", metavar="SHEET", help="stack these sheets; repeat it for each"
    )
    group.add_argument(
        "--all-sheets", action="store_true", help="stack every sheet that has the columns"
    )
    group.add_argument(
        "--missing",
        choices=("raise", "drop", "wrong"),
        help="refuse a missing value (the default), drop its row, or count the test as wrong",
    )
    group.add_argument(
        "--indeterminate-as", choices=TREATMENTS, help="how the main analysis treats such results"
    )
    group.add_argument(
        "--unverified", action="store_true", help="a missing reference means not verified"
    )
    group.add_argument("--skip-footer", type=number, metavar="N", help="leave out the last N rows")


def reading_options(arguments: Namespace, saved: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, under Python's names. The `saved` ones say which columns there are."""
    a = arguments
    if a.stack and a.sheet is not None:
        unsupported("Either read one sheet, with --sheet, or several, with --stack, but not both.")
    options = {name: getattr(a, name) for name in _AS_THEY_ARE}
    options |= {
        "tests": a.test,
        "covariates": a.covariate,
        "subgroups": a.subgroup,
        "cuts": {name: _points(texts) for name, texts in _by_column(a.cut, "--cut", []).items()},
        "parts": _parts(a.parts),
        "long": _names(a.long or ""),
        "id": [name for text in a.id for name in _names(text)],
        "sheet": a.stack or a.sheet,
    }
    columns = [*_columns(options), *_columns(saved)]
    options |= {
        "positive": _by_column(a.positive, "--positive", columns),
        "negative": _by_column(a.negative, "--negative", columns),
        "indeterminate": _by_column(a.indeterminate, "--indeterminate", columns),
        "thresholds": _one_each(_thresholds(a.threshold)),
        "others": _one_each(_by_column(a.others, "--others", columns)),
        "names": _one_each(_by_column(a.name, "--name", columns)),
        "missing_values": [
            _by_column([text], "", columns) if _column_in(text, columns) else text
            for text in a.missing_value
        ],
    }
    options = {name: value for name, value in given(**options).items() if value not in ([], {})}
    return options | {"header": False} if a.no_header else options


def _columns(options: Mapping[str, Any]) -> list[str]:
    """Every name that may be that of a column in use."""

    def texts(*names: str) -> list[str]:
        return [text for name in names for text in checks.listed(options.get(name))]

    defined = texts("disease", "test1", "test2", "tests")
    columns = [name for text in defined for name in possible_columns(text)]
    columns += texts("covariates", "continuous", "cuts", "long", "id", "count", "cluster", "reader")
    columns += texts("subgroups")
    columns += [name for text in texts("cluster") for name in _names(text)]
    return columns + [re.split("[<>=!]", text)[0] for text in texts("where", "exclude")]


def _thresholds(texts: Sequence[str]) -> dict[str, list[str]]:
    thresholds: dict[str, list[str]] = {}
    for text in texts:
        if not (parts := re.fullmatch("(.+?)([<>\u2264\u2265][^<>]+)", text)):
            checks.refuse("--threshold", 'must be like "COLUMN>=VALUE", in double quotes', text)
        thresholds.setdefault(parts[1], []).append(parts[2])
    return thresholds


def _one_each(by_column: Mapping[str, list[str]]) -> dict[str, Any]:
    """Several values for one column stay a list, which the package refuses by name."""
    return {column: own[0] if len(own) == 1 else own for column, own in by_column.items()}


def _names(text: str) -> list[str]:
    """Commas separate the names. One that has a comma is quoted, as in a CSV file."""
    return next(csv.reader([text]))


def _parts(texts: Sequence[str]) -> dict[str, list[str]]:
    parts: dict[str, list[str]] = {}
    for text in texts:
        name, sign, values = text.partition("=")
        if not sign:
            checks.refuse("--parts", "must be like side=left,right", text)
        parts.setdefault(name, []).extend(_names(values))
    return parts


def _points(texts: Sequence[str]) -> str:
    """The points of one column's --cut options, as one text."""
    if any(";" in text for text in texts):
        return ";".join(text if ";" in text else text.replace(",", ";") for text in texts)
    return ",".join(texts)


def _column_in(text: str, columns: Sequence[str]) -> str:
    """The start of ``COLUMN=VALUE`` that names one of the columns: either part may hold a "="."""
    known = {column.strip().casefold() for column in columns}
    starts = [text[:i] for i, letter in enumerate(text) if letter == "="]
    return next((start for start in reversed(starts) if start.strip().casefold() in known), "")


def _by_column(texts: Sequence[str], flag: str, columns: Sequence[str]) -> dict[str, list[str]]:
    mapping: dict[str, list[str]] = {}
    for text in texts:
        if not (column := _column_in(text, columns) or text.rpartition("=")[0]):
            checks.refuse(flag, "must have the form COLUMN=VALUE", text)
        mapping.setdefault(column, []).append(text[len(column) + 1 :])
    return mapping
