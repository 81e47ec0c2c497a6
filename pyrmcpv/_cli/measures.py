"""The options that say what a study is about."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .._common.errors import InvalidInputError, warn
from .._common.notices import Notice
from .._inference.measures import ENDPOINTS
from .parsing import number


def add_measures(group: Any) -> None:
    group.add_argument(
        "--measure",
        dest="measures",
        action="append",
        type=str.lower,
        choices=ENDPOINTS,
        metavar="NAME",
        help="what the study is about, once for each: %(choices)s (default ppv and npv)",
    )


def add_margin(group: Any, purpose: str) -> None:
    group.add_argument(
        "--margin",
        action="append",
        metavar="[MEASURE=]MARGIN",
        help=f"{purpose}: one margin for all, or one for each measure",
    )


def margin_of(arguments: Namespace) -> Any:
    """A number, a mapping of measures to numbers, or None. The last of a repeated one counts."""
    margins: dict[str, float | str] = {}
    for text in arguments.margin or []:
        measure, _, value = text.lower().rpartition("=")
        if measure in margins:
            warn(
                Notice(
                    "repeated-option",
                    f"--margin is repeated: {number(value)!r} is used, "
                    f"and {margins[measure]!r} is not.",
                )
            )
        margins[measure] = number(value)
    if "" not in margins:
        return margins or None
    if len(margins) > 1:
        raise InvalidInputError("Give --margin one number for all, or MEASURE=MARGIN for each.")
    return margins[""]
