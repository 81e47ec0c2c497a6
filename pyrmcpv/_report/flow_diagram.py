"""The STARD diagram: from the rows of the file to each test's results against the reference."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._analysis.findings import Findings
from .._common.format import capitalised, text_width
from .._counts.further import TREATMENTS
from .cross_tables import observed_results
from .document import printable
from .images import WIDTH, image_of, new_figure
from .lettering import Lettering
from .panels import INK

_LONGEST_REMARK = 18  # letters on a line
# In inches.
_LINE, _PADDING, _GAP, _MARGIN = 0.14, 0.06, 0.24, 0.05
_LETTER, _DROP, _BETWEEN = 0.07, 0.17, 0.08
_STAGE_WIDTH, _SIDE_WIDTH, _TEST_WIDTH = 2.7, 3.1, 2.5


class Stage(NamedTuple):
    """A total on the way to the analysis, and the rows that leave before the next."""

    lines: list[str]
    left_out: list[str]


class Flow(NamedTuple):
    stages: list[Stage]
    results: dict[str, list[list[str]]]  # for each test, the lines of each of its boxes


def _counted(label: str, number: int) -> str:
    return f"{label}: {number:,}"


def flow_of(findings: Findings) -> Flow:
    """The words of the diagram."""
    study, design = findings.study, findings.analysis.design
    provenance, stages = study.provenance, list[Stage]()
    for label, number in provenance.flow:
        if label not in provenance.left_out:
            stages.append(Stage([_counted(label, number)], []))
        elif number:
            stages[-1].left_out.append(f"{label} ({number:,})")
    analysed = [(f"{design.units.rows} analysed", study.n), *design.units.flow()]
    stages.append(Stage([_counted(*each) for each in analysed], []))
    results = {
        test: _results(findings, own._asdict()) for test, own in observed_results(study).items()
    }
    return Flow(stages, results)


def _results(findings: Findings, tallies: dict[str, Sequence[int]]) -> list[list[str]]:
    study, boxes = findings.study, []
    treatments = {"missing": "wrong", "indeterminate": study.provenance.indeterminate_as}
    for result, (diseased, healthy, unverified) in tallies.items():
        total = diseased + healthy + unverified
        if result in treatments and not total:
            continue
        lines = [_counted(capitalised(result), total)]
        lines += [_counted("Disease", diseased), _counted("No disease", healthy)]
        if findings.analysis.design.sampling.lists_unverified:
            lines.append(_counted("Not verified", unverified))
        if result in treatments:
            lines += textwrap.wrap(f"({TREATMENTS[treatments[result]]})", _LONGEST_REMARK)
        boxes.append(lines)
    return boxes


def diagram_caption(findings: Findings) -> str:
    return f"Flow of patients (STARD). The disease is as found by {findings.study.disease}."


def diagram_in_words(findings: Findings) -> str:
    stages, results = flow_of(findings)
    parts = [line for stage in stages for line in (*stage.lines, *stage.left_out)]
    parts += [f"{test}, {', '.join(box)}" for test, boxes in results.items() for box in boxes]
    return f"A flow diagram. {'. '.join(parts)}."


class _Box(NamedTuple):
    center: float
    top: float
    width: float
    lines: Sequence[str]
    bold: int = 0  # how many of its first lines are bold

    @property
    def bottom(self) -> float:
        return self.top + 2 * _PADDING + _LINE * len(self.lines)


class _Layout:
    """Boxes and lines, in inches from the top left corner."""

    def __init__(self, flow: Flow) -> None:
        self.boxes: list[_Box] = []
        self.paths: list[list[tuple[float, float]]] = []  # each ends in an arrow
        columns = min(2, len(flow.results))
        widest = max(sum(map(_room_for, boxes)) for boxes in flow.results.values())
        self.width = max(WIDTH, columns * (widest + _BETWEEN))
        self._spine = self.width / 2
        bottom = self._stages(flow.stages)
        self.height = self._tests(list(flow.results.items()), columns, bottom) + _MARGIN

    def _add(self, center: float, top: float, width: float, texts: Sequence[str]) -> _Box:
        lines = [line for text in texts for line in _wrapped(text, width)]
        self.boxes.append(_Box(center, top, width, lines))
        return self.boxes[-1]

    def _stages(self, stages: Sequence[Stage]) -> float:
        spine, top, bottom = self._spine, _MARGIN, None
        for lines, left_out in stages:
            if bottom is not None:
                self.paths.append([(spine, bottom), (spine, top)])
            bottom = self._add(spine, top, _STAGE_WIDTH, lines).bottom
            top = bottom + _GAP
            if left_out:
                center = self.width - _MARGIN - _SIDE_WIDTH / 2
                side = self._add(center, bottom + _GAP / 2, _SIDE_WIDTH, left_out)
                middle = (side.top + side.bottom) / 2
                self.paths.append([(spine, middle), (center - _SIDE_WIDTH / 2, middle)])
                top = side.bottom + _GAP / 2
        assert bottom is not None
        return bottom

    def _tests(
        self, tests: Sequence[tuple[str, list[list[str]]]], columns: int, start: float
    ) -> float:
        bottom = start
        for first in range(0, len(tests), columns):
            branch, bottoms = bottom + _GAP / 2, []
            for column, (name, results) in enumerate(tests[first : first + columns]):
                center = self.width * (column + 0.5) / columns
                path = [(self._spine, start), (self._spine, branch), (center, branch)]
                self.paths.append([*path, (center, branch + _DROP)])
                lines = _wrapped(name, _TEST_WIDTH - 0.2)
                test = _Box(center, branch + _DROP, _TEST_WIDTH, lines, bold=len(lines))
                self.boxes.append(test)
                bottoms.append(self._results(test, results))
            bottom = max(bottoms)
        return bottom

    def _results(self, test: _Box, results: Sequence[Sequence[str]]) -> float:
        branch, bottoms = test.bottom + _GAP / 2, []
        left = test.center - sum(map(_room_for, results)) / 2
        for lines in results:
            center, left = left + _room_for(lines) / 2, left + _room_for(lines)
            path = [(test.center, test.bottom), (test.center, branch), (center, branch)]
            self.paths.append([*path, (center, branch + _DROP)])
            self.boxes.append(
                _Box(center, branch + _DROP, _room_for(lines) - _BETWEEN, lines, bold=1)
            )
            bottoms.append(self.boxes[-1].bottom)
        return max(bottoms)


def _room_for(lines: Sequence[str]) -> float:
    return max(1.05, _LETTER * max(map(len, lines)) + 2 * _PADDING) + _BETWEEN


def _wrapped(text: str, width: float) -> list[str]:
    """An East Asian letter is as wide as two others."""
    text = printable(text)
    letters = (width - 2 * _PADDING) / _LETTER * len(text) / max(1, text_width(text))
    return textwrap.wrap(text, max(1, int(letters))) or [""]


def _draw(ax: Any, layout: _Layout, text: Lettering) -> None:
    from matplotlib.patches import Rectangle

    for points in layout.paths:
        ax.plot(*zip(*points, strict=True), color=INK, linewidth=0.7)
        arrow = {"arrowstyle": "-|>", "color": INK, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", points[-1], points[-2], arrowprops=arrow | {"mutation_scale": 8})
    for box in layout.boxes:
        corner, height = (box.center - box.width / 2, box.top), box.bottom - box.top
        ax.add_patch(Rectangle(corner, box.width, height, fill=False, color=INK, linewidth=0.8))
        for place, line in enumerate(box.lines):
            weight = "bold" if place < box.bold else "normal"
            middle = box.top + _PADDING + _LINE * (place + 0.5)
            ax.text(
                box.center,
                middle,
                text(line),
                ha="center",
                va="center",
                weight=weight,
                **text.style,
            )
    ax.set(xlim=(0, layout.width), ylim=(layout.height, 0))
    ax.set_axis_off()


def diagram_figure(findings: Findings) -> tuple[Any, Lettering]:
    layout = _Layout(flow_of(findings))
    figure = new_figure(figsize=(layout.width, layout.height))
    text = Lettering(line for box in layout.boxes for line in box.lines)
    _draw(figure.add_axes((0, 0, 1, 1)), layout, text)
    return figure, text


def diagram_bytes(findings: Findings, file_format: str) -> bytes:
    return image_of(*diagram_figure(findings), file_format)
