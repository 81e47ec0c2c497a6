"""The panels of the figure, legible in grey and at a journal's width."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._analysis.curves import PREVALENCES, prevalence_curves
from .._analysis.endpoints import Endpoint, endpoints_of
from .._analysis.findings import Estimate, Findings, Measured
from .._analysis.region import outline
from .._common.format import percent
from .._counts.covariates import subgroup_name
from .._inference.measures import Measure
from .document import printable, typeset
from .endpoints import bound_in_words
from .lettering import SIZE, Lettering, shortened
from .numbers import ci, decimals, with_interval

INK, _GREY, _BOUND = "#1a1a1a", "#808080", "#a33b00"
# Okabe and Ito's colours. Markers and dashes differ too, for print without colour.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS, _DASHES = "so^Dv", ("-", "--", "-.", ":")
_LEGEND: dict[str, Any] = {"fontsize": SIZE, "frameon": False, "borderaxespad": 0}
GUIDE: dict[str, Any] = {"color": _GREY, "linewidth": 0.6, "linestyle": (0, (4, 3))}
NAME_WIDTH = 22  # letters, before a name wraps
_MOST_WHOLE_PAIRS = 3
_MOST_LINES = 24  # in a forest plot with patterns
_PATTERN_GAP = 0.6  # lines
_ALL_BANDS = 0.36  # the opacity where every test's band overlaps
_REGION_CAUTIONS = {
    "region-disagrees": "the global test disagrees",
    "few-patients-for-region": "few patients: may be too small",
    "singular-covariance": "singular covariance",
    "no-convergence": "its fit did not converge",
}


def style_of(test: int) -> dict[str, Any]:
    colour = _COLOURS[test % len(_COLOURS)]
    face = "white" if test % 2 else colour
    return {"color": colour, "marker": _MARKERS[test % len(_MARKERS)], "markerfacecolor": face}


class Line(NamedTuple):
    """One line of a forest plot."""

    test: str
    pattern: str | None
    estimate: Estimate
    bound: float | None = None  # of an endpoint


def forest_lines(findings: Findings, measure: Measure) -> list[Line]:
    """Each test's value, and those in each pattern if there is room."""

    def lines(found: Sequence[Measured]) -> list[Line]:
        own = [measured for measured in found if measured.measure is measure]
        return [
            Line(test, m.group and subgroup_name(findings.study, m.group), value)
            for m in own
            for test, value in m.values.items()
        ]

    overall, patterns = lines(findings.tables.overall), lines(findings.tables.by_pattern)
    if len(overall) < len(patterns) <= _MOST_LINES:
        return overall + patterns
    return overall


