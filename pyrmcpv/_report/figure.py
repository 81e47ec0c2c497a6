"""The figure: which panels it has, and where they go."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _checks as checks
from .._analysis.findings import Findings
from .._errors import InvalidInputError, NotEstimableError, optional_module
from .._format import percent
from .._inference.measures import NPV
from . import panels
from .lettering import SIZE, Lettering

_PANELS = {
    "forest": panels.forest,
    "region": panels.region,
    "differences": panels.differences,
    "prevalence": panels.prevalence,
}
_WIDTH = 7.2  # inches: a journal's two columns
_MOST_PAIRS = 15  # in the whole figure
_CAPTIONS = {
    "forest": "Each test's predictive values, with {0} confidence intervals.",
    "region": "The {0} joint confidence region of the two differences.",
    "differences": "The differences, in percentage points, with {0} confidence intervals.",
    "prevalence": "Predictive values against prevalence, with pointwise {0} confidence bands, "
    "if sensitivity and specificity stay the same. A dashed vertical line marks the prevalence "
    "of this report.",
}


def _kinds(findings: Findings, kind: str) -> list[str]:
    has_npv = NPV in findings.analysis.measures
    is_joint = findings.analysis.design.units.has_joint_tests and not findings.parts
    second = "region" if has_npv and is_joint else "differences"
    if kind == "all":
        kinds = ["forest"]
        if len(findings.pairs) <= _MOST_PAIRS:
            kinds.append(second)
        if has_npv:
            kinds.append("prevalence")
        return kinds
    if not has_npv and kind in ("region", "prevalence"):
        raise NotEstimableError(f"This study does not identify the NPVs, or the {kind} plot.")
    if kind == "region" and findings.parts:
        raise InvalidInputError("A joint region is of two tests: plot one of the result's pairs.")
    if kind == "region" and not is_joint:
        raise NotEstimableError(
            f"There is no joint region with {findings.analysis.design.names[0]}."
        )
    return ["forest", second] if kind == "both" else [kind]


def caption(findings: Findings) -> str:
    texts = [_CAPTIONS[kind] for kind in _kinds(findings, "all")]
    lettered = [f"({letter}) {text}" for letter, text in zip("ABC", texts, strict=False)]
    return " ".join(["Figure.", *lettered]).format(percent(findings.extras.level))


def plot(findings: Findings, kind: str | None, ax: Any) -> Any:
    axes = checks.listed(ax)
    kind = kind or ("forest" if len(axes) == 1 else "both")
    kinds = _kinds(findings, checks.choice(kind, "kind", ["both", "all", *_PANELS]))
    if axes and len(axes) != len(kinds):
        raise InvalidInputError(f"kind={kind!r} needs {len(kinds)} axes; got {len(axes)}.")
    pyplot = optional_module("matplotlib.pyplot", "plot")
    if not axes:
        figure, places = _new_figure(pyplot.figure, findings, kinds)
        axes = [figure.add_subplot(place.subgridspec(1, 1)[0]) for place in places]
    _draw(findings, kinds, axes)
    return axes[0] if len(axes) == 1 else np.array(axes)


def figure_bytes(findings: Findings, file_format: str) -> bytes:
    """Every panel, as an image file. It needs no screen and leaves pyplot alone."""
    matplotlib = optional_module("matplotlib", "plot")
    from matplotlib.figure import Figure

    kinds = _kinds(findings, "all")
    figure, places = _new_figure(Figure, findings, kinds)
    parts = list(map(figure.add_subfigure, places))
    text = _draw(findings, kinds, [part.add_subplot() for part in parts])
    for letter, part in zip("ABC", parts, strict=False):
        part.suptitle(letter, x=0.005, ha="left", fontsize=SIZE + 2, fontweight="bold")
    if file_format == "eps":
        _without_transparency(figure)
    image = io.BytesIO()
    packing = {"pil_kwargs": {"compression": "tiff_lzw"}} if "tif" in file_format else {}
    # Journals ask for embedded TrueType fonts, which a font for another script may not be.
    fonts = 3 if text.fallbacks else 42
    with matplotlib.rc_context({"pdf.fonttype": fonts, "ps.fonttype": fonts}):
        figure.savefig(image, format=file_format, dpi=300, **packing)
    return image.getvalue()


def _without_transparency(figure: Any) -> None:
    """EPS would paint each band in its curve's own colour. It becomes a tint, with an outline."""
    from matplotlib.collections import PolyCollection

    for ax in figure.axes:
        for band in list(ax.collections):
            *colour, alpha = band.get_facecolor()[0]
            band.set(alpha=None, facecolor=1 - alpha * (1 - np.array(colour)))
            outlines = [path.vertices for path in band.get_paths()]
            edges = PolyCollection(outlines, facecolor="none", edgecolor=[colour], linewidth=0.3)
            edges.set_zorder(band.get_zorder() + 0.5)
            ax.add_collection(edges, autolim=False)


