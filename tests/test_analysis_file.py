"""The analysis file: what is saved runs again with the same result, and faults are named."""

import argparse
import json
import os
import shlex
import shutil
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
import tomlkit
from studies import lesions, quiet
from tables import codes_of, counts_of, patients, workbook

from pyrmcpv import InvalidInputError, ModelWarning, Study, datasets, load_analysis
from pyrmcpv._cli import compare as command

DATA = Path(__file__).parent / "data"
SAMPLES = json.loads((DATA / "analyses" / "expected.json").read_text("utf-8"))
PLAIN = "colorectal.csv --disease biopsy --test1 fit --test2 fobt"
SEVERAL = "lesions.csv --test t1 --test t2 --test t3"
# Between them, these use every flag that is not about output.
COMMANDS = [
    PLAIN,
    f"{PLAIN} --covariate diabetes --main-effects --logistic --adjusted --individual kosinski",
    f"{PLAIN} --cut row=50,100 --missing drop --missing-value 999 --where 'row>3'",
    f"{PLAIN} --subgroup diabetes --subgroup row --cut row=80",
    f"{PLAIN} --continuous row --exclude row=7 --skip-footer 2 --name 'fit=β \"FIT\" \\ 1'",
    f"{PLAIN} --dummy --seed 7 --gamma 0.4 --seeds 5 --alpha 0.1 --level 0.8 --interval wald",
    f"{PLAIN} --measure sensitivity --margin 0.1 --alternative less --one-sided-alpha 0.025",
    f"{PLAIN} --case-control --prevalence 0.1 --goal ppv=0.2 --adjust bonferroni",
    f"{PLAIN} --prevalence 0.1 --margin ppv=0.1 --decimals 2 --encoding cp1252 --decimal .",
    "colorectal.csv --disease biopsy --test row --threshold 'row<80' "
    "--missing wrong --method exact --positive biopsy=positive --others biopsy=negative",
    f"{SEVERAL} --disease d --cluster patient --reader x --against t2",
    f"{SEVERAL} --disease seen --unverified --count n --negative t1=False",
    f"{SEVERAL} --disease screened --unverified",
    "colorectal.csv --disease biopsy --test fit --test row --threshold 'row<80' "
    "--indeterminate row=7 --indeterminate row=99 --indeterminate-as negative",
    "bare.csv --no-header --disease 1 --test 2 --test 3",
    "sites.xlsx --disease ref --test a --test b",
    "sites.xlsx --disease ref --test a --test b --sheet south",
    "sites.xlsx --disease ref --test a --test b --all-sheets",
    "sites.xlsx --disease ref --test a --test b --stack south --stack north",
    "side_any.csv --disease ref_{side} --test ct_{side} --test us_{side}",
    "side_any.csv --disease ref_{side} --test ct_{side} --test us_{side} --parts side=left,right",
    "reference_in_a_row.csv --disease culture --test rapid --long assay,result --id sample",
]
ABOUT_OUTPUT = """--help --format --output --plot --flow-diagram --rows --analysis
    --save-analysis""".split()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "study").mkdir()
    shutil.copy(datasets.example_file(), folder)
    for name in ("side_any.csv", "reference_in_a_row.csv"):
        shutil.copy(DATA / "inputs" / name, folder)
    frame = lesions(0, 60, tests=3)
    screened = frame.d.where(frame[["t1", "t2", "t3"]].any(axis=1))
    frame.assign(n=2, screened=screened).to_csv(folder / "lesions.csv", index=False)
    patients(0).to_csv(folder / "bare.csv", index=False, header=False)
    other = patients(3, columns=["ref", "a", "bb"])
    workbook(folder / "sites.xlsx", {"north": patients(1), "south": patients(2), "copy": other})
    monkeypatch.chdir(folder)
    return folder


def as_json(cli, *words):
    status, out, err = cli("compare", *words, "--format", "json")
    assert status == 0, err
    return json.loads(out), err


