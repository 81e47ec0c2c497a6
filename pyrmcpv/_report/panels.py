"""The panels of the figure, legible in grey and at a journal's width."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from .._analysis.curves import prevalence_curves
from .._analysis.findings import Findings
from .._analysis.region import confidence_region
from .._analysis.rows import Row
from .._errors import NotEstimableError, warn
from .._format import percent
from .lettering import SIZE, Lettering
from .numbers import decimals, level_of, with_interval

_INK, _GREY = "#1a1a1a", "#808080"
# Okabe and Ito's colours. Markers and dashes differ too, for print without colour.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS, _DASHES = "so^Dv", ("-", "--", "-.", ":")
_LEGEND: dict[str, Any] = {"fontsize": SIZE, "frameon": False, "borderaxespad": 0}
_GUIDE: dict[str, Any] = {"color": _GREY, "linewidth": 0.6, "linestyle": (0, (4, 3))}
NAME_WIDTH = 22  # letters, before a name wraps
_MOST_LINES = 24  # in a forest plot with patterns


def _style(test: int) -> dict[str, Any]:
    colour = _COLOURS[test % len(_COLOURS)]
    face = "white" if test % 2 else colour
    return {"color": colour, "marker": _MARKERS[test % len(_MARKERS)], "markerfacecolor": face}


def forest_rows(findings: Findings, measure: str) -> list[Row]:
    """Each test's value, and those in each pattern if there is room."""
    overall, patterns = (
        [r for r in findings.table(name) if r.measure == measure and r.is_value]
        for name in ("overall", "by pattern")
    )
    return overall + patterns * (len(overall) < len(patterns) <= _MOST_LINES)


def _intervals(
    ax: Any, rows: Sequence[Row], heights: Sequence[float], styles: Sequence[Any], text: Lettering
) -> list[Any]:
    """Draw each row as a point on a line, with its numbers in the right margin."""
    digits, markers = decimals([row for row in rows if not row.pattern]), []
    place = {"xycoords": ax.get_yaxis_transform(), "va": "center", "annotation_clip": False}
    for row, height, style in zip(rows, heights, styles, strict=True):
        ax.annotate(
            with_interval(row, digits, "").replace("-", "\u2212"),
            (1.07, height),
            **place,
            **text.style,
        )
        estimate, *limits = 100 * np.array([row.estimate, row.lower, row.upper], dtype=float)
        ax.plot(limits, [height] * 2, color=style["color"], linewidth=1.1, clip_on=False)
        size = 4 if row.pattern else 5.5
        markers += ax.plot(estimate, height, **style, markersize=size, clip_on=False)
    ax.set(ylim=(heights[-1] + 0.7, heights[0] - 0.7), axisbelow=True)
    ax.tick_params(axis="y", length=0, pad=6)
    ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x", color="#e6e6e6", linewidth=0.6)
    name = "Difference" if rows[0].term == "difference" else rows[0].measure
    heading = f"{name} ({level_of(rows[0])})"
    ax.annotate(
        heading, (1.07, 1), xycoords="axes fraction", va="bottom", weight="bold", **text.style
    )
    return markers


def _legend(
    ax: Any, handles: Sequence[Any], names: Sequence[str], text: Lettering, **how: Any
) -> None:
    # Matplotlib would hide a name that starts with an underscore.
    legend = ax.legend(handles, ["x"] * len(names), **_LEGEND, **how)
    for entry, name in zip(legend.get_texts(), names, strict=True):
        entry.set(text=text(name, 30), **text.style)


def pattern_name(pattern: str | None) -> list[str]:
    """Up to two covariates get a line each; more share the two lines that there is room for."""
    parts = (pattern or "Overall").replace(": >=", ": \u2265").split(", ")
    half = (len(parts) + 1) // 2
    return [", ".join(line) for line in (parts[:half], parts[half:]) if line]


def pair_name(tests: Sequence[str]) -> list[str]:
    lines = [f"{tests[0]} \u2212", tests[1]]
    return lines if sum(map(len, tests)) > 14 else [" ".join(lines)]