def _draw(findings: Findings, kinds: Sequence[str], axes: Sequence[Any]) -> Lettering:
    lines = panels.forest_lines(findings, findings.analysis.measures[0])
    patterns = [line.pattern for line in lines if line.pattern]
    text = Lettering([*findings.study.tests, *patterns])
    for kind, ax in zip(kinds, axes, strict=True):
        halves = [ax]
        if kind != "region" and len(findings.analysis.measures) > 1:
            halves.append(_halve(ax, (1, 2) if kind == "prevalence" else (2, 1)))
        _PANELS[kind](halves, findings, text)
        for half in halves:
            half.tick_params(labelsize=SIZE)
            half.spines[["top", "right"]].set_visible(False)
    return text


def _halve(ax: Any, shape: tuple[int, int]) -> Any:
    """Leave `ax` the first half of its place, for PPV, and give a new Axes the rest, for NPV."""
    place = ax.get_subplotspec()
    if place is None:
        box = ax.get_position()
        first, _, second = box.splitx(0.42, 0.58) if shape[1] == 2 else box.splity(0.4, 0.6)[::-1]
        ax.set_position(first)
        return ax.figure.add_axes(second.bounds)
    managed = ax.figure.get_layout_engine() is not None
    first, second = place.subgridspec(*shape, **{} if managed else {"hspace": 0.6, "wspace": 0.4})
    ax.set_subplotspec(first)
    return ax.figure.add_subplot(second)


def _new_figure(new_figure: Any, findings: Findings, kinds: Sequence[str]) -> tuple[Any, list[Any]]:
    """It, and the place of each kind. The curves go below the others. Sizes are in inches."""
    rows = panels.forest_lines(findings, findings.analysis.measures[0])
    measures = len(findings.analysis.measures)
    patterns = [line for row in rows if row.pattern for line in panels.pattern_name(row.pattern)]
    names = patterns or [name[: panels.NAME_WIDTH] for name in findings.study.tests]
    pairs = [panels.pair_name(pair.study.tests) for pair in findings.pairs]
    longest = max(min(len(line), panels.NAME_WIDTH + 2) for pair in pairs for line in pair)
    sizes = {  # width, and height
        "forest": (3.0 + 0.07 * max(map(len, names)), 0.3 + measures * (0.8 + 0.2 * len(rows))),
        "differences": (
            3.2 + 0.07 * longest,
            0.3 + measures * (0.8 + (0.08 + 0.14 * max(map(len, pairs))) * len(pairs)),
        ),
        "region": (3.0, 3.3),
    }
    above = [sizes[kind] for kind in kinds if kind in sizes]
    widths = [width for width, _ in above]
    heights = [max(height for _, height in above)] if above else []
    if "prevalence" in kinds:
        heights.append(2.5)
    width = sum(widths) if len(kinds) == len(above) == 1 else max(_WIDTH, sum(widths))
    figure = new_figure(figsize=(width, sum(heights)), layout="constrained")
    if len(kinds) == 1:
        return figure, [figure.add_gridspec()[0]]
    grid = figure.add_gridspec(len(heights), len(above), height_ratios=heights, width_ratios=widths)
    places = [grid[0, i] for i in range(len(above))]
    if "prevalence" in kinds:
        places.append(grid[-1, :])
    return figure, places