def test_every_flag_is_among_those_that_are_saved_and_run_again():
    commands = argparse.ArgumentParser().add_subparsers()
    command.add_commands(commands)
    flags = {action.option_strings[-1] for action in commands.choices["compare"]._actions[2:]}
    assert flags - {*ABOUT_OUTPUT, *" ".join(COMMANDS).split()} == set()


@quiet
@pytest.mark.parametrize("words", COMMANDS)
def test_the_same_numbers_and_warnings_after_the_folder_has_moved(cli, folder, words, monkeypatch):
    first = as_json(cli, *shlex.split(words), "--save-analysis", "study.toml")
    monkeypatch.chdir(folder.parent)
    moved = folder.rename(folder.with_name("moved")) / "study.toml"
    saved = moved.read_text("utf-8")
    assert (saved.splitlines()[0], "study/" in saved) == ("format = 1", False)
    assert as_json(cli, "--analysis", moved, "--save-analysis", moved) == first
    assert tomlkit.parse(moved.read_text("utf-8")) == tomlkit.parse(saved)
    assert load_analysis(moved).run().to_dict() == first[0]


@pytest.mark.parametrize(
    ("saved", "later", "both"),
    [
        ("", "--method score", None),
        ("--margin 0.1", "--alpha 0.01", None),
        ("--method wls --interval wald", "--method score", "--method score --interval wald"),
        ("--exclude row=1", "--exclude row=2 --covariate diabetes", None),
        ("--margin 0.1", "--margin npv=0.2", "--margin ppv=0.1 --margin npv=0.2"),
        ("--name fit=A --name fobt=B", "--name FIT=C", "--name fit=C --name fobt=B"),
        ("", "--test2 diabetes", None),
    ],
)
def test_flags_add_to_the_saved_options_or_replace_them(cli, folder, saved, later, both):
    as_json(cli, *f"{PLAIN} {saved} --save-analysis study.toml".split())
    changed, _ = as_json(cli, "--analysis", "study.toml", *later.split())
    assert changed == as_json(cli, *f"{PLAIN} {both or f'{saved} {later}'}".split())[0]


def test_changed_data_are_analysed_with_a_warning(cli, folder):
    as_json(cli, *PLAIN.split(), "--save-analysis", "study.toml")
    frame = pd.read_csv("colorectal.csv")
    frame[1:].to_csv("corrected.csv", index=False)
    record, err = as_json(cli, "corrected.csv", "--analysis", "study.toml")
    assert (record["study"]["n"], "data have changed" in err) == (167, True)
    assert codes_of(load_analysis("study.toml").run(frame).study) == ["data-not-checked"]
    os.replace("corrected.csv", "colorectal.csv")
    with pytest.warns(ModelWarning, match="data have changed"):
        assert "data have changed" in load_analysis("study.toml").summary()
    os.remove("colorectal.csv")
    with pytest.raises(InvalidInputError, match="no such file"):
        load_analysis("study.toml").run()


