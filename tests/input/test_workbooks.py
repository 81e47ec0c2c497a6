"""Workbooks as spreadsheet programs save them."""

import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

from pyrmcpv import InvalidInputError, read_study
from pyrmcpv._input.formats import workbook

FOLDER = Path(__file__).parents[1] / "data" / "inputs"
ROLES = {"disease": "ref", "test1": "a", "test2": "b"}
COUNTS = [[12, 8, 3, 2, 2, 3, 9, 21]]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a shell's ulimit")
def test_a_far_off_cell_in_opendocument_costs_no_memory():
    script = 'ulimit -v 2500000; OPENBLAS_NUM_THREADS=1 "$0" -m pyrmcpv compare "$@"'
    columns = ["--disease", "ref", "--test1", "a", "--test2", "b"]
    words = ["sh", "-c", script, sys.executable, FOLDER / "stray_cell.ods", *columns]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "20/25" in done.stdout


def test_rows_after_a_long_gap_keep_their_numbers(tmp_path):
    with zipfile.ZipFile(FOLDER / "stray_cell.ods") as old:
        members = {name: old.read(name) for name in old.namelist()}
    members["content.xml"] = members["content.xml"].replace(b"<text:s/>", b"checked")
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as new:
        for name, content in members.items():
            new.writestr(name, content)
    with pytest.raises(InvalidInputError, match="row 1048576"):
        read_study(tmp_path / "t.ods", **ROLES)


def test_a_container_with_bytes_after_its_end(tmp_path):
    data = (FOLDER / "no_xl_folder.xlsx").read_bytes()
    (path := tmp_path / "t.xlsx").write_bytes(data + bytes(300))
    assert read_study(path, **ROLES).counts.tolist() == COUNTS


def test_a_panic_is_a_message(monkeypatch):
    class PanicException(BaseException):
        pass

    def panic(*_):
        raise PanicException("index out of bounds")

    monkeypatch.setattr(workbook, "Sheet", panic)
    with pytest.raises(InvalidInputError, match=r"PanicException.*save it from there as CSV"):
        read_study(FOLDER / "excel_theme.xls", **ROLES)


def test_an_error_in_an_xls_file_is_not_a_blank(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate([("ref", "a", "b"), (1, 1, 1), (1, 1), (1, 1)]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    sheet.row(3).set_cell_error(2, "#DIV/0!")
    book.save(tmp_path / "t.xls")
    study = read_study(tmp_path / "t.xls", **ROLES, negative={"b": ""}, missing="drop")
    assert (study.counts[0, :2].tolist(), study.dropped) == ([1, 1], 1)


def two_sheets(path, other):
    book = openpyxl.Workbook()
    for cell, value in other.items():
        book.active[cell] = value
    sheet = book.create_sheet("Data")
    for row in [("ref", "a", "b"), (1, 1, 0)]:
        sheet.append(row)
    book.save(path)
    return path


def test_a_stray_cell_on_another_sheet_does_not_matter(tmp_path):
    path = two_sheets(tmp_path / "t.xlsx", {"A1": "notes", "XFD1048576": "x"})
    assert read_study(path, **ROLES).n == 1


def test_a_column_on_another_sheet_is_pointed_to(tmp_path):
    path = two_sheets(tmp_path / "t.xlsx", {"A1": "age", "A2": 50})
    with pytest.raises(InvalidInputError, match="'age' is in sheet 'Sheet'"):
        read_study(path, **ROLES, covariates=["age"])
