"""Summaries, data and figures."""

import csv
import html
import io
import json
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from known import COLORECTAL, MALARIA
from markdown_it import MarkdownIt

import pyrmcpv
from pyrmcpv import InvalidInputError, Study, compare, datasets
from pyrmcpv._output.export import to_csv

NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    "_a | *b* [c](d) `e` &amp;",
    r"$\notacommand$ {0} %s",
    "1. first",
    "- item",
]


def named(name):
    return compare(
        Study(COLORECTAL, tests=(name, "B"), covariates={name: [name, "b"]}, notes=[name])
    )


def test_summary():
    summary = compare(datasets.colorectal()).summary()
    assert re.search(r"Diabetes: yes +positive +negative +13 +1 +14", summary)
    assert "pooled over the covariates, not adjusted" in " ".join(summary.split())
    assert repr(summary) == str(summary)
    assert summary._repr_html_() == summary.to_html()
    assert "HRP2 has the higher negative" in " ".join(compare(datasets.malaria()).summary().split())
    assert "does not show that they are equal" in " ".join(
        compare(MALARIA, alpha=1e-30).summary().split()
    )


def test_summary_points_out_reversed_codes():
    assert (
        "Test 1 does worse than chance"
        in compare(np.take(MALARIA, [2, 3, 0, 1, 6, 7, 4, 5])).summary()
    )


def test_values_near_100_percent_keep_their_digits():
    summary = compare([90, 30, 10, 5, 300, 900, 800, 99_000], method="wls").summary()
    assert f"{100 * 99_800 / 99_815:.4f}%" in summary


def test_many_patterns_are_summarised_briefly():
    result = compare([MALARIA] * 300)
    assert "300 patterns are too many" in result.summary()
    assert len(result.summary().splitlines()) < len(compare([MALARIA] * 3).summary().splitlines())
    assert len(result.by_pattern()) == 300 * 6 + 2


def test_dict_and_frame():
    result = compare(datasets.malaria().with_dummy(seed=7))
    record = result.to_dict()
    assert json.loads(json.dumps(record, allow_nan=False)) == record
    assert (record["method"], record["seed"], record["version"]) == (
        "regression",
        7,
        pyrmcpv.__version__,
    )
    assert (record["statistic"], record["npv"]["pvalue"]) == (result.statistic, result.npv.pvalue)
    frame = result.to_frame(prevalence=0.1, margin=0.05, logistic=True)
    assert not frame.duplicated(["table", "measure", "term", "label", "pattern"]).any()
    assert frame.estimate.dtype == frame.exact_pvalue.dtype == float


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text(name):
    result = named(name)
    markdown = MarkdownIt("commonmark").enable("table").render(result.summary().to_markdown())
    for page in (result.summary().to_html(), markdown):
        tags = set(re.findall(r"<(\w+)", page))
        assert tags <= {"h1", "h2", "p", "table", "thead", "tbody", "tr", "th", "td", "span"}
        cells = re.findall(r"<(?:th|td|p)\b[^>]*>(.*?)</(?:th|td|p)>", re.sub("</?span>", "", page))
        assert list(map(html.unescape, cells)).count(name) == 9  # eight labels and the note
    for row in csv.DictReader(io.StringIO(to_csv(result.to_dict()["rows"]))):
        assert not any(row[key].startswith(tuple("=+-@")) for key in ("label", "pattern", "note"))
    forest, _ = result.plot()
    forest.figure.canvas.draw()
    assert forest.get_legend().get_texts()[0].get_text() == name


def test_control_characters_do_not_reach_a_terminal():
    assert "\x1b" not in named("a\x1b[2Jb").summary()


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