@quiet
def test_the_sheets_that_were_found_stay_the_same_when_one_is_added(cli, folder):
    words = "sites.xlsx --disease ref --test a --test b --all-sheets --save-analysis study.toml"
    as_json(cli, *words.split())
    sheets = {"new": patients(5), "north": patients(1), "south": patients(2)}
    workbook(folder / "sites.xlsx", sheets)
    study = load_analysis("study.toml").run().study
    assert study.counts.tolist() == [counts_of(patients(1), patients(2))]
    assert "other-sheets" in codes_of(study)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("format = 1\nmethd = 'score'", "'methd' is not known. Did you mean 'method'"),
        ("format = 1\noutput = 'report.docx'", "'output' is not known"),
        ("format = 1\n[analysis]\nmethod = 'score'", "'analysis' is not known"),
        ("format = 1\nalpha = '0.05'", "'alpha' must have a number"),
        ("format = 1\nalpha = true", "'alpha' must have a number"),
        ("format = 1\nunverified = 'no'", "'unverified' must have true or false"),
        ("format = 1\ntests = ['a', 2]", "'tests' must have a list"),
        ("format = 1\npositive = {a = {b = 1}}", "'positive' must have a table"),
        ("format = 1\nmargin = {ppv = '5%'}", "'margin' must have"),
        ("format = 1\ncounts = [1.5]", "'counts' must have"),
        ("format = 1\ncounts = [1]\nwhere = []", "'where' is not known beside typed counts"),
        ("format = 1\ndata = '/etc/hosts'", "'data' must be a path that starts from"),
        ("format = 1\ndata = '\\\\host\\share\\t.csv'", "'data' must be a path that starts from"),
        ("format = 1\nsha256 = 'abc'", "'sha256'"),
        ("format = 1\nguessed = ['all']", "'guessed'"),
        ("format = 1\n\nmethod = score", "line 3"),
        ("format = 1\nmethod = \u201cscore\u201d", "line 2"),
        ("format = 1\nalpha = 0.1\nalpha = 0.2", "alpha"),
        ("format = 2\nnew = 1", "format = 2, so it needs a newer pyrmcpv"),
        ("format = true", "format = 1"),
        ("method = 'score'", "format = 1"),
        pytest.param("format = 1\na = " + "[" * 5000, "not valid TOML", id="deep"),
        pytest.param("format = 1\n" + "#" * 10**6, "larger than 1 MB", id="large"),
    ],
)
def test_a_fault_is_named(tmp_path, text, named):
    (path := tmp_path / "study.toml").write_text(text, "utf-8")
    with pytest.raises(InvalidInputError, match=named) as refusal:
        load_analysis(path)
    assert refusal.value.code == "invalid-analysis"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_was_edited_on_windows(folder, encoding):
    text = "format = 1\r\ndata = '..\\colorectal.csv'\r\ndisease = 'biopsy'\r\ntests = 'fit'\r\n"
    (folder / "inner").mkdir()
    (path := folder / "inner" / "study.toml").write_bytes(text.encode(encoding))
    assert load_analysis(path).run().study.n == 168


def test_no_failure_costs_a_file(cli, folder, monkeypatch):
    as_json(cli, *PLAIN.split(), "--save-analysis", "study.toml")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    for words in [
        "--output study.toml",
        "--output colorectal.csv",
        "--rows colorectal.csv",
        "--save-analysis colorectal.csv",
        "--save-analysis study.toml --test2 nothing",
    ]:
        assert cli("compare", "--analysis", "study.toml", *words.split())[0] == 2

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    words = "--analysis study.toml --method score --save-analysis study.toml"
    assert cli("compare", *words.split())[0] == 2
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_file_on_another_drive_than_its_data_is_refused(cli, folder, monkeypatch):
    monkeypatch.setattr(os.path, "relpath", Mock(side_effect=ValueError("on another mount")))
    status, _, err = cli("compare", *PLAIN.split(), "--save-analysis", "study.toml")
    assert (status, (folder / "study.toml").exists()) == (2, False)
    assert "same drive" in err


@quiet
@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_of_format_1_still_opens(name):
    """The samples are never written again. Their counts and p-values are from other tests."""
    expected = SAMPLES[name]
    data = Study(expected["counts"]) if expected.get("is_plan") else None
    result = load_analysis(DATA / "analyses" / f"{name}.toml").run(data)
    assert np.sum(result.study.counts, axis=0).tolist() == expected["counts"]
    assert [code for code in codes_of(result.study) if code.startswith("data-")] == []
    report = " ".join(result.summary().split())
    assert [text for text in expected.get("says", []) if text not in report] == []


def test_every_sample_is_opened():
    assert {path.stem for path in (DATA / "analyses").glob("*.toml")} == set(SAMPLES)
