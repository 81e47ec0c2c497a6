"""The list of rows: every row is in it, and its totals are the study's counts."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import quiet
from tables import ROLES, patients, pooled, workbook

from pyrmcpv import InvalidInputError, Study, read_rows, read_study

NAMES = {"ref": "ref", "a": "a", "b": "b"}


def table_in(layout, seed):
    """A table with blanks and remarks, and the options that read it."""
    rng = np.random.default_rng(seed)
    parts = ["_1", "_2", "_3"] if "wide" in layout else [""]
    frame = patients(seed, 24, [name + part for name in NAMES for part in parts])
    frame = frame.mask(rng.random(frame.shape) < 0.08)
    frame = frame.assign(case=np.arange(24), remark=rng.choice(["", "", "", "left"], 24))
    end = "_{k}" if "wide" in layout else ""
    options = {"disease": f"ref{end}", "tests": [f"a{end}", f"b{end}"], "exclude": "remark=left"}
    if "long" in layout:
        fixed = [name for name in frame if name.startswith("ref") and "rows" not in layout]
        frame = frame.assign(other=1).melt(["case", "remark", *fixed], var_name="test")
        frame = frame.sample(frac=0.95, random_state=seed)
        options |= {"long": ["test", "value"], "id": ["case"]}
    if layout == "clusters":
        frame["case"], options["cluster"] = rng.integers(0, 9, 24), "case"
    if layout == "counts":
        frame["n"], options["count"] = rng.integers(0, 5, 24), "n"
    return frame, options


def totals(rows, sides=("positive", "negative")):
    analysed = rows[rows["left out"] == ""]
    reference, a, b = (analysed[name] for name in rows if name.endswith("(read as)"))
    assert (analysed["tests disagree"] == (a != b)).all()
    results = ("positive", "negative")
    return [
        int(analysed["count"][(reference == status) & (a == first) & (b == second)].sum())
        for status in sides
        for first in results
        for second in results
    ]


@quiet
@settings(max_examples=60)
@given(
    layout=st.sampled_from(
        ["plain", "clusters", "counts", "wide", "long", "long rows", "long wide", "long wide rows"]
    ),
    seed=st.integers(0, 10**6),
    gaps=st.sampled_from(
        [{"missing": "drop"}, {"missing": "wrong"}, {"missing": "drop", "unverified": True}]
    ),
)
def test_the_totals_are_the_counts_of_the_study(layout, seed, gaps):
    frame, options = table_in(layout, seed)
    study, rows = Study.from_data(frame, **options, **gaps), read_rows(frame, **options, **gaps)
    assert totals(rows) == pooled(study)
    if study.unverified is not None:
        assert totals(rows, ["not verified"]) == study.unverified[0].tolist()
    if layout != "counts":
        assert rows.patient[rows["left out"] == ""].nunique() == study.patients
    flow = {line: n for line, n in study.provenance.flow if line in study.provenance.left_out and n}
    assert rows["left out"][rows["left out"] != ""].value_counts().to_dict() == flow
    joined = ", ".join(rows.get("joined rows", [])).replace(",", " ").split()
    assert {*rows.row, *map(int, joined)} == set(range(1, len(frame) + 1))


@quiet
def test_sheets_row_numbers_and_fates(tmp_path):
    north = pd.DataFrame({"MRN": [7, 8, 9], "ref": [1, 0, None], "a": [1, 0, 1], "b": [0, 0, 1]})
    south = pd.DataFrame({"MRN": [7, 5], "ref": [1, 1], "a": [1, 1], "b": ["yes", "no"]})
    path = workbook(tmp_path / "t.xlsx", {"north": north, "south": south})
    options = {**ROLES, "sheet": ["north", "south"], "exclude": "MRN=5"}
    rows = read_rows(path, **options)
    assert rows[["sheet", "row", "MRN", "b (value)", "b (read as)"]].to_numpy().tolist() == [
        ["north", 2, "7", "0", "negative"],
        ["north", 3, "8", "0", "negative"],
        ["north", 4, "9", "1", "positive"],
        ["south", 2, "7", "yes", "positive"],
        ["south", 3, "5", "no", ""],
    ]
    assert rows["left out"].tolist()[2::2] == [
        "Rows dropped: ref is blank",
        "Rows excluded: MRN = 5",
    ]
    assert rows.repeated.tolist()[:4] == [True, False, False, True]
    assert totals(rows) == pooled(read_study(path, **options, missing="drop"))


def test_an_option_for_files_is_refused_for_a_frame():
    with pytest.raises(InvalidInputError, match="unexpected keyword argument 'sheet'"):
        read_rows(patients(0), **ROLES, sheet="north")


def test_the_file_keeps_text_as_text_and_the_report_has_no_rows(cli, tmp_path):
    ids = ["=1+1", "@SUM(A1)", "β-7", *(f"P{k}" for k in range(37))]
    patients(0).assign(patient=ids).to_csv(tmp_path / "t.csv", index=False)
    words = ["compare", tmp_path / "t.csv", *"--disease ref --test a --test b".split()]
    status, out, _ = cli(*words, "--rows", tmp_path / "rows.csv")
    assert (status, "P36" in out) == (0, False)
    text = (tmp_path / "rows.csv").read_bytes().decode()
    listed = [row["patient (value)"] for row in csv.DictReader(text.splitlines())]
    assert (text[0], listed) == ("\ufeff", ["'=1+1", "'@SUM(A1)", *ids[2:]])
    for target in ("t.csv", "rows.xlsx"):
        assert cli(*words, "--rows", tmp_path / target)[0] == 2
