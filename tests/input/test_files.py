"""read_study: files as they are really saved."""

import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from known import COLORECTAL, ROLES

from pyrmcpv import InvalidInputError, ModelWarning, datasets, read_study
from pyrmcpv._input.formats import table

CLEAN = datasets.example_file().read_text("utf-8").replace("Diabetes", "Diabète")
EXPECTED = COLORECTAL[::-1]


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        path = tmp_path / "trial.csv"
        data = content if isinstance(content, bytes) else content.encode()
        path.write_bytes(data)
        found = read_study(path, **ROLES | options)
        assert path.read_bytes() == data
        return found

    return from_content


def quoted(text):
    return "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines())


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "damaged byte": (CLEAN.replace("Row", "Röw").replace("\n7,", "\n7\udcff,")).encode(
        errors="surrogateescape"
    ),
    "marked and quoted": quoted(CLEAN).encode("utf-8-sig"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "Windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "title": "FIT, and FOBT, in 168 men\n\n,,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n9,", '\n\n,,,,\n , , , , \n"","","","",""\n9,') + ",,,,\n\n",
    "spaces": CLEAN.replace(",", " , "),
    "upper case": CLEAN.upper(),
    "trailing commas": CLEAN.replace("tive\n", "tive,\n"),
    "write.csv": quoted(CLEAN.replace("Row", "")),
    "write.table": quoted(CLEAN.replace("Row,", "")).replace(",", " "),
    "quoted commas": CLEAN.replace("\n9,", '\n"9, ""twice"", yes",'),
    "line break in a cell": CLEAN.replace("\n9,", '\n"9\nagain",'),
    "inches": CLEAN.replace("\n9,", '\n9",').replace("\n12,", '\n12",'),
}


@pytest.mark.parametrize("name", SAVED)
def test_text_as_it_is_saved(read, name):
    assert read(SAVED[name], covariates=["diabète"]).counts.tolist() == EXPECTED


def test_a_guessed_code_page_is_reported_and_can_be_named(read):
    assert "Windows-1252" in read(SAVED["cp1252"]).notes[0]
    russian = CLEAN.replace("Diabète", "Диабет").encode("cp1251")
    with pytest.raises(InvalidInputError, match="encoding="):
        read(russian, covariates=["Диабет"])
    assert read(russian, covariates=["Диабет"], encoding="cp1251").counts.tolist() == EXPECTED


def test_decimal_commas(read):
    text = "Biopsy;FIT;FOBT;dose\n1;1,0;0;2,5\n0;0,0;1;1.200,5\n"
    assert read(text, continuous=["dose"]).covariates["dose"] == (2.5, 1200.5)
    with pytest.raises(InvalidInputError, match="decimals or thousands"):
        read("Biopsy;FIT;FOBT;dose\n1;1;0;1.200\n", continuous=["dose"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("\n9,", "\n9,9,"), "Row 10 has 6 fields but the header has 5"),
        (CLEAN.replace("\n9,", '\n"9,'), "quotation mark in row 10"),
        (CLEAN.replace("\n9,", '\n"9,').replace("\n12,", '\n12",'), "quotation mark in row 10"),
        (CLEAN.replace("\n9,", "\n\n8b,,,,\n9,"), "missing in 1 of the 169 rows.*first in row 11"),
        ("Title\n" + CLEAN + "Total,168\n", "first in row 171"),
        ("Title\n\n" + CLEAN + "169,no,maybe,positive,positive\n", "'maybe' in row 172"),
        (CLEAN.replace("Row", "fit"), "duplicated"),
        (CLEAN.replace("FOBT", "FOB").replace(",", ";"), "Did you mean 'FOB'"),
        (CLEAN.splitlines()[0], "no rows"),
        ("", "empty"),
        (bytes(range(256)), "not text"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
    ids=lambda value: str(value)[-20:].encode("unicode_escape").decode(),
)
def test_files_that_are_refused(read, content, message):
    with pytest.raises(InvalidInputError, match=message):
        read(content)


def test_short_rows_are_reported(read):
    assert (
        "fewer fields than the header: 1, first row 3"
        in read("Biopsy,FIT,FOBT,x\n1,1,0,a\n1,0,0\n").notes[0]
    )


def test_workbook(tmp_path, patients):
    path = tmp_path / "trial.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["The data are on the next sheet"]}).to_excel(
            book, sheet_name="Notes"
        )
        patients.assign(FIT=patients.FIT == "positive").to_excel(
            book, sheet_name="All", startrow=3, startcol=2
        )
        patients[:50].to_excel(book, sheet_name="Pilot")
    with pytest.warns(ModelWarning, match="'Pilot' were not"):
        found = read_study(path, **ROLES, covariates=["Diabetes"])
    assert found.counts.tolist() == EXPECTED
    assert "sheet 'All'" in found.notes[0]
    assert read_study(path, **ROLES, sheet="pilot").n == read_study(path, **ROLES, sheet=2).n == 50
    with pytest.raises(InvalidInputError, match="The sheets are 'Notes', 'All', 'Pilot'"):
        read_study(path, **ROLES, sheet="Data")
    book = openpyxl.load_workbook(path)
    book["All"]["G9"] = "#N/A"
    book.save(path)
    with pytest.raises(InvalidInputError, match=r"1 in 'FOBT'.*row 9"):
        read_study(path, **ROLES)


