"""Summaries, data and figures."""

import csv
import html
import io
import json
import re

import numpy as np
import pytest
from known import COLORECTAL, MALARIA
from markdown_it import MarkdownIt

import pyrmcpv
from pyrmcpv import Study, compare, datasets
from pyrmcpv._report.export import to_csv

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
    assert "each of the 300 subgroups" in result.summary()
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
        assert tags <= {"h1", "h2", "p", "table", "thead", "tbody", "tr", "th", "td", "span", "br"}
        cells = re.findall(r"<(?:th|td|p)\b[^>]*>(.*?)</(?:th|td|p)>", re.sub("</?span>", "", page))
        assert list(map(html.unescape, cells)).count(name) == 7
    for row in csv.DictReader(io.StringIO(to_csv(result.to_dict()["rows"]))):
        assert not any(row[key].startswith(tuple("=+-@")) for key in ("label", "pattern", "note"))
    forest, _ = result.plot()
    forest.figure.canvas.draw()
    assert forest.get_legend().get_texts()[0].get_text() == name


def test_control_characters_do_not_reach_a_terminal():
    assert "\x1b" not in named("a\x1b[2Jb").summary()


def test_csv_cannot_control_a_terminal():
    assert to_csv([{"label": "a\x1b[2Jb\x9b", "other": "\x1b=1"}]) == "label,other\na [2Jb ,' =1"


def test_json_of_many_tests_lists_only_the_cells_that_occur():
    results = np.random.default_rng(0).random((7, 60)) < 0.5
    tests = {f"t{k}": results[k] for k in range(1, 7)}
    study = Study.from_arrays(results[0], tests, continuous={"age": np.arange(60.0)})
    record = compare(study, against="t1").to_dict()["study"]
    assert "counts" not in vars(study)  # the table of every cell, which 16 tests make huge
    cells = ["rs"[int(d)] + "".join(str(int(t)) for t in own) for d, *own in results.T]
    assert [record["cells"][row.index(1)] for row in record["counts"]] == cells
