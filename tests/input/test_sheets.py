"""Which sheets of a workbook are read, and the doubts when they were not stated."""

import numpy as np
import pandas as pd
import pytest
from tables import ROLES, codes_of, counts_of, patients, pooled, workbook

from pyrmcpv import InvalidInputError, ModelWarning, read_study

NORTH, SOUTH, EAST = patients(1), patients(2, 25), patients(3, 30)


@pytest.fixture(params=["xlsx", "ods"])
def path(request, tmp_path):
    return tmp_path / f"sites.{request.param}"


def test_exactly_the_sheets_that_are_named_are_stacked(path):
    workbook(path, {"north": NORTH, "excluded": EAST, "south": SOUTH})
    study = read_study(path, **ROLES, sheet=["south", 0], covariates=["sheet"])
    assert study.patterns == ["sheet: north", "sheet: south"]
    assert study.counts.tolist() == [counts_of(NORTH), counts_of(SOUTH)]
    assert codes_of(study) == ["sheet-read"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"sheet": []}, "invalid-argument"),
        ({"sheet": ["north", "North"]}, "invalid-argument"),
        ({"sheet": ["north", "west"]}, "no-such-sheet"),
        ({"sheet": ["north", "notes"]}, "no-such-column"),
        ({"sheet": ["north"], "all_sheets": True}, "unsupported-combination"),
    ],
)
def test_lists_that_are_refused(path, options, code):
    workbook(path, {"north": NORTH, "notes": pd.DataFrame({"remark": ["none"]})})
    with pytest.raises(InvalidInputError) as refusal:
        read_study(path, **ROLES, **options)
    assert refusal.value.code == code


def test_an_exact_name_wins_and_a_choice_among_similar_ones_is_reported(path):
    workbook(path, {"Data": NORTH, "Data ": SOUTH})
    assert pooled(read_study(path, **ROLES, sheet="Data ")) == counts_of(SOUTH)
    with pytest.warns(ModelWarning, match="'data' was taken to mean 'Data', and not 'Data '"):
        assert pooled(read_study(path, **ROLES, sheet="data")) == counts_of(NORTH)


@pytest.mark.parametrize("all_sheets", [False, True])
@pytest.mark.parametrize("names", [("Ref.", "a_", "b_"), ("Histologie", "CT", "IRM")])
def test_a_sheet_of_patients_under_other_names_is_a_warning(path, all_sheets, names):
    workbook(path, {"north": NORTH, "south": SOUTH.set_axis(names, axis=1)})
    with pytest.warns(ModelWarning, match="'south' was not read") as caught:
        read_study(path, **ROLES, all_sheets=all_sheets)
    assert [each.message.code for each in caught] == ["sheet-lacks-column"]


def test_a_legend_is_no_warning(path):
    legend = pd.DataFrame({"column": ["ref", "a", "b"] * 2, "meaning": list("uvwxyz")})
    workbook(path, {"north": NORTH, "legend": legend})
    assert codes_of(read_study(path, **ROLES)) == ["sheet-read"]


def with_ages(frame, seed):
    return frame.assign(age=np.random.RandomState(seed).uniform(20, 90, len(frame)).round(2))


@pytest.mark.parametrize(
    "sheets",
    [
        {"all": pd.concat([NORTH, SOUTH]).sort_values("ref"), "north": NORTH, "south": SOUTH},
        {"north": NORTH, "all": pd.concat([EAST, NORTH]), "south": SOUTH},
        {"north": NORTH, "south": SOUTH, "again": SOUTH.sort_values("a")},
        {"north": with_ages(NORTH, 1), "ill": with_ages(NORTH, 1).query("ref == 1")},
    ],
)
def test_a_sheet_that_repeats_others(path, sheets):
    workbook(path, sheets)
    with pytest.warns(ModelWarning, match="counted twice") as caught:
        read_study(path, **ROLES, all_sheets=True)
    assert [each.message.code for each in caught] == ["repeated-sheet"]


def test_sites_with_few_columns_do_not_seem_to_repeat_each_other(tmp_path):
    sites = {f"site {k}": patients(k, 10 + 3 * k).sort_values(["ref", "a"]) for k in range(20)}
    workbook(tmp_path / "sites.xlsx", sites)
    assert codes_of(read_study(tmp_path / "sites.xlsx", **ROLES, all_sheets=True)) == ["sheet-read"]


def test_a_sheet_whose_name_says_that_it_is_not_for_analysis(path):
    workbook(path, {"north": NORTH, "Excluded_patients": SOUTH})
    with pytest.warns(ModelWarning, match=r'sheet=\["north"\]'):
        read_study(path, **ROLES, all_sheets=True)
