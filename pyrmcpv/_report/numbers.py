"""Estimates and intervals as a report prints them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from .._analysis.findings import Estimate, Findings
from .._analysis.options import MOST_DECIMALS
from .._common.format import capitalised, in_words, percent, rounded
from .._inference.measures import PREDICTIVE, Measures
from .document import MINUS, Lines

BLANK = "n/a"
_MOST_RATIO_DECIMALS = 9
_NO_EFFECT = {"difference": 0, "ratio": 1, "odds ratio": 1}
_SAME = 1e-12  # a limit this close to its bound is that bound


class Printed(NamedTuple):
    value: str
    lower: str
    upper: str


def signed(text: str) -> str:
    """Turn every hyphen into a minus sign. This is not for text that comes from the user."""
    return text.replace("-", MINUS)


def is_percentage(estimate: Estimate) -> bool:
    return estimate.scale in ("value", "difference")


def ci(level: float) -> str:
    return f"{percent(level)} CI"


def decimals(findings: Findings, estimates: Iterable[Estimate]) -> int:
    """Those that were asked for, or else those that keep two digits of the smallest error."""
    if findings.extras.decimals is not None:
        return findings.extras.decimals
    errors = [e.standard_error for e in estimates if e.standard_error > 0 and is_percentage(e)]
    needed = -1 - math.floor(math.log10(min(errors, default=1)))
    return min(MOST_DECIMALS, max(1, needed))


def _ratio_decimals(estimate: Estimate) -> int:
    """Those that keep two digits of the number, and of its error or a quarter of its interval."""
    spread = estimate.standard_error
    if not spread > 0:
        lower = 0 if math.isnan(estimate.lower) else estimate.lower
        spread = (estimate.upper - lower) / 4
    least = min([1, *(size for size in (abs(estimate.value), spread) if size > 0)])
    return min(_MOST_RATIO_DECIMALS, max(2, 1 - math.floor(math.log10(least))))


def printed(estimate: Estimate, digits: int, bound: float | None = None) -> Printed:
    """`digits` is for percentages. A limit gets more, if it would print as its `bound`.

    The bound of a difference is 0, and that of a ratio is 1, unless another is given.
    """
    scale = 100
    if not is_percentage(estimate):
        scale, digits = 1, _ratio_decimals(estimate)
    if bound is None:
        bound = _NO_EFFECT.get(estimate.scale)

    def text(number: float, digits: int) -> str:
        if math.isnan(number):
            return BLANK
        return "infinite" if math.isinf(number) else signed(rounded(number * scale, digits))

    def limit(number: float) -> str:
        if bound is None or not abs(number - bound) > _SAME:
            return text(number, digits)
        enough = digits
        while text(number, enough) == text(bound, enough):
            enough += 1
        return text(number, enough)

    return Printed(text(estimate.value, digits), limit(estimate.lower), limit(estimate.upper))


def with_interval(
    estimate: Estimate, digits: int, unit: str = "%", bound: float | None = None
) -> str:
    """``94.5% (87.8 to 97.6)``. Differences, in points, and ratios are plain numbers."""
    value, lower, upper = printed(estimate, digits, bound)
    if estimate.scale == "value" and value != BLANK:
        value += unit
    return value if lower == upper == BLANK else f"{value} ({lower} to {upper})"


def on_two_lines(estimate: Estimate, digits: int) -> str:
    """For a narrow column: the interval goes below the estimate."""
    value, lower, upper = printed(estimate, digits)
    if estimate.scale == "value" and value != BLANK:
        value += "%"
    return Lines(value, "" if lower == upper == BLANK else f"({lower} to {upper})")


def share(findings: Findings, value: float) -> str:
    """A percentage that has no standard error."""
    digits = 1 if findings.extras.decimals is None else findings.extras.decimals
    return BLANK if math.isnan(value) else f"{rounded(100 * value, digits)}%"


def fraction(estimate: Estimate) -> str:
    """n/N, if it has one."""
    return f"{estimate.counts.numerator}/{estimate.counts.n}" if estimate.counts else ""


def points(share: float) -> str:
    """``5 percentage points``."""
    return in_points(f"{100 * share:.10g}")


def in_points(number: str) -> str:
    """A number that is already written, with its unit."""
    return f"{number} percentage point{'' if number.lstrip(MINUS) == '1' else 's'}"


def measures_title(measures: Measures) -> str:
    """``PPV and NPV``, or ``Sensitivity and specificity``."""
    return capitalised(in_words([measure.word for measure in measures]))


def measures_phrase(measures: Measures, *, plural: bool = True) -> str:
    """``predictive values``, or ``sensitivities and specificities``."""
    if measures == PREDICTIVE:
        return "predictive values"
    return in_words([measure.plural if plural else measure.phrase for measure in measures])
