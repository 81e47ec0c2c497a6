"""Estimates and intervals as a report prints them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._analysis.rows import Row
from .._format import fixed, percent

BLANK = "n/a"


def is_percentage(row: Row) -> bool:
    return row.table not in ("coefficients", "adjusted") and not (
        row.term == "ratio" or row.measure.startswith("LR")
    )


def level_of(row: Row) -> str:
    return f"{percent(row.level or 0)} CI"


def decimals(rows: Sequence[Row]) -> int:
    """The decimals of a percentage that keep two digits of the smallest standard error."""
    errors = [row.standard_error for row in rows if row.standard_error and is_percentage(row)]
    return min(7, max(1, -1 - math.floor(math.log10(min(errors, default=1)))))


def parts(row: Row, digits: int) -> list[str]:
    """The estimate and its two limits. `digits` is for percentages."""
    scale = 100 if is_percentage(row) else 1
    if scale == 1:
        width = (row.upper or math.inf) - (row.lower or 0)
        least = min(1, abs(row.estimate or 1), row.standard_error or width / 4 or 1)
        digits = min(9, max(2, 1 - math.floor(math.log10(least))))
    return [
        BLANK if x is None else "infinite" if math.isinf(x) else fixed(x * scale, digits)
        for x in (row.estimate, row.lower, row.upper)
    ]


def with_interval(row: Row, digits: int, unit: str = "%") -> str:
    """``94.5% (87.8 to 97.6)``. Differences, in points, and ratios are plain numbers."""
    estimate, lower, upper = parts(row, digits)
    if is_percentage(row) and row.term != "difference" and row.estimate is not None:
        estimate += unit
    return estimate if lower == upper == BLANK else f"{estimate} ({lower} to {upper})"


def points(share: float) -> str:
    """``5 percentage points``."""
    return percent(share).replace("%", " percentage point" + "s" * (share != 0.01))