def write_xls(frame, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for place, value in np.ndenumerate(np.vstack([frame.columns, frame])):
        sheet.write(*place, value)
    book.save(path)


def write_sav(frame, path):
    import pyreadstat

    frame = frame.assign(FIT=1.0 * (frame.FIT == "negative"))
    pyreadstat.write_sav(
        frame, str(path), variable_value_labels={"FIT": {0: "Positive", 1: "Negative"}}
    )


WRITERS = {
    "xls": write_xls,
    "sav": write_sav,
    "dta": lambda frame, path: frame.assign(
        FIT=pd.Categorical(frame.FIT, ["positive", "negative"])
    ).to_stata(path),
    "parquet": lambda frame, path: frame.set_index("Diabetes").to_parquet(path),
    "rds": lambda _, path: path.write_bytes(
        (Path(__file__).parents[1] / "data/colorectal.rds").read_bytes()
    ),
}


@pytest.mark.parametrize("ending", WRITERS)
def test_other_formats_use_their_value_labels(tmp_path, patients, ending):
    path = tmp_path / f"trial.{ending}"
    WRITERS[ending](patients, path)
    assert read_study(path, **ROLES, covariates=["Diabetes"]).counts.tolist() == EXPECTED
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InvalidInputError, match="cannot be read"):
        read_study(path, **ROLES)


def test_missing_logicals_in_rds():
    path = Path(__file__).parents[1] / "data" / "colorectal.rds"
    assert read_study(path, **ROLES | {"test1": "Gaps"}, missing="drop").dropped == 3


@pytest.mark.parametrize(
    ("ending", "module", "extra"),
    [
        ("sav", "pyreadstat", "spss"),
        ("parquet", "pyarrow.parquet", "parquet"),
        ("rds", "rdata", "rds"),
    ],
)
def test_a_missing_extra_is_named(tmp_path, monkeypatch, ending, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    (path := tmp_path / f"trial.{ending}").touch()
    with pytest.raises(InvalidInputError, match=rf"pyrmcpv\[{extra}\]"):
        read_study(path, **ROLES)


def test_limits(read, monkeypatch, tmp_path):
    monkeypatch.setattr(table, "MAX_ROWS", 100)
    for content in (CLEAN, SAVED["old Mac"]):
        with pytest.raises(InvalidInputError, match="rows is above the limit"):
            read(content)
    monkeypatch.setattr(table, "MAX_BYTES", 1000)
    with pytest.raises(InvalidInputError, match=r"size of the file .* limit"):
        read(CLEAN)
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InvalidInputError, match="Cannot open"):
            read_study(path, **ROLES)


def test_a_header_of_two_rows_in_text(read):
    assert read("Biopsy,Tests,\n,FIT,FOBT\n1,1,0\n").counts[0, 1] == 1


def test_every_absent_column_is_named_with_its_near_miss(read):
    near = r"mean 'FIT \(0/1\)'.*mean 'FOBT_result'"
    with pytest.raises(InvalidInputError, match=near) as caught:
        read("Biopsy,gold standard\n\nBiopsy,FIT (0/1),FOBT_result\n1,1,0\n")
    assert "no column 'Biopsy'" not in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        "Biopsy FIT FOBT age\n1 1 0 50\n1  0 1\n",
        "Biopsy  FIT  FOBT  age \n     1    1     0   50 \n     1          0    1 \n",
    ],
)
def test_a_gap_between_spaces_is_refused(read, content):
    with pytest.raises(InvalidInputError, match="Row 3 has an empty field"):
        read(content)


def test_an_aligned_row_may_lack_its_last_field(read):
    found = read("Biopsy  FIT  FOBT  note\n1       1    0     seen\n1       0    1\n")
    assert found.counts[0, :4].tolist() == [0, 1, 1, 0]


def test_a_delimiter_too_many_is_pointed_out_even_if_the_last_field_is_empty(read):
    found = read("dose,Biopsy,FIT,FOBT,note\n2,1,1,0,\n0,1,1,1,0,\n")
    assert "more fields than the header" in found.provenance.doubts[0]
