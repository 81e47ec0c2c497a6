"""The page states the sheets, the parts and the patient, and reads exactly what it shows."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from tables import counts, counts_of, patients

from pyrmcpv import load_analysis

INPUTS = Path(__file__).parents[1] / "data" / "inputs"


def counted(user):
    user.report()
    study = json.loads(user.download("Download JSON").read_text())["study"]
    return np.sum(study["counts"], axis=0).tolist()


def test_an_entry_of_four_readers_reads_four(user):
    user.upload(INPUTS / "readers_with_confidence.csv")
    user.columns("Truth", "CT_reader1 + CT_reader2", "MRI_reader1 + MRI_reader2")
    user.choose("Did several readers", "The reader")
    assert "240 readings, 60 patients, 4 readers" in user.sees("check")
    assert counted(user) == [65, 14, 12, 1, 5, 18, 28, 97]
    assert "{" not in user.sees()
    user.tick("CT_reader4$", "role_test1", is_on=False)
    assert "180 readings" in user.sees("check")
    assert user.chosen("^Test 2$") == "MRI_reader1 + MRI_reader2 + MRI_reader3"


def test_a_date_beside_the_sides_is_offered_and_not_read(user):
    user.upload(INPUTS / "sides_with_date.csv")
    user.columns("Angio_left + ", "US_left + US_right", "MRA_left + ")
    assert user.control("US_date", "role_test1").get("checked") is None
    assert counted(user) == [34, 22, 5, 3, 4, 15, 6, 91]


def test_sides_that_are_spelt_differently(user):
    user.upload(INPUTS / "sides_spelt_differently.csv")
    user.columns("ref_L + ref_R", "ct_left + ct_right", "us_l + us_r")
    assert counted(user) == [16, 5, 6, 0, 3, 2, 4, 24]


def test_columns_that_are_grouped_by_hand(user):
    frame = patients(0, 30, ["truth", "other truth", "first", "second"])
    user.upload_frame(frame)
    user.choose("Reference standard", "Several columns")
    user.type("What the columns stand for", "upper; lower")
    user.choose("^Test 1$", "Several columns")
    assert "Choose a column for each side" in user.sees("role_test1")
    for role, names in {"reference": ["truth", "other"], "test1": ["second", "first"]}.items():
        for part, name in zip(["upper", "lower"], names, strict=True):
            user.choose(f"The column for {part}", name, f"role_{role}")
    results = [frame["second"], frame["first"]]
    paired = counts([frame["truth"], frame["other truth"]], results, results)
    assert counted(user) == [paired[i] for i in (0, 3, 4, 7)]


@pytest.mark.parametrize(
    ("file", "sheets", "columns", "sentence"),
    [
        ("sheet_of_excluded.xlsx", "north south", "ref a b", "100 patients from 2 sheets"),
        ("sites_with_log.xlsx", "Leeds York Hull", "Biopsy CT MRI", "166 patients from 3 sheets"),
        ("one_site_wider.xlsx", "Leeds York Hull", "Biopsy CT MRI", "166 patients from 3 sheets"),
    ],
)
def test_each_sheet_has_its_tick(user, file, sheets, columns, sentence):
    user.upload(INPUTS / file)
    assert "Say which sheets" in user.sees("at_sheet")
    for sheet in sheets.split():
        user.tick(f"^{sheet} ")
    user.columns(*columns.split())
    assert sentence in user.sees("check")


@pytest.mark.parametrize(("answer", "people"), [("^No, each numbers", 27), ("^Yes, it is one", 15)])
def test_it_asks_whether_a_number_on_two_sheets_is_one_person(user, answer, people):
    user.upload(INPUTS / "ids_restart.xlsx")
    user.tick("^north")
    user.tick("^south")
    user.columns("ref", "a", "b")
    user.choose("which column identifies the patient", "patient_id")
    user.press("Make the report")
    assert not user.sees("report")
    user.tick(answer)
    assert f"54 rows from 2 sheets, {people} patients" in user.sees("check")
    assert user.report()


def test_each_test_has_its_own_threshold_in_long_form(user):
    user.upload(INPUTS / "two_markers_long.csv")
    user.tick("Each test has its own row")
    user.choose("names the test", "Test")
    user.choose("column of the result", "Result")
    user.columns("Biopsy", "CA125", "HE4")
    user.tick("^Malignant", "positive/Biopsy")
    for role, bound in {"role_test1": "35", "role_test2": "70"}.items():
        user.choose("Positive if", "at least", role)
        user.type("Threshold", bound, role)
    user.choose("which column identifies the patient", "Patient")
    assert counted(user) == [52, 0, 7, 0, 20, 0, 49, 52]


def test_a_reference_among_the_rows(user):
    user.upload(INPUTS / "reference_in_a_row.csv")
    user.tick("Each test has its own row")
    user.choose("names the test", "assay")
    user.choose("column of the result", "result")
    user.columns("The rows of culture", "rapid", "smear")
    user.choose("which column identifies the patient", "sample")
    assert counted(user) == [10, 0, 3, 0, 0, 2, 3, 12]


@pytest.mark.parametrize("codes", ["999, 888", "999,888", "999; 888", "999 888"])
def test_several_codes_for_no_result(user, codes):
    frame = patients(0, 40).assign(a=[999, 888, *range(38)])
    user.upload_frame(frame)
    user.columns("ref", "a", "b")
    user.type("Threshold", "19,5")
    user.choose("Positive if", "above")
    user.type("Numbers that mean no result", codes)
    user.tick("Leave those rows out")
    assert counted(user) == counts_of(frame[2:].assign(a=frame.a > 19.5))


def test_spss_labels_are_shown(user):
    user.upload(INPUTS / "variable_labels.sav")
    assert "VAR00002 (" in user.sees("grid")
    assert "VAR00002 (" in user.sees("role_reference")


def test_a_value_that_spss_declares_missing_has_its_own_tick(user):
    import pyreadstat

    frame = patients(0, 30).astype(float).assign(a=[9, 1, 0] * 10)
    labels = {"a": {0: "negative", 1: "positive", 9: "indeterminate"}}
    path = user.folder / "t.sav"
    pyreadstat.write_sav(frame, path, variable_value_labels=labels, missing_ranges={"a": [9]})
    user.upload(path)
    user.columns("ref", "a", "b")
    assert user.control("^indeterminate", "missing_values/a").get("checked") == ""
    user.tick("^indeterminate", "positive/a")
    assert counted(user) == counts_of(frame.assign(a=frame.a > 0).astype(int))
    user.tick("^indeterminate", "positive/a", is_on=False)
    assert counted(user) == counts_of(frame.assign(a=frame.a == 1).astype(int))


def test_rows_are_excluded_and_listed(user):
    frame = patients(0, 30).assign(remark=["withdrew", "", ""] * 10, b=[1, 0, None] * 10)
    user.upload_frame(frame)
    user.columns("ref", "a", "b")
    user.type("Leave out the rows where", "remark=withdrew")
    fates = pd.read_csv(user.download("list of rows"), encoding="utf-8-sig")["left out"]
    assert fates.value_counts().to_dict() == {
        "Rows excluded: remark = withdrew": 10,
        "Rows dropped: b is blank": 10,
    }


def test_what_the_page_saves_states_the_sheet_and_the_parts(user):
    user.upload(INPUTS / "absent_column.xlsx")
    user.tick("^north")
    user.columns("ref_left + ", "ct_left + ")
    user.report()
    saved = load_analysis(user.download("Save the analysis"))
    assert (saved.options["sheet"], saved.guessed) == ("north", ())
    assert saved.options["parts"] == {"side": ["left", "right"]}


def test_the_header_and_the_encoding_are_asked_beside_the_grid(user):
    (path := user.folder / "t.csv").write_bytes(("да,да,нет\n" * 3).encode("cp1251"))
    user.upload(path)
    user.tick("no row of column names", "data")
    user.type("Text encoding", "cp1251", "data")
    assert "3 rows" in user.sees("grid")
    assert "нет" in user.sees("grid")