def forest(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    """A panel, with its own scale, for each predictive value."""
    for ax, measure in zip(axes, ("PPV", "NPV"), strict=False):
        rows = forest_rows(findings, measure)
        tests = [findings.study.tests.index(row.label or "") for row in rows]
        groups = [(pattern, len(list(g))) for pattern, g in groupby(rows, lambda r: r.pattern)]
        size = groups[0][1]
        heights = [i + 0.6 * (i // size) for i in range(len(rows))]
        markers = _intervals(ax, rows, heights, list(map(_style, tests)), text)
        names = [row.label or "" for row in rows[:size]]
        if len(groups) == 1:
            ax.set_yticks(heights, [text(name, NAME_WIDTH) for name in names], **text.style)
        else:
            labels = ["\n".join(map(text, pattern_name(pattern))) for pattern, _ in groups]
            ax.set_yticks(np.reshape(heights, (-1, size)).mean(axis=1), labels, **text.style)
        if len(groups) > 1 and ax is axes[0]:
            columns = len(names) if sum(map(len, names)) < 20 else 1
            place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": columns}
            _legend(ax, markers[:size], names, text, **place, columnspacing=1, handletextpad=0.3)
        ax.set_xlim(np.clip(ax.get_xlim(), 0, 100))
        ax.set_xlabel(f"{measure} (%)", **text.style)


def differences(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    for ax, measure in zip(axes, ("PPV", "NPV"), strict=False):
        rows = [
            r for r in findings.table("overall") if (r.measure, r.term) == (measure, "difference")
        ]
        ax.axvline(0, **_GUIDE)
        _intervals(ax, rows, range(len(rows)), [{"color": _INK, "marker": "o"}] * len(rows), text)
        names = [pair_name(pair.study.tests) for pair in findings.pairs]
        labels = ["\n".join(text(line, NAME_WIDTH + 2) for line in name) for name in names]
        ax.set_yticks(range(len(rows)), labels, **text.style)
        ax.set_xlabel(f"{measure} difference (percentage points)", **text.style)


def prevalence(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    grid, curves = prevalence_curves(findings)
    own = [row.estimate for row in findings.table("accuracy") if row.term == "all"]
    for ax, measure in zip(axes, ("PPV", "NPV"), strict=True):
        lines = []
        for name, (estimate, lower, upper) in curves[measure].items():
            test = findings.study.tests.index(name)
            colour, dashes = _style(test)["color"], _DASHES[test % len(_DASHES)]
            shade = 0.36 / len(curves[measure])
            ax.fill_between(100 * grid, 100 * lower, 100 * upper, color=colour, alpha=shade, lw=0)
            lines += ax.plot(100 * grid, 100 * estimate, color=colour, ls=dashes, linewidth=1.2)
        for stated in filter(None, [*own, findings.options.prevalence, findings.extras.prevalence]):
            ax.axvline(100 * stated, **_GUIDE)
        ax.set(xlim=(0, 100), ylim=(0, 101))
        ax.set_xlabel("Prevalence (%)", **text.style)
        ax.set_ylabel(f"{measure} (%)", **text.style)
    names = list(curves["PPV"])
    if len(names) > 4:
        _legend(axes[1], lines, names, text, loc="center left", bbox_to_anchor=(1.04, 0.5))
    else:
        _legend(axes[0], lines, names, text, loc="lower right", borderpad=1)


def region(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    (ax,), pair = axes, findings.pair
    ax.set_box_aspect(1)
    ax.set_xlabel("PPV difference (percentage points)", **text.style)
    ax.set_ylabel("NPV difference (percentage points)", **text.style)
    title = text("{} minus {}".format(*findings.study.tests), 40)
    try:
        found = confidence_region(pair, findings.extras)
        boundary = found.boundary()
    except NotEstimableError as error:
        title += "\nNo joint region" + ": singular covariance" * ("singular" in str(error))
    else:
        for message in found.warnings:
            warn(message)
        title += f"\n{percent(found.level)} joint confidence region"
        if found.warnings:
            scored = findings.extras.interval == "score"
            title += (
                "\n(the global test disagrees)" if scored else "\n(few patients: may be too small)"
            )
        ax.fill(*100 * boundary.T, facecolor="#e3e3e3", edgecolor=_INK, linewidth=0.9)
    ax.set_title(title, **text.style)
    ax.axhline(0, **_GUIDE)
    ax.axvline(0, **_GUIDE)
    estimate = [100 * test.difference for test in pair.tests]
    ax.plot(*estimate, "o", color=_INK, markersize=4, label="Estimate")
    ax.plot(0, 0, "+", color=_INK, markersize=9, markeredgewidth=1.6, label="No difference")
    ax.margins(0.15)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, handletextpad=0, **_LEGEND)
