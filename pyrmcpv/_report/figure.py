"""The figure: which panels it has, and where they go."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._analysis.findings import Findings
from .._analysis.region import why_no_region
from .._common import checks
from .._common.errors import InvalidInputError, NotEstimableError, optional_module
from .._common.format import names_in_words, percent, text_width
from .._inference.measures import PREDICTIVE
from . import panels, subgroup_plot
from .images import WIDTH, image_of, new_figure
from .lettering import SIZE, Lettering
from .numbers import measures_phrase

_PANELS = {
    "forest": panels.forest,
    "region": panels.region,
    "differences": panels.differences,
    "endpoints": panels.endpoints,
    "prevalence": panels.prevalence,
}
_PADDING = 0.08  # inches at each side of a panel
_TALLEST = 8  # inches; a taller plot of the differences would make the whole figure illegible
_CAPTIONS = {
    "forest": "Each test's {measures}, with {level} confidence intervals.",
    "region": "The {level} joint confidence region of the two differences.",
    "differences": "The differences, in percentage points, with {level} confidence intervals.",
    "endpoints": "The endpoints, with {endpoint_level} confidence intervals. A solid vertical line "
    "marks each bound, and a point is filled if its endpoint was met.",
    "prevalence": "Predictive values against prevalence, with pointwise {level} confidence bands, "
    "if sensitivity and specificity stay the same. A dashed vertical line marks the prevalence "
    "of this report.",
}


def _why_not(findings: Findings, kind: str) -> Exception | None:
    """The refusal of a kind of panel that this study does not have."""
    if kind == "region":
        return why_no_region(findings.analysis)
    if kind == "differences" and len(findings.study.tests) == 1:
        text = "One test alone has no differences plot."
        return InvalidInputError(text, code="unsupported-combination")
    if kind == "endpoints" and not findings.extras.has_endpoints:
        text = "A plot of the endpoints needs a margin, an alternative or a goal."
        return InvalidInputError(text, code="unsupported-combination")
    if kind == "prevalence" and findings.analysis.design.identified(PREDICTIVE) != PREDICTIVE:
        text = "This study cannot estimate the NPVs, so it has no plot against the prevalence."
        return NotEstimableError(text, code="not-identified")
    return None


def _kinds(findings: Findings, kind: str) -> list[str]:
    if kind in _PANELS:
        if refusal := _why_not(findings, kind):
            raise refusal
        return [kind]
    kinds = ["forest"]
    second = [
        each for each in ("endpoints", "region", "differences") if not _why_not(findings, each)
    ]
    if second and (
        kind == "both" or second[0] == "endpoints" or _size(findings, second[0])[1] < _TALLEST
    ):
        kinds.append(second[0])
    if kind == "all" and "endpoints" in kinds and not findings.extras.margins:
        kinds.remove("forest")  # the goals are drawn with the same values
    is_predictive = any(measure in PREDICTIVE for measure in findings.analysis.measures)
    if kind == "all" and is_predictive and not _why_not(findings, "prevalence"):
        kinds.append("prevalence")
    return kinds


def caption(findings: Findings) -> str:
    texts = [_CAPTIONS[kind] for kind in _kinds(findings, "all")]
    if len(texts) > 1:
        texts = [f"({letter}) {text}" for letter, text in zip("ABC", texts, strict=False)]
    measures = measures_phrase(findings.analysis.measures, plural=False)
    return " ".join(texts).format(
        measures=measures,
        level=percent(findings.extras.level),
        endpoint_level=percent(1 - 2 * findings.extras.one_sided_alpha),
    )


def description(findings: Findings) -> str:
    measures = measures_phrase(findings.analysis.measures)
    tests = names_in_words(findings.study.tests)
    return f"Plots of the {measures} of {tests}. {caption(findings)} The tables have the numbers."


def plot(findings: Findings, kind: str | None, ax: Any) -> Any:
    axes = checks.listed(ax)
    if kind == "subgroups":
        return subgroup_plot.plot(findings, axes)
    alone = "endpoints" if findings.extras.has_endpoints else "forest"
    kind = kind or (alone if len(axes) == 1 else "both")
    kinds = _kinds(findings, checks.choice(kind, "kind", ["both", "all", *_PANELS, "subgroups"]))
    if axes and len(axes) != len(kinds):
        raise InvalidInputError(f"kind={kind!r} needs {len(kinds)} axes; got {len(axes)}.")
    pyplot = optional_module("matplotlib.pyplot", "plot")
    if not axes:
        figure, places = _laid_out(pyplot.figure, findings, kinds)
        axes = [figure.add_subplot(place.subgridspec(1, 1)[0]) for place in places]
    _draw(findings, kinds, axes)
    return axes[0] if len(axes) == 1 else np.array(axes)


def figure_bytes(findings: Findings, file_format: str) -> bytes:
    """Every panel, as an image file."""
    kinds = _kinds(findings, "all")
    figure, places = _laid_out(new_figure, findings, kinds)
    parts = list(map(figure.add_subfigure, places))
    figure.get_layout_engine().set(w_pad=_PADDING)
    text = _draw(findings, kinds, [part.add_subplot() for part in parts])
    for letter, part in zip("ABC" if len(parts) > 1 else "", parts, strict=False):
        part.suptitle(letter, x=0.005, ha="left", fontsize=SIZE + 2, fontweight="bold")
    return image_of(figure, text, file_format)


def _draw(findings: Findings, kinds: Sequence[str], axes: Sequence[Any]) -> Lettering:
    lines = panels.forest_lines(findings, findings.analysis.measures[0])
    patterns = [line.pattern for line in lines if line.pattern]
    text = Lettering([*findings.study.tests, *patterns])
    for kind, ax in zip(kinds, axes, strict=True):
        parts = [ax]
        if kind == "prevalence":
            parts = _split(ax, 1, len(PREDICTIVE))
        elif kind != "region":
            parts = _split(ax, len(_labels(findings, kind)), 1)
        _PANELS[kind](parts, findings, text)
        for part in parts:
            part.tick_params(labelsize=SIZE)
            part.spines[["top", "right"]].set_visible(False)
    return text


def _split(ax: Any, rows: int, columns: int) -> list[Any]:
    """Each measure needs a scale. `ax` keeps the first part of its place, and new Axes the rest."""
    if rows == columns == 1:
        return [ax]
    place, spacing = ax.get_subplotspec(), {"hspace": 0.6, "wspace": 0.4}
    if place is None:
        left, bottom, right, top = ax.get_position().extents
        edges = {"left": left, "bottom": bottom, "right": right, "top": top}
        grid = ax.figure.add_gridspec(rows, columns, **edges, **spacing)
    elif ax.figure.get_layout_engine() is None:
        grid = place.subgridspec(rows, columns, **spacing)
    else:
        grid = place.subgridspec(rows, columns)
    first, *others = grid
    ax.set_subplotspec(first)
    return [ax, *map(ax.figure.add_subplot, others)]


def _labels(findings: Findings, kind: str) -> list[list[list[str]]]:
    """For each scale of a panel, and each of its intervals, the lines that label it."""
    measures = findings.analysis.measures
    if kind == "endpoints":
        groups = panels.endpoint_groups(findings)
        return [[panels.endpoint_name(findings, each) for each in group] for group in groups]
    if kind == "differences":
        return [[panels.pair_lines(findings, pair.study.tests) for pair in findings.pairs]] * len(
            measures
        )
    rows = panels.forest_lines(findings, measures[0])
    if rows[-1].pattern:  # the tests of a pattern share its label
        return [[[max(panels.pattern_name(row.pattern), key=len)] for row in rows]] * len(measures)
    return [[panels.name_lines(row.test) for row in rows]] * len(measures)


def _size(findings: Findings, kind: str) -> tuple[float, float]:
    """The width and the height of a panel, in inches."""
    if kind == "region":
        return 3.1, 2.9
    scales = _labels(findings, kind)
    labels = [label for scale in scales for label in scale]
    longest = max(text_width(line) for label in labels for line in label)
    row = 0.02 + 0.16 * max(map(len, labels))
    return 3.1 + 0.07 * longest, 0.3 + len(scales) * (0.8 + row * max(map(len, scales)))


def _laid_out(make: Any, findings: Findings, kinds: Sequence[str]) -> tuple[Any, list[Any]]:
    """Make a figure with a place for each kind of plot. The curves go below the others."""
    above = [_size(findings, kind) for kind in kinds if kind != "prevalence"]
    widths = [width for width, _ in above]
    heights = [max(height for _, height in above)] if above else []
    if "prevalence" in kinds:
        heights.append(1.9)
    width = sum(widths) if len(kinds) == len(above) == 1 else max(WIDTH, sum(widths))
    figure = make(figsize=(width, sum(heights)), layout="constrained")
    if len(kinds) == 1:
        return figure, [figure.add_gridspec()[0]]
    grid = figure.add_gridspec(len(heights), len(above), height_ratios=heights, width_ratios=widths)
    places = [grid[0, i] for i in range(len(above))]
    if "prevalence" in kinds:
        places.append(grid[-1, :])
    return figure, places
