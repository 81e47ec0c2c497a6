"""From a column's values to levels, identities, numbers or counts."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._common import checks
from ..._common.notices import Advice, Notices
from ..._common.options import Option
from ..._counts.records import cross
from ..._inference.cells import Array
from . import dates
from .column import Column
from .scales import Comparer, can_compare, holds_dates
from .words import quoted

MAX_PATTERNS = 2_000_000
_MOST_NOTES = 10
_EXACT_WHOLE = 2**53  # longer whole numbers would merge as floats


class Coded(NamedTuple):
    """A code for each row, or -1 where the value is missing."""

    column: Column
    codes: Array
    levels: Sequence[Any] = ()


def _grouped(column: Column, keys: dict[int, Any], notices: Notices, what: str) -> Coded:
    """Values with the same key are one level. Levels are in the order of `keys`."""
    spellings: dict[Any, dict[str, None]] = {}
    for i, key in keys.items():
        spellings.setdefault(key, {})[column.shown(i)] = None
    merged = [sorted(forms) for forms in spellings.values() if len(forms) > 1]
    for forms in merged[:_MOST_NOTES]:
        notices.add("values-merged", f"In {column.name}, {quoted(forms)} were read as one {what}.")
    if len(merged) > _MOST_NOTES:
        notices.add(
            "values-merged",
            f"In {column.name}, so were {len(merged) - _MOST_NOTES} more sets of values.",
        )
    place = {key: i for i, key in enumerate(spellings)}
    codes = np.full(column.size, -1, dtype=np.int32)
    codes[list(keys)] = [place[key] for key in keys.values()]
    return Coded(column, codes[column.places], list(map(min, spellings.values())))


def in_order(column: Column) -> list[int]:
    """The present values, in the source's order, or else by size, by date or by the alphabet."""
    present = np.flatnonzero(column.present)
    ranks = column.grades.ranks[present] if column.grades else column.number[present]
    if holds_dates(column, column.present):
        ranks, _ = dates.read_dates([column.shown(i).casefold() for i in present.tolist()])
    if column.grades or not np.isnan(ranks).any():
        return present[np.argsort(ranks, kind="stable")].tolist()
    return sorted(present.tolist(), key=lambda i: column.shown(i).casefold())


def levels(column: Column, notices: Notices) -> Coded:
    checks.whole(column.size - 1, f"The number of levels of {column.name!r}", high=MAX_PATTERNS)
    exact = np.abs(column.number) < _EXACT_WHOLE
    keys = {
        i: column.number[i] if exact[i] else column.shown(i).casefold() for i in in_order(column)
    }
    return _grouped(column, keys, notices, "level")


def identities(column: Column, notices: Notices) -> Coded:
    """As `levels`, but by their text: 1.1 and 1.10 are different patients."""
    keys = {i: column.shown(i).casefold() for i in np.flatnonzero(column.present).tolist()}
    padded = [text for text in keys.values() if text.startswith("0") and text.isdigit()]
    if padded:
        spellings: dict[str, set[str]] = {}
        for text in keys.values():
            spellings.setdefault(text.lstrip("0"), set()).add(text)
        if alike := [forms for forms in spellings.values() if len(forms) > 1]:
            sets = "; ".join(quoted(sorted(forms)) for forms in alike[:_MOST_NOTES])
            notices.add(
                "leading-zeros",
                f"In {column.name}, {sets} were read as different identifiers "
                f"(such sets: {len(alike)}).",
                "If leading zeros were lost, correct the file.",
            )
    return _grouped(column, keys, notices, "identifier")


def together(identifiers: Sequence[Coded]) -> Array:
    """One code for each combination of these identifiers, or -1 where any is missing."""
    codes = identifiers[0].codes
    for coded in identifiers[1:]:
        _, crossed = cross(codes + 1, coded.codes + 1)
        codes = np.where((codes < 0) | (coded.codes < 0), -1, crossed)
    return codes


def continuous(column: Column, notices: Notices) -> Coded:
    """A date is its days since 1970."""
    needed = column.present
    scale = Comparer(column, needed, notices).scale()
    if (bound := needed & (scale.low != scale.high)).any():
        column.refuse(
            bound,
            ", which is not one number.",
            Advice("Cut the column into groups", Option("cuts")),
        )
    values, places = np.unique(scale.low[needed], return_inverse=True)
    checks.whole(len(values), f"The number of values of {column.name!r}", high=MAX_PATTERNS)
    codes = np.full(column.size, -1, dtype=np.int32)
    codes[needed] = places
    return Coded(column, codes[column.places], values.tolist())


def cut(column: Column, given: Sequence[Any] | str, notices: Notices) -> Coded:
    """Levels between the points. A value on a point belongs to the upper level."""
    points = _split(column, given, notices) if isinstance(given, str) else given
    comparer = Comparer(column, column.present, notices)
    scale = comparer.scale(points)
    if any(low >= high for low, high in pairwise(scale.bounds)):
        checks.refuse(f"The cut points of {column.name!r}", "must be increasing", points)
    passed = sum(comparer.beyond(scale, ">=", i) for i in range(len(points)))
    codes = np.where(column.present, passed, -1)
    between = [f"{low} to <{high}" for low, high in pairwise(scale.names)]
    labels = [f"<{scale.names[0]}", *between, f">={scale.names[-1]}"]
    sizes = np.bincount(codes[column.present], minlength=len(labels))
    if empty := [label for label, size in zip(labels, sizes, strict=True) if not size]:
        text = f"The cut of {column.name} leaves nobody in {quoted(empty)}"
        if len(labels) - len(empty) == 1:
            text += ", so it has one level"
        notices.add("empty-level", f"{text}.")
    return Coded(column, codes.astype(np.int32)[column.places], labels)


def _split(column: Column, text: str, notices: Notices) -> list[str]:
    """Commas separate the points, unless semicolons do."""
    if ";" in text:
        return [point for point in text.split(";") if point.strip()]
    points = text.split(",")
    if len(points) > 1 and "." not in text and column.decimal.mark == ",":
        notices.add(
            "ambiguous-cut-points",
            f"The cut of {column.name} was read as {len(points)} points: {quoted(points)}.",
            Advice(
                "For a decimal comma, end each point with a semicolon",
                column.option("cuts", f"{text};"),
            ),
        )
    return points


def weights(column: Column, notices: Notices) -> Array:
    """A missing count is never dropped: nobody could say how many patients were lost."""
    low, high, _, _ = Comparer(column, column.present & can_compare(column), notices).scale()
    in_range = (low >= 0) & (low <= checks.MAX_INDIVIDUALS)
    valid = column.present & (low == high) & (low == np.floor(low)) & in_range
    if (bad := column.used & ~valid).any():
        limit, is_fraction = checks.MAX_INDIVIDUALS, (bad & (low > np.floor(low))).any()
        column.refuse(
            bad,
            f", which is not a whole number of patients from 0 to {limit}.",
            checks.NO_WEIGHTS if is_fraction else "",
            code="invalid-count",
        )
    return low[column.places].astype(np.int64)
