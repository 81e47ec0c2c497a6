"""The forest plot of the subgroups, with a column for each measure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._analysis.findings import Estimate, Findings, Measured
from .._common.errors import InvalidInputError, optional_module
from .._common.format import journal_p, percent
from .._inference.measures import Measure
from .document import typeset
from .images import WIDTH, image_of, new_figure
from .lettering import SIZE, Lettering, shortened
from .numbers import ci, decimals, with_interval
from .panels import GUIDE, INK, style_of

_MOST_PAIRS = 3  # with more, it draws each test's values and not their differences
_MOST_LINES = 120  # of all the scales below each other
_COLUMNS, _LINE = 2, 0.17  # scales side by side, and inches for each line
_LONGEST_LABEL = 44  # letters


class Line(NamedTuple):
    label: str
    estimate: Estimate | None = None
    remark: str = ""  # in place of its numbers
    series: int | None = None  # None for the heading of a factor


def _has_differences(findings: Findings) -> bool:
    return len(findings.study.tests) > 1 and len(findings.pairs) <= _MOST_PAIRS


def _of_group(
    findings: Findings, label: str, found: Sequence[Measured], measure: Measure
) -> list[Line]:
    if not found:
        return [Line(label, None, "not analysed", 0)]
    (own,) = (measured for measured in found if measured.measure is measure)
    estimates: dict[str, Estimate | None] = dict(own.values)
    if _has_differences(findings):
        estimates = {" \u2212 ".join(each.tests): each.difference for each in own.contrasts}
    return [
        Line(f"{label}, {name}" if len(estimates) > 1 else label, estimate, "", series)
        for series, (name, estimate) in enumerate(estimates.items())
    ]


def _lines(findings: Findings, measure: Measure) -> list[Line]:
    lines = _of_group(findings, "All", findings.tables.overall, measure)
    for factor in findings.factors:
        tests = [each.test for each in factor.interactions if each.measure is measure]
        remark = ""
        if len(tests) == 1 and tests[0].is_defined:
            remark = f"interaction {journal_p(tests[0].adjusted_pvalue, findings.options.alpha)}"
            remark += ", unconfirmed" if tests[0].significant and not tests[0].confirmed else ""
        lines.append(Line(factor.name, None, remark))
        for subgroup in factor.subgroups:
            label = f"{subgroup.level} (n = {subgroup.rows})"
            lines += _of_group(findings, label, subgroup.found, measure)
    return lines


def _grid(findings: Findings) -> tuple[int, int]:
    measures = len(findings.analysis.measures)
    return math.ceil(measures / _COLUMNS), min(measures, _COLUMNS)


def fits(findings: Findings) -> bool:
    return _grid(findings)[0] * len(_lines(findings, findings.analysis.measures[0])) <= _MOST_LINES


def caption(findings: Findings) -> str:
    level = f"with {percent(findings.extras.level)} confidence intervals"
    if not _has_differences(findings):
        return f"The values in each subgroup, {level}."
    which = "" if findings.parts else f" ({' minus '.join(findings.study.tests)})"
    return (
        f"The differences{which} in each subgroup, {level}. A dashed line marks no difference. "
        "Only the adjusted p-value for interaction says whether a difference varies."
    )


def _draw(findings: Findings, axes: Sequence[Any]) -> Lettering:
    measures = findings.analysis.measures
    text = Lettering(
        [*findings.study.tests, *(line.label for line in _lines(findings, measures[0]))]
    )
    for place, (ax, measure) in enumerate(zip(axes, measures, strict=True)):
        lines = _lines(findings, measure)
        _draw_lines(findings, ax, lines, text)
        labels = [
            shortened(line.label, _LONGEST_LABEL) if place % _COLUMNS == 0 else "" for line in lines
        ]
        ax.set_yticks(range(len(lines)), list(map(text, labels)), **text.style)
        for label, line in zip(ax.get_yticklabels(), lines, strict=True):
            label.set_fontweight("bold" if line.series is None else "normal")
        title = f"{measure.name} (%)"
        if _has_differences(findings):
            ax.axvline(0, **GUIDE)
            title = f"{measure.name} difference (points)"
        ax.set_xlabel(title, **text.style)
    return text


def _draw_lines(findings: Findings, ax: Any, lines: Sequence[Line], text: Lettering) -> None:
    digits = decimals(findings, filter(None, (line.estimate for line in lines[1:])))
    place = {"xycoords": ax.get_yaxis_transform(), "va": "center", "annotation_clip": False}
    has_series = any(line.series for line in lines)
    for height, (_, found, remark, series) in enumerate(lines):
        numbers = with_interval(found, digits, "") if found else remark
        ax.annotate(typeset(numbers), (1.05, height), **place, **text.style)
        if found and series is not None:
            style = style_of(series) if has_series else {"color": INK, "marker": "s"}
            value, *limits = 100 * np.array([found.value, found.lower, found.upper])
            ax.plot(limits, [height] * 2, color=style["color"], linewidth=1)
            ax.plot(value, height, **style, markersize=4, clip_on=False)
    heading = f"Estimate ({ci(findings.extras.level)})"
    ax.annotate(
        heading, (1.05, 1), xycoords="axes fraction", va="bottom", weight="bold", **text.style
    )
    ax.set_ylim(len(lines) - 0.3, -0.7)
    ax.tick_params(labelsize=SIZE)
    ax.tick_params(axis="y", length=0)
    ax.locator_params(axis="x", nbins=4, steps=[1, 2, 5, 10])
    ax.spines[["top", "right", "left"]].set_visible(False)


def _new_axes(make: Any, findings: Findings) -> list[Any]:
    (rows, columns), lines = _grid(findings), _lines(findings, findings.analysis.measures[0])
    longest = max(len(shortened(line.label, _LONGEST_LABEL)) for line in lines)
    width = max(WIDTH if columns > 1 else 5, 0.065 * longest + 2.9 * columns)
    figure = make(figsize=(width, rows * (0.8 + _LINE * len(lines))), layout="constrained")
    return [
        figure.add_subplot(rows, columns, i + 1) for i in range(len(findings.analysis.measures))
    ]


def image(findings: Findings, file_format: str) -> bytes:
    axes = _new_axes(new_figure, findings)
    return image_of(axes[0].figure, _draw(findings, axes), file_format)


def plot(findings: Findings, axes: Sequence[Any]) -> Any:
    needed = len(findings.analysis.measures)
    if not findings.factors:
        text = "This study has no subgroups. Name their factors when you read it."
        raise InvalidInputError(text, code="unsupported-combination")
    if axes and len(axes) != needed:
        raise InvalidInputError(f"kind='subgroups' needs {needed} axes; got {len(axes)}.")
    axes = axes or _new_axes(optional_module("matplotlib.pyplot", "plot").figure, findings)
    _draw(findings, axes)
    return axes[0] if needed == 1 else np.array(axes)
