"""One meaning for a value, whatever the format, the size or the way a file arrives."""

import bz2
import csv
import gzip
import io
import lzma
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from known import COLORECTAL, ROLES
from odf import opendocument, table, text

from pyrmcpv import InvalidInputError, ModelWarning, Study, datasets, read_study
from pyrmcpv._input.values import levels

POOLED = [np.sum(COLORECTAL, axis=0).tolist()]
SHORT = {"disease": "d", "test1": "a", "test2": "b"}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_compressed_and_piped(tmp_path, monkeypatch, pack):
    data = pack(datasets.example_file().read_bytes())
    (path := tmp_path / "trial.csv.gz").write_bytes(data)
    assert read_study(path, **ROLES).counts.tolist() == POOLED
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert read_study("-", **ROLES).counts.tolist() == POOLED


@pytest.mark.parametrize("rows", [40, 300_000])
@pytest.mark.parametrize("last", ["1,1,1,7.5", "1,1,1,>6", '1,1,1,"7.5"\n,,,'])
def test_size_and_shape_do_not_change_a_meaning(tmp_path, rows, last):
    body = "1,1,0,1.250\n0,0,1,999.000\n" * (rows // 2)
    (path := tmp_path / "t.csv").write_text(f"d,a,b,x\n{body}{last}\n")
    study = read_study(path, **SHORT, cuts={"x": [5]}, missing_values=[999], missing="drop")
    assert (study.counts.sum(axis=1).tolist(), study.dropped) == ([rows // 2, 1], rows // 2)


notes = st.text('ab é,;"\n\t#', max_size=12)


@given(
    st.lists(st.tuples(notes, *[st.sampled_from("01")] * 3, notes), min_size=1, max_size=8),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n"]),
)
def test_a_column_that_nobody_asked_for_changes_nothing(rows, quoting, delimiter, ending):
    written = io.StringIO()
    writer = csv.writer(written, quoting=quoting, delimiter=delimiter, lineterminator=ending)
    writer.writerows([("x", "d", "a", "b", "y"), *rows])
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "t.csv")).write_bytes(written.getvalue().encode())
        found = read_study(path, **SHORT)
    expected = Study.from_data(pd.DataFrame(rows, columns=list("xdaby")), **SHORT)
    assert found.counts.tolist() == expected.counts.tolist()


def test_no_header_and_a_footer_of_any_shape(tmp_path):
    (path := tmp_path / "t.csv").write_text("1,1,0\n0,0,1\n1,1,1\n\nChecked, twice, in May, 2020\n")
    with pytest.raises(InvalidInputError, match="header=False"):
        read_study(path, **SHORT)
    study = read_study(path, disease="1", tests=[2, 3], header=False, skip_footer=1)
    assert study.counts.tolist() == [[1, 1, 0, 0, 0, 0, 1, 0]]


LABELS = {1: "normal", 2: "benign", 3: "suspicious", 4: "malignant", 9: "unknown"}


def labelled(path):
    frame = pd.DataFrame({"d": [1, 1, 1, 1], "a": [4, 1, 3, 9], "b": [1, 1, 1, 1]})
    if path.suffix == ".dta":
        frame.to_stata(path, value_labels={"a": LABELS})
    else:
        pyreadstat.write_sav(frame, str(path), variable_value_labels={"a": LABELS})
    return path


@pytest.mark.parametrize("name", ["t.sav", "t.dta"])
@pytest.mark.parametrize(
    "options",
    [
        {"positive": {"a": [3, "Malignant"]}, "negative": {"a": 1}},
        {"thresholds": {"a": ">=3"}},
        {"thresholds": {"a": ">benign"}},
    ],
)
def test_a_code_or_its_label(tmp_path, name, options):
    path = labelled(tmp_path / name)
    for code in (9, "unknown"):
        study = read_study(path, **SHORT, **options, missing_values=[code], missing="drop")
        assert study.counts[0, :4].tolist() == [2, 0, 1, 0]
    with pytest.raises(InvalidInputError, match="'unknown' in row 4"):
        read_study(path, **SHORT, **options)


@pytest.mark.parametrize("name", ["t.sav", "t.dta"])
def test_labelled_levels_keep_their_order(tmp_path, name):
    frame = pd.DataFrame({"d": 1, "a": 1, "b": 1, "x": [4, 1, 3]})
    path = tmp_path / name
    if name == "t.dta":
        frame.to_stata(path, value_labels={"x": LABELS})
    else:
        pyreadstat.write_sav(frame, str(path), variable_value_labels={"x": LABELS})
    levels = read_study(path, **SHORT, covariates=["x"]).covariates["x"]
    assert levels == ("normal", "suspicious", "malignant")


def test_parquet_keeps_an_order_and_sas_transport_is_read(tmp_path):
    grades = pd.Categorical(["high", "low"], ["low", "high"], ordered=True)
    frame = pd.DataFrame({"d": 1.0, "a": 1.0, "b": [0.0, 1.0], "x": grades})
    frame.to_parquet(tmp_path / "t.parquet")
    study = read_study(tmp_path / "t.parquet", **SHORT, covariates=["x"])
    assert study.covariates["x"] == ("low", "high")
    pyreadstat.write_xport(frame[["d", "a", "b"]], str(tmp_path / "t.xpt"))
    assert read_study(tmp_path / "t.xpt", **SHORT).counts[0, :2].tolist() == [1, 1]


def test_an_error_is_missing_even_where_a_blank_is_negative(tmp_path):
    book = openpyxl.Workbook()
    for row in [("d", "a", "b"), (1, 1, 30), (1, 1, None), (1, 1, "#N/A")]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    options = {"thresholds": {"b": "<35"}, "negative": {"b": ""}, "missing": "drop"}
    study = read_study(tmp_path / "t.xlsx", **SHORT, **options)
    assert (study.counts[0, :2].tolist(), study.dropped) == ([1, 1], 1)


def test_a_header_of_two_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in [("d", "Tests"), (None, "a", "b"), (1, 1, 0), (0, 0, None)]:
        book.active.append(row)
    for cells in ("A1:A2", "B1:C1", "B4:C4"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "t.xlsx")
    assert read_study(tmp_path / "t.xlsx", **SHORT).counts.tolist() == [[0, 1, 0, 0, 0, 0, 0, 1]]


def test_merged_cells_in_opendocument(tmp_path):
    sheet = table.Table(name="Data")
    for values in [("d", "a", "b"), ("yes", "yes", "no"), (None, "no", "no")]:
        sheet.addElement(row := table.TableRow())
        for i, value in enumerate(values):
            span = {"numberrowsspanned": 2} if (i, value) == (0, "yes") else {}
            cell = (
                table.TableCell(valuetype="string", **span) if value else table.CoveredTableCell()
            )
            if value:
                cell.addElement(text.P(text=value))
            row.addElement(cell)
    document = opendocument.OpenDocumentSpreadsheet()
    document.spreadsheet.addElement(sheet)
    document.save(str(tmp_path / "t.ods"))
    assert read_study(tmp_path / "t.ods", **SHORT).counts[0, :4].tolist() == [0, 1, 0, 1]


def test_a_visible_sheet_is_preferred_and_a_hidden_one_is_pointed_out():
    path = Path(__file__).parents[1] / "data" / "inputs" / "hidden_sheet.xlsx"
    roles = {"disease": "d", "test1": "t1", "test2": "t2"}
    with pytest.warns(ModelWarning, match="'old' was not read, because it is hidden"):
        assert read_study(path, **roles).notes[0] == "Read from sheet 'final'."
    assert "is hidden" in read_study(path, **roles, sheet="old").provenance.doubts[0]


def test_a_stray_cell_cannot_exhaust_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "d", "x"
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InvalidInputError, match="stray cells"):
        read_study(tmp_path / "t.xlsx", **SHORT)


def zipped(name):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(name, "d,a,b")
    return data.getvalue()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b'[{"d": 1}]', "JSON"),
        (b"SQLite format 3\0", "SQLite"),
        (b"ARROW1\0\0", "Feather"),
        (zipped("t.csv"), "ZIP archive"),
        (zipped("word/document.xml"), "Word"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, name):
    (path := tmp_path / "trial.xls").write_bytes(content)
    with pytest.raises(InvalidInputError, match=f"{name}.*CSV") as caught:
        read_study(path, **SHORT)
    assert "damaged" not in str(caught.value)


def test_too_many_levels_are_refused_before_they_are_read(monkeypatch):
    monkeypatch.setattr(levels, "MAX_PATTERNS", 10)
    data = {"d": [1] * 11, "a": [1] * 11, "b": [1] * 11, "x": range(11)}
    with pytest.raises(InvalidInputError, match="levels of 'x' is above the limit"):
        Study.from_data(data, **SHORT, covariates=["x"])
