"""compare_many, with tables as a user of R holds them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from known import COLORECTAL, MALARIA

from pyrmcpv import InvalidInputError, compare_many

EIGHT = "s11 s10 s01 s00 r11 r10 r01 r00".split()
SIXTEEN = [f"{name}{pattern}" for pattern in "12" for name in EIGHT]
ROWS = [[*COLORECTAL[0], *COLORECTAL[1]], [9, 0, 0, 1, 1, 0, 0, 9] * 2]
FRAME = pd.DataFrame(ROWS, columns=SIXTEEN)


@pytest.mark.parametrize(
    "tables",
    [
        ROWS,
        np.array(ROWS, dtype=float),
        pd.DataFrame(ROWS),
        FRAME[SIXTEEN[::-1]],
        FRAME.rename(columns=str.upper).astype("Int64"),
        FRAME.to_dict("list"),
        pl.DataFrame(FRAME[SIXTEEN[::-1]].to_dict("list")),
    ],
)
def test_a_row_for_each_table(tables):
    first, second = compare_many(tables).to_frame().to_dict("records")
    assert (round(first["statistic"], 4), round(first["npv2"], 3)) == (18.1077, 0.667)
    assert (second["estimable"], second["reason"]) == (False, "never_disagree")
    assert np.isnan(second["pvalue"])


def test_the_index_and_the_other_columns_are_kept():
    tables = FRAME.assign(study=["a", "b"], pvalue=[1, 2]).set_axis([7, 3])
    frame = compare_many(tables).to_frame()
    assert frame[["study", "pvalue_given"]].to_dict("index") == {
        7: {"study": "a", "pvalue_given": 1},
        3: {"study": "b", "pvalue_given": 2},
    }


def test_eight_named_counts_in_any_order():
    tables = pd.DataFrame([MALARIA], columns=EIGHT)[EIGHT[::-1]].rename(columns=str.upper)
    assert round(compare_many(tables, method="wu").statistic[0], 2) == 61.16  # as in the paper


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (FRAME.rename(columns={"r012": "r011"}), "no column r012. .* more than one column r011"),
        (FRAME.drop(columns="s001"), "no column s001"),
        (FRAME.assign(s102=[5, None]), r"s10 of pattern 2 in tables\[1\] is missing"),
        (FRAME.assign(s102=[True, False]), "not a boolean"),
        (FRAME.assign(seed=1), "draws no dummy covariate"),
        (pd.DataFrame([MALARIA], columns=["r00", *"abcdefg"]), "no column s11"),
    ],
)
def test_refusals(tables, message):
    with pytest.raises(InvalidInputError, match=message):
        compare_many(tables)