def intervals(
    findings: Findings,
    ax: Any,
    name: str,
    lines: Sequence[Line],
    heights: Sequence[float],
    styles: Sequence[Any],
    text: Lettering,
) -> list[Any]:
    """Draw each estimate as a point on a line, with its numbers in the right margin."""
    digits, markers = decimals(findings, [each.estimate for each in lines if not each.pattern]), []
    place = {"xycoords": ax.get_yaxis_transform(), "va": "center", "annotation_clip": False}
    for (_, pattern, found, bound), height, style in zip(lines, heights, styles, strict=True):
        ax.annotate(
            typeset(with_interval(found, digits, "", bound)),
            (1.07, height),
            **place,
            **text.style,
        )
        estimate, *limits = 100 * np.array([found.value, found.lower, found.upper])
        ax.plot(limits, [height] * 2, color=style["color"], linewidth=1.1, clip_on=False)
        size = 4 if pattern else 5.5
        markers += ax.plot(estimate, height, **style, markersize=size, clip_on=False)
    ax.set(ylim=(heights[-1] + 0.7, heights[0] - 0.7), axisbelow=True)
    ax.tick_params(axis="y", length=0, pad=6)
    ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x", color="#e6e6e6", linewidth=0.6)
    heading = f"{name} ({ci(lines[0].estimate.level)})"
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
    """A long name takes the two lines that there is room for."""
    name = pattern or "Overall"
    width = max(NAME_WIDTH, len(name) // 2)
    while len(lines := textwrap.wrap(name, width, break_on_hyphens=False)) > 2:
        width += 1
    return lines


def name_lines(*tests: str) -> list[str]:
    """The lines of a test's name, or of the difference between two."""
    parts = [*(f"{test} \u2212" for test in tests[:-1]), tests[-1]]
    if sum(map(len, tests)) <= 14:
        parts = [" ".join(parts)]
    return [line for part in parts for line in textwrap.wrap(printable(part), NAME_WIDTH + 2)]


def pair_lines(findings: Findings, tests: Sequence[str]) -> list[str]:
    """With many pairs, there is room for only one line of each name."""
    if len(findings.pairs) > _MOST_WHOLE_PAIRS:
        tests = [shortened(test, NAME_WIDTH - 2) for test in tests]
    return name_lines(*tests)


def _label_lines(ax: Any, names: Sequence[Sequence[str]], text: Lettering) -> None:
    labels = ["\n".join(map(text, name)) for name in names]
    ax.set_yticks(range(len(labels)), labels, **text.style)


def forest(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    """A panel, with its own scale, for each measure."""
    for ax, measure in zip(axes, findings.analysis.measures, strict=True):
        lines = forest_lines(findings, measure)
        patterns = list(dict.fromkeys(line.pattern for line in lines))
        names = [line.test for line in lines if line.pattern is None]
        size = len(names)
        heights = [i + _PATTERN_GAP * (i // size) for i in range(len(lines))]
        styles = [style_of(findings.study.tests.index(line.test)) for line in lines]
        markers = intervals(findings, ax, measure.name, lines, heights, styles, text)
        if len(patterns) == 1:
            _label_lines(ax, [name_lines(name) for name in names], text)
        else:
            labels = ["\n".join(map(text, pattern_name(pattern))) for pattern in patterns]
            ax.set_yticks(np.reshape(heights, (-1, size)).mean(axis=1), labels, **text.style)
        if len(patterns) > 1 and ax is axes[0]:
            columns = len(names) if sum(map(len, names)) < 20 else 1
            place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": columns}
            _legend(ax, markers[:size], names, text, **place, columnspacing=1, handletextpad=0.3)
        ax.set_xlim(np.clip(ax.get_xlim(), 0, 100))
        ax.set_xlabel(f"{measure.name} (%)", **text.style)


def differences(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    for ax, measured in zip(axes, findings.tables.overall, strict=True):
        lines = [Line("", None, c.difference) for c in measured.contrasts if c.difference]
        styles = [{"color": INK, "marker": "o"} for _ in lines]
        ax.axvline(0, **GUIDE)
        intervals(findings, ax, "Difference", lines, range(len(lines)), styles, text)
        _label_lines(
            ax, [pair_lines(findings, contrast.tests) for contrast in measured.contrasts], text
        )
        ax.set_xlabel(f"{measured.measure.name} difference (percentage points)", **text.style)


def endpoint_groups(findings: Findings) -> list[list[Endpoint]]:
    """Those that share a scale and a bound."""
    groups: dict[tuple[Measure, bool], list[Endpoint]] = {}
    found = endpoints_of(findings)
    for endpoint in found.each if found else ():
        groups.setdefault((endpoint.measure, endpoint.claim is None), []).append(endpoint)
    return list(groups.values())


def endpoint_name(findings: Findings, endpoint: Endpoint) -> list[str]:
    if endpoint.prevalence and endpoint.prevalence != findings.options.prevalence:
        return [
            *pair_lines(findings, endpoint.tests),
            f"at a prevalence of {percent(endpoint.prevalence)}",
        ]
    return pair_lines(findings, endpoint.tests)


def endpoints(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    for ax, group in zip(axes, endpoint_groups(findings), strict=True):
        lines = [Line("", None, endpoint.estimate, endpoint.bound) for endpoint in group]
        styles = [
            {"color": INK, "marker": "o", "markerfacecolor": INK if each.test.confirmed else "w"}
            for each in group
        ]
        first, name = group[0], group[0].measure.name
        if first.claim:
            ax.axvline(0, **GUIDE)
        ax.axvline(100 * first.bound, color=_BOUND, linewidth=1.1)
        intervals(
            findings,
            ax,
            "Difference" if first.claim else name,
            lines,
            range(len(lines)),
            styles,
            text,
        )
        _label_lines(ax, [endpoint_name(findings, endpoint) for endpoint in group], text)
        kind = "Goal" if first.claim is None else "Margin" if first.bound else "Superiority"
        title = typeset(f"{kind}: {bound_in_words(first)}")
        ax.set_title(title, color=_BOUND, loc="left", pad=3, **text.style)
        unit = "difference (percentage points)" if first.claim else "(%)"
        ax.set_xlabel(f"{name} {unit}", **text.style)
        if first.claim is None:
            ax.set_xlim(np.clip(ax.get_xlim(), 0, 100))


def prevalence(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    curves, own = prevalence_curves(findings), findings.tables.prevalence
    marked = [own.value if own else None, findings.options.prevalence, findings.extras.prevalence]
    grid = 100 * PREVALENCES
    for ax, (measure, by_test) in zip(axes, curves.items(), strict=True):
        lines = []
        for name, (estimate, lower, upper) in by_test.items():
            test = findings.study.tests.index(name)
            colour, dashes = style_of(test)["color"], _DASHES[test % len(_DASHES)]
            shade = _ALL_BANDS / len(by_test)
            ax.fill_between(grid, 100 * lower, 100 * upper, color=colour, alpha=shade, lw=0)
            lines += ax.plot(grid, 100 * estimate, color=colour, ls=dashes, linewidth=1.2)
        for stated in filter(None, marked):
            ax.axvline(100 * stated, **GUIDE)
        ax.set(xlim=(0, 100), ylim=(0, 101))
        ax.set_xlabel("Prevalence (%)", **text.style)
        ax.set_ylabel(f"{measure.name} (%)", **text.style)
    of_ppv, of_npv = axes
    if len(by_test) > 4:
        _legend(of_npv, lines, list(by_test), text, loc="center left", bbox_to_anchor=(1.04, 0.5))
    else:
        _legend(of_ppv, lines, list(by_test), text, loc="lower right", borderpad=1)


def region(axes: Sequence[Any], findings: Findings, text: Lettering) -> None:
    (ax,), pair = axes, findings.analysis.pair
    ax.set_box_aspect(1)
    ax.set_xlabel("PPV difference (percentage points)", **text.style)
    ax.set_ylabel("NPV difference (percentage points)", **text.style)
    title = text("{} minus {}".format(*findings.study.tests), 40)
    boundary, notices = outline(findings.analysis, findings.extras)
    if boundary is None:
        title += "\nNo joint region"
    else:
        title += f"\n{percent(findings.extras.level)} joint confidence region"
        ax.fill(*100 * boundary.T, facecolor="#e3e3e3", edgecolor=INK, linewidth=0.9)
    for notice in notices:
        title += f"\n({_REGION_CAUTIONS[notice.code]})"
    ax.set_title(title, **text.style)
    ax.axhline(0, **GUIDE)
    ax.axvline(0, **GUIDE)
    estimate = 100 * pair.outcome.differences.values[:, 0]
    ax.plot(*estimate, "o", color=INK, markersize=4, label="Estimate")
    ax.plot(0, 0, "+", color=INK, markersize=9, markeredgewidth=1.6, label="No difference")
    ax.margins(0.15)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.27), ncols=2, handletextpad=0, **_LEGEND)
