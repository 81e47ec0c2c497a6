"""The options of compare that say how to read its file."""

from __future__ import annotations

import csv
import re
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from .._common import checks
from .._common.errors import unsupported, warn
from .._common.notices import of_severity
from .._input.request.definitions import possible_columns
from .._report.export import rows_csv
from .._study import Study
from .output import write
from .parsing import Parser, given, number


def add_file(parser: Parser) -> None:
    formats = "text, a workbook, or SPSS, Stata, SAS, R or Parquet data; - is standard input"
    parser.add_argument("path", metavar="FILE", help=formats)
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
    add_file(parser)

    group = parser.add_argument_group(
        "columns",
        "A test or the reference may also be a condition or a combination:\n"
        '"psa>=4", "fit or fobt", "fit and psa>=4", "2 of a, b, c".\n'
        'For columns such as ct_left and ct_right, write a placeholder: "ct_{side}".',
    )
    group.add_argument("--disease", metavar="COLUMN", required=True, help="the reference standard")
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
        ("--cut", "COLUMN=A,B", "a covariate to cut at these points"),
        ("--positive", "COLUMN=VALUE", "a positive code or label"),
        ("--negative", "COLUMN=VALUE", "a negative one; COLUMN= means a blank"),
        ("--threshold", '"COLUMN>=VALUE"', "positive where it holds: >, >=, < or <="),
        ("--others", "COLUMN=SIDE", "positive or negative, for values neither named nor missing"),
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
        "--unverified", action="store_true", help="a missing reference means not verified"
    )
    group.add_argument("--skip-footer", type=number, metavar="N", help="leave out the last N rows")
    group.add_argument(
        "--rows", metavar="FILE.csv", help="list every row, with how it was read and its fate"
    )


def read(arguments: Namespace) -> Study:
    from .._input.sources import tabulate_file

    a = arguments
    if a.stack and a.sheet is not None:
        unsupported("Either read one sheet, with --sheet, or several, with --stack, but not both.")
    long, ids = _names(a.long or ""), [name for text in a.id for name in _names(text)]
    cuts = _by_column(a.cut, "--cut", [])
    filtered = [re.split("[<>=!]", text)[0] for text in [*a.where, *a.exclude]]
    defined = filter(None, [a.disease, a.test1, a.test2, *a.test])
    columns = [name for text in defined for name in possible_columns(text)]
    columns += [*a.covariate, *a.continuous, *cuts, *long]
    columns = list(
        filter(
            None,
            [*columns, a.count, a.cluster, *_names(a.cluster or ""), a.reader, *ids, *filtered],
        )
    )
    thresholds: dict[str, list[str]] = {}
    for text in a.threshold:
        if not (parts := re.fullmatch("(.+?)([<>\u2264\u2265][^<>]+)", text)):
            checks.refuse("--threshold", 'must be like "COLUMN>=VALUE", in double quotes', text)
        thresholds.setdefault(parts[1], []).append(parts[2])
    missing_values: list[Any] = [
        _by_column([text], "", columns) if _column_in(text, columns) else text
        for text in a.missing_value
    ]
    table = tabulate_file(
        a.path,
        disease=a.disease,
        test1=a.test1,
        test2=a.test2,
        tests=a.test,
        covariates=a.covariate,
        continuous=a.continuous,
        cuts={name: _points(texts) for name, texts in cuts.items()},
        count=a.count,
        cluster=a.cluster,
        reader=a.reader,
        unverified=a.unverified,
        positive=_by_column(a.positive, "--positive", columns),
        negative=_by_column(a.negative, "--negative", columns),
        thresholds=thresholds,
        others=_by_column(a.others, "--others", columns),
        missing_values=missing_values,
        where=a.where,
        exclude=a.exclude,
        parts=_parts(a.parts),
        long=long,
        id=ids,
        header=not a.no_header,
        sheet=a.stack or a.sheet,
        all_sheets=a.all_sheets,
        names=_by_column(a.name, "--name", columns),
        encoding=a.encoding,
        decimal=a.decimal,
        **given(missing=a.missing, skip_footer=a.skip_footer),
    )
    study = Study._from_tabulation(table)
    if a.rows is not None:
        write(rows_csv(table.list_rows()), a.rows)
    for notice in of_severity(study.notices, "caution"):  # the warnings were issued on reading
        warn(notice)
    return study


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
