"""The command parity."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .._common import checks
from .._report.document import printable
from .._report.saving import local_path
from .output import write
from .parsing import add_command, number

DISAGREEMENT = 1  # the exit status


def add_commands(commands: Any) -> None:
    purpose = "Run R and Python on the same tables, and exit with 1 if they disagree."
    parser = add_command(
        commands, "parity", _parity, purpose, "", "tables.csv", "--r-file functions.R"
    )
    parser.add_argument(
        "path",
        nargs="?",
        metavar="TABLES.csv",
        help="a row for each table, with the names of the 16 arguments of RMCPV, or with the 8 of "
        "RMCPVDC and perhaps a seed (default: the package's own tables)",
    )
    parser.add_argument(
        "--r-file",
        metavar="FILE",
        help="run this R file, and check Q of its RMCPV and RMCPVDC (default: check every number "
        "of the package's own R functions)",
    )
    parser.add_argument(
        "--tolerance",
        type=number,
        metavar="T",
        help="the relative difference to allow (default 1e-5, or 1e-4 in a sparse table)",
    )


def _parity(arguments: Namespace) -> int:
    from .._parity.check import check_parity
    from .._parity.tables import own_tables, read_tables

    tolerance = arguments.tolerance
    if tolerance is not None:
        tolerance = checks.probability(tolerance, "--tolerance")
    cases = own_tables() if arguments.path is None else read_tables(arguments.path)
    r_file = None if arguments.r_file is None else local_path(arguments.r_file)
    check = check_parity(cases, r_file, tolerance)
    write("\n".join(map(printable, check.report.split("\n"))), None)
    return 0 if check.agrees else DISAGREEMENT
