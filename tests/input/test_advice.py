"""Each suggestion of a message is followed, as typed, and must give the right counts."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parents[1] / "data" / "inputs"
COLUMNS = "--disease ref --test1 a --test2 b"
BOTH = f"{COLUMNS} --threshold 'a>=4' --threshold 'b>=4'"
COUNTS = [12, 8, 3, 2, 2, 3, 9, 21]
TICKS = [15, 6, 7, 2, 2, 5, 9, 60]  # by counting the file's distinct lines
ROWS = [f"{1 - i // 4},{1 - i // 2 % 2},{1 - i % 2}" for i in np.repeat(range(8), COUNTS)]
CLEAN = "\n".join(["ref,a,b", *ROWS, ""])


def suggestions(message):
    """The options in brackets, each set as it would be typed."""
    return [shlex.split(text) for text in re.findall(r"\((--(?:[^()']|'[^']*')+)\)", message)]


def counts_after(cli, path, words):
    status, out, err = cli("compare", path, *words, "--method", "score", "--format", "json")
    assert status == 0, err
    study = json.loads(out)["study"]
    return np.sum(study["counts"], axis=0).tolist(), study["n"]


@pytest.mark.parametrize(
    ("file", "arguments"),
    [
        ("mean_row.csv", BOTH),
        ("mean_row.csv", f"{BOTH} --unverified"),
        ("footer.xlsx", COLUMNS),
        ("units_row.csv", f"{COLUMNS} --threshold 'a>=4'"),
        ("ticks.csv", "--disease melanoma --test1 a --test2 b"),
        ("ticks.csv", "--disease melanoma --test1 a --test2 b --positive melanoma=X"),
    ],
)
def test_every_suggestion_for_a_file(cli, file, arguments):
    words = shlex.split(arguments)
    found = suggestions(cli("compare", FOLDER / file, *words, "--method", "score")[2])
    assert found
    counts = TICKS if file == "ticks.csv" else COUNTS
    for more in found:
        assert counts_after(cli, FOLDER / file, words + more) == (counts, sum(counts)), more


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "25,25,26\n",
        CLEAN + "0.42,0.42,0.43\n0.5,0.5,0.5\n",
        CLEAN + "Checked by the nurse,,\n",
        CLEAN.replace("a,b\n", "a,b\n0/1,0/1,0/1\n"),
        re.sub(r"^0", "", CLEAN, flags=re.M),
        re.sub(r",0$", ",", CLEAN, flags=re.M),
        "\n".join(
            ["id,ref,a,b", *(f"P{i},{r}" for i, r in enumerate(ROWS)), "Median,0,0,0", "n,60,60,60"]
        ),
    ],
    ids=["totals", "means", "note", "second header", "blank reference", "blank test", "median"],
)
def test_every_suggestion_for_a_table(cli, tmp_path, text):
    (path := tmp_path / "t.csv").write_text(text, "utf-8")
    status, _, err = cli("compare", path, *COLUMNS.split())
    assert (status, bool(suggestions(err))) == (2, True), err
    for more in suggestions(err):
        assert counts_after(cli, path, COLUMNS.split() + more) == (COUNTS, 60), more


def test_a_value_that_is_no_result_is_marked_and_then_dropped(cli, tmp_path):
    (path := tmp_path / "t.csv").write_text(CLEAN.replace("1,0,0\n", "1,0,0\n1,not done,1\n", 1))
    words = COLUMNS.split()
    for _ in range(2):  # the last suggestion is the one for a value that is missing
        words += suggestions(cli("compare", path, *words)[2])[-1]
    assert words[6:] == ["--missing-value", "a=not done", "--missing", "drop"]
    assert counts_after(cli, path, words) == (COUNTS, 60)


def test_a_filter_is_not_suggested_if_it_would_drop_blanks(cli, tmp_path):
    text = re.sub(r",0$", ",", CLEAN, flags=re.M).replace("a,b\n", "a,b\n,,titre\n")
    (path := tmp_path / "t.csv").write_text(text, "utf-8")
    err = cli("compare", path, *COLUMNS.split(), "--threshold", "b>=1", "--negative", "b=")[2]
    assert "delete it from the file" in err
    assert "--where" not in err


@pytest.mark.parametrize("file", ["not_performed.sav", "many_labels.csv"])
def test_no_threshold_is_suggested_for_grades_with_no_order(cli, file):
    status, _, err = cli("compare", FOLDER / file, *COLUMNS.split())
    assert (status, "--positive" in err, "threshold" in err) == (2, True, False)
