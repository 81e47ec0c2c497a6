"""The figure."""

import io
import re
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest
from known import CASS, MALARIA
from PIL import Image

from pyrmcpv import InvalidInputError, ModelWarning, Study, compare, datasets


def test_the_plot_shows_the_numbers():
    result = compare(datasets.colorectal())
    _, axes = plt.subplots(1, 2)
    forest, region = result.plot(ax=axes)
    assert (forest, region) == tuple(axes)
    points = [line.get_xdata()[0] for line in forest.lines if len(line.get_xdata()) == 1]
    ppv = [86 / 91, 69 / 75, 64 / 68, 52 / 56, 22 / 23, 17 / 19]
    assert points == pytest.approx(100 * np.array(ppv))
    (npv,) = (ax for ax in forest.figure.axes if ax.get_xlabel() == "NPV (%)")
    assert [npv.lines[i].get_xdata()[0] for i in (1, 3)] == pytest.approx([6300 / 77, 6200 / 93])
    assert [0, 0] in [
        line.get_xydata()[0].tolist() for line in region.lines if line.get_marker() == "+"
    ]
    outline = region.patches[0].get_xy()
    assert outline[:199] == pytest.approx(100 * result.confidence_region().boundary()[:199])
    assert result.plot(ax=axes[0]) is axes[0]
    with pytest.raises(InvalidInputError, match="needs 2 axes"):
        result.plot(kind="both", ax=axes[0])


def test_a_plot_without_a_region_says_so():
    region = compare([30, 20, 1, 5, 0, 0, 0, 40], method="exact").plot(kind="region")
    assert "No joint region" in region.get_title()


def test_npvs_near_100_percent_get_a_scale_of_their_own():
    figure = compare([45, 8, 1, 6, 60, 90, 70, 24_000], method="score").plot(kind="forest").figure
    ppv, npv = (ax.get_xlim() for ax in figure.axes)
    assert ppv[1] < 50
    assert npv[0] > 99.8


@pytest.mark.parametrize("method", ["wls", "score"])
def test_the_bands_are_the_intervals_at_each_prevalence(method):
    result = compare(MALARIA, method=method)
    for measure, ax in zip(("PPV", "NPV"), result.plot(kind="prevalence").figure.axes, strict=True):
        prevalence, value = ax.lines[0].get_xydata()[60]
        row = result.at_prevalence(prevalence / 100).loc[measure, "test1"]
        band = ax.collections[0].get_paths()[0].vertices
        found = [value, *sorted(band[band[:, 0] == prevalence, 1])]
        assert found == pytest.approx([100 * row.estimate, 100 * row.lower, 100 * row.upper])


def test_a_letter_that_no_font_has_gives_one_warning(recwarn):
    result = compare(Study(CASS, tests=("A \U000efffd\U000efffc", "B")), method="score")
    result.plot(kind="all")[0].figure.savefig(io.BytesIO())
    assert [warning.category for warning in recwarn] == [ModelWarning]
    assert "Install a font" in str(recwarn[0].message)


@pytest.mark.filterwarnings("error")
def test_a_letter_that_another_font_has_uses_it(caplog):
    # Matplotlib's default font lacks this one, and its STIX fonts have it.
    forest = compare(Study(CASS, tests=("\u210a", "B")), method="score").plot(kind="forest")
    forest.figure.savefig(io.BytesIO())
    assert forest.get_yticklabels()[0].get_text() == "\u210a"
    assert "findfont" not in caplog.text


def test_tiff_is_compressed(cli, tmp_path):
    assert cli("rmcpvdc", *MALARIA, "--plot", tmp_path / "figure.tif")[0] == 0
    with Image.open(tmp_path / "figure.tif") as image:
        assert (image.info["compression"], image.info["dpi"]) == ("tiff_lzw", (300, 300))


def test_no_band_of_an_eps_figure_has_its_curves_colour(cli, tmp_path, caplog):
    assert cli("rmcpvdc", *MALARIA, "--plot", tmp_path / "figure.eps")[0] == 0
    colour, bands = None, []
    for piece in (tmp_path / "figure.eps").read_text("latin-1").split("grestore"):
        colour = [colour, *re.findall(r"([\d. ]+) set(?:rgbcolor|gray)", piece)][-1]
        if re.search(r"\bfill\b", piece) and piece.count(" l\n") > 100:
            bands.append(min(map(float, colour.split())))
    assert len(bands) >= 4
    assert min(bands) > 0.75
    assert "transparency" not in caplog.text


def test_the_figure_draws_each_bound_with_the_interval_of_its_test():
    result = compare([60, 15, 5, 20, 10, 10, 11, 569], measures=["sensitivity", "specificity"])
    asked = {"margin": {"specificity": 0.01}, "goal": {"sensitivity": 0.6}}
    margin, goal = result.plot(kind="endpoints", **asked, one_sided_alpha=0.025).figure.axes
    lines = [list(line.get_xdata()) for line in margin.lines]
    assert lines[:3] == [[0, 0], [-1, -1], pytest.approx([-1.4396, 1.7955], abs=1e-4)]
    assert list(goal.lines[0].get_xdata()) == [60, 60]
    with pytest.raises(InvalidInputError, match="shows no margin"):
        result.plot(kind="region", **asked)


@pytest.mark.parametrize("tests", [2, 4])
def test_long_names_do_not_overprint_each_other(tests):
    names = [
        f"{k} Contrast-enhanced ultrasound of the liver, read by an expert" for k in range(tests)
    ]
    study = Study(np.arange(2 * 2**tests) + 20, tests=names)
    figure = compare(study, measures=["sensitivity"]).plot(kind="both")[0].figure
    figure.draw_without_rendering()
    for ax in figure.axes:
        boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
        assert not any(a.overlaps(b) for a, b in pairwise(boxes))
