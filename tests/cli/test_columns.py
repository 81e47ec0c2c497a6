"""The command that shows a file."""

from pathlib import Path

import pandas as pd
import pytest

FOLDER = Path(__file__).parents[1] / "data" / "inputs"


@pytest.mark.parametrize(
    ("file", "shown"),
    [
        ("not_performed.sav", ["5 = 'Very high' (", "9 = 'Not performed' (", "stand: ref, b."]),
        ("legend.xlsx", ["Veil (0/1): 0 missing; a result", "stand: Melanoma, Veil (0/1)."]),
        ("ticks.csv", ["106 rows, 3 columns", "melanoma: 76 missing 'X' (30)"]),
        ("de_bound.csv", ["60 rows, 3 columns", "taken to be a comma"]),
        ("r_dates.rds", ["'2023-06-01' (30), '2023-06-02' (30)"]),
        ("percent.xls", ["60% ("]),
        ("mean_row.csv", ["1 to 60 (60 values); 'Mean' (1), 'SD' (1)"]),
        ("hidden_sheet.xlsx", ["Sheet 'old'", "Sheet 'final'", "is hidden"]),
        ("tall_header.ods", ["60 rows, 3 columns", "stand: ref, Tests a, Tests b."]),
    ],
)
def test_what_is_shown(cli, file, shown):
    status, out, err = cli("columns", FOLDER / file)
    assert (status, err) == (0, "")
    assert [text for text in shown if text not in " ".join(out.split())] == []


def test_an_empty_sheet_a_title_and_one_sheet_alone(cli, tmp_path, patients):
    with pd.ExcelWriter(path := tmp_path / "t.xlsx") as book:
        pd.DataFrame().to_excel(book, sheet_name="Empty")
        pd.DataFrame({"A trial": []}).to_excel(book, sheet_name="Data", index=False)
        patients.to_excel(book, sheet_name="Data", startrow=2, index=False)
    out = cli("columns", path)[1]
    assert "Sheet 'Empty': 0 rows" in out
    assert "Sheet 'Data': 168 rows, 5 columns" in out
    assert "Empty" not in cli("columns", path, "--sheet", "data")[1]
