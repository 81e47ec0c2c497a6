"""The commands rmcpv and rmcpvdc."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from .._common import checks
from .._counts.paper_tables import RMCPV_ARGUMENTS
from .._inference.cells import CELLS
from .._paper import RMCPV, RMCPVDC, report_of
from .output import add_output, check_output, emit
from .parsing import Parser, add_command, given, number


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "rmcpv",
        _rmcpv,
        "The paper's RMCPV: 16 counts, in two covariate patterns.",
        "51 13 1 9 3 1 1 34 17 5 0 4 1 0 1 27",
    )
    _add_counts(parser, RMCPV_ARGUMENTS)
    add_output(parser)

    parser = add_command(
        commands,
        "rmcpvdc",
        _rmcpvdc,
        "The paper's RMCPVDC: 8 counts, split by a dummy covariate.",
        "41 0 40 8 5 1 24 181 --seed 123",
    )
    _add_counts(parser, CELLS)
    add_dummy(parser)
    add_output(parser)


def _add_counts(parser: Parser, names: Sequence[str]) -> None:
    legend = f"{' '.join(names)}: s is diseased and r is not; the first two digits are the results"
    parser.add_argument("counts", nargs="+", type=number, metavar="COUNT", help=legend)
    parser.add_argument("--alpha", type=number, help="significance level (default 0.05)")


def add_dummy(group: Any) -> None:
    group.add_argument("--seed", type=number, help="as R's set.seed (default 1)")
    group.add_argument("--gamma", type=number, help="the probability of X = 1 (default 0.5)")


def _check(arguments: Namespace, names: Sequence[str]) -> None:
    check_output(arguments)
    if len(arguments.counts) != len(names):
        needs = f"needs {len(names)} counts, {' '.join(names)}"
        checks.refuse("The command", needs, len(arguments.counts))


def _rmcpv(arguments: Namespace) -> None:
    _check(arguments, RMCPV_ARGUMENTS)
    result = RMCPV(*arguments.counts, **given(alpha=arguments.alpha), verbose=False)
    emit(result, arguments, report_of(result))


def _rmcpvdc(arguments: Namespace) -> None:
    _check(arguments, CELLS)
    options = given(seed=arguments.seed, gamma=arguments.gamma, alpha=arguments.alpha)
    result = RMCPVDC(*arguments.counts, **options, verbose=False)
    emit(result, arguments, report_of(result))
