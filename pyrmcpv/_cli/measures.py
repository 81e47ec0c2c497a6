"""The options that say what a study is about."""

from __future__ import annotations

from argparse import ArgumentTypeError
from collections.abc import Sequence
from typing import Any

from .._analysis.options import OTHER_NAMES
from .._common.errors import InvalidInputError, warn
from .._common.notices import Notice
from .._inference.measures import ENDPOINTS
from .parsing import number


def _measure(name: str) -> str:
    if advice := OTHER_NAMES.get(name.lower().replace("-", "_")):
        raise ArgumentTypeError(f"there is no measure called {name!r}. {advice}")
    return name.lower()


def add_measures(group: Any) -> None:
    group.add_argument(
        "--measure",
        dest="measures",
        action="append",
        type=_measure,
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


def add_goal(group: Any, purpose: str) -> None:
    group.add_argument(
        "--goal",
        action="append",
        metavar="[MEASURE=]VALUE",
        help=f"{purpose}, as in sensitivity=0.85; it may be repeated",
    )
    group.add_argument(
        "--one-sided-alpha",
        type=number,
        metavar="A",
        help="the level of one-sided tests (default --alpha)",
    )


def by_measure(texts: Sequence[str] | None, flag: str) -> Any:
    """A number, a mapping of measures to numbers, or None. The last of a repeated one counts."""
    values: dict[str, float | str] = {}
    for text in texts or []:
        measure, _, value = text.lower().rpartition("=")
        if measure in values:
            fact = f"{flag} is repeated: {number(value)!r} is used, and {values[measure]!r} is not."
            warn(Notice("repeated-option", fact))
        values[measure] = number(value)
    if "" not in values:
        return values or None
    if len(values) > 1:
        raise InvalidInputError(f"Give {flag} one number for all, or MEASURE=VALUE for each.")
    return values[""]
