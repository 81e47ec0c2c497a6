"""Which rows of a table are its header, and which is its first patient."""

import io

import pandas as pd
import pytest

from pyrmcpv import Study, read_study

ROLES = {"disease": "ref", "tests": ["a", "b"]}
TICKS = {"positive": dict.fromkeys(["ref", "a", "b"], "x")}
TICKS["negative"] = dict.fromkeys(["ref", "a", "b"], "")


def read(tmp_path, lines, **options):
    path = tmp_path / "study.csv"
    path.write_text("\n".join(lines))
    return read_study(path, **options)


def header_notes(study):
    return [notice.text for notice in study.notices if notice.code == "header-rows"]


@pytest.mark.parametrize(
    ("header", "first", "later"),
    [
        ("id,ref,a,b,Remarks,", "P0,,,,healthy,moved", ["P1,x,x,,seen,", "P2,,,x,,"]),
        ("id,ref,a,b,", "P0,,,x,moved", ["P1,x,x,x,", "P2,,,,"]),
        ("ref,a,,b,", "x,x,pts,x,pts", ["x,x,pts,,pts", ",,pts,,pts"]),
    ],
)
def test_a_column_with_no_name_does_not_cost_the_first_patient(tmp_path, header, first, later):
    study = read(tmp_path, [header, first, *later * 3], **ROLES, **TICKS)
    assert (study.n, header_notes(study)) == (7, [])


@pytest.mark.parametrize("first", ["1,0,1,0,1,0", ",,,,1,again"])
def test_results_beside_unnamed_columns_are_not_names(tmp_path, first):
    lines = ["ref,,a,,b,", first, "0,1,0,1,0,", "1,1,1,0,0,"]
    study = read(tmp_path, lines, **ROLES, missing="drop")
    assert study.n + study.dropped == 3


def test_a_second_row_of_names_is_not_a_patient_with_no_ticks(tmp_path):
    lines = ["ref,a,b,Demographics,", ",,,Age,Sex", "x,x,,50,F", ",,,61,M", "x,,x,47,F", ",x,,70,M"]
    study = read(tmp_path, lines, **ROLES, **TICKS)
    assert (study.n, header_notes(study)) == (4, ["Rows 1 and 2 were read as the header."])


def test_a_header_under_a_title_is_named(tmp_path):
    study = read(tmp_path, ["Our study", "", "ref,a,b", "1,1,0", "0,0,1"], **ROLES)
    assert header_notes(study) == ["Row 3 was read as the header. The rows above were not read."]


@pytest.mark.parametrize(
    "top",
    [
        ["ref,,,,CT,,,", "left,,right,,left,,right,"],
        ["ref,ref,ref,ref,CT,CT,CT,CT", "left,left,right,right,left,left,right,right"],
    ],
)
def test_three_rows(tmp_path, top):
    lines = [*top, ",".join(["upper,lower"] * 4), "1,1,0,0,1,0,1,0", "1,1,1,0,1,1,0,0"]
    study = read(tmp_path, lines, disease="ref right upper", tests=["CT right upper"])
    assert study.counts.tolist() == [[0, 1, 1, 0]]
    assert header_notes(study) == ["Rows 1 to 3 were read as the header."]
    roles = {"disease": "ref {side} {lobe}", "tests": ["CT {side} {lobe}"]}
    lobes = read(tmp_path, lines, **roles, parts={"lobe": ["upper", "lower"]})
    assert lobes.counts.tolist() == [[3, 2, 1, 2]]


def test_a_frame_whose_upper_names_were_merged():
    text = "id,Ref,,CT,\n,Left,Right,Left,Right\n1,1,0,1,1\n2,0,1,0,0"
    frame = pd.read_csv(io.StringIO(text), header=[0, 1])
    study = Study.from_data(frame, disease="Ref {side}", tests=["CT {side}"])
    assert study.counts.tolist() == [[1, 1, 1, 1]]


@pytest.mark.parametrize("unused", ["NCT01", 7, [1], None, pd.Series([1, 2, 3], index=[5, 6, 7])])
@pytest.mark.parametrize("key", ["study_id", "patient"])
def test_a_key_that_nobody_asked_for_never_stops_the_work(key, unused):
    data = {key: unused, "ref": pd.Series([1, 1, 0]), "a": [1, 0, 0], "b": [1, 1, 0]}
    assert Study.from_data(data, **ROLES).counts.tolist() == [[1, 0, 1, 0, 0, 0, 0, 1]]
